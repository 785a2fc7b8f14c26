"""The catch equation where all lanes share M, selectivity and weights: several times faster.

For each age, the mean share alive during the year, (1 - exp(-Z)) / Z, is then one smooth function
of F, and a polynomial holds it to 1e-13 for F up to `reach`. The sum over ages is a polynomial too,
so solving for F never goes back to the ages. Lanes beyond `reach` get NaN, for the caller to pass
to the general kernels; each kernel returns how many there are.
"""

import numpy as np

from baranov.arrays import Array
from baranov.compiled import inline, kernel

TERMS = 14
MOST_U = 3.0
"""The polynomials cover selectivity x F, and M, from 0 to this."""
BLOCK = 64

_NODES = np.cos(np.pi * (np.arange(TERMS) + 0.5) / TERMS)


def fit(mortality: Array, selectivity: Array, reach: float) -> Array:
    """Coefficients as `(age, power)`, in x = 2 F / reach - 1."""
    z = mortality.T + selectivity.T * (_NODES[:, None] + 1) * reach / 2 + 1e-30
    powers = np.vander(_NODES, increasing=True)
    return np.ascontiguousarray(np.linalg.solve(powers, -np.expm1(-z) / z).T)


@inline
def _row(c: Array) -> tuple[float, ...]:
    return c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7], c[8], c[9], c[10], c[11], c[12], c[13]


@inline
def _value(c: tuple[float, ...], x: float) -> float:
    y = x * x
    even = c[0] + y * (c[2] + y * (c[4] + y * (c[6] + y * (c[8] + y * (c[10] + y * c[12])))))
    odd = c[1] + y * (c[3] + y * (c[5] + y * (c[7] + y * (c[9] + y * (c[11] + y * c[13])))))
    return even + x * odd


@kernel
def _finish(f: Array, reach: float, catch: Array) -> int:
    beyond = 0
    for i in range(len(f)):
        within = (f[i] >= 0) & (f[i] <= reach)
        catch[i] = catch[i] * f[i] if within else np.nan
        beyond += not within
    return beyond


@kernel
def catch_at(numbers: Array, caught: Array, reach: float, f: Array, catch: Array) -> int:
    """Add to `catch`, which starts at 0. `caught` is the coefficients x selectivity x weight."""
    scale = 2 / reach
    for age in range(len(numbers)):
        c, n = _row(caught[age]), numbers[age]
        for i in range(len(f)):
            catch[i] += n[i] * _value(c, f[i] * scale - 1)
    return _finish(f, reach, catch)


@kernel
def live(
    numbers: Array,
    alive: Array,
    rates: Array,
    reach: float,
    f: Array,
    catch: Array,
    natural_deaths: Array,
    older: Array,
) -> int:
    """Add to `catch` and `natural_deaths`, which start at 0, and fill `older` from its second age.

    `older` has one age more than `numbers`. `rates` is `(age, 4)`: M, selectivity, catch weight and
    stock weight.
    """
    scale = 2 / reach
    for age in range(len(numbers)):
        c, n, left = _row(alive[age]), numbers[age], older[age + 1]
        m, s = rates[age, 0], rates[age, 1]
        caught, died = s * rates[age, 2], m * rates[age, 3]
        for i in range(len(f)):
            mean = n[i] * _value(c, f[i] * scale - 1)
            left[i] = n[i] - (m + s * f[i]) * mean
            catch[i] += caught * mean
            natural_deaths[i] += died * mean
    return _finish(f, reach, catch)


@kernel
def solve(
    numbers: Array,
    caught: Array,
    reach: float,
    quota: Array,
    max_f: float,
    rate: Array,
    shortfall: Array,
) -> int:
    """Fill `rate` with the F that takes `quota`, and `shortfall` with what `max_f` leaves uncaught.

    With catch = F P(F), Newton's method runs on F - quota / P(F), which is almost straight. After a
    step d, the catch is right to (d x selectivity)^2 / 4 of itself. A finished lane never moves.
    """
    ages, lanes = numbers.shape
    padded = -(-ages // 4) * 4
    n, c = np.zeros((padded, BLOCK)), np.zeros((padded, TERMS))
    p, state = np.zeros((TERMS, BLOCK)), np.zeros((4, BLOCK))
    q, f, short, busy = state[0], state[1], state[2], state[3]
    for age in range(ages):
        for k in range(TERMS):
            c[age, k] = caught[age, k]
    top, scale, small_step, beyond = min(max_f, reach), 2 / reach, 6e-5 * reach / MOST_U, 0
    for start in range(0, lanes, BLOCK):
        width = min(BLOCK, lanes - start)
        for age in range(ages):
            given = numbers[age, start:]
            for i in range(width):
                n[age, i] = given[i]
        given = quota[start:]
        for i in range(width):
            q[i] = given[i]
        # Four ages and two powers at a time, which saves loads and stores.
        for a in range(0, padded, 4):
            for k in range(0, TERMS, 2):
                c0, c1, c2, c3 = c[a, k], c[a + 1, k], c[a + 2, k], c[a + 3, k]
                d0, d1, d2, d3 = c[a, k + 1], c[a + 1, k + 1], c[a + 2, k + 1], c[a + 3, k + 1]
                for i in range(BLOCK):
                    n0, n1, n2, n3 = n[a, i], n[a + 1, i], n[a + 2, i], n[a + 3, i]
                    even, odd = (p[k, i], p[k + 1, i]) if a else (0.0, 0.0)
                    p[k, i] = even + c0 * n0 + c1 * n1 + c2 * n2 + c3 * n3
                    p[k + 1, i] = odd + d0 * n0 + d1 * n1 + d2 * n2 + d3 * n3
        for i in range(BLOCK):
            f[i], short[i], busy[i] = 0.0, 0.0, 0.0 if q[i] == 0 else 1.0

        for _ in range(12):
            unfinished = 0
            for i in range(BLOCK):
                now = f[i]
                x, value, slope = now * scale - 1, p[TERMS - 1, i], 0.0
                for k in range(TERMS - 2, -1, -1):
                    slope, value = slope * x + value, value * x + p[k, i]
                gap = q[i] - now * value
                # Far below the root the straightened slope can vanish, so it has a floor.
                over = slope * scale / (value + 1e-300)
                step = gap / (max(value + q[i] * over, 0.25 * value * (1 + now * over)) + 1e-300)
                active, capped = busy[i] != 0, (now >= top) & (gap > 1e-9 * q[i])
                f[i] = min(max(now + step, 0.1 * now), top) if active else now
                short[i] = gap if active & capped else short[i]
                solved = (abs(step) <= small_step) & (now + step <= top * (1 + 1e-12))
                going = active & ~capped & ~solved
                busy[i] = 1.0 if going else 0.0
                unfinished += going
            if unfinished == 0:
                break
        rates, shortfalls = rate[start:], shortfall[start:]
        for i in range(width):
            lost = (busy[i] != 0) | ((short[i] > 0) & (top < max_f))
            rates[i], shortfalls[i] = np.nan if lost else f[i], short[i]
            beyond += lost
    return beyond
