"""`p-star`, against a projection done by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import baranov
from baranov import Estimate, Run, Situation, biology
from baranov.interfaces.signals import History, Signals
from tests.midatlantic.helpers import experiment
from tests.support import run

M, F_MSY, RECRUITS, LAST_F, LAST_QUOTA = 0.2, 0.3, 100.0, 0.5, 25.0
QUOTAS = [10.0, 15.0, 20.0, LAST_QUOTA]
SELECTIVITY, WEIGHT = np.array([0.2, 1.0, 0.8]), np.array([0.3, 1.0, 2.0])
MATURITY, NUMBERS = np.array([0.0, 0.5, 1.0]), np.array([150.0, 60.0, 90.0])


def advice(ssb_msy, lag=0, **parameters):
    at_age = biology.AtAge(
        natural_mortality=[M] * 3, selectivity=SELECTIVITY, maturity=MATURITY, stock_weight=WEIGHT
    )
    one = np.ones(1)
    estimate = Estimate(
        stock=biology.StockState(
            numbers=NUMBERS[:, None], at_age=at_age, f=LAST_F * one, mean_recruitment=RECRUITS * one
        ),
        reference_points=biology.ReferencePoints(
            f_msy=F_MSY * one,
            ssb_msy=ssb_msy * one,
            **dict.fromkeys(("msy", "ssb_unfished", "recruits_unfished"), one),
        ),
    )
    history = History(4, 1)
    history.record_series("quota", np.array(QUOTAS)[:, None])
    situation = Situation(
        year=5,
        previous={"quota": LAST_QUOTA * one},
        data=Signals(history, (), 0, 4 - lag),
        record=Signals(history, ["quota"], 1, 4),
        run=Run(years=10, seed=1, replicates=range(1)),
    )
    values = baranov.create("p-star", **parameters).advise(estimate, situation).values
    return {name: rows[:, 0] for name, rows in values.items()}


def catch(numbers, f):
    z = M + f * SELECTIVITY
    return (numbers * WEIGHT * f * SELECTIVITY / z * (1 - np.exp(-z))).sum()


def year_on(numbers, f):
    left = numbers * np.exp(-M - f * SELECTIVITY)
    return np.array([RECRUITS, left[0], left[1] + left[2]])


def taking(numbers, tonnes):
    return year_on(numbers, optimize.brentq(lambda f: catch(numbers, f) - tonnes, 0, 10))


@pytest.mark.parametrize("lag", [0, 2])
@pytest.mark.parametrize(("projection", "overage"), [("ofl", 0), ("abc", 0), ("abc", 0.2)])
def test_the_advice_follows_the_projection(projection, overage, lag):
    settings = {"projection": projection, "assumed_overage": overage}
    advised = advice(400, lag, policy="alt-1", cv=0.6, interval=3, **settings)
    numbers = year_on(NUMBERS, LAST_F)
    for quota in QUOTAS[4 - lag :]:
        numbers = taking(numbers, quota * (1 + overage))
    for year in range(3):
        ofl, status = catch(numbers, F_MSY), (numbers * MATURITY * WEIGHT).sum() / 400
        abc = stats.lognorm(np.sqrt(np.log(1.36)), scale=ofl).ppf(0.4 * (status - 0.1) / 0.9)
        assert [advised[name][year] for name in ("ofl", "abc", "quota")] == pytest.approx(
            [ofl, abc, abc]
        )
        by_abc = projection == "abc"
        numbers = taking(numbers, abc * (1 + overage)) if by_abc else year_on(numbers, F_MSY)


@given(st.sampled_from(list(biology.POLICIES)), st.floats(1, 1e4), st.floats(0, 10))
def test_the_abc_is_never_above_the_ofl_and_falls_with_status(policy, ssb_msy, cv):
    better, worse = (advice(ssb_msy * k, policy=policy, cv=cv) for k in (1, 1.3))
    assert (worse["abc"] >= 0).all()
    assert (worse["abc"] <= better["abc"]).all()
    assert (better["abc"] <= better["ofl"]).all()


def test_the_fishery_closes_below_the_first_point():
    assert not advice(1e4)["quota"].any()


def test_a_lane_never_gets_another_lanes_longer_projection(monkeypatch):
    rule, given_advice = type(baranov.create("p-star")), []
    advise = rule.advise
    monkeypatch.setattr(
        rule, "advise", lambda *given: given_advice.append(advise(*given)) or given_advice[-1]
    )
    rules = {"use": "p-star", "interval": {"each": [2, 4]}}
    run(experiment(assessment="perfect", rule=rules, years=1, replicates=1))
    short, long = given_advice[-1].values["quota"].T
    np.testing.assert_array_equal(short, long[[0, 1, 1, 1]])
    assert long[3] != long[1]


def test_an_overage_that_would_be_ignored_is_refused():
    with pytest.raises(baranov.InputError, match="no effect unless"):
        baranov.create("p-star", assumed_overage=0.1)
