"""Stocks with no assessment: from a life history, or from a table by age."""

import csv

import numpy as np
import pytest
from hypothesis import given, settings

import baranov
from baranov import InputError, biology
from baranov.formats import read_stock
from tests.stockfile.samples import (
    TABLES,
    VALUES,
    assert_read_or_refused,
    damaged,
    model,
    points,
    said,
    saved,
    table_of,
)
from tests.support import series, shared, small

LIFE = """\
max_age = 15
natural_mortality = 0.3
linf = 80
k = 0.2
t0 = -0.5
lw_a = 0.008
lw_b = 3.1
l50 = 40
l95 = 50
sl50 = 30
sl95 = 36
steepness = 0.7
ssb_unfished = 50000
"""
GROUPED = """\
Amax = 15
M = 0.3
h = 0.7
SSB0 = 50000
maturity = { L50 = 40, L95 = 50 }
[growth]
"L∞" = 80
K = 0.2
t_0 = -0.5
[length-weight]
a = 8e-6
b = 3.1
[selectivity]
L50 = 30
L95 = 36
"""
BY_AGE = """\
age,M,maturity,Weight (kg),selectivity
1,0.2,0,0.3,0.05
2,0.2,0.3,0.9,0.3
3,0.2,0.8,1.8,0.8
5+,0.2,1,4.5,1
4,0.2,1,2.8,1
"""
PAST = "past_f = [[-24, 0.5], [0, 2]]\n"


def stock(tmp_path, text=LIFE, **parameters):
    return model(saved(tmp_path, text, "pollack.toml"), **parameters)


def experiment(made, rule="constant-f", years=2, replicates=3):
    return small(model=made, rule=rule, assessment="perfect", years=years, replicates=replicates)


@pytest.mark.parametrize("text", [LIFE, GROUPED], ids=["flat", "grouped"])
def test_values_at_age_follow_from_the_curves(tmp_path, text):
    at_age = stock(tmp_path, text).imported.at_age
    length = 80 * (1 - np.exp(-0.2 * (np.arange(1, 16) + 0.5)))
    selected = 1 / (1 + 19 ** ((30 - length) / 6))
    np.testing.assert_allclose(at_age.stock_weight[:, 0], 0.008 * length**3.1 / 1000)
    np.testing.assert_allclose(at_age.maturity[:, 0], 1 / (1 + 19 ** ((40 - length) / 10)))
    np.testing.assert_allclose(at_age.selectivity[:, 0], selected / selected.max())


def test_growth_maturity_and_m_are_enough_and_the_rest_is_said_to_be_assumed(tmp_path):
    made = stock(tmp_path, "linf = 80\nk = 0.2\nl50 = 40\nm = 0.3\n")
    assert made.imported.assessed.ages[-1] == 17
    for assumed in ("t0", "max_age", "maturity_l95", "steepness", "recruits_unfished"):
        assert f"`{assumed}`" in said(made)
    assert "equals maturity" in said(made)
    assert "We assume that weight in g is 0.01" in said(made)
    assert stock(tmp_path).warnings == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("k = 0.2", "", "needs both linf and k"),
        ("l95 = 50", "l95 = 30", "maturity_l95 needs a maturity_l50"),
        ("l95 = 50", "maturity = 1", "one of l50 and maturity, and not both"),
        ("l95 = 50", "lm = 41", "one of l50 and lm, and not both"),
        ("l50 = 40\nl95 = 50", "", "needs values for maturity, or else l50"),
        ("lw_a = 0.008", "", "lw_b needs lw_a"),
        ("sl50 = 30\nsl95 = 36", "gear = { l50 = 30 }", "unknown key 'gear.l50'"),
        ("sl50 = 30\nsl95 = 36", "selectivity = [0, 1]", "2 ages, and first_age to max_age has 15"),
        ("t0 = -0.5", "t0 = 20", "t0 must be below the last age"),
        ("t0 = -0.5", PAST + "start_depletion = 0.3", "one of past_f and start_depletion"),
        ("t0 = -0.5", "past_f = [1, 2]", "past_f: give points"),
        ("t0 = -0.5", 'recruitment = "hockey-stick"', "has no steepness"),
        ("t0 = -0.5", "breakpoint = 100", "applies only with"),
    ],
)
def test_a_faulty_life_history_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"pollack.toml.*{message}"):
        stock(tmp_path, LIFE.replace(old, new, 1))


@settings(max_examples=40)
@given(damaged(LIFE + PAST), damaged(BY_AGE))
def test_damaged_files_are_read_or_refused(tmp_path, life, table):
    assert_read_or_refused(saved(tmp_path, life, "pollack.toml"))
    assert_read_or_refused(saved(tmp_path, table))


def test_a_past_in_the_file_is_that_on_the_model_which_wins(tmp_path):
    def start(text, **parameters):
        file = str(saved(tmp_path, text, "pollack.toml"))
        design = experiment({"use": "stock-file", "path": file, **parameters})
        return series(design, "spawning_biomass")[0]

    np.testing.assert_array_equal(start(LIFE + PAST), start(LIFE, past_f=[[-24, 0.5], [0, 2]]))
    assert (start(LIFE + PAST, past_f=[[-24, 0.5]]) > start(LIFE + PAST)).all()
    with pytest.raises(InputError, match="start_depletion and past_f"):
        stock(tmp_path, LIFE + PAST, start_depletion=0.3)


@pytest.mark.parametrize(
    ("parameters", "years"),
    [({}, 25), ({"history_years": 10}, 10), ({"past_f": [[2013, 1]], "first_year": 2025}, 12)],
)
def test_data_go_back_as_far_as_the_past(tmp_path, parameters, years):
    assert stock(tmp_path, LIFE + PAST, **parameters).past_years == years


@pytest.mark.parametrize("depletion", [0.1, 0.3, 0.6])
def test_a_hockey_stick_starts_in_equilibrium_on_either_side_of_its_bend(tmp_path, depletion):
    text = LIFE.replace("steepness = 0.7", 'recruitment = "hockey-stick"\nbreakpoint = 15000')
    made = stock(tmp_path, text, start_depletion=depletion, recruitment_sd=0)
    simulation = made.start(baranov.Run(years=9, seed=1, replicates=range(1), past_years=40))
    steady = {"target_f": simulation.past(0)["f"]}
    found = [simulation.step(year, steady)["spawning_biomass"] for year in range(1, 10)]
    np.testing.assert_allclose(found, depletion * 50_000, 1e-6)
    assert made.imported.reference_points.ssb_msy == pytest.approx(15_000, rel=1e-4)
    assert "largest at the breakpoint" in made.warnings[0]


def test_without_bias_correction_the_curve_is_the_median(tmp_path):
    def recruits(text):
        file = str(saved(tmp_path, text, "pollack.toml"))
        return series(experiment({"use": "stock-file", "path": file}), "recruits")[0][..., 1]

    ratio = recruits(LIFE + "bias_correction = false") / recruits(LIFE)
    np.testing.assert_allclose(ratio, np.exp(0.6**2 / 2))


def test_a_table_by_age_is_the_same_stock_as_in_toml(tmp_path):
    own = stock(tmp_path, VALUES)
    size = own.imported.reference_points.recruits_unfished[0]
    made = model(saved(tmp_path, BY_AGE), steepness=0.8, recruits_unfished=size)
    assert points(made) == pytest.approx(points(own))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4,0.2,1,2.8,1\n", "", "line 5, column 'age': there is no age 4"),
        ("\n4,", "\n3,", "line 6: age 3 is on line 4 too"),
        ("2.8,1\n", "2.", "line 6: the header has 5 cells"),
        ("(kg)", "(g)", "no column 'stock_weight_kg'"),
        ("0.8,1.8", "80,1.8", "line 4, column 'maturity'"),
    ],
)
def test_a_faulty_table_by_age_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_stock(saved(tmp_path, BY_AGE.replace(old, new)))


def test_a_column_of_nas_in_a_table_by_age_is_left_out(tmp_path):
    text = "age,M,maturity,selectivity,weight_kg,catch_weight_kg\n1,0.2,0,1,1,NA\n2,0.2,1,1,3,NA\n"
    assert read_stock(saved(tmp_path, text)).catch_weight.tolist() == [[1, 3]]


def test_the_slope_of_an_ogive_is_not_taken_for_growth(tmp_path):
    text = "M = 0.2\nlinf = 80\n[maturity]\nl50 = 40\nk = 0.9\n"
    with pytest.raises(InputError, match=r"unknown key 'maturity\.k'"):
        read_stock(saved(tmp_path, text, "cod.toml"))


@pytest.mark.parametrize("name", ["pol", "ple", "her"])
def test_a_curve_given_as_a_and_b_has_fischers_reference_points(tmp_path, name):
    ages, (published,) = (
        [row for row in csv.DictReader(text.splitlines()) if row["stock"] == name]
        for text in (shared("data", "rfb", f).read_text() for f in ("ages.csv", "stocks.csv"))
    )
    a, b, time = (float(published[key]) for key in ("bh_a", "bh_b", "spawn_time"))
    made = model(table_of(tmp_path, ages), beverton_holt_a=a, beverton_holt_b=b, spawning_time=time)
    imported = made.imported
    curve = imported.productivity.recruitment
    assert curve.expected(np.array([200.0])) == pytest.approx(a * 200 / (b + 200))
    assert imported.reference_points.ssb_unfished == pytest.approx(1000, rel=1e-4)
    assert imported.reference_points.msy == pytest.approx(float(published["msy"]), rel=1e-4)
    f = float(published["f_msy"]) * max(float(row["selectivity"]) for row in ages)
    at_theirs = biology.equilibrium(imported.at_age, curve, f).spawning_biomass
    assert at_theirs == pytest.approx(float(published["ssb_msy"]), rel=1e-4)


def test_a_life_history_gives_the_stock_its_lengths(tmp_path):
    found = stock(tmp_path, LIFE + "length_cv = 0.15").usual_lengths
    assert (found.linf, found.k, found.t0, found.cv) == (80, 0.2, -0.5, 0.15)
    assert stock(tmp_path, VALUES).usual_lengths is None


def test_lengths_from_assessed_weights_are_mentioned_only_when_used():
    def mentioned(**parameters):
        design = experiment({"use": "stock-file", "path": str(TABLES / "sexes.csv"), **parameters})
        return "grams = 0.01 x cm^3" in " ".join(baranov.check(design).assumptions)

    assert mentioned(fleets=[{"name": "trawl", "minimum_length": 45}])
    assert not mentioned(fleets=[{"name": "trawl"}])
