"""The one root search."""

from collections.abc import Callable

import numpy as np

from baranov.arrays import Array, PerLane


def crossing(rising: Callable[[Array], Array], low: PerLane, high: PerLane, halvings: int) -> Array:
    """Where a rising function passes zero between `low` and `high`, or the end nearest to that.

    The range is halved, and the last piece is taken as a straight line. Every lane that needs any
    steps gets the same number, so none affects another.
    """
    left, right = np.array(low, float, ndmin=1), np.array(high, float, ndmin=1)
    at_left, at_right = rising(left), rising(right)
    for _ in range(0 if (at_right <= 0).all() else halvings):
        middle = (left + right) / 2
        value = rising(middle)
        below = (value < 0) & (at_left < 0) | (at_right <= 0)
        left, at_left = np.where(below, middle, left), np.where(below, value, at_left)
        right, at_right = np.where(below, right, middle), np.where(below, at_right, value)
    inside = (at_left < 0) & (at_right > 0)
    share = at_left / np.where(inside, at_left - at_right, 1.0)
    return np.where(inside, left + share * (right - left), np.where(at_right <= 0, right, left))
