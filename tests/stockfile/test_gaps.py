"""Zeros and NA that stand for values which were not sampled, and zeros that are real."""

import re

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baranov import InputError
from baranov.formats import read_stock
from baranov_stockfile.preparation import prepared
from tests.stockfile.samples import (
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
from tests.support import shared

RIGHT = pytest.approx((0.3077, 4949.3, 59_145), rel=2e-4)
CLEAN = changed(rows_of("zero-weight"), ages=[5], stock_weight_kg=2.6, catch_weight_kg=2.7)
CLOSED = rows_of("closed-NA")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("closed-zero", "Catch weight is 0 or missing at ages 1-5 in 2022-2023, with no catch"),
        ("closed-NA", "Catch weight is 0 or missing at ages 1-5 in 2022-2023, with no catch"),
        ("zero-weight", "Stock weight is 0 or missing at age 5 in 2021, 2023. We fill in"),
    ],
)
def test_weights_that_were_not_sampled_are_filled(name, words):
    made = with_curve(TABLES / f"{name}.csv")
    assert points(made) == RIGHT
    assert words in said(made)


@settings(max_examples=40, deadline=None)
@given(
    st.sampled_from(["maturity", "natural_mortality", "stock_weight_kg", "catch_weight_kg"]),
    st.sampled_from(["0", "NA", ""]),
    st.sets(st.integers(2012, 2023), min_size=1, max_size=11),
    st.sampled_from([[3], [5], [3, 4, 5], None]),
)
def test_gaps_in_steady_biology_change_nothing(tmp_path, column, gap, years, ages):
    made = with_curve(table_of(tmp_path, changed(CLEAN, years, ages, **{column: gap})))
    whole = with_curve(table_of(tmp_path, CLEAN))
    assert points(made) == RIGHT
    assert made.imported.assessed.spawning_biomass == pytest.approx(
        whole.imported.assessed.spawning_biomass
    )
    assert ["is 0 or missing" in warning for warning in made.warnings] == [True]


def test_a_gap_takes_the_nearest_years(tmp_path):
    rows = changed(CLEAN, range(2012, 2018), [5], stock_weight_kg=9)
    stock = read_stock(table_of(tmp_path, changed(rows, [2023], [5], stock_weight_kg=0)))
    assert stock.stock_weight[-1, -1] == pytest.approx(2.6)


def test_each_fleet_and_sex_is_filled_from_its_own_years(tmp_path):
    trawl = [row | {"fleet": "trawl", "catch_weight_kg": 1} for row in rows_of("unequal")]
    line = [row | {"fleet": "line", "catch_weight_kg": 4} for row in trawl]
    whole = with_curve(table_of(tmp_path, trawl + line))
    line = changed(line, [2023], [3], catch_weight_kg=0)
    made = with_curve(table_of(tmp_path, changed(trawl + line, [2022], [4], stock_weight_kg=0)))
    assert points(made) == pytest.approx(points(whole))
    assert "Catch weight (line) is 0 or missing at age 3 in 2023 (female)" in said(made)


def test_every_format_is_filled(tmp_path):
    stock = read_stock(shared("peer-files", "asap3", "GBYT_000.rdat"))
    weight = stock.spawning_weight.copy()
    weight[-1, -1] = 0
    mended = prepared(attrs.evolve(stock, spawning_weight=weight), None, None)
    assert mended.spawning_weight[-1, -1] == pytest.approx(weight[-6:-1, -1].mean())
    assert "Spawning weight is 0 or missing at age 6 in 2018" in mended.warnings[0]


def test_values_at_age_are_filled_from_other_ages(tmp_path):
    made = model(saved(tmp_path, VALUES.replace("1.8,", "0,"), "cod.toml"))
    assert made.imported.at_age.spawning_weight[2, 0] == pytest.approx((0.9 + 2.8) / 2)
    assert "Stock weight is 0 or missing at age 3." in made.warnings[0]


@pytest.mark.parametrize("gap", ["", "NA", "0"])
def test_an_optional_column_may_be_empty(tmp_path, gap):
    rows = changed(CLEAN, spawning_weight_kg=gap, spawning_time="", fecundity="")
    assert points(with_curve(table_of(tmp_path, rows))) == RIGHT


def test_zeros_that_are_real_are_kept(tmp_path):
    rows = changed(CLEAN, range(2012, 2022), [2], maturity=0)
    made = with_curve(table_of(tmp_path, changed(rows, ages=[1], stock_weight_kg=0)))
    at_age = made.imported.at_age
    assert (at_age.maturity[1, 0], at_age.stock_weight[0, 0]) == pytest.approx((0.16, 0))
    assert made.warnings == []


def test_an_unusual_zero_that_is_kept_is_named(tmp_path):
    made = with_curve(table_of(tmp_path, changed(CLEAN, [2023], [2], maturity=0)))
    assert made.imported.at_age.maturity[1, 0] == pytest.approx(0.32)
    assert "Maturity is 0 at age 2 in 2023, and we take that as real" in made.warnings[0]


def test_a_failed_year_class_leaves_selectivity_and_biology_alone(tmp_path):
    rows, blank = CLEAN, dict.fromkeys(list(CLEAN[0])[2:], 0)
    for age in (1, 2, 3):
        rows = changed(rows, [2020 + age], [age], **blank)
    made = with_curve(table_of(tmp_path, rows))
    assert points(made) == RIGHT
    assert made.imported.assessed.numbers[-1, 2] == 0


def test_f_may_be_missing_where_the_survivors_show_none(tmp_path):
    made = with_curve(table_of(tmp_path, changed(CLOSED, [2022, 2023], fishing_mortality="NA")))
    assert points(made) == RIGHT
    assert "F is missing at ages 1-5 in 2022-2023" in said(made)


def test_a_last_year_with_no_f_is_left_out(tmp_path):
    made = with_curve(table_of(tmp_path, changed(CLEAN, [2023], fishing_mortality="NA")))
    assert (made.imported.assessed.years[-1], points(made)) == (2022, RIGHT)
    assert "2023 has no F" in made.warnings[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (changed(CLEAN, [2015], fishing_mortality="NA"), "line 17, .* missing. Write 0"),
        (changed(CLEAN, [2023], [3], fishing_mortality="NA"), "line 59, .* missing. Write 0"),
        (changed(CLEAN, [2015], [2], numbers_thousands="NA"), "line 18, .* a number is missing"),
        (changed(CLEAN, [2015], [5], numbers_thousands="NA"), "line 21, .* a number is missing"),
        (changed(CLEAN, ages=[1], maturity="NA"), "maturity is missing at age 1"),
        (changed(CLEAN, natural_mortality=""), "'natural_mortality': the column is empty"),
        (changed(CLEAN, stock_weight_kg=0), "stock weight is 0 or missing at ages 1-5"),
    ],
)
def test_what_cannot_be_filled_is_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        with_curve(table_of(tmp_path, rows))


def with_units(folder, units):
    return table_of(folder, [dict(zip(CLEAN[0], units.split(","), strict=True)), *CLEAN])


@pytest.mark.parametrize(
    "units", [",,thousands,per year,per year,proportion,kg,kg", "yr,yr,1000,1/yr,1/yr,-,(kg),(kg)"]
)
def test_a_row_of_units_is_read(tmp_path, units):
    assert np.array_equal(
        read_stock(with_units(tmp_path, units)).catch, read_stock(table_of(tmp_path, CLEAN)).catch
    )


@pytest.mark.parametrize("units", [",,millions,,,,kg,kg", ",,thousands,,,,kg,g"])
def test_units_that_contradict_the_header_are_refused(tmp_path, units):
    with pytest.raises(InputError, match="Convert it to"):
        read_stock(with_units(tmp_path, units))


def test_one_asap_fleets_zero_is_filled_before_the_fleets_are_combined(tmp_path):
    file = shared("peer-files", "asap3", "RUN2.rdat")
    first = r"(WAA\.catch\.fleet\w*\W*= *structure\(c\(\s*)[\d.e+-]+"
    text, count = re.subn(first, r"\g<1>0", file.read_text(), count=1)
    stock, whole = read_stock(saved(tmp_path, text, "run.rdat")), read_stock(file)
    assert count == 1
    assert stock.catch_weight[0, 0] > 0.5 * whole.catch_weight[0, 0]
    assert f"A fleet's catch weight is 0 at age 1 in {stock.first_year}." in stock.warnings[0]
