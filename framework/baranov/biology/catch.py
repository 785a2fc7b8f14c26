"""The Baranov catch equation and its inverse.

    Z = M + selectivity x F
    catch = sum over ages of weight x N x (selectivity x F / Z) x (1 - exp(-Z))

Values at age are `(age, lane)`, with a single column where all lanes share them.
"""

from functools import cache
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

import numpy as np

from baranov.arrays import Array, PerLane, read_only
from baranov.biology.at_age import AtAge

_UNWANTED = np.empty((0, 0))
_FLOAT = np.dtype(np.float64)


class Harvest(NamedTuple):
    """The outcome of one year of fishing, by age."""

    catch: Array
    """Weight caught, `(lane,)`."""
    survivors: Array
    """Numbers alive at the end of the year, `(age, lane)`, not yet a year older."""
    mean_numbers: Array
    """Mean numbers alive during the year. Times a mortality rate, they are the deaths from it."""


class YearOn(NamedTuple):
    """The outcome of one year of fishing, in total."""

    catch: Array
    """In tonnes."""
    natural_deaths: Array
    """The biomass that died naturally."""
    numbers: Array
    """At the start of the next year, before any recruits."""


class _Polynomials(NamedTuple):
    reach: float
    alive: Array
    caught: Array
    rates: Array


@cache
def _kernels(name: str) -> ModuleType:
    return import_module(f"baranov.biology._{name}_kernels")


def _plain(values: PerLane) -> Array:
    """The one array type that the kernels are compiled for."""
    if (
        type(values) is np.ndarray
        and values.dtype is _FLOAT
        and values.flags.carray
        and values.ndim
    ):
        return values
    return np.array(values, dtype=np.float64, order="C", ndmin=1)


def _lane_count(numbers: Array, ages: int, *others: Array) -> int:
    """Kernels do not check bounds, so shapes are checked here."""
    widths = {each.shape[-1] for each in (numbers, *others)}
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


def _in_every_lane(numbers: Array, ages: int, per_lane: PerLane) -> tuple[Array, Array]:
    numbers, values = _plain(numbers), _plain(per_lane)
    if values.ndim == 1 and numbers.shape == (ages, len(values)):
        return numbers, values
    lanes = _lane_count(numbers, ages, values.ravel())
    if numbers.shape[1] < lanes:
        numbers = np.repeat(numbers, lanes, axis=1)
    return numbers, np.full(lanes, values.ravel())


def _fit_polynomials(at_age: AtAge) -> _Polynomials | None:
    columns = (
        at_age.natural_mortality,
        at_age.selectivity,
        at_age.catch_weight,
        at_age.stock_weight,
    )
    if any(column.shape[1] > 1 for column in columns):
        return None
    kernels = _kernels("polynomial")
    mortality, selectivity, weight, _ = columns
    if mortality.max() > kernels.MOST_U or selectivity.max() < 1e-3:
        return None
    reach = kernels.MOST_U / float(selectivity.max())
    alive = kernels.fit(mortality, selectivity, reach)
    return _Polynomials(reach, alive, alive * selectivity * weight, np.hstack(columns))


def _polynomials(at_age: AtAge) -> _Polynomials | None:
    """Where they apply: to a stock's mean values, if all lanes share them."""
    derived = at_age._derived
    if derived is None:
        return None
    if "polynomials" not in derived:
        derived["polynomials"] = _fit_polynomials(at_age)
    fitted: _Polynomials | None = derived["polynomials"]
    return fitted


def sum_over_ages(numbers: Array, weight: Array) -> Array:
    """Sum numbers x weight over ages. Unlike a matrix product, it rounds alike in every lane."""
    numbers = _plain(numbers)
    if weight.shape != (len(numbers), 1) or numbers.ndim != 2:
        lanes = _lane_count(numbers, len(weight), weight)
        if numbers.shape[1] < lanes:
            numbers, weight = _plain(weight), numbers
    total = np.zeros(numbers.shape[1])
    if weight.flags.writeable or not weight.flags.c_contiguous or weight.dtype is not _FLOAT:
        weight = read_only(np.ascontiguousarray(weight))
    _kernels("sum").weighted_sum(numbers, weight, total)
    return total


def _general_catch(numbers: Array, at_age: AtAge, f: PerLane) -> Array:
    inputs, lanes = _inputs(numbers, at_age, f)
    catch = np.empty(lanes)
    _kernels("catch").fish(*inputs, catch[None], _UNWANTED, _UNWANTED)
    return catch


def catch_at(numbers: Array, at_age: AtAge, f: PerLane) -> Array:
    """The weight caught at a fully selected fishing mortality `f`; with fleets, under the quota."""
    if at_age.fleets is not None:
        return at_age.fleets.at_f(numbers, at_age, f).quota
    fitted = _polynomials(at_age)
    if fitted is None:
        return _general_catch(numbers, at_age, f)
    numbers, f = _in_every_lane(numbers, at_age.ages, f)
    catch = np.zeros(len(f))
    if _kernels("polynomial").catch_at(numbers, fitted.caught, fitted.reach, f, catch):
        beyond = np.isnan(catch)
        catch[beyond] = _general_catch(numbers[:, beyond], at_age, f[beyond])
    return catch


def spawning_biomass(numbers: Array, at_age: AtAge, f: PerLane) -> Array:
    """Sum over ages of N x maturity x weight x exp(-Z x spawning time)."""
    if not at_age.spawning_time:
        return sum_over_ages(numbers, at_age.fecundity)
    rates = (at_age.natural_mortality, at_age.selectivity)
    inputs = (_plain(numbers), *rates, at_age.fecundity, _plain(f).reshape(1, -1))
    total = np.empty(_lane_count(inputs[0], at_age.ages, *inputs[1:]))
    _kernels("catch").spawn(*inputs, float(at_age.spawning_time), total[None])
    return total


def harvest(numbers: Array, at_age: AtAge, f: PerLane) -> Harvest:
    """Fish for one year at `f`."""
    inputs, lanes = _inputs(numbers, at_age, f)
    catch = np.empty(lanes)
    survivors, mean_numbers = np.empty((at_age.ages, lanes)), np.empty((at_age.ages, lanes))
    _kernels("catch").fish(*inputs, catch[None], survivors, mean_numbers)
    return Harvest(catch, survivors, mean_numbers)


def year_on(numbers: Array, at_age: AtAge, f: PerLane) -> YearOn:
    """Fish for one year at `f`. Cohorts then move up an age, and a plus group keeps its own."""

    def general(numbers: Array, f: PerLane) -> tuple[Array, Array, Array]:
        catch, survivors, mean_numbers = harvest(numbers, at_age, f)
        died = sum_over_ages(mean_numbers, at_age.natural_mortality * at_age.stock_weight)
        return catch, died, survivors

    fitted = _polynomials(at_age)
    if fitted is None:
        catch, died, survivors = general(numbers, f)
        older = np.empty((at_age.ages + 1, len(catch)))
        older[1:] = survivors
    else:
        numbers, f = _in_every_lane(numbers, at_age.ages, f)
        catch, died, older = (
            np.zeros(len(f)),
            np.zeros(len(f)),
            np.empty((len(numbers) + 1, len(f))),
        )
        live = _kernels("polynomial").live
        if live(numbers, fitted.alive, fitted.rates, fitted.reach, f, catch, died, older):
            beyond = np.isnan(catch)
            catch[beyond], died[beyond], older[1:, beyond] = general(numbers[:, beyond], f[beyond])
    older[0] = 0.0
    if at_age.female_share is not None:
        oldest_females = at_age.ages // 2
        older[oldest_females - 1] += older[oldest_females] * at_age.plus_group
        older[oldest_females] = 0.0
    if at_age.plus_group:
        older[-2] += older[-1]
    return YearOn(catch, died, older[:-1])


def f_for_catch(numbers: Array, at_age: AtAge, catch: PerLane, max_f: float) -> tuple[Array, Array]:
    """The F that takes `catch` to within 1e-8 of it, and the shortfall.

    Where even `max_f` takes too little, F is `max_f` and the shortfall is the weight not caught.
    """
    if (fleets := at_age.fleets) is not None:
        found = fleets.for_quotas(numbers, at_age, fleets.split(catch), max_f)
        return np.asarray(sum(found.rates)), np.asarray(sum(found.shortfalls))

    def general(numbers: Array, catch: PerLane) -> tuple[Array, Array]:
        inputs, lanes = _inputs(numbers, at_age, catch)
        f, shortfall = np.empty(lanes), np.empty(lanes)
        _kernels("catch").solve(*inputs, float(max_f), f[None], shortfall[None])
        return f, shortfall

    fitted = _polynomials(at_age)
    if fitted is None:
        return general(numbers, catch)
    numbers, catch = _in_every_lane(numbers, at_age.ages, catch)
    f, shortfall = np.empty(len(catch)), np.empty(len(catch))
    solve = _kernels("polynomial").solve
    if solve(numbers, fitted.caught, fitted.reach, catch, float(max_f), f, shortfall):
        beyond = np.isnan(f)
        f[beyond], shortfall[beyond] = general(numbers[:, beyond], catch[beyond])
    return f, shortfall
