"""Fleets, discards and sexes in the closed loop."""

import numpy as np
import pytest
from scipy import stats

import baranov
from tests.population.models import MODELS, PLAIN, on
from tests.support import run, series

STATE = (
    "spawning_biomass",
    "catch",
    "f",
    "quota",
    "f_msy",
    "ssb_msy",
    "msy",
    "shortfall",
    "recruits",
)
THREE = [
    {"name": "trawl", "share": 0.7, "retention": [0, 0.3, 1, 1, 1], "discard_mortality": 0.6},
    {"name": "gillnet", "share": 0.3, "selectivity": [0, 0.1, 0.6, 1, 0.5]},
    {"name": "shrimp", "f": 0.05, "selectivity": [1, 0.5, 0, 0, 0], "retention": 0},
]
GROWTH = {"linf": 80, "k": 0.3}
stocks = pytest.mark.parametrize("model", MODELS)


def assert_same(first, second, names=STATE):
    for name, one, other in zip(names, series(first, *names), series(second, *names), strict=True):
        np.testing.assert_allclose(
            one, other, 1e-6, 1e-3 if name == "shortfall" else 0, err_msg=name
        )


@stocks
@pytest.mark.parametrize("rule", ["p-star", "constant-f", {"use": "constant-catch", "catch": 30}])
def test_like_fleets_are_one_fleet(model, rule):
    parts = [{"name": "a", "share": 0.2}, {"name": "b", "share": 0.5}, {"name": "c"}]
    if model == "two-sector":  # It shares out the quota itself.
        parts = [{"name": "a", "f": 0}]
    assert_same(
        on(model, rule, "lognormal-error"), on(model, rule, "lognormal-error", fleets=parts)
    )


@pytest.mark.parametrize("catch", [1, 8])
def test_the_order_of_fleets_and_splitting_one_do_not_matter(catch):
    rule = {"use": "constant-catch", "catch": catch}
    halves = [THREE[0] | {"name": name, "share": 0.35} for name in ("north", "south")]
    usual = on("no-history", rule, fleets=THREE, implementation_sd=0.2)
    for fleets in (THREE[::-1], [*halves, *THREE[1:]]):
        other = on("no-history", rule, fleets=fleets, implementation_sd=0.2)
        assert_same(usual, other, (*STATE, "landings", "gillnet_f", "gillnet_shortfall"))


@pytest.mark.parametrize("quota_on", ["catch", "landings"])
def test_the_parts_sum_and_the_quota_counts_what_it_should(quota_on):
    names = [
        f"{f['name']}_{kind}" for f in THREE for kind in ("catch", "landings", "discards", "f")
    ]
    names += ["catch", "landings", "discards", "f", "quota"]
    got = dict(
        zip(names, series(on("no-history", fleets=THREE, quota_on=quota_on), *names), strict=True)
    )
    for kind in ("catch", "landings", "discards", "f"):
        np.testing.assert_allclose(sum(got[f"{f['name']}_{kind}"] for f in THREE), got[kind])
    np.testing.assert_allclose(got["landings"] + got["discards"], got["catch"])
    np.testing.assert_allclose(got[f"trawl_{quota_on}"], 0.7 * got["quota"])
    np.testing.assert_allclose(got[f"gillnet_{quota_on}"], 0.3 * got["quota"])
    assert (got["shrimp_f"] == 0.05).all()
    assert not got["shrimp_landings"].any()
    assert (got["trawl_discards"] > 0).all()


@pytest.mark.parametrize(
    "males", [None, {"natural_mortality": 1.5, "weight": 0.7, "selectivity": 0.6}]
)
@pytest.mark.parametrize("quota_on", ["catch", "landings"])
@pytest.mark.parametrize(
    "rule",
    ["constant-f", "constant-catch", {"use": "p-star", "cv": 0, "interval": 3}, "hockey-stick"],
)
def test_fishing_at_f_msy_settles_at_msy(rule, quota_on, males):
    start = {"start_depletion": 0.9 if rule == "constant-catch" else 0.3}
    years = 1500 if rule == "constant-catch" else 120
    experiment = on(
        "plain",
        rule,
        years=years,
        replicates=1,
        fleets=THREE,
        quota_on=quota_on,
        male_factors=males,
        **start,
    )
    for signal, point in (("f", "f_msy"), ("spawning_biomass", "ssb_msy"), ("catch", "msy")):
        value, reference = series(experiment, signal, point)
        assert (value / reference)[0, 0, -1] == pytest.approx(1, abs=0.01 if years > 1000 else 1e-5)
        if years > 1000:
            break


def test_f_msy_gives_the_largest_quota():
    rule = {"use": "constant-f", "f": {"each": [0.97, 1, 1.03]}}
    (quota,) = series(on("plain", rule, years=200, replicates=1, fleets=THREE), "quota")
    assert quota[:, 0, -1].argmax() == 1


@pytest.mark.parametrize("males", [None, {"natural_mortality": 1.0001, "weight": 1.0001}])
def test_a_projection_knows_the_fleets_from_the_first_advice(males):
    rule = {"use": "p-star", "cv": 0, "interval": 2}
    f, f_msy = series(on("plain", rule, years=2, fleets=THREE, male_factors=males), "f", "f_msy")
    np.testing.assert_allclose(f, f_msy, 1e-3)


def test_a_fleet_that_cannot_take_its_share_leaves_the_other_alone():
    fleets = [
        {"name": "easy", "share": 0.5},
        {"name": "hard", "selectivity": [0.01, 0, 0, 0, 0, 0]},
    ]
    experiment = on("outsider", {"use": "fixed-catch", "catch": 5000}, fleets=fleets)
    names = (
        "easy_catch",
        "easy_shortfall",
        "hard_catch",
        "hard_shortfall",
        "shortfall",
        "quota",
        "f",
    )
    easy, easy_short, hard, hard_short, short, quota, f = series(experiment, *names)
    np.testing.assert_allclose([easy, hard + hard_short], [quota / 2] * 2)
    np.testing.assert_allclose([short, f], [hard_short, np.full(f.shape, 3)])
    assert not easy_short.any()
    assert run(experiment).cells()["shortfall_years"][0] == 18


def test_a_fleet_has_its_own_uptake_and_error():
    fleets = [{"name": "a", "share": 0.5, "uptake": 0.8}, {"name": "b", "implementation_sd": 0.3}]
    a, b, quota = series(
        on("plain", "constant-catch", years=1, replicates=500, fleets=fleets),
        "a_catch",
        "b_catch",
        "quota",
    )
    assert (a / quota).mean() == pytest.approx(0.4, abs=0.002)
    assert np.log(a).std() < 0.03 < 0.25 < np.log(b).std()


def test_a_minimum_length_keeps_the_longer_fish_of_each_age():
    fleet = {"name": "a", "minimum_length": 45, "discard_mortality": 0.5}
    experiment = on("plain", "constant-f", years=1, fleets=[fleet], lengths=GROWTH)
    by_age = 80 * (1 - np.exp(-0.3 * np.arange(1, 6)))
    kept = {
        "name": "a",
        "retention": list(stats.norm.sf(45, by_age, 0.1 * by_age)),
        "discard_mortality": 0.5,
    }
    assert_same(experiment, on("plain", "constant-f", years=1, fleets=[kept]), (*STATE, "discards"))


def test_a_size_limit_helps_only_if_the_released_fish_live():
    fleet = {
        "name": "a",
        "minimum_length": {"each": [0, 45]},
        "discard_mortality": {"each": [0, 1]},
    }
    experiment = on("summer-flounder", "constant-f", years=1, fleets=[fleet], quota_on="landings")
    (msy,) = series(experiment | {"rule": "constant-catch"}, "quota")
    none, same, live, die = msy[:, 0, 0]
    assert die < none == pytest.approx(same)
    assert live > die * 1.2
    assert "from weight" in " ".join(baranov.check(experiment).assumptions)


def test_a_market_sells_landings_and_can_price_one_fleets():
    market = {
        "use": "constant-elasticity",
        "base_price": 2,
        "base_catch": 1,
        "price_flexibility": 0,
    }
    for sold, given in (("landings", {}), ("trawl_landings", {"landings": "trawl_landings"})):
        revenue, tonnes = series(
            on("plain", fleets=THREE) | {"economics": market | given}, "gross_revenue", sold
        )
        np.testing.assert_allclose(revenue, 2 * tonnes)


def test_changes_and_draws_reach_the_fleets():
    changes = [
        {"what": "reporting", "factor": 0.5},
        {"what": "selectivity", "factor": 0, "ages": [1, 2]},
    ]
    drawn = {"mortality": {"uniform": [0.2, 0.4]}}
    fleets = [{"name": "a"}, {"name": "young", "f": 0.1, "selectivity": [1, 1, 0, 0, 0, 0]}]
    rules = {"use": "p-star", "cv": {"each": [0.5, 1]}}
    experiment = on(
        "outsider", rules, "lognormal-error", fleets=fleets, changes=changes, draws=drawn
    )
    a, short, young, quota = series(experiment, "a_catch", "shortfall", "young_catch", "quota")
    np.testing.assert_allclose(a + short, 2 * quota)
    assert not young.any()
    assert baranov.check(experiment).warnings == []


@stocks
def test_two_like_sexes_are_one_sex(model):
    names = (*STATE, "abundance", "natural_deaths", "selected_mean_weight", "survey_index", "e_msy")
    noisy = {"survival_sd": 0.1, "start_cv": 0.2}
    one, two = (
        on(model, "p-star", "lognormal-error", **noisy, **s) for s in ({}, {"female_share": 0.3})
    )
    assert_same(one, two, names)


def test_like_sexes_give_a_fit_the_same_data():
    one, two = (
        on("summer-flounder", "p-star", "catch-at-age", **s) for s in ({}, {"female_share": 0.5})
    )
    assert_same(one, two, ("quota",))


@pytest.mark.parametrize("rule", ["ismooth", "iratio"])
@pytest.mark.parametrize("quota_on", ["catch", "landings"])
def test_a_rule_that_scales_the_catch_leaves_out_what_the_quota_does(rule, quota_on):
    rule = {"use": rule, "interval": 1, "catch_years": 1}
    quota, scaled, catch = series(
        on("no-history", rule, fleets=THREE, quota_on=quota_on), "quota", "scaled_catch", "catch"
    )
    assert (catch > 1.01 * quota).all()
    np.testing.assert_allclose(scaled[..., 1:], quota[..., :-1], 1e-6)


def test_each_sex_survives_on_its_own():
    males = {"natural_mortality": 2, "weight": 0.5}
    found = baranov.reference_points(PLAIN | {"male_factors": males, "female_share": 0.6})

    def per_recruit(m, weight):
        numbers = np.exp(-m * np.arange(5)) / [1, 1, 1, 1, 1 - np.exp(-m)]
        return weight * numbers @ (np.array([0, 0.3, 0.8, 1, 1]) * [0.1, 0.4, 0.9, 1.5, 2.8])

    expected = 0.6 * per_recruit(0.2, 1) + 0.4 * per_recruit(0.4, 0.5)
    assert found["ssb_unfished"] / found["recruits_unfished"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (
            {"fleets": [{"name": "a", "share": 0.7}, {"name": "b", "share": 0.2}]},
            "fleets: the shares sum to 0.9",
        ),
        ({"fleets": [{"name": "a"}, {"name": "b"}]}, "a and b have no `share`"),
        ({"fleets": [{"name": "a", "f": 0.1}]}, "sum to 0"),
        ({"fleets": [{"name": "a"}, {"name": "b", "f": 5}]}, r"fixed Fs sum to 5.*max_f \(3\)"),
        ({"fleets": [{"name": "a", "f": 0.1, "share": 1}]}, r"\(a\).*outside the quota"),
        (
            {"fleets": [{"name": "a", "selectivity": [0, 1]}]},
            r"\(a\): selectivity has 2 values.*5 ages",
        ),
        ({"fleets": [{"name": "a", "selectivity": [0] * 5}]}, r"\(a\): it kills no fish"),
        (
            {"fleets": [{"name": "a", "minimum_length": 40}]},
            r"\(a\): minimum_length needs.*`lengths`",
        ),
        ({"fleets": [{"name": "a", "retention": [30, 50]}]}, "maximum_length"),
        (
            {"fleets": [{"name": "observed"}]},
            "'observed' collides with the signal 'observed_catch'",
        ),
        ({"fleets": [{"share": 1}]}, "entry 1: it needs a value for name"),
        ({"surveys": [{"name": "a"}, {"name": "A"}]}, "surveys: 'a' is the name of more than one"),
        ({"surveys": [{"name": "biomass"}]}, "'biomass' collides"),
        ({"surveys": [{"name": "a", "missing": [7]}]}, r"\(a\): the `missing` year 7"),
        (
            {"surveys": [{"name": "a", "selectivity": {"l50": 3, "l95": 9}}]},
            r"\(a\): selectivity by length needs",
        ),
        ({"quota_on": "landings"}, "quota_on needs `fleets`"),
        ({"lengths": {"cv": 0.2}}, "lengths: give at_age"),
        ({"lengths": {"at_age": [1, 2]}}, "lengths: at_age has 2 values"),
        ({"male_factors": {"weight": [1, 2]}}, "male_factors: weight has 2 values"),
    ],
)
def test_a_mistake_names_its_entry(settings, words):
    with pytest.raises(baranov.InputError, match=words):
        baranov.check(on("plain", **settings))
