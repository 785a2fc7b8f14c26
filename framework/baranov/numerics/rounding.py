"""Comparisons with a threshold that rounding cannot tip.

F is solved from a quota, and a stock may be held exactly at a reference point. Values that should
be equal then differ in their last digits, so a value must pass a limit by a millionth of it.
"""

import numpy as np

from baranov.arrays import Array, PerLane

_ALLOWANCE = 1e-6


def exceeds(value: PerLane, limit: PerLane) -> Array:
    """Whether `value` is above `limit` by more than rounding. It is False for NaN."""
    return np.asarray(value > limit * (1 + np.copysign(_ALLOWANCE, limit)))


def falls_below(value: PerLane, limit: PerLane) -> Array:
    """Whether `value` is below `limit` by more than rounding. It is False for NaN."""
    return np.asarray(value < limit * (1 - np.copysign(_ALLOWANCE, limit)))
