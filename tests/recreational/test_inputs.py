"""The study's stated inputs, as they come out of the bundled experiment."""

import numpy as np
import pytest

from tests.recreational.helpers import paths
from tests.support import run

SIGNALS = [
    *("commercial_landings", "commercial_dead_discards", "commercial_quota", "angler_trips"),
    *("reported_harvest", "recreational_harvest"),
]
FIXED = {"use": "rec-fixed-measures", "season": {"each": [100, 200]}}


def bundled(**model):
    """Each signal as `(stock, season, replicate, year)`: flounder and scup, 100 and 200 days."""
    changes = {f"model.{name}": value for name, value in {"start_status": 1.25, **model}.items()}
    changes |= {"rule": FIXED, "signals": SIGNALS, "metrics": ["yield"]}
    kept = run("recreational", years=6, set=changes).trajectories()
    return {name: kept[name].to_numpy().reshape(2, 2, -1, 6) for name in SIGNALS}


@pytest.fixture(scope="module")
def found():
    return bundled()


def log_sd(ratio):
    return np.log(ratio).reshape(2, -1).std(axis=1)


def test_commercial_landings_vary_about_the_quota_and_bring_their_discards(found):
    ratio = found["commercial_landings"] / found["commercial_quota"]
    assert ratio.mean() == pytest.approx(1, abs=0.007)
    assert log_sd(ratio) == pytest.approx([0.12, 0.18], rel=0.035)
    discards = found["commercial_dead_discards"] / found["commercial_landings"]
    assert discards.mean(axis=(1, 2, 3)) == pytest.approx([0.15, 0.3])


def test_the_survey_is_a_year_late_with_an_error_of_a_tenth(found):
    ratio = found["reported_harvest"][..., 1:] / found["recreational_harvest"][..., :-1]
    assert log_sd(ratio) == pytest.approx([0.1, 0.1], rel=0.04)


def test_trips_follow_the_season_by_a_power_that_differs_among_replicates(found):
    short, long = found["angler_trips"][0, :, :, 0]
    power = np.log2(long / short)
    assert power.mean() == pytest.approx(0.7, abs=0.03)
    assert np.log(power).std() == pytest.approx(0.3, abs=0.03)


def test_effort_has_the_noise_that_was_sized_from_the_catches():
    trips = bundled(catch_response=0, response_sd=0)["angler_trips"][:, 0]
    assert log_sd(trips) == pytest.approx([0.21, 0.13], rel=0.035)
    assert trips.mean() == pytest.approx((100 / 365) ** 0.7, rel=0.01)


def test_trips_follow_abundance_by_the_stated_power():
    stocks = ({"use": "constant-recruitment", "start_biomass": size} for size in (150, 300))
    low, high = (paths("angler_trips", FIXED, 1, stock=stock).angler_trips for stock in stocks)
    assert np.log2(high / low) == pytest.approx(0.3)
