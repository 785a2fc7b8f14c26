"""The one root search."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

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
    every point that its next five halvings might reach, and those whose outcome is then clear are
    not tried at all.
    """
    if lanes > 1:
        return crossing(rising, low, high, halvings)
    known = hoped = _Piece(float(np.ravel(low)[0]), float(np.ravel(high)[0]), halvings)
    while True:
        points, steps = [hoped.left, hoped.right], min(hoped.halvings, _HALVINGS_AT_ONCE)
        for _ in range(steps):
            points[:-1] = [x for a, b in pairwise(points) for x in (a, (a + b) / 2)]
        values, left, right = rising(np.array(points)).tolist(), 0, len(points) - 1
        if hoped != known and not values[0] < 0 < values[-1]:
            hoped = known
            continue
        while right - left > 1:
            middle = (left + right) // 2
            below = (values[middle] < 0 and values[left] < 0) or values[right] <= 0
            left, right = (middle, right) if below else (left, middle)
        known = _Piece(points[left], points[right], hoped.halvings - steps)
        if not known.halvings:
            ends = points[left], points[right], values[left], values[right]
            return _on_the_line(*np.array(ends)[:, None])
        near = slice(start := min(max(left - 1, 0), len(points) - 4), start + 4)
        hoped = _narrowed(known, points[near], values[near])


class _Piece(NamedTuple):
    left: float
    right: float
    halvings: int
    """How many are still to be made."""


def _narrowed(piece: _Piece, points: list[float], values: list[float]) -> _Piece:
    """After the halvings that a cubic through four points leaves in no doubt (Neville's scheme)."""
    if not all(a < b for a, b in pairwise(values)):
        return piece
    guesses = points
    for span in (1, 2, 3):
        ends = zip(pairwise(guesses), values, values[span:], strict=False)
        rougher, guesses = guesses, [a + (b - a) * low / (low - high) for (a, b), low, high in ends]
    root, doubt = guesses[0], 0.1 * abs(rougher[0] - rougher[1])
    left, right, halvings = piece
    while halvings > _HALVINGS_AT_ONCE and abs((middle := (left + right) / 2) - root) > doubt:
        left, right = (middle, right) if middle < root else (left, middle)
        halvings -= 1
    return _Piece(left, right, halvings)


def _on_the_line(left: Array, right: Array, at_left: Array, at_right: Array) -> Array:
    inside = (at_left < 0) & (at_right > 0)
    share = at_left / np.where(inside, at_left - at_right, 1.0)
    return np.where(inside, left + share * (right - left), np.where(at_right <= 0, right, left))
