"""The Fs of several fleets that share one total mortality.

Fleet i takes f_i u_i, where u_i = sum over ages of N x counted_i x (1 - exp(-Z)) / Z and
Z = M + sum over fleets of killed_j x f_j. `killed` and `counted` are `(fleet, age, lane)`. Any
array may have one column for all lanes.
"""

import numpy as np

from baranov.arrays import Array
from baranov.biology._catch_kernels import BLOCK, TINY, _load, _store
from baranov.compiled import decay, inline, kernel

_NEWTON_STEPS = 30
_SMALL_STEP = 1e-4  # The error after such a step is well under its square.
_SLOW_STEPS = 5000


@inline
def _alive(z: float) -> tuple[float, float]:
    """The mean share of fish that is alive during the year, and its derivative by Z."""
    alive, dead = decay(z + TINY)
    over_z = 1.0 / (z + TINY)
    return dead * over_z, (alive - dead * over_z) * over_z


@kernel
def _eliminate(system: Array) -> None:
    """Solve in place for the two last columns. The diagonal dominates, so there is no pivoting."""
    fleets, columns = system.shape[:2]
    for a in range(fleets):
        for i in range(BLOCK):
            system[a, a, i] = 1.0 / system[a, a, i]
        for c in range(a + 1, columns):
            for i in range(BLOCK if c != fleets else 0):
                system[a, c, i] *= system[a, a, i]
            for b in range(fleets):
                for i in range(BLOCK if b != a and c != fleets else 0):
                    system[b, c, i] -= system[b, a, i] * system[a, c, i]


@kernel
def newton(
    places: tuple[int, ...],
    numbers: Array,
    mortality: Array,
    killed: Array,
    counted: Array,
    wanted: Array,
    limit: Array,
    by_f: bool,
    rates: Array,
    taken: Array,
) -> int:
    """Fill `rates` so that the catches are `wanted`, with Fs that sum to `limit` at most.

    With `by_f` the Fs sum to `limit`, and the catches are `taken` x `wanted`. Lanes that it cannot
    finish get NaN, and their number is returned. A finished lane is never moved again.

    Newton's method is applied to f = catch / u(f), which is nearly a straight line. `places` has an
    item for each fleet, so that their number is known to the compiler, which unrolls their loops.
    """
    fleets, ages = len(places), len(numbers)
    n, m = np.zeros((ages, BLOCK)), np.zeros((ages, BLOCK))
    k, c = np.zeros((fleets, ages, BLOCK)), np.zeros((fleets, ages, BLOCK))
    q, f = np.zeros((fleets, BLOCK)), np.zeros((fleets, BLOCK))
    top, scale, busy = np.zeros((1, BLOCK)), np.ones((1, BLOCK)), np.zeros(BLOCK, np.int64)
    mean, slope, work = np.zeros(BLOCK), np.zeros(BLOCK), np.zeros((4, BLOCK))
    unfished = np.zeros((ages, 2, BLOCK))
    # A row for each fleet: its derivatives, then u, and then its catch and its quota.
    system = np.zeros((fleets, fleets + 3, BLOCK))
    u, has, wants = fleets, fleets + 1, fleets + 2
    given_up = 0
    for start in range(0, rates.shape[1], BLOCK):
        width = min(BLOCK, rates.shape[1] - start)
        _load(n, numbers, start)
        _load(m, mortality, start)
        _load(q, wanted, start)
        _load(top, limit, start)
        for a in range(fleets if start == 0 or max(killed.shape[2], counted.shape[2]) > 1 else 0):
            _load(k[a], killed[a], start)
            _load(c[a], counted[a], start)
        for age in range(ages if not by_f and (start == 0 or mortality.shape[1] > 1) else 0):
            for i in range(BLOCK):
                unfished[age, 0, i], unfished[age, 1, i] = _alive(m[age, i])
        for i in range(BLOCK):
            busy[i] = i < width
            for a in range(fleets):
                f[a, i] = q[a, i] * top[0, i] if by_f else 0.0

        for step_number in range(_NEWTON_STEPS):
            for a in range(fleets):
                for b in range(fleets + 1):
                    for i in range(BLOCK):
                        system[a, b, i] = 0.0
            for age in range(ages):
                if by_f or step_number:
                    for i in range(BLOCK):
                        z = m[age, i]
                        for a in range(fleets):
                            z += k[a, age, i] * f[a, i]
                        share, change = _alive(z)
                        mean[i], slope[i] = n[age, i] * share, n[age, i] * change
                else:
                    for i in range(BLOCK):
                        mean[i] = n[age, i] * unfished[age, 0, i]
                        slope[i] = n[age, i] * unfished[age, 1, i]
                for a in range(fleets):
                    for i in range(BLOCK):
                        system[a, u, i] += c[a, age, i] * mean[i]
                        counts = c[a, age, i] * slope[i]
                        for b in range(fleets):
                            system[a, b, i] += counts * k[b, age, i]
            for i in range(BLOCK):
                needed = 0.0
                for a in range(fleets):
                    system[a, has, i] = q[a, i] / system[a, u, i]
                    needed += system[a, has, i]
                work[0, i] = top[0, i] / needed if by_f else 1.0
            for a in range(fleets):
                for i in range(BLOCK):
                    for b in range(fleets):
                        system[a, b, i] *= system[a, has, i] * work[0, i]
                    system[a, a, i] += system[a, u, i]
                    system[a, has, i], system[a, wants, i] = f[a, i] * system[a, u, i], q[a, i]
            _eliminate(system)

            for i in range(BLOCK if by_f else 0):
                gap, each = top[0, i], 0.0
                for a in range(fleets):
                    gap += system[a, has, i] - f[a, i]
                    each += system[a, wants, i]
                scale[0, i] = gap / each if busy[i] else scale[0, i]
            unfinished = 0
            for i in range(BLOCK):
                total, moving, active = 0.0, False, busy[i] != 0
                for a in range(fleets):
                    step = scale[0, i] * system[a, wants, i] - system[a, has, i]
                    moved = f[a, i] + step if active else f[a, i]
                    total += moved if moved >= 0.0 else np.nan
                    moving |= abs(step) > _SMALL_STEP * moved
                    f[a, i] = moved
                sound = total <= top[0, i] * (1 + 1e-9)
                f[0, i] = np.nan if active & ~sound else f[0, i]
                busy[i] = active & sound & moving
                unfinished += busy[i]
            if unfinished == 0:
                break

        for i in range(width):
            f[0, i] = np.nan if busy[i] else f[0, i]
            given_up += np.isnan(f[0, i])
        _store(rates, f, start)
        _store(taken, scale, start)
    return given_up


@inline
def _at(values: Array, lane: int) -> int:
    return lane if values.shape[-1] > 1 else 0


@kernel
def _per_unit_f(
    n: Array, m: Array, killed: Array, counted: Array, f: Array, cohorts: Array, u: Array
) -> None:
    """For one lane. With `cohorts`, `n` holds only recruits, and the stock is in equilibrium.

    `cohorts` is then 1 in a plus group and 0 at other ages, or -1 at a last age whose fish die.
    """
    u[:] = 1e-300
    arriving = 0.0
    for age in range(len(n)):
        z = m[age] + TINY
        for a in range(len(f)):
            z += killed[a, age] * f[a]
        alive, dead = decay(z)
        fish = n[age] + arriving
        if len(cohorts):
            fish = fish / dead if cohorts[age] > 0 else fish
            arriving = fish * alive if cohorts[age] == 0 else 0.0
        for a in range(len(f)):
            u[a] += counted[a, age] * fish * dead / z


@kernel
def _under_ceiling(need: Array, quotas: Array, ceiling: float, f: Array) -> None:
    """Share out F in proportion to the quotas, and pass on what a fleet does not need."""
    level = ceiling / quotas.sum()
    for _ in range(len(f)):
        left, open_quota = ceiling, 0.0
        for a in range(len(f)):
            if need[a] <= quotas[a] * level:
                left -= need[a]
            else:
                open_quota += quotas[a]
        level = max(left / open_quota, level) if open_quota > 0.0 else level
    for a in range(len(f)):
        f[a] = min(need[a], quotas[a] * level)


@kernel
def slowly(
    numbers: Array,
    mortality: Array,
    killed: Array,
    counted: Array,
    wanted: Array,
    limit: Array,
    by_f: bool,
    cohorts: Array,
    rates: Array,
    taken: Array,
    shortfalls: Array,
) -> None:
    """As `newton`, by repeated substitution, for the lanes whose `rates` are NaN."""
    fleets = len(rates)
    f, new, u, need = np.zeros(fleets), np.zeros(fleets), np.zeros(fleets), np.zeros(fleets)
    for lane in range(rates.shape[1]):
        if not np.isnan(rates[0, lane]):
            continue
        n, m = numbers[:, _at(numbers, lane)], mortality[:, _at(mortality, lane)]
        k, c = killed[:, :, _at(killed, lane)], counted[:, :, _at(counted, lane)]
        q, top = wanted[:, _at(wanted, lane)], limit[0, _at(limit, lane)]
        total, pace, last = q.sum(), 1.0, np.inf
        for a in range(fleets):
            f[a] = q[a] / total * top if total > 0.0 else 0.0
        for _ in range(_SLOW_STEPS if total * top > 0.0 else 0):
            _per_unit_f(n, m, k, c, f, cohorts, u)
            for a in range(fleets):
                need[a] = min(q[a] / u[a], 1e300)
            if by_f:
                needed = need.sum()
                for a in range(fleets):
                    new[a] = need[a] / needed * top
            else:
                _under_ceiling(need, q, top, new)
            change = 0.0
            for a in range(fleets):
                change = max(change, abs(new[a] - f[a]) / top)
            # In equilibrium the fleets can push each other to and fro, so the steps are shortened.
            pace, last = pace / 2 if by_f and change > 0.9 * last else pace, change
            for a in range(fleets):
                f[a] += max(pace, 0.02) * (new[a] - f[a])
            if not change > 1e-14:
                break
        _per_unit_f(n, m, k, c, f, cohorts, u)
        caught = 0.0
        for a in range(fleets):
            rates[a, lane], missing = f[a], q[a] - f[a] * u[a]
            shortfalls[a, lane] = missing if not by_f and missing > 1e-8 * q[a] else 0.0
            caught += f[a] * u[a]
        taken[0, lane] = caught


@kernel
def total_selectivity(
    killed: Array, rates: Array, idle: Array, f: Array, selectivity: Array
) -> None:
    """Fill the sum of the Fs, and F at age over it. With no F, the fleets are mixed as `idle`."""
    fleets, ages = killed.shape[:2]
    k, r = np.zeros((fleets, ages, BLOCK)), np.zeros((fleets, BLOCK))
    total, mixed = np.zeros((1, BLOCK)), np.zeros((ages, BLOCK))
    for start in range(0, f.shape[1], BLOCK):
        _load(r, rates, start)
        total[:] = 0.0
        mixed[:] = 0.0
        for a in range(fleets):
            _load(k[a], killed[a], start)
            for i in range(BLOCK):
                total[0, i] += r[a, i]
        for a in range(fleets):
            for i in range(BLOCK):
                r[a, i] = r[a, i] / total[0, i] if total[0, i] > 0.0 else idle[a]
            for age in range(ages):
                for i in range(BLOCK):
                    mixed[age, i] += k[a, age, i] * r[a, i]
        _store(f, total, start)
        _store(selectivity, mixed, start)
