"""The catch equation for any values at age.

Values at age have one column or one for each lane. Lanes are copied to small blocks of fixed
width, which stay in the processor's nearest cache and let one compiled loop serve both shapes.
"""

import numpy as np

from baranov.arrays import Array
from baranov.compiled import decay, inline, kernel

BLOCK = 64
TOLERANCE = 1e-9  # of the catch
TINY = 1e-30  # keeps Z above zero
MOST_STEPS = 200


@kernel
def _load(block: Array, values: Array, start: int) -> None:
    """Copy the lanes from `start` into `block`. Shared values are copied only once."""
    lanes = values.shape[1]
    if lanes == 1:
        if start == 0:
            for age in range(len(block)):
                for i in range(BLOCK):
                    block[age, i] = values[age, 0]
        return
    for age in range(len(block)):
        row = values[age, start:]
        for i in range(min(BLOCK, lanes - start)):
            block[age, i] = row[i]


@kernel
def _store(values: Array, block: Array, start: int) -> None:
    for age in range(len(block)):
        row = values[age, start:]
        for i in range(min(BLOCK, len(row))):
            row[i] = block[age, i]


@kernel
def fish(
    numbers: Array,
    mortality: Array,
    selectivity: Array,
    weight: Array,
    rate: Array,
    catch: Array,
    survivors: Array,
    mean_numbers: Array,
) -> None:
    """Fill `catch` and, unless they are empty, `survivors` and `mean_numbers`."""
    ages = len(numbers)
    n, m = np.zeros((ages, BLOCK)), np.zeros((ages, BLOCK))
    s, w = np.zeros((ages, BLOCK)), np.zeros((ages, BLOCK))
    left, mean = np.zeros((ages, BLOCK)), np.zeros((ages, BLOCK))
    f, caught = np.zeros((1, BLOCK)), np.zeros((1, BLOCK))
    for start in range(0, catch.shape[1], BLOCK):
        _load(n, numbers, start)
        _load(m, mortality, start)
        _load(s, selectivity, start)
        _load(w, weight, start)
        _load(f, rate, start)
        for i in range(BLOCK):
            caught[0, i] = 0.0
        for age in range(ages):
            for i in range(BLOCK):
                fishing = s[age, i] * f[0, i]
                z = m[age, i] + fishing + TINY
                alive, dead = decay(z)
                average = n[age, i] * dead / z
                left[age, i] = n[age, i] * alive
                mean[age, i] = average
                caught[0, i] += w[age, i] * fishing * average
        _store(catch, caught, start)
        if survivors.size:
            _store(survivors, left, start)
            _store(mean_numbers, mean, start)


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
    ages = len(numbers)
    n, m = np.zeros((ages, BLOCK)), np.zeros((ages, BLOCK))
    s, w = np.zeros((ages, BLOCK)), np.zeros((ages, BLOCK))
    f, spawners = np.zeros((1, BLOCK)), np.zeros((1, BLOCK))
    for start in range(0, total.shape[1], BLOCK):
        _load(n, numbers, start)
        _load(m, mortality, start)
        _load(s, selectivity, start)
        _load(w, fecundity, start)
        _load(f, rate, start)
        for i in range(BLOCK):
            spawners[0, i] = 0.0
        for age in range(ages):
            for i in range(BLOCK):
                alive, _ = decay(time * (m[age, i] + s[age, i] * f[0, i]))
                spawners[0, i] += n[age, i] * w[age, i] * alive
        _store(total, spawners, start)


@inline
def _derivatives(m: float, u: float) -> tuple[float, float, float, float]:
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
def _step(gap: float, c1: float, c2: float, c3: float) -> float:
    """Householder's step near the root. Far from it Newton's, which is safe on a concave curve."""
    over_slope = 1.0 / max(c1, 1e-300)
    newton = gap * over_slope
    second = newton * c2 * over_slope * 0.5
    third = newton * newton * c3 * over_slope * (1 / 6)
    near = (abs(second) < 0.2) & (abs(third) < 0.2)
    return newton * (1.0 + second) / (1.0 + 2.0 * second + third) if near else newton


@kernel
def solve(
    numbers: Array,
    mortality: Array,
    selectivity: Array,
    weight: Array,
    quota: Array,
    max_f: float,
    rate: Array,
    shortfall: Array,
) -> None:
    """Fill `rate` with the F that takes `quota`, and `shortfall` with what `max_f` leaves uncaught.

    A lane is finished when its Taylor series, with a bound on the remainder, puts the catch within
    the tolerance. (The fourth derivative of the share caught is never above 1 in size.) So one
    evaluation is usually enough. A finished lane is never moved again.
    """
    ages = len(numbers)
    n, m = np.zeros((ages, BLOCK)), np.zeros((ages, BLOCK))
    s, w = np.zeros((ages, BLOCK)), np.zeros((ages, BLOCK))
    slope, bend = np.zeros((ages, BLOCK)), np.zeros((ages, BLOCK))
    q, f, short = np.zeros((1, BLOCK)), np.zeros((1, BLOCK)), np.zeros((1, BLOCK))
    c0, c1, c2, c3 = np.zeros(BLOCK), np.zeros(BLOCK), np.zeros(BLOCK), np.zeros(BLOCK)
    bound, busy = np.zeros(BLOCK), np.zeros(BLOCK, np.int64)
    for start in range(0, rate.shape[1], BLOCK):
        _load(n, numbers, start)
        _load(m, mortality, start)
        _load(s, selectivity, start)
        _load(w, weight, start)
        _load(q, quota, start)
        if start == 0 or mortality.shape[1] > 1:
            for age in range(ages):
                for i in range(BLOCK):
                    _, slope[age, i], bend[age, i], _ = _derivatives(max(m[age, i], 1e-4), 0.0)

        # The first guess is Halley's step from F = 0.
        for i in range(BLOCK):
            c1[i] = c2[i] = bound[i] = 0.0
        for age in range(ages):
            for i in range(BLOCK):
                selected = n[age, i] * w[age, i] * s[age, i]
                c1[i] += selected * slope[age, i]
                c2[i] += selected * s[age, i] * bend[age, i]
                bound[i] += selected * s[age, i] * s[age, i] * s[age, i]
        for i in range(BLOCK):
            over_slope = 1.0 / max(c1[i], 1e-300)
            linear = min(q[0, i] * over_slope, max_f)
            f[0, i] = min(linear / max(1.0 + 0.5 * linear * c2[i] * over_slope, 0.25), max_f)
            short[0, i] = 0.0
            busy[i] = q[0, i] > 0.0

        for _ in range(MOST_STEPS):
            for i in range(BLOCK):
                c0[i] = c1[i] = c2[i] = c3[i] = 0.0
            for age in range(ages):
                for i in range(BLOCK):
                    selected = s[age, i]
                    d0, d1, d2, d3 = _derivatives(m[age, i], selected * f[0, i])
                    biomass = n[age, i] * w[age, i]
                    c0[i] += biomass * d0
                    c1[i] += biomass * selected * d1
                    c2[i] += biomass * selected * selected * d2
                    c3[i] += biomass * selected * selected * selected * d3
            unfinished = 0
            for i in range(BLOCK):
                now, gap, allowed = f[0, i], q[0, i] - c0[i], TOLERANCE * q[0, i]
                moved = min(max(now + _step(gap, c1[i], c2[i], c3[i]), 0.1 * now), max_f)
                d = moved - now
                missed = gap - d * (c1[i] + d * (c2[i] * 0.5 + d * c3[i] * (1 / 6)))
                solved = abs(missed) + bound[i] * (d * d) * (d * d) * (1 / 24) <= allowed
                capped = (now >= max_f) & (gap > allowed)
                active = busy[i] != 0
                f[0, i] = moved if active else now
                short[0, i] = gap if active & capped else short[0, i]
                busy[i] = active & ~solved & ~capped & (moved == moved)
                unfinished += busy[i]
            if unfinished == 0:
                break
        _store(rate, f, start)
        _store(shortfall, short, start)
