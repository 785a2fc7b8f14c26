"""The projection and the units that the rules share, and the rules in the loop."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import baranov
from baranov import biology
from baranov.engine import probing
from baranov_agencies import units
from tests.agencies.situations import advice, cases, points, situation, toy
from tests.support import command, series, small

AT_AGE = biology.AtAge(
    natural_mortality=[0.2] * 5,
    selectivity=[0.3, 0.7, 1, 1, 1],
    maturity=[0, 0.4, 0.9, 1, 1],
    stock_weight=[0.2, 0.6, 1.1, 1.6, 2.2],
    spawning_time=0.5,
)
RULES = [
    *("projected-f", "ices-msy", "escapement", "forty-ten", "tier-3", "nefmc-groundfish"),
    *("dfo-ramp", "sessf-tier-1", "harvest-guideline"),
]


def stock(size=1.0):
    numbers = 100 * size * biology.per_recruit(AT_AGE, 0.2).numbers
    return biology.StockState(
        numbers=numbers, at_age=AT_AGE, f=np.full(1, 0.2), mean_recruitment=numbers[0]
    )


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.floats(0.05, 3))
def test_f_is_on_the_line_at_the_biomass_that_it_leaves_at_spawning(size):
    (quota,) = advice("dfo-ramp", stock(size), points(0.5, ssb_msy=300.0))["quota"]
    coming = stock(size).next_year()
    f = coming.f_for(quota)
    status = coming.fished_at(f).spawning_biomass / 300
    assert f == pytest.approx(0.5 * np.clip((status - 0.4) / 0.4, 0, 1), abs=1e-5)


@pytest.mark.parametrize("steepness", [0.5, 0.9])
def test_the_f_of_a_depletion_holds_the_stock_there(steepness):
    spr = biology.per_recruit(AT_AGE, 0.0).spawning_biomass
    curve = biology.BevertonHolt(steepness=steepness, recruits_unfished=1, ssb_unfished=spr)
    known = biology.reference_points(AT_AGE, curve, biology.f_at_msy(AT_AGE, curve))
    f = units.rate(0.48, "depletion", baranov.Estimate(stock=stock(), reference_points=known))
    assert f == pytest.approx(biology.f_at_depletion(AT_AGE, curve, 0.48), rel=1e-6)
    assert f < 0.99 * biology.f_at_spr(AT_AGE, 0.48)


def test_each_year_of_the_interval_follows_the_catch_of_the_last():
    when = situation(committed=[30.0])
    quota = advice("projected-f", toy(100), points(0.1), when, interval=3)["quota"]
    assert quota[1:] == pytest.approx(10 * np.exp([-0.3, -0.4]))


@pytest.mark.parametrize(("taken", "f"), [("quota", 0.5), ("last-f", 0.0)])
def test_the_intermediate_year(taken, f):
    when = situation(year=5, lag=1, last_quota=50.0)
    quota = advice("projected-f", toy(100), points(0.1), when, intermediate_year=taken)["quota"]
    assert quota == pytest.approx(10 * np.exp(-f))


def test_ices_projects_the_geometric_mean_of_the_recruits_that_are_known():
    past = {"estimated_recruits": np.array([[0.0], [np.nan], [25], [400]])}
    known = points(0.2, ssb_msy=1.0)
    assert advice("ices-msy", stock(), known, values=past)["quota"] == pytest.approx(
        stock().catch_at(0.2)
    )
    fewer = {"estimated_recruits": np.array([[25.0], [100]])}
    expected = attrs.evolve(stock(), mean_recruitment=np.full(1, 50.0)).next_year().catch_at(0.2)
    assert advice("ices-msy", stock(), known, values=fewer)["quota"] == pytest.approx(expected)


def test_the_guideline_leaves_out_age_0():
    older = stock().biomass - 100 * 0.2
    values = {"estimated_biomass_age_1_plus": older[None]}
    quota = advice("harvest-guideline", stock(), points(), values=values, cutoff=0)["quota"]
    assert quota == pytest.approx(older * 0.15 * 0.87)


def test_stability_holds_only_from_the_trigger_up():
    for (wanted, last, size), expected in cases("stability"):
        # This stock has 1,000 t in year 2, at which F gives the catch that is wanted.
        model = {"use": "mass-balance", "m": 0, "fmsy": 1e-6, "growth": 1}
        model |= {"biomass": 1000 + last, "committed_catch": [last]}
        rule = {"use": "projected-f", "f": wanted / 1000 / size, "f_unit": "absolute"}
        rule |= {"upper": 1000 / size - 0.001, "biomass_unit": "tonnes"}
        rule["limits"] = {"max_increase": 0.25, "max_decrease": 0.2, "suspend_below_trigger": True}
        (quota,) = series(small(model=model, assessment="perfect", rule=rule, years=2), "quota")
        assert quota[0, 0] == pytest.approx([last, expected], rel=1e-5)


def test_banking_and_borrowing():
    tacs, expected = zip(
        *((inputs[0], catch) for inputs, catch in cases("bank_borrow")), strict=True
    )
    rule = {"use": "fixed-catch", "catch": tacs, "limits": {"banking": 0.1}}
    assert series(small(rule=rule, years=3), "quota")[0][0, 0] == pytest.approx(expected)


def test_f_msy_gives_f_msy_across_a_lag_and_an_interval():
    model = {"use": "mass-balance"}
    assessment = {"use": "perfect", "data_lag": 1}
    experiment = small(
        model=model, assessment=assessment, rule={"use": "projected-f", "interval": 3}
    )
    f, f_msy = series(experiment, "f", "f_msy")
    assert f == pytest.approx(f_msy, rel=1e-6)


@pytest.mark.parametrize("name", RULES)
def test_the_shape_rises_with_the_stock(name):
    status = np.array([0.005, 0.3, 0.45, 0.7, 1.0, 2.0, 3.0])
    rule = baranov.create(name, **({"cutoff": 1e4} if name == "harvest-guideline" else {}))
    f = probing.advised(baranov.create("scup"), rule, status)
    assert (np.diff(f) > -1e-6).all()
    assert 0.3 < f[-1] < 1.5
    if name == "projected-f":
        assert f == pytest.approx(1)
    elif name == "nefmc-groundfish":
        assert f[0] < f[-1] == pytest.approx(0.75)
    else:
        assert f[0] == 0


@pytest.mark.parametrize(
    ("model", "rule", "cause"),
    [
        ("herring", {"use": "projected-f", "f_unit": "spr"}, "f is a share between 0 and 1"),
        ("herring", {"use": "tier-3", "ofl_f": 35}, "ofl_f is a share"),
        ("herring", {"use": "dfo-ramp", "upper": 0.3}, "cannot be above upper"),
        ("herring", {"use": "ices-msy", "b_lim": 9e4}, "cannot be above upper"),
        ("herring", {"use": "nefmc-groundfish", "rebuild_by": 2035}, "the model has none"),
        ("scup", {"use": "nefmc-groundfish", "rebuild_by": 1999}, "must come after the first"),
    ],
)
def test_a_mistake_is_refused_before_the_run(model, rule, cause):
    with pytest.raises(baranov.InputError, match=cause):
        baranov.check(small(model=model, rule=rule))


@pytest.mark.parametrize(
    ("name", "closing"),
    [
        ("projected-f", {"lower": 0.3, "upper": 0.3}),
        ("tier-3", {"close_below": 0.15}),
        ("fractile", {"fitted_error": False}),
    ],
)
def test_rounding_does_not_close_a_stock_that_is_on_the_threshold(name, closing):
    on, under = (advice(name, toy(b), points(), **closing)["quota"] for b in (0.3 - 1e-12, 0.299))
    assert on > 0 == under


def test_a_threshold_in_the_wrong_unit_is_warned_of():
    assert "upper looks like tonnes" in baranov.create("ices-msy", upper=150_000).warnings[0]
    forgotten = baranov.create("dfo-ramp", upper=80_000, biomass_unit="tonnes")
    assert forgotten.warnings == ['lower looks like a ratio, and biomass_unit is "tonnes"']


@pytest.mark.parametrize(
    "model",
    [
        {"use": "herring", "draws": {"steepness": {"uniform": [0.5, 0.6]}}},
        {"use": "scup", "male_factors": {"natural_mortality": 1.3}},
        {"use": "scup", "fleets": [{"name": "trawl", "share": 1}, {"name": "shrimp", "f": 0.01}]},
    ],
    ids=["draws", "sexes", "fleets"],
)
def test_the_rules_run_where_replicates_share_their_numbers(model):
    rules = [*RULES, {"use": "nefmc-groundfish", "rebuild_by": 4}]
    experiment = small(model=model, assessment="perfect", rule=rules, years=2, replicates=2)
    (quota,) = series(experiment, "quota")
    assert (quota[0] > 0).all()
    assert np.isfinite(quota).all()


def test_the_list_groups_rules_by_what_they_need():
    groups = command("list", "rule").out.replace("|", " ").split("Rules that need ")
    (without,) = (group for group in groups if " fixed-catch " in group)
    (assessed,) = (group for group in groups if " ices-msy " in group)
    assert without.startswith("no data")
    assert assessed.splitlines()[0].strip() == "an assessment"
