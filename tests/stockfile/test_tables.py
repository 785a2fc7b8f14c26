"""Stock tables, and TOML files of values at age."""

import csv
import math
import random
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings

import baranov
from baranov import InputError
from baranov.formats import read_stock
from tests.stockfile.samples import (
    HEADER,
    VALUES,
    assert_read_or_refused,
    damaged,
    model,
    saved,
    simulated,
)
from tests.support import command, shared

TABLE = simulated(years=4)
ROWS = TABLE.splitlines()[1:]


def series(file, *options):
    found = command("import", file, "--format", "json", *options).json()
    return {key: found[key] for key in ("years", "ssb", "recruits", "catch")}


@pytest.mark.parametrize("time", [None, 0.83])
@pytest.mark.parametrize("name", ["summer_flounder", "scup", "butterfish"])
def test_spawning_biomass_is_summed_at_spawning_time(name, time):
    file, expected = shared("data", "stocks", f"{name}.csv"), {}
    for row in csv.DictReader(file.read_text().splitlines()):
        year, _, numbers, f, m, maturity, weight, _ = map(float, row.values())
        alive = numbers * math.exp(-(time or 0) * (f + m))
        expected[year] = expected.get(year, 0) + alive * maturity * weight
    found = series(file, *(["--set", f"spawning_time={time}"] if time else []))
    assert dict(zip(found["years"], found["ssb"], strict=True)) == pytest.approx(expected)


def test_an_untidy_table_reads_the_same(tmp_path):
    rows = [re.sub(r"^(\d+),4,", r"\1,4+,", row) for row in random.Random(1).sample(ROWS, 16)]
    lines = [
        "Cabillaud, évaluation",
        "",
        HEADER.upper().replace("_", " "),
        *rows[:5],
        "",
        *rows[5:],
    ]
    text = "\r\n".join(lines).replace(",", ";").replace(".", ",")
    expected = series(saved(tmp_path, TABLE))
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        assert series(saved(tmp_path, text.encode(encoding), "cod.txt")) == expected
    book = openpyxl.Workbook()
    for cells in csv.reader(lines):
        book.active.append([float(x) if re.fullmatch(r"[\d.]+", x) else x for x in cells])
    book.save(tmp_path / "cod.xlsx")
    assert series(tmp_path / "cod.xlsx") == expected


def with_column(name, value, rows=ROWS):
    return "\n".join([f"{HEADER},{name}", *(f"{row},{value}" for row in rows)]) + "\n"


def test_sexes_and_fleets_add_up(tmp_path):
    lines, catch, ssb = [f"{HEADER},catch_weight_kg,sex,fleet"], 0, 0
    for sex, m, maturity in (("female", 0.2, 1), ("male", 0.5, 0)):
        for age in (1, 2):
            for fleet, f, weight in (("trawl", 0.3 * age, 2), ("line", m, 3)):
                lines.append(f"2020,{age},100,{f},{m},{maturity},1.5,{weight},{sex},{fleet}")
                z = m + 0.3 * age + m
                catch += 100 * weight * f / z * (1 - math.exp(-z))
            ssb += 100 * maturity * 1.5
    stock = read_stock(saved(tmp_path, "\n".join(lines)))
    assert (stock.catch[0], stock.spawning_biomass[0]) == pytest.approx((catch, ssb))
    assert stock.numbers.tolist() == [[200, 200]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE[: TABLE.index("1993,3")], "line 15: there is no row for year 1993, age 3. Is the"),
        (TABLE[:-12], "line 17: .* cut off"),
        (TABLE + ROWS[2], "line 18: year 1990, age 3 is on line 4 too"),
        (TABLE.replace("1993,", "2093,"), "line 14, column 'year': there is no year 1993"),
        (TABLE.replace("1991,2,", "1991,2+,"), "line 7, column 'age': only the oldest age, 4"),
        (TABLE.replace("1991,2,", "1991,2.5,"), "line 7, column 'age': '2.5' is not an age"),
        (TABLE.replace(",0.5,1\n", ",50,1\n"), "line 3, column 'maturity': 50 is above"),
        (TABLE.replace(",0.4,1,3\n", ",0,1,3\n"), "natural_mortality is 0 at age 4 in 1990"),
        (TABLE.replace("weight_kg", "weight_g"), "line 1: .* 'stock_weight_g' meant for"),
        (with_column("catch_weight_g", 1), "'catch_weight_g' meant for 'catch_weight_kg'"),
        (with_column("season", 1) + ROWS[0] + ",2", "cannot be split by season"),
        (with_column("spawning_time", 0.5)[:-2], "line 17, .* changes by year or age"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_faulty_table_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_stock(saved(tmp_path, text))


def test_numbers_that_do_not_follow_from_the_rates_are_doubted(tmp_path):
    def doubted(text):
        return [w for w in model(saved(tmp_path, text)).warnings if "do not follow" in w]

    assert doubted(TABLE) == []
    assert "age 3 in 1993" in doubted(re.sub(r"1993,3,\d+", "1993,3,9999", TABLE))[0]


def test_values_at_age_give_the_stock_they_state(tmp_path):
    file = saved(tmp_path, VALUES, "cod.toml")
    points = baranov.reference_points("stock-file", set={"path": file})
    alive = np.exp(-0.2 * np.arange(5)) / [1, 1, 1, 1, 1 - np.exp(-0.2)]
    per_recruit = alive @ [0, 0.27, 1.44, 2.8, 4.5]
    assert points["ssb_unfished"] == pytest.approx(120_000)
    assert points["recruits_unfished"] == pytest.approx(120_000 / per_recruit)
    assert series(file) == {"years": [], "ssb": [], "recruits": [], "catch": []}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("maturity", "maturty", "unknown key 'maturty'. Did you mean 'maturity'"),
        ("[0, 0.3,", "[0.3,", "maturity has 4 ages, and selectivity has 5"),
        ("[0, 0.3,", "[0, 30,", "maturity must be a list of numbers, at least 0 and at most 1"),
        ("steepness = 0.8", "", "needs a steepness"),
        ("steepness = 0.8", "steepness = 1.5", "cannot be above 1"),
        ("ssb_unfished = 120000", "", "needs one of recruits_unfished"),
        ("[0, 0.3, 0.8, 1, 1]", "0", "no fish lives to spawn"),
        ("[0.05, 0.3, 0.8, 1, 1]", "0", "no age is ever fished"),
        ("ssb_unfished = 120000", "[[model]]", "this is an experiment"),
    ],
)
def test_faulty_values_are_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=rf"cod.toml.*{message}"):
        model(saved(tmp_path, VALUES.replace(old, new), "cod.toml"))


@settings(max_examples=150)
@given(damaged(TABLE), damaged(VALUES))
def test_damaged_files_are_read_or_refused(tmp_path, table, values):
    assert_read_or_refused(saved(tmp_path, table))
    assert_read_or_refused(saved(tmp_path, values, "cod.toml"))
