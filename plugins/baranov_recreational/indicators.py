"""What the decision tables read from an assessment."""

import numpy as np

from baranov import Array, Estimate, PerLane
from baranov.biology import exceeds
from baranov_recreational.anglers import ratio

TRENDS = ("falling", "stable", "rising")
_ROUNDING = 1e-9


def status(estimate: Estimate) -> Array:
    """B / B_MSY in the last year of data."""
    return ratio(estimate.stock.spawning_biomass, estimate.reference_points.ssb_msy)


def f_ratio(estimate: Estimate) -> Array:
    """F / F_MSY in the last year of data."""
    return ratio(estimate.stock.f, estimate.reference_points.f_msy)


def overfishing(estimate: Estimate) -> Array:
    """Whether F was above F_MSY, by more than rounding."""
    return exceeds(f_ratio(estimate), 1.0)


def trend(biomass: Array, years: int, threshold: PerLane) -> Array:
    """The place in TRENDS of the yearly rate of change over `years`, or as many as there are."""
    years = min(years, len(biomass) - 1)
    rate = ratio(biomass[-1], biomass[-1 - years]) ** (1 / max(years, 1)) - 1
    rising, falling = rate >= threshold - _ROUNDING, rate <= _ROUNDING - threshold
    return np.where(rising, 2, np.where(falling, 0, 1))


def _recent(recruits: Array, years: int) -> Array:
    return np.asarray(sum(recruits[-years:]) / len(recruits[-years:]))


def recruitment_is_high(recruits: Array, years: int) -> Array:
    """Whether the mean of the last `years` is at least the median of all years."""
    ordered = np.sort(recruits, axis=0)  # Several times as quick as np.median.
    median = (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2
    return np.asarray(_recent(recruits, years) >= median * (1 - _ROUNDING))


def recruitment_rank(recruits: Array, years: int) -> Array:
    """The share of all years that lie below the mean of the last `years`; ties count as half."""
    recent = _recent(recruits, years)
    below, above = recruits < recent * (1 - _ROUNDING), recruits > recent * (1 + _ROUNDING)
    return np.asarray(0.5 + (below.sum(axis=0) - above.sum(axis=0)) / (2 * len(recruits)))
