"""The equations of `Anglers`, compiled. Any array may have one column for all lanes.

`by_age` holds log length, the fish hooked on a trip, the rate of hooking for each unit of trips,
and biomass. `by_lane` holds keenness, length_sd, season_response, compliance and release_mortality.
`measures` holds the season, the size limit and the bag limit.
"""

from typing import Any, TypeAlias

from baranov import Array
from baranov.compiled import decay, inline, kernel, logarithm, normal_below, vectors
from baranov_recreational.measures import DAYS, TINY

Arrays: TypeAlias = tuple[Array, ...]
Vector: TypeAlias = Any

WIDTH, filled, where = vectors.WIDTH, vectors.filled, vectors.where
load, store = vectors.load, vectors.store


@inline
def _log(x: Vector) -> Vector:
    return logarithm(min(max(x, TINY), 1 / TINY))


@inline
def _trips(by_lane: Arrays, lane: int, stop: int, season: Vector) -> Vector:
    share = decay(-load(by_lane[2], 0, lane, stop) * _log(season / DAYS))[0]
    return where(season > 0.0, share * load(by_lane[0], 0, lane, stop), 0.0)


@inline
def _within_bag(keepers: Vector, bag: Vector) -> Vector:
    return decay(bag * _log(1.0 + 1.0 / max(keepers, TINY)))[1]


@inline
def _measures(measures: Arrays, row: int, lane: int, stop: int) -> tuple[Vector, ...]:
    season, size, bag = measures
    return load(season, row, lane, stop), load(size, row, lane, stop), load(bag, row, lane, stop)


@kernel
def rates(by_age: Arrays, by_lane: Arrays, measures: Arrays, found: Array, trips: Array) -> None:
    """Fill `trips`, and `found` with the mortality at age of kept fish and of discarded ones."""
    log_length, per_trip, hooking, _ = by_age
    kept, discarded, stop = found[0], found[1], len(trips)
    for lane in range(0, stop, WIDTH):
        season, size, bag = _measures(measures, 0, lane, stop)
        log_size, over_sd, keepers = _log(size), 1.0 / load(by_lane[1], 0, lane, stop), filled(0.0)
        for age in range(len(kept)):
            legal = normal_below((load(log_length, age, lane, stop) - log_size) * over_sd)
            keepers += load(per_trip, age, lane, stop) * legal
            store(kept, age, lane, stop, legal)
        effort, within_bag = _trips(by_lane, lane, stop, season), _within_bag(keepers, bag)
        compliance, dying = load(by_lane[3], 0, lane, stop), load(by_lane[4], 0, lane, stop)
        for age in range(len(kept)):
            hooked = load(hooking, age, lane, stop) * effort
            released = compliance * (1.0 - load(kept, age, lane, stop) * within_bag)
            store(kept, age, lane, stop, hooked * (1.0 - released))
            store(discarded, age, lane, stop, hooked * released * dying)
        store(trips, 0, lane, stop, effort)


@inline
def _tonnes(
    by_age: Arrays, by_lane: Arrays, lane: int, stop: int, measures: tuple[Vector, ...]
) -> tuple[Vector, Vector]:
    (log_length, per_trip, hooking, biomass), (season, size, bag) = by_age, measures
    log_size, over_sd = _log(size), 1.0 / load(by_lane[1], 0, lane, stop)
    keepers = hooked = long_enough = filled(0.0)
    for age in range(len(biomass)):
        legal = normal_below((load(log_length, age, lane, stop) - log_size) * over_sd)
        weight = load(hooking, age, lane, stop) * load(biomass, age, lane, stop)
        keepers += load(per_trip, age, lane, stop) * legal
        hooked, long_enough = hooked + weight, long_enough + weight * legal
    allowed, effort = long_enough * _within_bag(keepers, bag), _trips(by_lane, lane, stop, season)
    compliance, dying = load(by_lane[3], 0, lane, stop), load(by_lane[4], 0, lane, stop)
    kept = (1.0 - compliance) * hooked + compliance * allowed
    return effort * kept, effort * compliance * (hooked - allowed) * dying


@kernel
def tonnes(by_age: Arrays, by_lane: Arrays, measures: Arrays, found: Array) -> None:
    """Fill `found` with the harvest and the dead discards."""
    stop = found.shape[1]
    for lane in range(0, stop, WIDTH):
        kept, discarded = _tonnes(by_age, by_lane, lane, stop, _measures(measures, 0, lane, stop))
        store(found, 0, lane, stop, kept)
        store(found, 1, lane, stop, discarded)


@inline
def _on_ladder(rungs: Arrays, lane: int, stop: int, height: Vector) -> tuple[Vector, ...]:
    season, size, bag = lower = _measures(rungs, 0, lane, stop)
    for rung in range(1, len(rungs[0])):
        upper, part = _measures(rungs, rung, lane, stop), min(max(height - (rung - 1), 0.0), 1.0)
        season += part * (upper[0] - lower[0])
        size += part * (upper[1] - lower[1])
        bag += part * (upper[2] - lower[2])
        lower = upper
    return min(season, DAYS), size, bag


@kernel
def search(
    by_age: Arrays,
    by_lane: Arrays,
    rungs: Arrays,
    targets: Array,
    with_discards: bool,
    halvings: int,
    found: Array,
) -> None:
    """Fill `found` with the measures that take `targets`, by the method of `biology.crossing`."""
    stop = found.shape[1]
    for lane in range(0, stop, WIDTH):
        target = load(targets, 0, lane, stop)
        left, right = filled(0.0), filled(len(rungs[0]) - 1.0)
        at_left = at_right = target
        for step in range(-2, halvings):
            height = left if step == -2 else right if step == -1 else (left + right) * 0.5
            measures = _on_ladder(rungs, lane, stop, height)
            kept, discarded = _tonnes(by_age, by_lane, lane, stop, measures)
            excess = (kept + discarded if with_discards else kept) - target
            if step < 0:
                at_left, at_right = (excess, at_right) if step == -2 else (at_left, excess)
                continue
            below = (excess < 0.0) & (at_left < 0.0) | (at_right <= 0.0)
            left, at_left = where(below, height, left), where(below, excess, at_left)
            right, at_right = where(below, right, height), where(below, at_right, excess)
        between = left + at_left / (at_left - at_right) * (right - left)
        height = where(at_right <= 0.0, right, where(at_left < 0.0, between, left))
        measures = _on_ladder(rungs, lane, stop, where(target > 0.0, height, 0.0))
        for row in range(3):
            store(found, row, lane, stop, measures[row])
