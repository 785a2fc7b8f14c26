"""The Baranov catch equation and its inverse.

    Z = M + selectivity x F
    catch = sum over ages of weight x N x (selectivity x F / Z) x (1 - exp(-Z))

Values at age are `(age, lane)`, with a single column where all lanes share them.
"""

from functools import cache
from types import ModuleType
from typing import NamedTuple

import numpy as np

from baranov.arrays import Array, PerLane
from baranov.biology.at_age import AtAge

_UNWANTED = np.empty((0, 0))


class Harvest(NamedTuple):
    """The outcome of one year of fishing."""

    catch: Array
    """Weight caught, `(lane,)`."""
    survivors: Array
    """Numbers alive at the end of the year, `(age, lane)`, not yet a year older."""
    mean_numbers: Array
    """Mean numbers alive during the year. Times a mortality rate, they are the deaths from it."""


@cache
def _kernels() -> ModuleType:
    from baranov.biology import _catch_kernels

    return _catch_kernels


def _plain(values: PerLane) -> Array:
    """The one array type that the kernels are compiled for."""
    array = np.ascontiguousarray(values, dtype=np.float64)
    return array if array.flags.writeable else array.copy()


def _lane_count(numbers: Array, ages: int, *others: Array) -> int:
    """Kernels do not check bounds, so shapes are checked here."""
    widths = {numbers.shape[-1], *(other.shape[-1] for other in others)}
    widths.discard(1)
    if numbers.ndim != 2 or len(numbers) != ages or len(widths) > 1:
        raise ValueError(
            f"numbers of shape {numbers.shape} do not fit {ages} ages and "
            f"{' or '.join(map(str, sorted(widths))) or 1} lanes"
        )
    return widths.pop() if widths else 1


def _inputs(numbers: Array, at_age: AtAge, per_lane: PerLane) -> tuple[tuple[Array, ...], int]:
    inputs = (
        _plain(numbers),
        at_age.natural_mortality,
        at_age.selectivity,
        at_age.catch_weight,
        _plain(per_lane).reshape(1, -1),
    )
    return inputs, _lane_count(inputs[0], at_age.ages, *inputs[1:])


def sum_over_ages(numbers: Array, weight: Array) -> Array:
    """Sum numbers x weight over ages. Unlike a matrix product, it rounds alike in every lane."""
    numbers, weight = _plain(numbers), _plain(weight)
    total = np.zeros(_lane_count(numbers, len(weight), weight))
    if numbers.shape[1] < len(total):
        numbers, weight = weight, numbers
    _kernels().weighted_sum(numbers, weight, total)
    return total


def catch_at(numbers: Array, at_age: AtAge, f: PerLane) -> Array:
    """The weight caught at a fully selected fishing mortality `f`."""
    inputs, lanes = _inputs(numbers, at_age, f)
    catch = np.empty(lanes)
    _kernels().fish(*inputs, catch[None], _UNWANTED, _UNWANTED)
    return catch


def harvest(numbers: Array, at_age: AtAge, f: PerLane) -> Harvest:
    """Fish for one year at `f`."""
    inputs, lanes = _inputs(numbers, at_age, f)
    catch = np.empty(lanes)
    survivors, mean_numbers = np.empty((at_age.ages, lanes)), np.empty((at_age.ages, lanes))
    _kernels().fish(*inputs, catch[None], survivors, mean_numbers)
    return Harvest(catch, survivors, mean_numbers)


def f_for_catch(numbers: Array, at_age: AtAge, catch: PerLane, max_f: float) -> tuple[Array, Array]:
    """The F that takes `catch` to within 1e-8 of it, and the shortfall.

    Where even `max_f` takes too little, F is `max_f` and the shortfall is the weight not caught.
    """
    inputs, lanes = _inputs(numbers, at_age, catch)
    f, shortfall = np.empty(lanes), np.empty(lanes)
    _kernels().solve(*inputs, float(max_f), f[None], shortfall[None])
    return f, shortfall
