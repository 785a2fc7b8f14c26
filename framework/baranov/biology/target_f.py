"""The Fs at which a stock settles on a target: an SPR, a depletion, MSY, or collapse."""

from collections.abc import Callable, Hashable
from functools import lru_cache, partial, wraps
from typing import Any, ParamSpec, TypeAlias

import attrs
import numpy as np

from baranov.arrays import Array, PerLane, read_only
from baranov.biology._calling import _kernels, _lane_count, _plain
from baranov.biology.at_age import AtAge
from baranov.biology.catch import _life_cycle
from baranov.biology.equilibria import HIGHEST_F, equilibrium, per_recruit
from baranov.biology.recruitment import Recruitment, is_plain_curve
from baranov.numerics.roots import batched_crossing, bracket

_WORTH_COMPILING, _LAST_HALVINGS = 200, 3
_EITHER_SIDE = np.array([[1 - 1e-6], [1 + 1e-6]])

P = ParamSpec("P")
Totals: TypeAlias = Callable[[AtAge, PerLane], tuple[Array, Array]]
"""Gives spawning biomass and catch for each recruit."""


def _totals(at_age: AtAge, f: PerLane) -> tuple[Array, Array]:
    each = per_recruit(at_age, f)
    return each.spawning_biomass, each.catch


def _compiled_totals(at_age: AtAge, f: PerLane) -> tuple[Array, Array]:
    given = (*at_age._rates[:3], at_age.fecundity, _plain(f).ravel())
    found = np.empty((2, _lane_count(given[0], at_age.ages, *given[1:])))
    _kernels("recruit").totals(*given, *_life_cycle(at_age), found)
    return found[0], found[1]


def _quickest(at_age: AtAge, lanes: int) -> Totals:
    """For a few lanes it is not worth loading the compiled code."""
    plain = at_age.fleets is None and at_age._by_sex is None
    return _compiled_totals if plain and lanes > _WORTH_COMPILING else _totals


def _search(
    rising: Callable[[Totals, Array], Array],
    at_age: AtAge,
    lanes: int,
    ends: tuple[PerLane, PerLane],
    halvings: int,
) -> Array:
    """The last halvings are always NumPy's, so that a stock gets the same F alone as among many."""
    if (quickest := _quickest(at_age, lanes)) is not _totals:
        ends = bracket(partial(rising, quickest), *ends, halvings - _LAST_HALVINGS)[:2]
        halvings = _LAST_HALVINGS
    return batched_crossing(partial(rising, _totals), *ends, halvings, lanes)


def _content(value: Any) -> Hashable:
    """A key for the values of one plain stock, or else TypeError."""
    if isinstance(value, np.ndarray) and value.size < 1000:
        return value.shape, value.dtype, value.tobytes()
    if isinstance(value, int | float):
        return value
    if isinstance(value, AtAge) and value.fleets is None and value._by_sex is None:
        cycle = value.female_share, value.spawning_time, value.plus_group
        return cycle, *map(_content, value.arrays().values())
    if is_plain_curve(value):
        return type(value), *(_content(getattr(value, f.name)) for f in attrs.fields(type(value)))
    raise TypeError


@lru_cache(maxsize=1024)
def _answer(question: Hashable) -> list[Array]:
    """A place for it, which is empty until it is known."""
    return []


def _remembered(search: Callable[P, Array]) -> Callable[P, Array]:
    """The settings of a sweep often share an F, and each asks as it is checked and as it is run."""

    @wraps(search)
    def remembered(*given: P.args, **named: P.kwargs) -> Array:
        try:
            known = _answer((search, tuple(named), *map(_content, [*given, *named.values()])))
        except TypeError:
            return search(*given, **named)
        if not known:
            known.append(search(*given, **named))
        return known[0].copy()

    return remembered


@_remembered
def f_at_spr(at_age: AtAge, target: PerLane) -> Array:
    """The F that leaves `target` of the unfished spawning biomass per recruit (F40% at 0.4)."""
    if at_age._by_sex is not None:
        return f_at_spr(at_age._by_sex, target)
    wanted = target * per_recruit(at_age, 0.0).spawning_biomass

    def gap(totals: Totals, f: Array) -> Array:
        return np.asarray(wanted - totals(at_age, f)[0])

    return _search(gap, at_age, wanted.size, (0, HIGHEST_F), 28)


@_remembered
def f_at_depletion(at_age: AtAge, recruitment: Recruitment, target: PerLane) -> Array:
    """The F whose equilibrium spawning biomass is `target` of the unfished one."""
    wanted = target * equilibrium(at_age, recruitment, 0.0).spawning_biomass

    def gap(totals: Totals, f: Array) -> Array:
        spawners = totals(at_age, f)[0]
        return np.asarray(wanted - recruitment.equilibrium(spawners) * spawners)

    return _search(gap, at_age, wanted.size, (0, HIGHEST_F), 32)


def f_at_crash(at_age: AtAge, recruitment: Recruitment) -> Array:
    """The lowest F at which the stock cannot replace itself, or HIGHEST_F if it always can."""

    def gone(f: Array) -> Array:
        return np.where(equilibrium(at_age, recruitment, f).spawning_biomass > 0, -1.0, 1.0)

    return batched_crossing(gone, 0, HIGHEST_F, 40, gone(np.zeros(1)).size)


@lru_cache(maxsize=16)
def _grid(max_f: float) -> Array:
    return read_only(np.concatenate([[0.0], np.geomspace(max_f * 1e-4, max_f, 60)]))


@_remembered
def f_at_msy(at_age: AtAge, recruitment: Recruitment, max_f: float = HIGHEST_F) -> Array:
    """The F, up to `max_f`, with the largest equilibrium catch."""

    def catch(totals: Totals, f: PerLane) -> Array:
        spawners, each = totals(at_age, f)
        return np.asarray(recruitment.equilibrium(spawners) * each)

    # A coarse grid first: the curve is flat at zero beyond collapse, and may have two peaks.
    grid, lanes = _grid(float(max_f)), catch(_totals, 0.0).size
    on_grid = partial(catch, _quickest(at_age, lanes))
    best = np.argmax(on_grid(grid)[:, None] if lanes == 1 else [*map(on_grid, grid)], axis=0)

    def fall(totals: Totals, f: Array) -> Array:
        # The catch must count as rising before it begins, and as falling after a collapse.
        beside, at = np.maximum(f, 1e-9) * _EITHER_SIDE, partial(catch, totals)
        lower, higher = at(beside.ravel()).reshape(2, -1) if lanes == 1 else map(at, beside)
        return np.where(higher > 0, lower - higher, np.sign(f - grid[best]))

    ends = grid[np.maximum(best - 1, 0)], grid[np.minimum(best + 1, len(grid) - 1)]
    return _search(fall, at_age, lanes, ends, 24)
