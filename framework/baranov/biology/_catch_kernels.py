"""The catch equation, compiled. Values at age have one column, or one for each lane.

A `table` holds the polynomials of polynomials.py. Lanes whose F is beyond their reach, and those
that have none, work out each age by itself. The last arguments of a kernel may be room for its
own use: one that made arrays would take longer to load than a small run takes.
"""

from typing import TypeAlias

import numpy as np

from baranov.arrays import Array
from baranov.biology.polynomials import (
    CAUGHT,
    DIED,
    DIFFERS,
    MORE_M,
    MORE_S,
    MORTALITY,
    REACH,
    RUN_ENDS,
    SELECTIVITY,
    TERMS,
)
from baranov.compiled import _inline_on_arrays, decay, inline, kernel
from baranov.numerics.vectors import WIDTH, Vector, any_of, filled, load, read, store, where, write

TINY = 1e-30  # keeps Z above zero

Rates: TypeAlias = tuple[Array, ...]
"""M, selectivity, catch weight and stock weight."""
LifeCycle: TypeAlias = tuple[Array, float, bool]
"""The recruits' shares by sex, the spawning time, and whether there is a plus group."""


@kernel
def weighted_sum(numbers: Array, weight: Array, total: Array) -> None:
    """Fill `total`, adding from the youngest age up."""
    stop = len(total)
    for lane in range(0, stop, WIDTH):
        added = filled(0.0)
        for age in range(len(numbers)):
            added += load(numbers, age, lane, stop) * load(weight, age, lane, stop)
        store(total, 0, lane, stop, added)


@inline
def _fates(z: Vector) -> tuple[Vector, Vector]:
    """The share alive at the end of the year, and the mean share alive during it."""
    alive, dead = decay(z + TINY)
    return alive, dead / (z + TINY)


# (1 - exp(-z)) / z for z from 0 to 3, in rising powers of z / 1.5 - 1, through Chebyshev's nodes.
_USUAL_MEAN_ALIVE = (
    *(0.5179132265677203, -0.29478306641928426, 0.1274354463072851),
    *(-0.043761636252237245, 0.012383957492241061, -0.002970653851169908),
    *(0.0006173278775210453, -0.0001130438132229427, 1.849073111341779e-05),
    *(-2.731684504758898e-06, 3.6756496372452577e-07, -4.546963957771003e-08),
    *(5.397837701422719e-09, -5.712513196017019e-10),
)


@inline
def quick_fates(z: Vector) -> tuple[Vector, Vector]:
    """As `_fates`, to 2e-14 of the fish. At a usual Z it needs no exponential and no division."""
    x, terms = z * (1 / 1.5) - 1.0, _USUAL_MEAN_ALIVE
    y = x * x
    even, odd = terms[12] * y + terms[10], terms[13] * y + terms[11]
    for done in range(5):
        even, odd = even * y + terms[8 - 2 * done], odd * y + terms[9 - 2 * done]
    mean, unusual = even + x * odd, y > 1.0
    alive = 1.0 - z * mean
    if any_of(unusual):
        rare_alive, rare_mean = _fates(z)
        return where(unusual, rare_alive, alive), where(unusual, rare_mean, mean)
    return alive, mean


@_inline_on_arrays
def _mean_alive(table: Array, age: int, x: Vector) -> Vector:
    y = x * x
    even = table[age, TERMS - 2] * y + table[age, TERMS - 4]
    odd = table[age, TERMS - 1] * y + table[age, TERMS - 3]
    for done in range(3, TERMS // 2 + 1):
        k = TERMS - 2 * done
        even, odd = even * y + table[age, k], odd * y + table[age, k + 1]
    return even + x * odd


@inline
def span(table: Array, group: int, lanes: int) -> tuple[int, int]:
    """Where the lanes of a group start and stop."""
    return group * lanes // len(table), (group + 1) * lanes // len(table)


@_inline_on_arrays
def _survive(
    numbers: Array, rates: Rates, table: Array, f: Vector, lane: int, stop: int, left: Array
) -> tuple[Vector, Vector]:
    """Fill `left` with the survivors. Return the catch, and the biomass that died naturally."""
    mortality, selectivity, catch_weight, stock_weight = rates
    ages, reach = len(numbers), table[0, REACH]
    within = (f >= 0.0) & (f <= reach)
    caught = died = filled(0.0)
    age = 0 if any_of(within) else ages
    while age < ages:
        z, end = table[age, MORTALITY] + table[age, SELECTIVITY] * f, int(table[age, RUN_ENDS])
        share = _mean_alive(table, age, f * (2 / reach) - 1.0)
        lost = z * share
        if table[age, DIFFERS]:
            alive, over_z = 1.0 - lost, 1.0 / z
            slope = (alive - share) * over_z
            bend = -(slope + 0.5 * alive) * over_z
            while age < end:
                n = load(numbers, age, lane, stop)
                more = table[age, MORE_M] + table[age, MORE_S] * f
                mean = n * (share + more * (slope + more * bend))
                caught, died = caught + table[age, CAUGHT] * mean, died + table[age, DIED] * mean
                write(left, age, 0, n - (z + more) * mean)
                age += 1
        while age < end:
            n = load(numbers, age, lane, stop)
            mean = n * share
            caught, died = caught + table[age, CAUGHT] * mean, died + table[age, DIED] * mean
            write(left, age, 0, n - n * lost)
            age += 1
    if any_of(~within):
        taken = dead = filled(0.0)
        for age in range(ages):
            m, s = load(mortality, age, lane, stop), load(selectivity, age, lane, stop)
            n = load(numbers, age, lane, stop)
            alive, share = quick_fates(m + s * f)
            mean = n * share
            taken += s * load(catch_weight, age, lane, stop) * mean
            dead += m * load(stock_weight, age, lane, stop) * mean
            write(left, age, 0, where(within, read(left, age, 0), n * alive))
        caught, died = where(within, caught, taken), where(within, died, dead)
    return caught * f, died


@_inline_on_arrays
def _spawners(
    numbers: Array,
    mortality: Array,
    selectivity: Array,
    fecundity: Array,
    f: Vector,
    time: float,
    lane: int,
    stop: int,
) -> Vector:
    total = filled(0.0)
    if time:
        for age in range(len(numbers)):
            z = load(mortality, age, lane, stop) + load(selectivity, age, lane, stop) * f
            spawning = load(numbers, age, lane, stop) * load(fecundity, age, lane, stop)
            total += spawning * quick_fates(time * z)[0]
    else:
        for age in range(len(numbers)):
            total += load(numbers, age, lane, stop) * load(fecundity, age, lane, stop)
    return total


@kernel
def live(
    numbers: Array,
    rates: Rates,
    fecundity: Array,
    table: Array,
    rate: Array,
    each_sex: int,
    time: float,
    plus_group: bool,
    totals: Array,
    older: Array,
    left: Array,
) -> None:
    """Fill the first row of `totals` with the catch. `each_sex` is the number of ages.

    Unless it is empty, `older` gets next year's numbers before recruits. Any more rows of `totals`
    get the biomass that died naturally, what `spawn` gives, and the sum of `older` x fecundity.
    """
    for group in range(len(table)):
        (first, stop), own = span(table, group, totals.shape[1]), table[group]
        for lane in range(first, stop, WIDTH):
            f = load(rate, 0, lane, stop)
            caught, died = _survive(numbers, rates, own, f, lane, stop, left)
            store(totals, 0, lane, stop, caught)
            if not len(older):
                continue
            store(totals, 1, lane, stop, died)
            later = younger = filled(0.0)
            oldest = each_sex - 1
            for age in range(len(numbers)):
                n, younger = younger, read(left, age, 0)
                if age == oldest:
                    n = n + younger if plus_group else n
                    younger, oldest = filled(0.0), oldest + each_sex
                store(older, age, lane, stop, n)
                later += n * load(fecundity, age, lane, stop)
            if len(totals) > 2:
                now = _spawners(numbers, rates[0], rates[1], fecundity, f, time, lane, stop)
                store(totals, 2, lane, stop, now)
                store(totals, 3, lane, stop, later)


@kernel
def by_age(
    numbers: Array,
    mortality: Array,
    selectivity: Array,
    weight: Array,
    rate: Array,
    catch: Array,
    survivors: Array,
    mean_numbers: Array,
) -> None:
    """Fill the last three."""
    stop = len(catch)
    for lane in range(0, stop, WIDTH):
        f, caught = load(rate, 0, lane, stop), filled(0.0)
        for age in range(len(numbers)):
            n, u = load(numbers, age, lane, stop), load(selectivity, age, lane, stop) * f
            alive, on_average = _fates(load(mortality, age, lane, stop) + u)
            store(survivors, age, lane, stop, n * alive)
            store(mean_numbers, age, lane, stop, n * on_average)
            caught += load(weight, age, lane, stop) * u * (n * on_average)
        store(catch, 0, lane, stop, caught)


@kernel
def spawn(
    numbers: Array,
    mortality: Array,
    selectivity: Array,
    fecundity: Array,
    rate: Array,
    time: float,
    total: Array,
) -> None:
    """Fill `total` with the sum over ages of N x fecundity x exp(-Z x time)."""
    stop = len(total)
    for lane in range(0, stop, WIDTH):
        f = load(rate, 0, lane, stop)
        spawners = _spawners(numbers, mortality, selectivity, fecundity, f, time, lane, stop)
        store(total, 0, lane, stop, spawners)


@_inline_on_arrays
def _what_a_fish_gives(
    rates: Rates, fecundity: Array, f: Vector, lane: int, stop: int, cycle: LifeCycle, gives: Array
) -> None:
    """For each age today: a row of its survival, and for each year rows of spawners and catch."""
    (mortality, selectivity, weight, _), (shares, time, plus_group) = rates, cycle
    ages = len(mortality)
    each_sex = ages // len(shares)
    for age in range(ages):
        m, u = load(mortality, age, lane, stop), load(selectivity, age, lane, stop) * f
        alive, on_average = quick_fates(m + u)
        spawning = load(fecundity, age, lane, stop)
        if time:
            spawning *= quick_fates(time * (m + u))[0]
        write(gives, 0, age * WIDTH, alive)
        write(gives, 1, age * WIDTH, spawning)
        write(gives, 2, age * WIDTH, load(weight, age, lane, stop) * u * on_average)
    for row in range(3, len(gives)):
        for sex in range(len(shares)):
            oldest = (sex + 1) * each_sex - 1
            for age in range(sex * each_sex, oldest + 1):
                reached = min(age + 1, oldest)
                later = read(gives, 0, age * WIDTH) * read(gives, row - 2, reached * WIDTH)
                write(gives, row, age * WIDTH, later if plus_group or age < oldest else filled(0.0))


@kernel
def look_ahead(
    numbers: Array,
    rates: Rates,
    fecundity: Array,
    table: Array,
    first_rate: Array,
    rate: Array,
    recruits: Array,
    scale: Array,
    cycle: LifeCycle,
    found: Array,
    held: Array,
    gives: Array,
) -> None:
    """Fill `found`, `(year, lane)`, with spawners for years at one F, and then with their catches.

    Unless `first_rate` is empty, a year at that F comes first, and is left out. All the numbers are
    to be multiplied by `scale`, but not the recruits.

    Each result is a sum over ages of the first numbers times what a fish will give in that year,
    with the same for each year's recruits. What a fish gives is kept while the rates stay the same.
    """
    (shares, _, plus_group), ages, years = cycle, len(numbers), len(found) // 2
    each_sex, last_f = ages // len(shares), filled(np.nan)
    shared = max(rates[0].shape[1], rates[1].shape[1], rates[2].shape[1], fecundity.shape[1]) == 1
    for group in range(len(table)):
        (first, stop), own = span(table, group, found.shape[1]), table[group]
        for lane in range(first, stop, WIDTH):
            f, times = load(rate, 0, lane, stop), load(scale, 0, lane, stop)
            born = load(recruits, 0, lane, stop) / times
            if not shared or any_of(~(f == last_f)):
                _what_a_fish_gives(rates, fecundity, f, lane, stop, cycle, gives)
                last_f = f
            if len(first_rate):
                _survive(numbers, rates, own, load(first_rate, 0, lane, stop), lane, stop, held)
                for sex in range(len(shares)):
                    younger, oldest = born * shares[sex], (sex + 1) * each_sex - 1
                    for age in range(sex * each_sex, oldest + 1):
                        n, younger = younger, read(held, age, 0)
                        write(held, age, 0, n + younger if plus_group and age == oldest else n)
            else:
                for age in range(ages):
                    write(held, age, 0, load(numbers, age, lane, stop))
            young_spawn = young_catch = filled(0.0)
            for year in range(years):
                spawning, caught, row = born * young_spawn, born * young_catch, 2 * year + 1
                if shared and len(rate) == 1:
                    for age in range(ages):
                        spawning += read(held, age, 0) * gives[row, age * WIDTH]
                        caught += read(held, age, 0) * gives[row + 1, age * WIDTH]
                else:
                    for age in range(ages):
                        spawning += read(held, age, 0) * read(gives, row, age * WIDTH)
                        caught += read(held, age, 0) * read(gives, row + 1, age * WIDTH)
                store(found, year, lane, stop, spawning * times)
                store(found, years + year, lane, stop, caught * times)
                for sex in range(len(shares)):
                    young_spawn += shares[sex] * read(gives, row, sex * each_sex * WIDTH)
                    young_catch += shares[sex] * read(gives, row + 1, sex * each_sex * WIDTH)
