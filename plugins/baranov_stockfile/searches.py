"""The lowest point and the zero of a function of one number, by the methods of Brent (1973).

They give what SciPy's `minimize_scalar` and `brentq` give. Importing those takes several times as
long as a small run, and nearly every stock file needs one.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

_GOLDEN = (3 - math.sqrt(5)) / 2
_FLAT = math.sqrt(2.2e-16)
"""Within this share of its lowest point, a smooth function is flat but for rounding."""
_ROUNDING = 4 * math.ulp(1.0)
_MOST_STEPS = 500

Function = Callable[[float], float]


class _Point(NamedTuple):
    x: float
    y: float


def _at(function: Function, x: float) -> _Point:
    return _Point(x, float(function(x)))


def _to_the_vertex(best: _Point, second: _Point, third: _Point) -> float:
    """The step from `best` to the vertex of the parabola through the three, if there is one."""
    near = (best.x - second.x) * (best.y - third.y)
    far = (best.x - third.x) * (best.y - second.y)
    if near == far:
        return math.inf
    return ((best.x - third.x) * far - (best.x - second.x) * near) / (2 * (near - far))


def lowest_point(function: Function, low: float, high: float, tolerance: float) -> float:
    """Steps go to the vertex of a parabola while they shrink fast, and else by golden section."""
    low, high = float(low), float(high)
    best = second = third = _at(function, low + _GOLDEN * (high - low))
    step = earlier = 0.0
    for _ in range(_MOST_STEPS):
        middle, least = (low + high) / 2, _FLAT * abs(best.x) + tolerance / 3
        if not abs(best.x - middle) > 2 * least - (high - low) / 2:
            break
        leap = _to_the_vertex(best, second, third) if abs(earlier) > least else math.inf
        if abs(leap) < abs(earlier) / 2 and low - best.x < leap < high - best.x:
            cramped = min(best.x + leap - low, high - (best.x + leap)) < 2 * least
            earlier, step = step, math.copysign(least, middle - best.x) if cramped else leap
        else:
            earlier = (low if best.x >= middle else high) - best.x
            step = _GOLDEN * earlier
        new = _at(function, best.x + max(abs(step), least) * (-1 if step < 0 else 1))
        if new.y <= best.y:
            low, high = (best.x, high) if new.x >= best.x else (low, best.x)
            best, second, third = new, best, second
            continue
        low, high = (new.x, high) if new.x < best.x else (low, new.x)
        if new.y <= second.y or second.x == best.x:
            second, third = new, second
        elif new.y <= third.y or third.x in (best.x, second.x):
            third = new
    return best.x


def _to_the_zero(best: _Point, last: _Point, across: _Point) -> float:
    """The step from `best` to where x, as a line or a parabola in y, has y = 0."""
    if last.x == across.x:
        return -best.y * (best.x - last.x) / (best.y - last.y)
    to_last, to_across = ((each.y - best.y) / (each.x - best.x) for each in (last, across))
    below = to_across * to_last * (across.y - last.y)
    return -best.y * (across.y * to_across - last.y * to_last) / below if below else math.inf


def zero(function: Function, one_end: float, other_end: float, tolerance: float) -> float:
    """The ends must differ in sign. Steps interpolate while they shrink fast, and else halve."""
    last, best = _at(function, float(one_end)), _at(function, float(other_end))
    if not last.y * best.y <= 0:
        raise ValueError(f"there is no change of sign from {one_end:g} to {other_end:g}")
    across, step, earlier = last, 0.0, 0.0
    for _ in range(_MOST_STEPS):
        if (last.y < 0) != (best.y < 0):
            across, step, earlier = last, best.x - last.x, best.x - last.x
        if abs(across.y) < abs(best.y):
            last, best, across = best, across, best
        least, half = (tolerance + _ROUNDING * abs(best.x)) / 2, (across.x - best.x) / 2
        if best.y == 0 or abs(half) < least:
            break
        closing = abs(earlier) > least and abs(best.y) < abs(last.y)
        leap = _to_the_zero(best, last, across) if closing else math.inf
        safe = 2 * abs(leap) < min(abs(earlier), 3 * abs(half) - least)
        earlier, step = (step, leap) if safe else (half, half)
        move = step if abs(step) > least else math.copysign(least, half)
        last, best = best, _at(function, best.x + move)
    return best.x
