"""Selectivity curves. `ages` is a column, `(age, 1)`; parameters may differ by lane."""

import numpy as np

from baranov.arrays import Array, PerLane


def logistic(ages: Array, midpoint: PerLane, width: PerLane) -> Array:
    """1 / (1 + exp(-(age - midpoint) / width))."""
    return np.asarray(0.5 + 0.5 * np.tanh((ages - midpoint) / (2 * width)))


def dome(ages: Array, peak: PerLane, width_up: PerLane, width_down: PerLane) -> Array:
    """exp(-(age - peak)^2 / width), with one width on each side of the peak."""
    beyond = np.subtract(ages, peak, dtype=np.float64)
    power = np.asarray(beyond**2 / np.where(beyond <= 0, -width_up, -width_down))
    return np.asarray(np.exp(power, out=power))
