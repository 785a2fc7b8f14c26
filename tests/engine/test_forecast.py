"""The forecast of time, on a clock that only the test's own components move."""

import sys
import time

import attrs
import pytest

import baranov
from tests.support import small


@pytest.mark.parametrize(
    ("a_year", "a_lane", "models"),
    [(0, 5e-3, 1), (0, 2.0, 1), (2e-3, 1e-7, 300), (1e-4, 1e-5, 20)],
    ids=["a slow fit", "a very slow fit", "a sweep of a model", "both"],
)
def test_the_forecast_follows_the_time_taken_and_not_the_stated_cost(
    monkeypatch, a_year, a_lane, models
):
    clock = [0.0]
    monkeypatch.setattr(time, "thread_time", lambda: clock[0])

    @attrs.frozen
    class Slow(baranov.Rule):
        def advise(self, estimate, situation):
            clock[0] += a_year + a_lane * situation.run.lanes
            return baranov.Advice(quota=1000)

    model = {"use": "herring", "survey_sd": {"from": 0.001, "to": models / 1000, "step": 0.001}}
    forecast = baranov.check(small(model=model, rule=Slow, replicates=2000))
    expected = models * 12 * (a_year + a_lane * 2000)
    assert forecast.cpu_seconds == pytest.approx(expected, rel=0.25)
    assert clock[0] < min(0.1 * expected, 15)


def test_code_that_only_a_larger_trial_needs_is_not_timed(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "thread_time", lambda: clock[0])

    @attrs.frozen
    class Rare(baranov.Rule):
        def advise(self, estimate, situation):
            clock[0] += 1e-3 * situation.run.lanes
            if situation.run.lanes > 1 and "for_a_rare_case" not in sys.modules:
                monkeypatch.setitem(sys.modules, "for_a_rare_case", time)
                clock[0] += 5
            return baranov.Advice(quota=1000)

    forecast = baranov.check(small(rule=Rare, replicates=2000))
    assert forecast.cpu_seconds == pytest.approx(12 * 2000 * 1e-3, rel=0.25)
