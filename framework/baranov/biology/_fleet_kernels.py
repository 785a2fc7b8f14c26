"""The Fs of several fleets that share one total mortality.

Fleet i takes f_i u_i, where u_i = sum over ages of N x weight x counted_i x (1 - exp(-Z)) / Z and
Z = M + sum over fleets of killed_j x f_j. `killed` and `counted` are `(fleet, age, lane)`. Any
array may have one column for all lanes. No step has more than a term for each fleet and age.
"""

import numpy as np

from baranov.arrays import Array
from baranov.biology._catch_kernels import TINY
from baranov.compiled import decay, inline, kernel
from baranov.numerics.vectors import WIDTH, Vector, any_of, filled, load, read, store, where, write

_EXPANSIONS, _ROUNDS, _FIRST_ROUNDS = 12, 12, 2
_REACH = 0.012
"""A cubic in Z gives a catch to 2e-9 this far from where it was made."""
_SETTLED = 4e-9
"""A change in Z that moves no catch by more than half as much of itself."""
_SLOW_STEPS = 5000

_MEAN, _SLOPE, _BEND, _TWIST, _LOSS = range(0, 5 * WIDTH, WIDTH)
"""Places in a row for an age: the terms of the cubic for its mean biomass, and the fall in that."""
_START, _NOW, _MOVED, _OVER_U, _NEED, _NEXT, _LAST, _LAST_GAP = range(0, 8 * WIDTH, WIDTH)
"""Places in a row for a fleet. `_NEED` is the F that takes its catch if u stays as at `_START`."""


@inline
def _over_fleets(
    killed: Array, fleets: Array, age: int, lane: int, stop: int, place: int
) -> Vector:
    total, ages = filled(0.0), len(killed) // len(fleets)
    for a in range(len(fleets)):
        total += load(killed, a * ages + age, lane, stop) * read(fleets, a, place)
    return total


@inline
def _over_ages(counted: Array, ages: Array, fleet: int, lane: int, stop: int, place: int) -> Vector:
    total = filled(0.0)
    for age in range(len(ages)):
        total += load(counted, fleet * len(ages) + age, lane, stop) * read(ages, age, place)
    return total


@inline
def _expand(ages: Array, age: int, biomass: Vector, z: Vector) -> None:
    """Keep the Taylor series of biomass x (1 - exp(-Z)) / Z, without its signs, which alternate."""
    alive, dead = decay(z + TINY)
    over_z = 1.0 / (z + TINY)
    mean = dead * over_z
    slope = (mean - alive) * over_z
    bend = (slope - 0.5 * alive) * over_z
    write(ages, age, _MEAN, biomass * mean)
    write(ages, age, _SLOPE, biomass * slope)
    write(ages, age, _BEND, biomass * bend)
    write(ages, age, _TWIST, biomass * (bend - alive * (1 / 6)) * over_z)


@inline
def _needs(
    killed: Array, counted: Array, ages: Array, fleets: Array, lane: int, stop: int, near: bool
) -> None:
    """Put at `_NEXT` the F that each fleet needs, given the Fs that all have now.

    Far from where the cubics were made, 1 / u is better taken as nearly a straight line.
    """
    for age in range(len(ages)):
        dz, slope = _over_fleets(killed, fleets, age, lane, stop, _MOVED), read(ages, age, _SLOPE)
        if near:
            slope -= dz * (read(ages, age, _BEND) - dz * read(ages, age, _TWIST))
        write(ages, age, _LOSS, dz * slope)
    for a in range(len(fleets)):
        fall = _over_ages(counted, ages, a, lane, stop, _LOSS) * read(fleets, a, _OVER_U)
        rise = fall * (1.0 + fall * (1.0 + fall if near else filled(0.4)))
        write(fleets, a, _NEXT, read(fleets, a, _NEED) * (1.0 + rise))


@inline
def _step(fleets: Array, scale: Vector, moving: Vector, hasten: bool) -> tuple[Vector, Vector]:
    """Move the Fs towards `scale` x `_NEXT`. Returns how far that is, and how far from `_START`."""
    size = along = distance = filled(0.0)
    across = filled(1e-200)
    for a in range(len(fleets)):
        gap = scale * read(fleets, a, _NEXT) - read(fleets, a, _NOW)
        change = gap - read(fleets, a, _LAST_GAP)
        size, along, across = size + abs(gap), along + gap * change, across + change * change
        write(fleets, a, _LAST_GAP, gap)
    beyond = min(max(-along / across, -0.5), 3.0) if hasten else filled(0.0)
    for a in range(len(fleets)):
        aim = scale * read(fleets, a, _NEXT)
        f = where(moving, aim + beyond * (aim - read(fleets, a, _LAST)), read(fleets, a, _NOW))
        moved = f - read(fleets, a, _START)
        write(fleets, a, _LAST, aim)
        write(fleets, a, _NOW, f)
        write(fleets, a, _MOVED, moved)
        distance += abs(moved)
    return size, distance


@kernel
def quickly(
    numbers: Array,
    weight: Array,
    mortality: Array,
    by_fleet_killed: Array,
    by_fleet_counted: Array,
    wanted: Array,
    limit: Array,
    by_f: bool,
    rates: Array,
    taken: Array,
) -> bool:
    """Fill `rates` so that the catches are `wanted`, with Fs that sum to `limit` at most.

    With `by_f` the Fs sum to `limit`, and the catches are `taken` x `wanted`. Lanes that it cannot
    finish get NaN, and it returns whether there are any. A finished lane is never moved again.

    Each age's mean biomass is expanded as a cubic in Z, first about no fishing and then about the
    Fs found so far. On those cubics, f = catch / u(f) is repeated, with Anderson's (1965) secant
    step to hasten it. The second expansion is usually the last.
    """
    count, stop = rates.shape
    killed = by_fleet_killed.reshape(count * len(numbers), -1)
    counted = by_fleet_counted.reshape(count * len(numbers), -1)
    ages, fleets = np.empty((len(numbers), 5 * WIDTH)), np.empty((count, 8 * WIDTH))
    unfished = np.empty((len(numbers), 4 * WIDTH))
    steepest, given_up = filled(0.0), False
    for lane in range(0, stop, WIDTH):
        if lane == 0 or killed.shape[1] > 1:
            steepest = filled(0.0)
            for row in range(len(killed)):
                steepest = max(steepest, load(killed, row, lane, stop))
        for age in range(len(ages) if lane == 0 or mortality.shape[1] > 1 else 0):
            _expand(unfished, age, filled(1.0), load(mortality, age, lane, stop))
        for a in range(count):
            write(fleets, a, _NOW, filled(0.0))
        top, scale = load(limit, 0, lane, stop), filled(1.0)
        busy, lost = scale > 0.0, scale < 0.0

        for expansion in range(_EXPANSIONS):
            for age in range(len(ages)):
                biomass = load(numbers, age, lane, stop) * load(weight, age, lane, stop)
                if expansion:
                    fishing = _over_fleets(killed, fleets, age, lane, stop, _NOW)
                    _expand(ages, age, biomass, load(mortality, age, lane, stop) + fishing)
                else:
                    write(ages, age, _MEAN, biomass * read(unfished, age, _MEAN))
                    write(ages, age, _SLOPE, biomass * read(unfished, age, _SLOPE))
            for a in range(count):
                over_u = 1.0 / (_over_ages(counted, ages, a, lane, stop, _MEAN) + 1e-200)
                need = load(wanted, a, lane, stop) * over_u
                write(fleets, a, _START, read(fleets, a, _NOW))
                write(fleets, a, _OVER_U, over_u)
                write(fleets, a, _NEED, need)
                write(fleets, a, _NEXT, need)
                write(fleets, a, _LAST, need)
                write(fleets, a, _LAST_GAP, filled(0.0))

            moving, done = busy, ~busy
            for turn in range(_ROUNDS if expansion else _FIRST_ROUNDS):
                if turn:
                    _needs(killed, counted, ages, fleets, lane, stop, expansion > 0)
                if by_f:
                    needed = filled(1e-200)
                    for a in range(count):
                        needed += read(fleets, a, _NEXT)
                    scale = where(moving, top / needed, scale)
                gap, distance = _step(fleets, scale, moving, turn > 0)
                gap, distance = gap * steepest, distance * steepest
                settled, near = gap <= _SETTLED, distance <= _REACH
                done = done | (moving & settled & near)
                moving = moving & ~settled & (near | (gap > 0.01 * distance))
                if not any_of(moving):
                    break

            total = filled(0.0)
            for a in range(count):
                f = read(fleets, a, _NOW)
                total += where(f >= 0.0, f, np.nan)
            lost = lost | ~(total <= top * (1 + 1e-9))
            busy = busy & ~done & ~lost if expansion else ~lost
            if not any_of(busy):
                break

        lost = lost | busy
        given_up |= any_of(lost)
        for a in range(count):
            store(rates, a, lane, stop, where(lost, np.nan, read(fleets, a, _NOW)))
        store(taken, 0, lane, stop, scale)
    return given_up


@inline
def _at(values: Array, lane: int) -> int:
    return lane if values.shape[-1] > 1 else 0


@kernel
def _per_unit_f(
    n: Array, w: Array, m: Array, killed: Array, counted: Array, f: Array, cohorts: Array, u: Array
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
        biomass = w[age] * fish * dead / z
        for a in range(len(f)):
            u[a] += counted[a, age] * biomass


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
    weight: Array,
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
    """As `quickly`, by repeated substitution, for the lanes whose `rates` are NaN."""
    fleets = len(rates)
    f, new, u, need = np.zeros(fleets), np.zeros(fleets), np.zeros(fleets), np.zeros(fleets)
    for lane in range(rates.shape[1]):
        if not np.isnan(rates[0, lane]):
            continue
        n, m = numbers[:, _at(numbers, lane)], mortality[:, _at(mortality, lane)]
        k, c, w = (
            killed[:, :, _at(killed, lane)],
            counted[:, :, _at(counted, lane)],
            weight[:, _at(weight, lane)],
        )
        q, top = wanted[:, _at(wanted, lane)], limit[0, _at(limit, lane)]
        total, pace, last = q.sum(), 1.0, np.inf
        for a in range(fleets):
            f[a] = q[a] / total * top if total > 0.0 else 0.0
        for _ in range(_SLOW_STEPS if total * top > 0.0 else 0):
            _per_unit_f(n, w, m, k, c, f, cohorts, u)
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
        _per_unit_f(n, w, m, k, c, f, cohorts, u)
        caught = 0.0
        for a in range(fleets):
            rates[a, lane], missing = f[a], q[a] - f[a] * u[a]
            shortfalls[a, lane] = missing if not by_f and missing > 1e-8 * q[a] else 0.0
            caught += f[a] * u[a]
        taken[0, lane] = caught


@kernel
def total_selectivity(
    by_fleet_killed: Array, rates: Array, idle: Array, f: Array, selectivity: Array
) -> None:
    """Fill the sum of the Fs, and F at age over it. With no F, the fleets are mixed as `idle`."""
    count, stop = len(rates), len(f)
    killed, parts = by_fleet_killed.reshape(count * len(selectivity), -1), np.empty((count, WIDTH))
    for lane in range(0, stop, WIDTH):
        total = filled(0.0)
        for a in range(count):
            total += load(rates, a, lane, stop)
        for a in range(count):
            write(parts, a, 0, where(total > 0.0, load(rates, a, lane, stop) / total, idle[a]))
        for age in range(len(selectivity)):
            store(selectivity, age, lane, stop, _over_fleets(killed, parts, age, lane, stop, 0))
        store(f, 0, lane, stop, total)
