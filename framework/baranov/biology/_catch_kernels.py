"""The catch equation, compiled. Values at age have one column, or one for each lane.

A `table` holds the polynomials of polynomials.py. Lanes whose F is beyond their reach, and those
that have none, pay for an exponential at each age.
"""

import numpy as np

from baranov.arrays import Array
from baranov.biology.polynomials import (
    CAUGHT,
    DIED,
    MORTALITY,
    MOST_U,
    REACH,
    REPEATS,
    SELECTIVITY,
    TERMS,
)
from baranov.compiled import decay, inline, kernel
from baranov.numerics.vectors import WIDTH, Vector, any_of, filled, load, read, store, where, write

TOLERANCE = 1e-9  # of the catch
TINY = 1e-30  # keeps Z above zero
MOST_STEPS = 200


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
def _span(table: Array, group: int, lanes: int) -> tuple[int, int]:
    return group * lanes // len(table), (group + 1) * lanes // len(table)


@kernel
def live(
    numbers: Array,
    mortality: Array,
    selectivity: Array,
    catch_weight: Array,
    stock_weight: Array,
    table: Array,
    rate: Array,
    each_sex: int,
    plus_group: bool,
    totals: Array,
    older: Array,
) -> None:
    """Fill `totals` with the catch and the biomass that died naturally.

    Unless it is empty, `older` gets next year's numbers before recruits. `each_sex` is the number
    of ages.
    """
    ages, ageing = len(numbers), len(older) > 0
    for group in range(len(table)):
        first, stop = _span(table, group, totals.shape[1])
        rows, reach = table[group], table[group, 0, REACH]
        for lane in range(first, stop, WIDTH):
            f = load(rate, 0, lane, stop)
            within = (f >= 0.0) & (f <= reach)
            caught = died = younger = share = lost = filled(0.0)
            mixed = any_of(within)
            if mixed:
                x, oldest = f * (2 / reach) - 1.0, each_sex - 1
                for age in range(ages):
                    row, n = rows[age], load(numbers, age, lane, stop)
                    if not row[REPEATS]:
                        share = _mean_alive(row, x)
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
            store(totals, 1, lane, stop, died)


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
    survival, gives = np.empty((ages, WIDTH)), np.empty((2 * years, ages * WIDTH))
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
            for age in range(ages):
                n = load(numbers, age, lane, stop)
                spawning += n * read(gives, 2 * year, age * WIDTH)
                caught += n * read(gives, 2 * year + 1, age * WIDTH)
            store(spawners, year, lane, stop, spawning)
            store(catches, year, lane, stop, caught)
            for sex in range(len(shares)):
                young_spawn += shares[sex] * read(gives, 2 * year, sex * each_sex * WIDTH)
                young_catch += shares[sex] * read(gives, 2 * year + 1, sex * each_sex * WIDTH)


@inline
def _derivatives(m: Vector, u: Vector) -> tuple[Vector, Vector, Vector, Vector]:
    """The share caught, c(u) = u (1 - exp(-m - u)) / (m + u), and its first three derivatives."""
    z = m + u + TINY
    alive, dead = decay(z)
    over_z = 1.0 / z
    # Integrals of t^k exp(-z t) over the year, for k = 0, 1, 2, 3.
    i0 = dead * over_z
    i1 = (i0 - alive) * over_z
    i2 = (2.0 * i1 - alive) * over_z
    i3 = (3.0 * i2 - alive) * over_z
    return u * i0, (m * i0 + u * alive) * over_z, u * i2 - 2.0 * i1, 3.0 * i2 - u * i3


@inline
def _step(gap: Vector, c1: Vector, c2: Vector, c3: Vector) -> Vector:
    """Householder's step near the root. Far from it Newton's, which is safe on a concave curve."""
    over_slope = 1.0 / max(c1, 1e-300)
    newton = gap * over_slope
    second = newton * c2 * over_slope * 0.5
    third = newton * newton * c3 * over_slope * (1 / 6)
    near = (abs(second) < 0.2) & (abs(third) < 0.2)
    return where(near, newton * (1.0 + second) / (1.0 + 2.0 * second + third), newton)


@inline
def _first_guess(held: Array, quota: Vector, max_f: float) -> tuple[Vector, Vector]:
    """An F that is right to about 1 in 1,000, and the sum of biomass x selectivity^4.

    Z / (1 - exp(-Z)) is near 1 + Z / 2 + Z^2 / 12. With the selected fish taken as one age, the
    catch equation is then a quadratic. Two more terms serve for a Newton's step over the ages.
    """
    selected = by_m = by_s = bound = filled(0.0)
    for age in range(len(held)):
        m, s = read(held, age, WIDTH), read(held, age, 2 * WIDTH)
        part = read(held, age, 0) * s / (1.0 + m * (0.5 + m * (1 / 12)))
        selected, by_m, by_s = selected + part, by_m + part * m, by_s + part * s
        bound += read(held, age, 0) * (s * s) * (s * s)
    over = 1.0 / max(selected, 1e-300)
    m, s, linear = by_m * over, by_s * over, min(quota * over, max_f)
    scale = linear * s / (1.0 + m * (0.5 + m * (1 / 12)))
    slope, bend = max(1.0 - scale * (0.5 + m * (1 / 6)), 0.25), scale * s * (1 / 12)
    # F = linear + (1 - slope) F + bend F^2
    straight = linear / slope
    f = min(straight * (1.0 + min(bend * straight / slope, 1.0)), max_f)
    per_f = fall = filled(0.0)
    for age in range(len(held)):
        s = read(held, age, 2 * WIDTH)
        z = min(read(held, age, WIDTH) + s * f, 4.0)
        y = z * z
        share = 1.0 / (1.0 + 0.5 * z + y * (1 / 12 + y * (y * (1 / 30240) - 1 / 720)))
        part = read(held, age, 0) * s * share
        per_f, fall = per_f + part, fall + part * s * share * (0.5 + z * (1 / 6 - y * (1 / 180)))
    step = (quota - f * per_f) / max(per_f - f * fall, 1e-300)
    return min(max(f + min(step, f), 0.5 * f), max_f), bound


@inline
def _solved_by_ages(held: Array, quota: Vector, max_f: float) -> tuple[Vector, Vector]:
    """F and the shortfall. `held` has the biomass, M and selectivity at each age, side by side.

    A lane is finished when its Taylor series, with a bound on the remainder, puts the catch within
    the tolerance. (The fourth derivative of the share caught is never above 1 in size.) So one
    evaluation is usually enough. A finished lane is never moved again.
    """
    f, bound = _first_guess(held, quota, max_f)
    short, busy, allowed = filled(0.0), quota > 0.0, TOLERANCE * quota
    for _ in range(MOST_STEPS):
        if not any_of(busy):
            break
        c0 = c1 = c2 = c3 = filled(0.0)
        for age in range(len(held)):
            biomass, s = read(held, age, 0), read(held, age, 2 * WIDTH)
            d0, d1, d2, d3 = _derivatives(read(held, age, WIDTH), s * f)
            c0 += biomass * d0
            c1 += biomass * s * d1
            c2 += biomass * s * s * d2
            c3 += biomass * s * s * s * d3
        gap = quota - c0
        moved = min(max(f + _step(gap, c1, c2, c3), 0.1 * f), max_f)
        d = moved - f
        missed = gap - d * (c1 + d * (c2 * 0.5 + d * c3 * (1 / 6)))
        solved = abs(missed) + bound * (d * d) * (d * d) * (1 / 24) <= allowed
        capped = (f >= max_f) & (gap > allowed)
        f, short = where(busy, moved, f), where(busy & capped, gap, short)
        busy = busy & ~solved & ~capped & (moved <= max_f)
    return f, short


@inline
def _solved_by_polynomial(
    terms: Array, quota: Vector, reach: float, max_f: float
) -> tuple[Vector, Vector, Vector]:
    """F, the shortfall, and the mask of lanes that are beyond the polynomial's reach.

    With catch = F P(F), Newton's method runs on F - quota / P(F), which is almost straight. After a
    step d, the catch is right to (d x selectivity)^2 / 4 of itself. A finished lane never moves.
    """
    top, scale, small_step = min(max_f, reach), 2 / reach, 6e-5 * reach / MOST_U
    f, short, busy = filled(0.0), filled(0.0), ~(quota == 0.0)
    for _ in range(12):
        x = f * scale - 1.0
        y = x * x
        even, odd = read(terms, TERMS - 2, 0), read(terms, TERMS - 1, 0)
        even_slope = odd_slope = filled(0.0)
        for k in range(TERMS - 4, -1, -2):
            even_slope, even = even_slope * y + even, even * y + read(terms, k, 0)
            odd_slope, odd = odd_slope * y + odd, odd * y + read(terms, k + 1, 0)
        value = even + x * odd
        slope = (odd + 2.0 * x * (even_slope + x * odd_slope)) * scale
        gap = quota - f * value
        # Far below the root the straightened slope can vanish, so it has a floor.
        over = slope / (value + 1e-300)
        step = gap / (max(value + quota * over, 0.25 * value * (1.0 + f * over)) + 1e-300)
        capped = (f >= top) & (gap > TOLERANCE * quota)
        solved = (abs(step) <= small_step) & (f + step <= top * (1 + 1e-12))
        f = where(busy, min(max(f + step, 0.1 * f), top), f)
        short, busy = where(busy & capped, gap, short), busy & ~capped & ~solved
        if not any_of(busy):
            break
    return f, short, (busy | (short > 0.0)) if top < max_f else busy


@kernel
def solve(
    numbers: Array,
    mortality: Array,
    selectivity: Array,
    weight: Array,
    table: Array,
    quotas: Array,
    max_f: float,
    found: Array,
) -> None:
    """Fill `found` with the F that takes the quota, and what `max_f` leaves uncaught."""
    ages = len(numbers)
    held, terms = np.empty((ages, 3 * WIDTH)), np.empty((TERMS, WIDTH))
    for group in range(len(table)):
        first, stop = _span(table, group, found.shape[1])
        rows, reach = table[group], table[group, 0, REACH]
        for lane in range(first, stop, WIDTH):
            quota = load(quotas, 0, lane, stop)
            f, short, beyond = quota, quota, filled(0.0) < 1.0
            if reach > 0:
                alike = filled(0.0)
                for age in range(ages):
                    alike += load(numbers, age, lane, stop) * rows[age, CAUGHT]
                    if age + 1 == ages or not rows[age + 1, REPEATS]:
                        write(held, age, 0, alike)
                        alike = filled(0.0)
                for k in range(0, TERMS, 7):
                    a = b = c = d = e = g = h = filled(0.0)
                    for age in range(ages):
                        if age + 1 == ages or not rows[age + 1, REPEATS]:
                            n, own = read(held, age, 0), rows[age, k:]
                            a, b, c = a + n * own[0], b + n * own[1], c + n * own[2]
                            d, e, g, h = (
                                d + n * own[3],
                                e + n * own[4],
                                g + n * own[5],
                                h + n * own[6],
                            )
                    for place, total in enumerate((a, b, c, d, e, g, h)):
                        write(terms, k + place, 0, total)
                f, short, beyond = _solved_by_polynomial(terms, quota, reach, max_f)
            if any_of(beyond):
                for age in range(ages):
                    biomass = load(numbers, age, lane, stop) * load(weight, age, lane, stop)
                    write(held, age, 0, biomass)
                    write(held, age, WIDTH, load(mortality, age, lane, stop))
                    write(held, age, 2 * WIDTH, load(selectivity, age, lane, stop))
                exact, missing = _solved_by_ages(held, quota, max_f)
                f, short = where(beyond, exact, f), where(beyond, missing, short)
            store(found, 0, lane, stop, f)
            store(found, 1, lane, stop, short)
