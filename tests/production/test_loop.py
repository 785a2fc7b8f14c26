"""The production model in the closed loop, as the truth and as the assessment."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import baranov
from baranov_production.pool import ProductionPool
from tests.indexrules.helpers import vector
from tests.support import run, series, signals_of

NAME = "surplus-production"
EXACT = {"use": NAME, "process_sd": 0, "survey_sd": 0}


@pytest.mark.parametrize(("shape", "b_msy"), [(1, 50_000), (0.001, 36_806), (3, 62_996)])
def test_fishing_at_f_msy_settles_at_msy(shape, b_msy):
    experiment = {"model": EXACT | {"shape": shape}, "rule": "constant-f"}
    biomass, catch, msy = series(
        experiment | {"years": 150, "replicates": 1}, "biomass", "catch", "msy"
    )
    assert biomass[0, 0, -1] == approx(b_msy, abs=1)
    assert catch[0, 0, -1] == approx(msy[0, 0, -1]) == approx(0.4 / (1 + shape) * b_msy, rel=1e-4)


def test_a_quota_above_the_stock_is_a_shortfall_and_a_committed_catch_is_exact():
    model = {"use": NAME, "implementation_sd": 0.3, "committed_catch": [1000, 1e7]}
    experiment = {"model": model, "rule": "constant-catch", "years": 4, "replicates": 3}
    biomass, catch, shortfall = series(experiment, "biomass", "catch", "shortfall")
    assert (catch[..., 0] == 1000).all()
    assert catch[..., 1] == approx(0.95 * biomass[..., 1])
    assert (catch + shortfall)[..., 1] == approx(1e7)
    assert (biomass > 0).all()


@pytest.mark.parametrize("rule", ["hockey-stick", "p-star", "constant-f"])
def test_with_exact_data_the_fit_gives_the_advice_of_the_truth(rule):
    assessments = [{"use": use, "data_lag": 1} for use in ("perfect", NAME)]
    experiment = {"model": EXACT, "assessment": assessments, "rule": rule}
    (catch,) = series(experiment | {"years": 8, "replicates": 1}, "catch")
    assert catch[1] == approx(catch[0], rel=1e-5)


def test_the_wrong_shape_biases_the_fit_and_failures_are_counted():
    assessments = [{"use": NAME, "shape": {"each": [1, 0.001]}}]
    experiment = {"model": EXACT, "assessment": assessments, "rule": "hockey-stick", "years": 3}
    experiment |= {"replicates": 2, "metrics": ["assessment_bias"]}
    right, wrong = run(experiment).summary()["mean"]
    assert abs(right) < 1e-5 < 0.02 < abs(wrong)
    cells = run(experiment | {"model": EXACT | {"past_harvest": 0}}).cells()
    assert list(cells["failed_fits"]) == list(cells["fits"]) == [6, 6]


def fractile_quota(status, s, **parameters):
    """For a stock at this status, whose catch at F_MSY would be 1."""
    r = 0.02 / status
    stock = ProductionPool.of(np.array([100 * status]), r, 200.0, 1.0)
    stock = stock.fished_at(np.array([r * (1 - status / 2)]))  # It stays where it is.
    errors = {"estimated_ofl_sd": np.array([s]), "estimated_status_sd": np.array([2 * s])}
    estimate = baranov.Estimate(
        stock=stock, reference_points=stock.reference_points(), values=errors
    )
    data, run = signals_of(observed_catch=np.ones((1, 1)))
    situation = baranov.Situation(year=2, previous={}, data=data, record=data, run=run)
    rule = baranov.create("fractile", "rule", extra_sd=0, **parameters)
    return rule.advise(estimate, situation).values["quota"][0]


def test_the_fractile_rule_agrees_with_spict():
    for case in vector("spict_out").itertuples():
        assert fractile_quota(case.b_over_bmsy, 0) == approx(case.f_over_fmsy)
        quota = fractile_quota(case.b_over_bmsy, case.se_log_catch, catch_fractile=case.fractile)
        assert quota / case.f_over_fmsy * np.exp(case.mean_log_catch) == approx(case.tac)


def test_the_fractile_rules_limit_and_other_fractiles():
    assert fractile_quota(0.29, 0) == 0
    one_sd = {"catch_fractile": 0.5, "f_fractile": 0.158655254, "biomass_fractile": 0.158655254}
    assert fractile_quota(0.5, 0.1, **one_sd) == approx(np.exp(-0.3))


@pytest.mark.parametrize(
    ("settings", "warned"),
    [
        ({"fleets": [{"name": "trawl"}, {"name": "shrimp", "f": 0.1}]}, True),
        ({"fleets": [{"name": "trawl", "retention": 0.8}], "quota_on": "landings"}, True),
        ({"fleets": [{"name": "trawl", "retention": 0.8}]}, False),
    ],
)
def test_catch_outside_the_quota_is_warned_of(settings, warned):
    experiment = {"model": {"use": "scup", **settings}, "assessment": NAME, "rule": "fractile"}
    assert ("outside the quota" in " ".join(baranov.check(experiment).warnings)) is warned
