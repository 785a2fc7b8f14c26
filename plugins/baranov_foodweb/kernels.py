"""The compiled equations of `dynamics`, and a stiff integrator for them.

The state is x = log y, so biomass stays positive and errors are relative. A forced group's state
is y itself, which may then fall to 0. The method is RODAS (Hairer and Wanner 1996, Solving Ordinary
Differential Equations II): a Rosenbrock method of order 4, with steps set by its error estimate.
Each run chooses its own steps, so runs are taken one at a time and not side by side.

The equations are stiff, with P/B from 0.04 to 163. In about 1% of kept webs, plankton cycle many
times a year, and these take most of the time. Their biomass on a given day decades ahead cannot be
trusted. In the six that we checked, the changes in production were within about 1% of those at a
far tighter tolerance.
"""

import math
from typing import Any

import numpy as np

from baranov import Array
from baranov.compiled import decay, inline, kernel
from baranov_foodweb.rates import Rates

FINISHED, STRAYED, STALLED = range(3)

# Stage s is evaluated at x + sum(_A[s] k), and adds sum(_C[s] k) / h to its right-hand side.
_GAMMA = 0.25
_LAST = [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950]
_A = np.array(
    [
        [0, 0, 0, 0, 0],
        [1.544, 0, 0, 0, 0],
        [0.9466785280815826, 0.2557011698983284, 0, 0, 0],
        [3.314825187068521, 2.896124015972201, 0.9986419139977817, 0, 0],
        [*_LAST, 0],
        [*_LAST, 1],
    ]
)
_C = np.array(
    [
        [0, 0, 0, 0, 0],
        [-5.6688, 0, 0, 0, 0],
        [-2.430093356833875, -0.2063599157091915, 0, 0, 0],
        [-0.1073529058151375, -9.594562251023355, -20.47028614809616, 0, 0],
        [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160, 0],
        [
            8.083246795921522,
            -7.981132988064893,
            -31.52159432874371,
            16.31930543123136,
            -6.058818238834054,
        ],
    ]
)
_LEAST_STEP = 1e-13  # years
_MOST_STEPS_A_YEAR = 100_000

# Rows of the work array: y, the prey term D / (D - 1 + y), food eaten and predation suffered for
# each unit of y, and production.
_Y, _SATIATION, _INTAKE, _PRESSURE, _PRODUCTION = range(5)

# An unsigned index needs no test for counting from the end, which lets loops vectorise.
_index: Any = np.uint64


@inline
def _inflows(rates: Rates, work: Array) -> tuple[float, float]:
    """What reaches the pools: other deaths with unassimilated food, and discards."""
    waste = discarded = 0.0
    for i in range(len(rates.biomass)):
        waste += work[_Y, i] * (rates.other_deaths[i] + rates.unassimilated[i] * work[_INTAKE, i])
        discarded += work[_Y, i] * rates.discards[i]
    return waste, discarded


@inline
def _derivative(rates: Rates, forced: int, slope: float, x: Array, work: Array, f: Array) -> None:
    """Fill `f` with dx/dt, and `work` with the terms that it is made of."""
    n = len(x)
    for i in range(n):
        work[_Y, i] = decay(-min(x[i], 700.0))[0]
    if forced >= 0:
        work[_Y, forced] = x[forced]
    for i in range(n):
        work[_SATIATION, i] = rates.handling / (rates.handling - 1 + work[_Y, i])
        work[_PRESSURE, i] = 0.0
        f[i] = work[_Y, i] * work[_SATIATION, i]
    for j in range(n):
        y, intake = work[_Y, j], 0.0
        for link in range(rates.first_link[j], rates.first_link[j + 1]):
            prey, v = rates.prey[link], rates.vulnerability[link]
            search = rates.eaten[link] * v / (v - 1 + y)
            intake += search * f[prey]
            work[_PRESSURE, prey] += search * y
        work[_INTAKE, j] = intake
    for i in range(n):
        work[_PRESSURE, i] *= rates.predation_scale[i]
        y, v = work[_Y, i], rates.producer_vulnerability[i]
        gain = rates.efficiency[i] * work[_INTAKE, i] + rates.primary[i] * v / (v - 1 + y)
        work[_PRODUCTION, i] = gain * y
        loss = work[_PRESSURE, i] * work[_SATIATION, i] + rates.losses[i]
        f[i] = (gain - loss) / rates.biomass[i]
    inflows = _inflows(rates, work)
    for kind in range(2):
        pool = rates.pools[kind]
        if pool >= 0:
            f[pool] += inflows[kind] / work[_Y, pool] / rates.biomass[pool]
    if forced >= 0:
        f[forced] = slope


@inline
def _jacobian(rates: Rates, forced: int, work: Array, by: Array) -> None:
    """Fill `by[k, i]` with the derivative of f[i] by x[k], at the state that `work` describes."""
    n, d = len(by), rates.handling
    general, discards = rates.pools
    share = 1 / work[_Y, general] if general >= 0 else 0.0
    by[:] = 0.0
    # First the derivatives of biomass x f by y.
    for j in range(n):
        y = work[_Y, j]
        by_own = 0.0
        for link in range(rates.first_link[j], rates.first_link[j + 1]):
            i, v = rates.prey[link], rates.vulnerability[link]
            crowding, satiation = 1 / (v - 1 + y), work[_SATIATION, i]
            search = rates.eaten[link] * v * crowding * satiation
            by_prey = search * satiation * (1 - 1 / d)
            by_own -= search * crowding * work[_Y, i]
            by[i, j] += rates.efficiency[j] * by_prey
            by[j, i] -= search * crowding * (v - 1) * rates.predation_scale[i]
            if general >= 0:
                by[i, general] += share * rates.unassimilated[j] * y * by_prey
        v = rates.producer_vulnerability[j]
        by[j, j] += rates.efficiency[j] * by_own - rates.primary[j] * v / (v - 1 + y) ** 2
        by[j, j] += work[_PRESSURE, j] * work[_SATIATION, j] ** 2 / d
        if general >= 0:
            wasted = rates.unassimilated[j] * (work[_INTAKE, j] + y * by_own)
            by[j, general] += share * (rates.other_deaths[j] + wasted)
        if discards >= 0:
            by[j, discards] += rates.discards[j] / work[_Y, discards]
    inflows = _inflows(rates, work)
    for kind in range(2):
        pool = rates.pools[kind]
        if pool >= 0:
            by[pool, pool] -= inflows[kind] / work[_Y, pool] / work[_Y, pool]
    for k in range(n):
        scale = 1.0 if k == forced else work[_Y, k]
        for i in range(n):
            by[k, i] *= scale / rates.biomass[i]
        if forced >= 0:
            by[k, forced] = 0.0


@inline
def _factor(by: Array, shift: float, lu: Array) -> None:
    """Factor shift x I - Jacobian, stored by columns, with the reciprocals of the pivots.

    There is no pivoting. A zero pivot spoils the step, and the shorter one that follows has a
    heavier diagonal.
    """
    n, one = _index(len(by)), _index(1)
    for k in range(n):
        for i in range(n):
            lu[k, i] = -by[k, i]
        lu[k, k] += shift
    for k in range(n):
        lu[k, k] = inverse = 1 / lu[k, k]
        for i in range(k + one, n):
            lu[k, i] *= inverse
        for j in range(k + one, n):
            above = lu[j, k]
            if above != 0.0:
                for i in range(k + one, n):
                    lu[j, i] -= above * lu[k, i]


@inline
def _solve(lu: Array, b: Array) -> None:
    n, one = _index(len(b)), _index(1)
    for k in range(n):
        known = b[k]
        for i in range(k + one, n):
            b[i] -= known * lu[k, i]
    for back in range(n):
        k = n - one - back
        b[k] = known = b[k] * lu[k, k]
        for i in range(k):
            b[i] -= known * lu[k, i]


@inline
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inline
def _add_stages(total: Array, weights: Array, over: float, stages: Array, stage: int) -> None:
    for earlier in range(stage):
        weight = weights[stage, earlier] / over
        for i in range(len(total)):
            total[i] += weight * stages[earlier, i]


@kernel
def integrate(
    rates: Rates,
    start: Array,
    times: Array,
    forced: int,
    path: Array,
    bounds: tuple[float, float],
    tolerance: float,
    out: Array,
    next_step: Array,
) -> int:
    """Run from y = `start` through `times`, with group `forced` (-1 for none) following `path`.

    `out` is `(3, time, group)`: y, production, and all that was produced since the time before.
    It is left incomplete if a log y leaves `bounds` (STRAYED) or the steps shrink away (STALLED).
    `next_step` holds the length of the first step, and is left with that of the one to follow.
    """
    n = len(start)
    x, trial, f, first = np.log(start), np.empty(n), np.empty(n), np.empty(n)
    work, stages = np.empty((5, n)), np.empty((6, n))
    by, lu, production = np.empty((n, n)), np.empty((n, n)), np.zeros(n)
    h = next_step[0]
    for knot in range(len(times)):
        before = max(knot - 1, 0)
        left, slope = times[knot] - times[before], 0.0
        if forced >= 0:
            x[forced] = path[before]
            slope = (path[knot] - path[before]) / left if knot else 0.0
        steps, step, moved = _MOST_STEPS_A_YEAR * (left + 1), 0.0, True
        out[2, knot] = 0.0
        while True:
            if moved:
                _derivative(rates, forced, slope, x, work, first)
                for i in range(n):
                    out[2, knot, i] += step * (production[i] + work[_PRODUCTION, i]) / 2
                    production[i] = work[_PRODUCTION, i]
                if left == 0:
                    break
                _jacobian(rates, forced, work, by)

            step = left if left < 1.1 * h else min(h, left / 2)
            _factor(by, 1 / (_GAMMA * step), lu)
            _copy(first, f)
            for stage in range(6):
                if stage:
                    _copy(x, trial)
                    _add_stages(trial, _A, 1.0, stages, stage)
                    _derivative(rates, forced, slope, trial, work, f)
                    _add_stages(f, _C, step, stages, stage)
                _solve(lu, f)
                _copy(f, stages[stage])

            # The last stage is both the last correction and the estimate of error.
            error = 1e-10
            for size in f:
                error = max(error, abs(size) / tolerance) if size == size else math.inf
            change = min(max(0.9 * error**-0.25, 0.2), 6.0 if moved else 1.0)
            moved = error <= 1
            # A step cut short by the next time says little about the one to follow.
            h = max(h, step * change) if moved and step < h else step * change
            if moved:
                left -= step
                for i in range(n):
                    x[i] = trial[i] + f[i]
                    if i != forced and not bounds[0] <= x[i] <= bounds[1]:
                        return STRAYED
                if forced >= 0:
                    x[forced] = path[knot] - slope * left
            steps -= 1
            if h < _LEAST_STEP or steps < 0:
                return STALLED
        for i in range(n):
            out[0, knot, i], out[1, knot, i] = work[_Y, i], production[i]
    next_step[0] = h
    return FINISHED
