"""Timing, standing advice, and what each component may see."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import baranov
from baranov import Advice
from baranov_standard.assessments import LognormalError, Perfect
from tests.support import run, series, small


@attrs.frozen
class Echo(baranov.PeriodicRule):
    """Passes on what it was told."""

    needs = ("estimated_stock", "observed_catch", "survey_index")
    provides = ("quota", "seen_ssb", "seen_index", "data_years")

    def advise(self, estimate, situation):
        return Advice(
            quota=30_000,
            seen_ssb=estimate.stock.spawning_biomass,
            seen_index=situation.data.latest("survey_index"),
            data_years=len(situation.data["observed_catch"]),
        )


@pytest.mark.parametrize("lag", [0, 1, 3])
def test_advice_rests_on_data_up_to_last_year_less_the_lag(lag):
    experiment = small(rule=Echo, assessment={"use": "perfect", "data_lag": lag})
    seen, ssb, years = series(experiment, "seen_ssb", "spawning_biomass", "data_years")
    assert_array_equal(seen[..., lag + 1 :], ssb[..., : -lag - 1])
    assert_allclose(seen[..., : lag + 1], 0.4 * 845_176)
    assert_array_equal(years[0, 0], 30 - lag + np.arange(12))


def test_the_assessment_schedule_changes_no_error():
    rule = {"use": Echo, "interval": {"each": [1, 3]}}
    for seen in series(small(rule=rule), "seen_ssb", "seen_index"):
        assert_array_equal(seen[0, :, ::3], seen[1, :, ::3])
        assert_array_equal(seen[1, :, 1::3], seen[1, :, ::3])


@settings(max_examples=10)
@given(st.floats(0.1, 2), st.integers(1, 4), st.integers(1, 70))
def test_a_rule_listed_twice_gives_the_same_bits_whatever_is_beside_it(max_f, interval, replicates):
    rule = {"use": "hockey-stick", "max_f": max_f, "interval": interval}
    among = rule | {"max_f": {"each": [0.3, max_f]}, "interval": {"each": [5, interval]}}
    experiment = small(rule=[rule, "constant-catch", among], replicates=replicates)
    values = run(
        experiment | {"predator": "dogfish", "metrics": ["yield_iav", "dogfish_biomass"]}
    ).replicates()
    assert values.isel(cell=0, drop=True).equals(values.isel(cell=-1, drop=True))


def test_the_first_replicates_of_a_long_run_are_the_short_run():
    short, long = (run(small(replicates=n)).replicates()["yield"].to_numpy() for n in (10, 9000))
    assert_array_equal(short, long[:, :10])


@attrs.frozen
class Schedule(baranov.PeriodicRule):
    needs = ()

    def advise(self, estimate, situation):
        return Advice(quota=situation.year * 1000 + np.arange(3)[:, None])


def test_advice_for_several_years_runs_on_in_each_lane_and_its_last_year_holds():
    (quota,) = series(small(rule={"use": Schedule, "interval": {"each": [2, 5]}}, years=7), "quota")
    assert quota[0, 0].tolist() == [1000, 1001, 3000, 3001, 5000, 5001, 7000]
    assert quota[1, 0].tolist() == [1000, 1001, 1002, 1002, 1002, 6000, 6001]


@pytest.mark.parametrize("rule", ["hockey-stick", "constant-f"])
def test_committed_catches_are_taken_exactly(rule):
    model = {"use": "herring", "committed_catch": [12_345, 0]}
    (catch,) = series(small(model=model, rule=rule), "catch")
    assert_allclose(catch[0, :, :2], [[12_345, 0]] * 6, rtol=1e-8)
    assert (catch[..., 2] > 20_000).all()


def test_a_limit_on_change_starts_from_the_committed_catch():
    model = {"use": "herring", "committed_catch": [10_000]}
    (quota,) = series(small(model=model, rule={"use": "hockey-stick", "max_change": 0.1}), "quota")
    assert_allclose(quota[0, 0, :3], [10_000, 11_000, 12_100])


@attrs.frozen
class FailsInOddYears(LognormalError):
    def start(self, run):
        assess = super().start(run)
        fails = np.arange(run.lanes) % 2 == 0
        return lambda request: attrs.evolve(
            assess(request), failed=fails & (request.data.last_year % 2 == 1)
        )


def test_a_failed_fit_leaves_the_last_advice_and_is_counted():
    experiment = small(assessment=FailsInOddYears, metrics=["p_fit_failed", "yield"])
    (quota,) = series(experiment, "quota")
    assert_array_equal(quota[0, ::2, 1::2], quota[0, ::2, ::2])
    assert (quota[0, 1::2, 1::2] != quota[0, 1::2, ::2]).all()
    results = run(experiment)
    assert results.summary()["mean"][0] == 0.25
    assert list(results.summary()["n"]) == [6, 6]
    assert results.cells()[["fits", "failed_fits"]].to_numpy().tolist() == [[72, 18]]


def test_no_estimate_is_made_in_years_without_advice():
    years = []

    @attrs.frozen
    class Counting(Perfect):
        def start(self, run):
            assess = Perfect.start(self, run)
            return lambda request: years.append(request.data.last_year) or assess(request)

    run(small(assessment=Counting, rule={"use": "hockey-stick", "interval": 5}))
    assert years == [0, 5, 10]


@pytest.mark.parametrize("years", [1, 2, 3])
def test_a_run_of_very_few_years_works(years):
    summary = run("demo", years=years, replicates=1, set={"rule.interval": 5}).summary()
    assert summary["mean"].notna().all()
