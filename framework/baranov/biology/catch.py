"""The Baranov catch equation and its inverse.

    Z = M + selectivity x F
    catch = sum over ages of weight x N x (selectivity x F / Z) x (1 - exp(-Z))

Values at age are `(age, lane)`, with a single column where all lanes share them.
"""

from typing import NamedTuple

import numpy as np

from baranov.arrays import Array, PerLane, _aligned, read_only
from baranov.biology._calling import _FLOAT, _kernels, _lane_count, _plain, _rooms
from baranov.biology.at_age import AtAge
from baranov.biology.polynomials import NO_POLYNOMIALS, Polynomials

_UNWANTED = np.empty((0, 0))
_WORTH_ALIGNING = 50_000
_WORTH_GATHERING = 10_000
"""With fewer numbers at age than this, hard lanes are solved where they lie."""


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


def _inputs(
    numbers: Array, at_age: AtAge, per_lane: PerLane
) -> tuple[tuple[Array, ...], Array, int]:
    """The numbers with M, selectivity and catch weight; the value for each lane; and the lanes."""
    inputs = (_plain(numbers), at_age.natural_mortality, at_age.selectivity, at_age.catch_weight)
    values = _plain(per_lane).ravel()
    return inputs, values, _lane_count(inputs[0], at_age.ages, *inputs[1:], values)


def _tables(at_age: AtAge) -> Polynomials:
    return NO_POLYNOMIALS if at_age._polynomials is None else at_age._polynomials.tables


def sum_over_ages(numbers: Array, weight: Array) -> Array:
    """Sum numbers x weight over ages. Unlike a matrix product, it rounds alike in every lane."""
    numbers = _plain(numbers)
    if weight.flags.writeable or not weight.flags.c_contiguous or weight.dtype is not _FLOAT:
        weight = read_only(np.ascontiguousarray(weight))
    shared = numbers.ndim == 2 and weight.shape == (len(numbers), 1)
    if not shared and weight.ndim != 2:
        raise ValueError(f"weights of shape {weight.shape} do not fit: give them as (age, lane)")
    total = np.empty(numbers.shape[1] if shared else _lane_count(numbers, len(weight), weight))
    _kernels("catch").weighted_sum(numbers, weight, total)
    return total


def _lived(numbers: Array, at_age: AtAge, f: PerLane, rows: int) -> tuple[Array, Array]:
    """So many of the kernel's totals, and with more than the catch, next year's numbers."""
    numbers, f = _plain(numbers), _plain(f).ravel()
    rates = at_age._rates if rows > 1 else (*at_age._rates[:3], at_age.catch_weight)
    ages, fecundity = len(numbers), at_age.fecundity if rows > 2 else rates[2]
    lanes = _lane_count(numbers, at_age.ages, *rates, fecundity, f)
    totals, older = np.empty((rows, lanes)), _UNWANTED
    if rows > 1:
        older = _aligned(ages, lanes) if ages * lanes > _WORTH_ALIGNING else np.empty((ages, lanes))
    shape = (ages // at_age.sexes, float(at_age.spawning_time), bool(at_age.plus_group))
    table, rooms = _tables(at_age).by_age, _rooms((ages, 1))
    _kernels("catch").live(numbers, rates, fecundity, table, f, *shape, totals, older, *rooms)
    return totals, older


def catch_at(numbers: Array, at_age: AtAge, f: PerLane) -> Array:
    """The weight caught at a fully selected fishing mortality `f`; with fleets, under the quota."""
    if at_age.fleets is not None:
        return at_age.fleets.at_f(numbers, at_age, f).quota
    return np.asarray(_lived(numbers, at_age, f, 1)[0][0])


def spawning_biomass(numbers: Array, at_age: AtAge, f: PerLane) -> Array:
    """Sum over ages of N x maturity x weight x exp(-Z x spawning time)."""
    if not at_age.spawning_time:
        return sum_over_ages(numbers, at_age.fecundity)
    rates = (at_age.natural_mortality, at_age.selectivity)
    inputs = (_plain(numbers), *rates, at_age.fecundity, _plain(f).ravel())
    total = np.empty(_lane_count(inputs[0], at_age.ages, *inputs[1:]))
    _kernels("catch").spawn(*inputs, float(at_age.spawning_time), total)
    return total


def harvest(numbers: Array, at_age: AtAge, f: PerLane) -> Harvest:
    """Fish for one year at `f`."""
    inputs, f, lanes = _inputs(numbers, at_age, f)
    fished = Harvest(np.empty(lanes), *np.empty((2, at_age.ages, lanes)))
    _kernels("catch").by_age(*inputs, f, *fished)
    return fished


def year_on(numbers: Array, at_age: AtAge, f: PerLane) -> YearOn:
    """Fish for one year at `f`. Cohorts then move up an age, and a plus group keeps its own."""
    totals, older = _lived(numbers, at_age, f, 2)
    return YearOn(totals[0], totals[1], older)


def year_on_with_spawners(numbers: Array, at_age: AtAge, f: PerLane) -> tuple[YearOn, Array, Array]:
    """Also this year's spawning biomass, and the sum of next year's numbers x fecundity."""
    totals, older = _lived(numbers, at_age, f, 4)
    return YearOn(totals[0], totals[1], older), totals[2], totals[3]


def _life_cycle(at_age: AtAge) -> tuple[Array, float, bool]:
    """The recruits' shares by sex, the spawning time, and whether there is a plus group."""
    females = at_age.female_share
    shares = np.array([1.0] if females is None else [females, 1.0 - females])
    return shares, float(at_age.spawning_time), bool(at_age.plus_group)


def years_at(
    numbers: Array,
    at_age: AtAge,
    f: PerLane,
    recruits: Array,
    years: int,
    *,
    scale: PerLane = 1.0,
    after: Array | None = None,
) -> Array:
    """For one fleet at `f`: a row of spawning biomass for each year, then as many of catch.

    The stock is `scale` times the numbers. With `after`, a year at that F comes first.
    """
    numbers, rates = _plain(numbers), (*at_age._rates[:3], at_age.catch_weight)
    first, *each = (
        _plain(v).ravel() for v in (0.0 if after is None else after, f, recruits, scale)
    )
    lanes = _lane_count(numbers, at_age.ages, *rates, at_age.fecundity, first, *each)
    both, first = np.empty((2 * years, lanes)), first[:0] if after is None else first
    table, cycle = _tables(at_age).by_age, _life_cycle(at_age)
    given = (numbers, rates, at_age.fecundity, table, first, *each, cycle)
    rooms = _rooms((at_age.ages, 1), (2 * years + 1, at_age.ages))
    _kernels("catch").look_ahead(*given, both, *rooms)
    return both


def f_for_catch(numbers: Array, at_age: AtAge, catch: PerLane, max_f: float) -> tuple[Array, Array]:
    """The F that takes `catch` to within 1e-8 of it, and the shortfall.

    Where even `max_f` takes too little, F is `max_f` and the shortfall is the weight not caught.
    """
    if (fleets := at_age.fleets) is not None:
        found = fleets.for_quotas(numbers, at_age, fleets.split(catch), max_f)
        return np.asarray(sum(found.rates)), np.asarray(sum(found.shortfalls))
    inputs, quotas, lanes = _inputs(numbers, at_age, catch)
    solved, kernels, max_f = np.empty((2, lanes)), _kernels("solving"), float(max_f)
    if at_age._polynomials is None:
        few = lanes * at_age.ages < _WORTH_GATHERING
        left_some = kernels.by_ages(*inputs, quotas, max_f, few, solved, *_rooms((at_age.ages, 3)))
    else:
        tables, wide = _tables(at_age), inputs[0]
        if wide.shape[1] == 1:  # The compiler sums a single column with other rounding.
            wide = wide.repeat(max(lanes, 2), axis=1)
        _, sums, terms = tables.by_sum.shape
        rooms = _rooms((sums, 1), (terms, 1))
        left_some = kernels.by_polynomial(wide, *tables, quotas, max_f, solved, *rooms)
    if left_some:
        hard = np.flatnonzero(solved[1] == kernels.UNSOLVED)
        own, *rates, asked = (
            each if each.shape[-1] == 1 else each.take(hard, axis=-1) for each in (*inputs, quotas)
        )
        again, rooms = np.empty((2, len(hard))), _rooms((at_age.ages, 3))
        kernels.by_ages(own, *map(read_only, rates), asked, max_f, True, again, *rooms)
        solved[:, hard] = again
    return solved[0], solved[1]
