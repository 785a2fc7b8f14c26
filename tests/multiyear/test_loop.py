"""The rule `multi-year-abc` and the model `mass-balance` in the closed loop."""

import attrs
import numpy as np
import pytest

import baranov
from baranov_multiyear.calculator import plan
from baranov_multiyear.planning import METHODS
from baranov_standard.assessments import LognormalError
from tests.support import run


def simulate(model, rule, assessment="perfect", years=3, replicates=1, metrics=("yield",)):
    rule = {"use": "multi-year-abc", **rule}
    size = {"years": years, "replicates": replicates, "metrics": list(metrics)}
    return run({"model": model, "assessment": assessment, "rule": rule, **size})


def series(results, signal):
    """`(cell, replicate, year)`"""
    return results.trajectories(signal)[signal].values


def test_the_loop_takes_the_papers_catches():
    metrics = ["p_pstar_violation", "p_overfishing"]
    results = simulate("mass-balance", {"method": {"each": list(METHODS)}}, metrics=metrics)
    expected = [[154.94, 122.59, 94.35], [123.959] * 3, [114.730] * 3]
    assert series(results, "catch")[:, 0] == pytest.approx(np.array(expected), abs=0.005)
    assert series(results, "next_biomass")[0, 0] == pytest.approx(
        [395.60, 313.00, 250.29], abs=0.005
    )
    for metric in metrics:
        assert list(results.summary(metric)["mean"]) == pytest.approx([0, 1 / 3, 0])


@pytest.mark.parametrize("growth", [0.9, 1.25, 2])
@pytest.mark.parametrize("method", METHODS)
def test_each_new_advice_is_the_calculators(method, growth):
    results = simulate({"use": "mass-balance", "growth": growth}, {"method": method}, years=6)
    biomass, quota, ofl = (series(results, name)[0, 0] for name in ("biomass", "quota", "ofl"))
    for first in (0, 3):
        made = plan("mass-balance", cv=0.6, set={"biomass": biomass[first], "growth": growth})
        assert quota[first : first + 3] == pytest.approx(made.schedules[method].abc)
        assert ofl[first : first + 3] == pytest.approx(made.schedules[method].ofl)


@pytest.mark.parametrize("lag", [1, 2, 4])
def test_old_data_are_brought_forward_under_the_quotas_given(lag):
    # Nothing is random, so an estimate that is rightly projected loses nothing by its age.
    rule = {"method": "varying"}
    late = simulate("mass-balance", rule, {"use": "perfect", "data_lag": lag}, years=9)
    assert series(late, "quota") == pytest.approx(
        series(simulate("mass-balance", rule, years=9), "quota")
    )


def test_varying_abcs_are_those_of_the_p_star_rule():
    options = {"assessment": "lognormal-error", "years": 9, "replicates": 5}
    ours = simulate("summer-flounder", {"method": "varying"}, **options)
    other = {"use": "p-star", "projection": "abc", "cv": 0.6, "interval": 3}
    theirs = simulate("summer-flounder", other, **options)
    assert series(ours, "quota") == pytest.approx(series(theirs, "quota"), rel=1e-7)


@attrs.frozen
class Unreliable(LognormalError):
    """Every fit after the first fails."""

    name = "unreliable"

    def start(self, run):
        assess = super().start(run)
        return lambda request: attrs.evolve(assess(request), failed=request.benchmarks > 1)


@pytest.mark.parametrize("assessment", ["lognormal-error", Unreliable])
@pytest.mark.parametrize("method", METHODS)
def test_a_lane_is_the_same_alone_as_among_longer_plans(method, assessment):
    options = {"assessment": assessment, "years": 8}
    swept = {"method": method, "interval": {"each": [2, 5]}, "cv": {"each": [0.6, 1.5]}}
    among = simulate("scup", swept, replicates=7, **options)
    alone = simulate("scup", {"method": method, "interval": 2}, replicates=2, **options)
    for signal in ("quota", "ofl"):
        assert np.array_equal(series(among, signal)[0, :2], series(alone, signal)[0])


@pytest.mark.parametrize("model", ["herring", "butterfish", "anchovy", "constant-recruitment"])
def test_on_any_stock_the_optimal_is_constant_and_never_above_its_ofl(model):
    results = simulate(model, {}, "lognormal-error", years=12, replicates=20)
    quota, ofl = series(results, "quota"), series(results, "ofl")
    assert (quota <= ofl).all()
    assert (quota > ofl * (1 - 1e-8)).any()
    assert np.array_equal(quota, np.repeat(quota[..., ::3], 3, axis=-1))


def test_the_bundled_experiment_finds_violations_only_under_the_average():
    results = run("multi-year-abc", replicates=50)
    varying, average, optimal = results.summary("p_pstar_violation")["mean"]
    assert varying == optimal == 0
    assert average > 0
    _, average_catch, optimal_catch = results.summary("mean_catch")["mean"]
    assert optimal_catch < average_catch


def test_fishing_the_mass_balance_at_f_msy_takes_the_ofl():
    steady = {"use": "mass-balance", "growth": 2 - np.exp(-0.622), "biomass": 250}
    results = simulate(steady, {"use": "constant-f"}, metrics=["f_over_msy", "yield_over_msy"])
    assert list(results.summary()["mean"]) == pytest.approx([1, 1])
    assert series(results, "biomass")[0, 0] == pytest.approx([250] * 3)
    assert baranov.reference_points("mass-balance")["msy"] == pytest.approx(157.11 / 2, abs=0.005)


@pytest.mark.parametrize(
    "rule", [{"use": "constant-catch", "catch": 4}, {"use": "constant-f", "f": 5}]
)
def test_biomass_is_accounted_for_when_the_stock_runs_out(rule):
    results = simulate("mass-balance", rule, years=4)
    names = ("biomass", "next_biomass", "catch", "natural_deaths", "quota", "shortfall")
    biomass, following, catch, deaths, quota, shortfall = (series(results, n)[0, 0] for n in names)
    assert following == pytest.approx(1.25 * biomass - catch - deaths, abs=1e-9)
    assert catch + shortfall == pytest.approx(quota)
    assert following.min() == following[-1] == 0
    assert shortfall.max() > 0
