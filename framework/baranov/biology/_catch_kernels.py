"""The catch equation, compiled. Values at age have one column, or one for each lane.

A `table` holds the polynomials of polynomials.py. Lanes whose F is beyond their reach, and those
that have none, pay for an exponential at each age.
"""

import numpy as np

from baranov.arrays import Array
from baranov.biology.polynomials import (
    CAUGHT,
    DIED,
    LEADS,
    MORE_M,
    MORE_S,
    MORTALITY,
    REACH,
    SELECTIVITY,
    TERMS,
)
from baranov.compiled import decay, inline, kernel
from baranov.numerics.vectors import WIDTH, Vector, any_of, filled, load, read, store, where, write

TINY = 1e-30  # keeps Z above zero


@kernel
def weighted_sum(numbers: Array, weight: Array, total: Array) -> None:
    """Fill `total`, adding from the youngest age up."""
    stop = len(total)
    for lane in range(0, stop, WIDTH):
        added = filled(0.0)
        for age in range(len(numbers)):
            added += load(numbers, age, lane, stop) * load(weight, age, lane, stop)
        store(total, 0, lane, stop, added)


@kernel
def scratch(rows: int, vectors: int) -> Array:
    """Room for so many vectors in each row, none of which lies across two lines of the cache."""
    size = rows * vectors * WIDTH
    room = np.empty(size + 8)
    start = (8 - np.intp(room.ctypes.data) // 8 % 8) % 8
    return room[start : start + size].reshape(rows, vectors * WIDTH)


@inline
def _fates(m: Vector, u: Vector) -> tuple[Vector, Vector]:
    """The share alive at the end of the year, and the mean share alive during it."""
    z = m + u + TINY
    alive, dead = decay(z)
    return alive, dead / z


@inline
def _mean_alive(terms: Array, x: Vector) -> Vector:
    y = x * x
    even, odd = terms[TERMS - 2] * y + terms[TERMS - 4], terms[TERMS - 1] * y + terms[TERMS - 3]
    for k in range(TERMS - 6, -1, -2):
        even, odd = even * y + terms[k], odd * y + terms[k + 1]
    return even + x * odd


@inline
def span(table: Array, group: int, lanes: int) -> tuple[int, int]:
    """Where the lanes of a group start and stop."""
    return group * lanes // len(table), (group + 1) * lanes // len(table)


@kernel
def live(
    numbers: Array,
    mortality: Array,
    selectivity: Array,
    catch_weight: Array,
    stock_weight: Array,
    fecundity: Array,
    table: Array,
    rate: Array,
    each_sex: int,
    plus_group: bool,
    totals: Array,
    older: Array,
) -> None:
    """Fill the first row of `totals` with the catch. `each_sex` is the number of ages.

    Unless it is empty, `older` gets next year's numbers before recruits. Any more rows of `totals`
    get the biomass that died naturally, and then the sums of `numbers` and `older` x fecundity.
    """
    ages, ageing, spawning = len(numbers), len(older) > 0, len(totals) > 2
    for group in range(len(table)):
        first, stop = span(table, group, totals.shape[1])
        reach = table[group, 0, REACH]
        for lane in range(first, stop, WIDTH):
            f = load(rate, 0, lane, stop)
            within = (f >= 0.0) & (f <= reach)
            caught = died = younger = share = lost = leading = slope = bend = filled(0.0)
            mixed, differ = any_of(within), False
            if mixed:
                x, oldest = f * (2 / reach) - 1.0, each_sex - 1
                for age in range(ages):
                    row, n = table[group, age], load(numbers, age, lane, stop)
                    if row[LEADS]:
                        z, differ = row[MORTALITY] + row[SELECTIVITY] * f, row[LEADS] > 1
                        share = _mean_alive(row, x)
                        lost = z * share
                        if differ:
                            leading, over_z = share, 1.0 / z
                            slope = (1.0 - lost - share) * over_z
                            bend = -(slope + 0.5 * (1.0 - lost)) * over_z
                    elif differ:
                        more = row[MORE_M] + row[MORE_S] * f
                        share = leading + more * (slope + more * bend)
                        lost = (row[MORTALITY] + row[SELECTIVITY] * f) * share
                    mean, left = n * share, n - n * lost
                    caught, died = caught + row[CAUGHT] * mean, died + row[DIED] * mean
                    if ageing:
                        if age == oldest:
                            younger = younger + left if plus_group else younger
                            left, oldest = filled(0.0), oldest + each_sex
                        store(older, age, lane, stop, younger)
                        younger = left
            if any_of(~within):
                taken = dead = younger = filled(0.0)
                oldest = each_sex - 1
                for age in range(ages):
                    m, s = load(mortality, age, lane, stop), load(selectivity, age, lane, stop)
                    n = load(numbers, age, lane, stop)
                    alive, share = _fates(m, s * f)
                    mean, left = n * share, n * alive
                    taken += s * load(catch_weight, age, lane, stop) * mean
                    if ageing:
                        dead += m * load(stock_weight, age, lane, stop) * mean
                        if age == oldest:
                            younger = younger + left if plus_group else younger
                            left, oldest = filled(0.0), oldest + each_sex
                        if mixed:
                            younger = where(within, load(older, age, lane, stop), younger)
                        store(older, age, lane, stop, younger)
                        younger = left
                caught, died = where(within, caught, taken), where(within, died, dead)
            store(totals, 0, lane, stop, caught * f)
            if ageing:
                store(totals, 1, lane, stop, died)
            if spawning:  # These numbers are now in the processor's nearest cache.
                now = later = filled(0.0)
                for age in range(ages):
                    each = load(fecundity, age, lane, stop)
                    now += load(numbers, age, lane, stop) * each
                    later += load(older, age, lane, stop) * each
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
            alive, on_average = _fates(load(mortality, age, lane, stop), u)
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
        f, spawners = load(rate, 0, lane, stop), filled(0.0)
        for age in range(len(numbers)):
            z = load(mortality, age, lane, stop) + load(selectivity, age, lane, stop) * f
            spawning = load(numbers, age, lane, stop) * load(fecundity, age, lane, stop)
            spawners += spawning * decay(time * z)[0]
        store(total, 0, lane, stop, spawners)


@kernel
def look_ahead(
    numbers: Array,
    mortality: Array,
    selectivity: Array,
    weight: Array,
    fecundity: Array,
    rate: Array,
    recruits: Array,
    shares: Array,
    time: float,
    plus_group: bool,
    spawners: Array,
    catches: Array,
) -> None:
    """Fill `spawners` and `catches`, `(year, lane)`, for years at one F. `shares` is by sex.

    Both are sums over ages of today's numbers times what a fish will give in that year, with the
    same for each year's recruits. What a fish gives is kept while the rates stay the same.
    """
    ages, (years, stop) = len(numbers), catches.shape
    each_sex = ages // len(shares)
    shared = max(mortality.shape[1], selectivity.shape[1], weight.shape[1], fecundity.shape[1]) == 1
    survival, gives = scratch(ages, 1), scratch(2 * years, ages)
    last_f = filled(np.nan)
    for lane in range(0, stop, WIDTH):
        f = load(rate, 0, lane, stop)
        if not shared or any_of(~(f == last_f)):
            last_f = f
            for age in range(ages):
                m, u = load(mortality, age, lane, stop), load(selectivity, age, lane, stop) * f
                alive, on_average = _fates(m, u)
                spawning = load(fecundity, age, lane, stop)
                write(survival, age, 0, alive)
                write(
                    gives, 0, age * WIDTH, spawning * decay(time * (m + u))[0] if time else spawning
                )
                write(gives, 1, age * WIDTH, load(weight, age, lane, stop) * u * on_average)
            for row in range(2, 2 * years):
                for first in range(0, ages, each_sex):
                    for age in range(first, first + each_sex):
                        reached = min(age + 1, first + each_sex - 1)
                        later = read(survival, age, 0) * read(gives, row - 2, reached * WIDTH)
                        lives_on = plus_group or reached > age
                        write(gives, row, age * WIDTH, later if lives_on else filled(0.0))
        born = load(recruits, 0, lane, stop)
        young_spawn = young_catch = filled(0.0)
        for year in range(years):
            spawning, caught = born * young_spawn, born * young_catch
            if shared and len(rate) == 1:
                for age in range(ages):
                    n = load(numbers, age, lane, stop)
                    spawning += n * gives[2 * year, age * WIDTH]
                    caught += n * gives[2 * year + 1, age * WIDTH]
            else:
                for age in range(ages):
                    n = load(numbers, age, lane, stop)
                    spawning += n * read(gives, 2 * year, age * WIDTH)
                    caught += n * read(gives, 2 * year + 1, age * WIDTH)
            store(spawners, year, lane, stop, spawning)
            store(catches, year, lane, stop, caught)
            for sex in range(len(shares)):
                young_spawn += shares[sex] * read(gives, 2 * year, sex * each_sex * WIDTH)
                young_catch += shares[sex] * read(gives, 2 * year + 1, sex * each_sex * WIDTH)
