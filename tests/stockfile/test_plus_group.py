"""A plus group that changes partway, and stocks that have none."""

import math

import pytest

import baranov
from baranov.formats import read_stock
from baranov.testing import check_component
from tests.stockfile.samples import (
    HEADER,
    TABLES,
    VALUES,
    changed,
    model,
    points,
    rows_of,
    said,
    saved,
    table_of,
    with_curve,
)
from tests.support import command, run

RAISED, LOWERED = rows_of("plus-NA"), rows_of("plus-lowered")
SQUID = """\
first_age = 0
natural_mortality = 1.5
maturity = 1
selectivity = 1
stock_weight_kg = 0.2
spawning_time = 0.9
steepness = 0.8
recruits_unfished = 1000
recruitment_sd = 0
"""


def blanked(rows, cell):
    """The rows with `cell` in each value of the ages that are empty; with None, without those."""
    empty = [row["numbers_thousands"] in ("0", "NA") for row in rows]
    blank = dict.fromkeys(list(rows[0])[2:], cell)
    pairs = zip(rows, empty, strict=True)
    return [row | blank if gone else row for row, gone in pairs if not (gone and cell is None)]


FORMS = {
    **{name: rows_of(name) for name in ("plus-lowered", "plus-rows", "plus-NA")},
    **{f"raised-{cell}": blanked(RAISED, cell) for cell in (0, None)},
    **{f"lowered-{cell}": blanked(LOWERED, cell) for cell in ("NA", None)},
    "first-year-only": [row for row in blanked(RAISED, 0) if int(row["year"]) >= 2016],
    "never-filled": [row for row in LOWERED if int(row["year"]) >= 2020],
}


@pytest.mark.parametrize("form", FORMS)
def test_every_year_is_collapsed_to_the_youngest_plus_group(tmp_path, form):
    made = with_curve(table_of(tmp_path, FORMS[form]))
    assert list(made.imported.assessed.ages) == [1, 2, 3, 4]
    assert ["plus group" in warning for warning in made.warnings] == [True]
    if form != "never-filled":
        assert points(made)[::2] == pytest.approx((0.3457, 54_613), rel=2e-4)


def test_collapsing_keeps_the_history_at_the_spawning_time_that_is_set(tmp_path):
    rows = changed(LOWERED, range(2012, 2020), [5], fishing_mortality=0.1, maturity=0.8)
    stock = with_curve(table_of(tmp_path, rows), spawning_time=0.5).imported.assessed
    whole = read_stock(table_of(tmp_path, changed(rows, spawning_time=0.5)))
    assert (len(stock.ages), len(whole.ages)) == (4, 5)
    assert stock.spawning_biomass == pytest.approx(whole.spawning_biomass)
    assert stock.catch == pytest.approx(whole.catch)


def test_old_ages_that_round_to_zero_are_no_plus_group(tmp_path):
    rows = [
        {"year": year, "age": age, "numbers_thousands": round(size * math.exp(1 - age))}
        | {"F": 0.8, "M": 0.2, "maturity": 1, "stock_weight_kg": age}
        for year in range(2000, 2010)
        for age in range(1, 11)
        for size in [600 + 300 * math.sin(year - age)]
    ]
    assert len(with_curve(table_of(tmp_path, rows)).imported.assessed.ages) == 10


def test_a_failed_year_class_is_no_plus_group(tmp_path):
    rows = rows_of("no-plus")
    for age in range(1, 6):
        rows = changed(rows, [2015 + age], [age], numbers_thousands=0)
    made = with_curve(table_of(tmp_path, rows), plus_group=False)
    assert points(made)[2] == pytest.approx(25_469, abs=0.5)


def test_the_oldest_fish_may_die_and_the_numbers_say_when():
    file = TABLES / "no-plus.csv"
    assert ["`plus_group = false`" in warning for warning in with_curve(file).warnings] == [True]
    made = with_curve(file, plus_group=False)
    assert (points(made)[2], made.warnings) == (pytest.approx(25_469, abs=0.5), [])
    assert "age 5 is a plus group, yet" in said(
        with_curve(TABLES / "closed-NA.csv", plus_group=False)
    )


def test_a_file_of_values_may_have_no_plus_group(tmp_path):
    file = saved(tmp_path, VALUES + "plus_group = false", "cod.toml")
    per_recruit = sum(w * math.exp(-0.2 * a) for a, w in enumerate([0, 0.27, 1.44, 2.8, 4.5]))
    size = model(file).imported.reference_points.recruits_unfished[0]
    assert size == pytest.approx(120_000 / per_recruit)
    assert model(file, plus_group=True).imported.at_age.plus_group
    assert "ages 1-5, and" in command("import", file).out


ANNUAL_TABLE = f"{HEADER},spawning_time\n" + "".join(
    f"{year},0,{900 + 37 * (year % 5)},0.5,1.5,1,0.2,0.9\n" for year in range(2010, 2020)
)
TWO_AGES = SQUID.replace("maturity = 1", "maturity = [0, 1]\nplus_group = false")


@pytest.mark.parametrize(
    ("content", "lived"), [(SQUID, 0.9), (ANNUAL_TABLE, 0.9), (TWO_AGES, 1.9)], ids=range(3)
)
def test_an_annual_species_settles_at_its_own_msy(tmp_path, content, lived):
    file = saved(tmp_path, content, "squid")
    given = {"path": str(file), "steepness": 0.8, "recruits_unfished": 1000, "recruitment_sd": 0}
    found = baranov.reference_points("stock-file", set=given)
    assert found["ssb_unfished"] == pytest.approx(1000 * 0.2 * math.exp(-1.5 * lived))
    design = {"years": 60, "replicates": 1, "metrics": ["yield"], "assessment": "perfect"}
    paths = run(design | {"model": {"use": "stock-file", **given}, "rule": "constant-f"})
    assert paths.trajectories()["catch"].values[0, 0, -1] == pytest.approx(found["msy"], rel=1e-4)
    check_component("stock-file", **given)
