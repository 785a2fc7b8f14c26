"""The inverse of the catch equation, compiled: the F that takes a quota.

Each kernel fills `found` with F and with what `max_f` leaves uncaught. It returns whether it left
any lane unsolved, which then has UNSOLVED as its shortfall. A few hard lanes thus do not hold back
the vectors that they lie in, and can be solved together afterwards.
"""

from baranov.arrays import Array
from baranov.biology._catch_kernels import TINY, scratch, span
from baranov.biology.polynomials import CAUGHT, LEADS, MORE_M, MORE_S, MOST_U, REACH, SUMS, TERMS
from baranov.compiled import decay, inline, kernel
from baranov.numerics.vectors import WIDTH, Vector, any_of, filled, load, read, store, where, write

TOLERANCE = 1e-9  # of the catch
UNSOLVED = -1.0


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

    `held` has the biomass, M and selectivity at each age, side by side.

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


@kernel
def by_ages(
    numbers: Array,
    mortality: Array,
    selectivity: Array,
    weight: Array,
    quotas: Array,
    max_f: float,
    patient: bool,
    found: Array,
) -> bool:
    """For any rates. Unless it is `patient`, it leaves the lanes that need a second evaluation.

    A lane is finished when its Taylor series, with a bound on the remainder, puts the catch within
    the tolerance. (The fourth derivative of the share caught is never above 1 in size.) So one
    evaluation is usually enough. A finished lane is never moved again.
    """
    stop, held, left_some = found.shape[1], scratch(len(numbers), 3), False
    for lane in range(0, stop, WIDTH):
        for age in range(len(numbers)):
            write(held, age, 0, load(numbers, age, lane, stop) * load(weight, age, lane, stop))
            write(held, age, WIDTH, load(mortality, age, lane, stop))
            write(held, age, 2 * WIDTH, load(selectivity, age, lane, stop))
        quota = load(quotas, 0, lane, stop)
        f, bound = _first_guess(held, quota, max_f)
        short, busy, allowed = filled(0.0), quota > 0.0, TOLERANCE * quota
        for _ in range(200 if patient else 1):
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
        if not patient and any_of(busy):
            short, left_some = where(busy, UNSOLVED, short), True
        store(found, 0, lane, stop, f)
        store(found, 1, lane, stop, short)
    return left_some


@inline
def _start(terms: Array, quota: Vector) -> Vector:
    """Roughly the F for a quota, where F and the quota are both divided by half the reach.

    1 / P is taken to be the parabola through its ends and its middle, which gives a quadratic.
    """
    even, odd = read(terms, 0, 0), read(terms, 1, 0)
    for k in range(2, TERMS, 2):
        even, odd = even + read(terms, k, 0), odd + read(terms, k + 1, 0)
    low, middle = quota / (even - odd + 1e-300), quota / (read(terms, 0, 0) + 1e-300)
    bend = 0.5 * (low + quota / (even + odd + 1e-300)) - middle
    # F = low + (1 - slope) F + bend F^2
    over = 1.0 / max(1.0 - (middle - low - bend), 0.1)
    straight = low * over
    more = min(max(bend * straight * over, -0.25), 0.5)
    return where(low < 2.0, straight * (1.0 + more * (1.0 + 2.0 * more)), 2.0)


@inline
def _solved_by_polynomial(
    terms: Array, quota: Vector, reach: float, max_f: float
) -> tuple[Vector, Vector, Vector]:
    """F, the shortfall, and the mask of lanes that are beyond the polynomial's reach.

    With catch = F P(F), Newton's method runs on F - quota / P(F), which is almost straight. After a
    step d, the catch is right to (d x selectivity)^2 / 4 of itself. A finished lane never moves.
    """
    top, scale, small_step = min(max_f, reach), 2 / reach, 6e-5 * reach / MOST_U
    busy = ~(quota == 0.0)
    f, short = where(busy, min(_start(terms, quota * scale) * (reach / 2), top), 0.0), filled(0.0)
    steps = 0
    while steps < 12 and any_of(busy):
        steps += 1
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
    return f, short, (busy | (short > 0.0)) if top < max_f else busy


@kernel
def by_polynomial(
    numbers: Array, by_age: Array, by_sum: Array, quotas: Array, max_f: float, found: Array
) -> bool:
    """For lanes that share their rates. It leaves those that are beyond the polynomials' reach."""
    sums, terms, left_some = scratch(by_sum.shape[1], 1), scratch(TERMS, 1), False
    for group in range(len(by_age)):
        first, stop = span(by_age, group, found.shape[1])
        reach = by_age[group, 0, REACH]
        if reach <= 0:
            found[1, first:stop], left_some = UNSOLVED, True
            continue
        for lane in range(first, stop, WIDTH):
            count, differ = 0, False
            selected = by_m = by_s = filled(0.0)
            for age in range(len(numbers)):
                n, caught = load(numbers, age, lane, stop), by_age[group, age, CAUGHT]
                selected += n * caught
                differ = differ or by_age[group, age, LEADS] > 1
                if differ:
                    by_m += n * (caught * by_age[group, age, MORE_M])
                    by_s += n * (caught * by_age[group, age, MORE_S])
                if by_age[group, age, SUMS]:
                    write(sums, count, 0, selected)
                    selected, count = filled(0.0), count + 1
                    if differ:
                        write(sums, count, 0, by_m)
                        write(sums, count + 1, 0, by_s)
                        by_m, by_s, count, differ = selected, selected, count + 2, False
            for k in range(0, TERMS, 2):
                even = odd = filled(0.0)
                for row in range(count):
                    n = read(sums, row, 0)
                    even += n * by_sum[group, row, k]
                    odd += n * by_sum[group, row, k + 1]
                write(terms, k, 0, even)
                write(terms, k + 1, 0, odd)
            quota = load(quotas, 0, lane, stop)
            f, short, beyond = _solved_by_polynomial(terms, quota, reach, max_f)
            left_some |= any_of(beyond)
            store(found, 0, lane, stop, f)
            store(found, 1, lane, stop, where(beyond, UNSOLVED, short))
    return left_some
