"""The inverse of the catch equation, compiled: the F that takes a quota.

Each kernel fills `found` with F and with what `max_f` leaves uncaught. It returns whether it left
any lane unsolved, which then has UNSOLVED as its shortfall. A few hard lanes thus do not hold back
the vectors that they lie in, and can be solved together afterwards.
"""

from baranov.arrays import Array
from baranov.biology._catch_kernels import quick_fates, span
from baranov.biology.polynomials import (
    CAUGHT,
    DIFFERS,
    MORE_M,
    MORE_S,
    MOST_U,
    REACH,
    RUN_ENDS,
    TERMS,
)
from baranov.compiled import _inline_on_arrays, inline, kernel
from baranov.numerics.vectors import WIDTH, Vector, any_of, filled, load, read, store, where, write

TOLERANCE = 1e-9  # of the catch
UNSOLVED = -1.0


@inline
def _sixth_power(x: Vector) -> Vector:
    cube = x * x * x
    return cube * cube


@inline
def _root(level: Vector, rise: Vector, bend: Vector) -> Vector:
    """Roughly the smaller F for which F = level + rise F + bend F^2."""
    over = 1.0 / max(1.0 - rise, 0.1)
    straight = level * over
    more = min(max(bend * straight * over, -0.25), 0.5)
    return straight * (1.0 + more * (1.0 + 2.0 * more))


@_inline_on_arrays
def _series(held: Array, f: Vector) -> tuple[Vector, ...]:
    """Six terms of P(f - e) in powers of e, where the catch is F P(F).

    They come from the integrals of t^k exp(-Z t) over the year, each of which gives the next.
    """
    p0 = p1 = p2 = p3 = p4 = p5 = filled(0.0)
    for age in range(len(held)):
        part, s = read(held, age, 0), read(held, age, 2 * WIDTH)
        z = read(held, age, WIDTH) + s * f
        alive, integral = quick_fates(z)
        over_z = 1.0 / max(z, 1e-20)
        p0, part, integral = p0 + part * integral, part * s, (integral - alive) * over_z
        p1, part, integral = p1 + part * integral, part * s, (2.0 * integral - alive) * over_z
        p2, part, integral = p2 + part * integral, part * s, (3.0 * integral - alive) * over_z
        p3, part, integral = p3 + part * integral, part * s, (4.0 * integral - alive) * over_z
        p4, part, integral = p4 + part * integral, part * s, (5.0 * integral - alive) * over_z
        p5 += part * integral
    return p0, p1, p2 * (1 / 2), p3 * (1 / 6), p4 * (1 / 24), p5 * (1 / 120)


@inline
def _catch_by_series(terms: tuple[Vector, ...], f: Vector, moved: Vector) -> tuple[Vector, Vector]:
    """The catch at `moved` and its slope, by the series about `f`."""
    value, fall, e = terms[5], filled(0.0), f - moved
    for done in range(5):
        value, fall = value * e + terms[4 - done], fall * e + value
    return moved * value, max(value - moved * fall, 1e-300)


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
    held: Array,
) -> bool:
    """For any rates. Unless it is `patient`, it leaves the lanes that need a second evaluation.

    The first guess takes the selected fish as one age, with Z / (1 - exp(-Z)) as 1 + Z / 2 +
    Z^2 / 12. Newton's method, which is safe on a concave curve, then runs on Taylor's series. A
    lane is finished when that series, with a bound on its remainder, puts the catch within the
    tolerance. So one evaluation is usually enough. A finished lane is never moved again.
    """
    stop, left_some = found.shape[1], False
    for lane in range(0, stop, WIDTH):
        selected = by_m = by_s = bound = filled(0.0)
        for age in range(len(numbers)):
            m, s = load(mortality, age, lane, stop), load(selectivity, age, lane, stop)
            part = load(numbers, age, lane, stop) * load(weight, age, lane, stop) * s
            selected, by_m, by_s = selected + part, by_m + part * m, by_s + part * s
            bound += part * _sixth_power(s)
            write(held, age, 0, part)
            write(held, age, WIDTH, m)
            write(held, age, 2 * WIDTH, s)
        quota, over = load(quotas, 0, lane, stop), 1.0 / max(selected, 1e-300)
        m, s, rate = by_m * over, by_s * over, min(quota * over, max_f)
        level, rise = rate * (1.0 + m * (0.5 + m * (1 / 12))), rate * s * (0.5 + m * (1 / 6))
        f = min(_root(level, rise, rate * s * s * (1 / 12)), max_f)
        short, busy, allowed = filled(0.0), quota > 0.0, TOLERANCE * quota
        for _ in range(200 if patient else 1):
            if not any_of(busy):
                break
            terms = _series(held, f)
            gap, slope = quota - f * terms[0], max(terms[0] - f * terms[1], 1e-300)
            moved = min(max(f + gap / slope, 0.1 * f), max_f)
            near = bound * _sixth_power(moved - f) <= 0.01 * terms[0]
            for _again in range(2):
                catch, slope = _catch_by_series(terms, f, moved)
                better = min(max(moved + (quota - catch) / slope, 0.1 * f), max_f)
                moved = where(near, better, moved)
            missed = abs(quota - _catch_by_series(terms, f, moved)[0])
            solved = missed + moved * bound * _sixth_power(moved - f) * (1 / 5040) <= allowed
            capped = (f >= max_f) & (gap > allowed)
            # With no M the catch levels off, and a step from an F that will do could go anywhere.
            stays = ~solved & (abs(gap) <= allowed)
            f, short = where(busy & ~stays, moved, f), where(busy & capped, gap, short)
            busy = busy & ~solved & ~stays & ~capped & (moved <= max_f)
        if not patient and any_of(busy):
            short, left_some = where(busy, UNSOLVED, short), True
        store(found, 0, lane, stop, f)
        store(found, 1, lane, stop, short)
    return left_some


@_inline_on_arrays
def _start(terms: Array, quota: Vector) -> Vector:
    """Roughly the F for a quota, where F and the quota are both divided by half the reach.

    1 / P is taken to be the parabola through its ends and its middle, which gives a quadratic.
    """
    even, odd = read(terms, 0, 0), read(terms, 1, 0)
    for k in range(2, TERMS, 2):
        even, odd = even + read(terms, k, 0), odd + read(terms, k + 1, 0)
    low, middle = quota / (even - odd + 1e-300), quota / (read(terms, 0, 0) + 1e-300)
    bend = 0.5 * (low + quota / (even + odd + 1e-300)) - middle
    return where(low < 2.0, _root(low, middle - low - bend, bend), 2.0)


@_inline_on_arrays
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
    numbers: Array,
    by_age: Array,
    by_sum: Array,
    quotas: Array,
    max_f: float,
    found: Array,
    sums: Array,
    terms: Array,
) -> bool:
    """For lanes that share their rates. It leaves those that are beyond the polynomials' reach."""
    left_some = False
    for group in range(len(by_age)):
        first, stop = span(by_age, group, found.shape[1])
        reach = by_age[group, 0, REACH]
        if reach <= 0:
            for lane in range(first, stop):
                found[1, lane], left_some = UNSOLVED, True
            continue
        for lane in range(first, stop, WIDTH):
            count = age = 0
            while age < len(numbers):
                end, selected = int(by_age[group, age, RUN_ENDS]), filled(0.0)
                differs = by_age[group, age, DIFFERS]
                if differs:
                    by_m = by_s = filled(0.0)
                    while age < end:
                        n = load(numbers, age, lane, stop) * by_age[group, age, CAUGHT]
                        by_m += n * by_age[group, age, MORE_M]
                        by_s += n * by_age[group, age, MORE_S]
                        selected, age = selected + n, age + 1
                    write(sums, count + 1, 0, by_m)
                    write(sums, count + 2, 0, by_s)
                while age < end:
                    selected += load(numbers, age, lane, stop) * by_age[group, age, CAUGHT]
                    age += 1
                write(sums, count, 0, selected)
                count += 3 if differs else 1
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
