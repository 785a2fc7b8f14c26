"""The one root search."""

from collections.abc import Callable

import numpy as np

from baranov.arrays import Array, PerLane

_HALVINGS_AT_ONCE = 5


def crossing(rising: Callable[[Array], Array], low: PerLane, high: PerLane, halvings: int) -> Array:
    """Where a rising function passes zero between `low` and `high`, or the end nearest to that.

    The range is halved, and the last piece is taken as a straight line. Every lane that needs any
    steps gets the same number, so none affects another.
    """
    return _on_the_line(*bracket(rising, low, high, halvings))


def bracket(
    rising: Callable[[Array], Array], low: PerLane, high: PerLane, halvings: int
) -> tuple[Array, Array, Array, Array]:
    """The ends that `crossing` has reached after so many halvings, and the function at each."""
    left, right = np.array(low, float, ndmin=1), np.array(high, float, ndmin=1)
    at_left, at_right = rising(left), rising(right)
    for _ in range(0 if (at_right <= 0).all() else halvings):
        middle = (left + right) / 2
        value = rising(middle)
        below = (value < 0) & (at_left < 0) | (at_right <= 0)
        left, at_left = np.where(below, middle, left), np.where(below, value, at_left)
        right, at_right = np.where(below, right, middle), np.where(below, at_right, value)
    return left, right, at_left, at_right


def batched_crossing(
    rising: Callable[[Array], Array], low: PerLane, high: PerLane, halvings: int, lanes: int
) -> Array:
    """As `crossing`, to the bit, for a function that can take many points of a single lane.

    NumPy takes hardly longer over 33 points than over one. So a single lane is tried at once at
    every point that its next five halvings might reach.
    """
    if lanes > 1:
        return crossing(rising, low, high, halvings)
    ends = np.hstack([low, high]).astype(float)
    for done in range(0, halvings, _HALVINGS_AT_ONCE):
        points = ends
        for _ in range(min(halvings - done, _HALVINGS_AT_ONCE)):
            coarse, points = points, np.empty(2 * len(points) - 1)
            points[::2], points[1::2] = coarse, (coarse[:-1] + coarse[1:]) / 2
        values, left, right = rising(points), 0, len(points) - 1
        while right - left > 1:
            middle = (left + right) // 2
            below = (values[middle] < 0 and values[left] < 0) or values[right] <= 0
            left, right = (middle, right) if below else (left, middle)
        ends, at_ends = points[[left, right]], values[[left, right]]
    return _on_the_line(ends[:1], ends[1:], at_ends[:1], at_ends[1:])


def _on_the_line(left: Array, right: Array, at_left: Array, at_right: Array) -> Array:
    inside = (at_left < 0) & (at_right > 0)
    share = at_left / np.where(inside, at_left - at_right, 1.0)
    return np.where(inside, left + share * (right - left), np.where(at_right <= 0, right, left))
