"""Living a simulated past again, under another history of fishing or under changes."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.biology import HIGHEST_F, Resampled, equilibrium, f_at_crash
from baranov.errors import InputError
from baranov.interfaces.run import Run
from baranov.population import noise
from baranov.population.change import Change, Effect
from baranov.population.past import Past, stacked
from baranov.population.stock import Stock

Points = tuple[tuple[Any, ...], ...]
"""Each is (year, F / F_MSY), or (year, F / F_crash, "f_crash")."""
_UNITS = {"fmsy": (), "fcrash": ("f_crash",)}
LONGEST = 1000


def read_points(given: Any) -> Points:
    """Check a user's `past_f`."""
    pairs = isinstance(given, list | tuple) and all(
        isinstance(point, list | tuple) and len(point) in (2, 3) for point in given
    )
    if not (pairs and given):
        raise InputError("give points of [year, F / F_MSY], as in [[-24, 0.5], [0, 2]]")
    points = []
    for year, f, *named in given:
        if (
            not all(isinstance(v, int | float | np.number) for v in (year, f))
            or year % 1
            or not 0 <= f <= 1000
        ):
            raise InputError(f"the point {[year, f]} must be a whole year, and an F of 0 or more")
        unit = str(named[0]).lower().replace("_", "") if named else "fmsy"
        if unit not in _UNITS:
            raise InputError(f'the point {[year, f, *named]} may end in "f_crash" or "f_msy"')
        points.append((int(year), float(f), *_UNITS[unit]))
    return tuple(points)


def _counted(points: Points, run: Run) -> list[int]:
    years = [run.counted(year) for year, *_ in points]
    if max(years) > 0 or min(years) <= -LONGEST or any(np.diff(years) <= 0):
        last = "year 0" + (f", which is {run._named(0)}" if run.first_year else "")
        raise InputError(
            f"its years must rise, and lie in the {LONGEST:,} years that end in {last}. "
            "The last 25 years are -24 to 0"
        )
    return years


def _luck(stock: Stock) -> list[Array]:
    """Recruits over those expected, for each year of the past as it is."""
    past, lag = stock.past, stock.recruitment_lag
    starts = past._starts()
    expected = (
        stock.recruitment.expected(past._spawners(i, starts, lag)) for i in range(len(starts))
    )
    return [
        born / np.maximum(mean, 1e-300)
        for born, mean in zip(past._recruits(), expected, strict=True)
    ]


def _lived(
    stock: Stock, past: Past, kept: int, luck: Sequence[Array], worth: Sequence[Array] = ()
) -> Stock:
    lived = past._recruiting(kept, stock.recruitment, stock.recruitment_lag, luck, worth)
    return attrs.evolve(stock, past=lived)


def _over_f_msy(stock: Stock, points: Points, f_msy: Array) -> Array:
    """Each point's F / F_MSY, as `(point, replicate)`."""
    crash = np.ones(1)
    if any(unit for _, _, *unit in points):
        crash = f_at_crash(stock.at_age, stock.recruitment)
        if (crash > 0.99 * HIGHEST_F).any():
            raise InputError(
                f"this stock has no F_crash, since it replaces itself even at an F of "
                f"{HIGHEST_F:g}. Give the point as F / F_MSY"
            )
        crash = crash / np.maximum(f_msy, 1e-300)
    return stacked([f * (crash if unit else np.ones(1)) for _, f, *unit in points])


def _joined(years: Array, given: Sequence[int], values: Array, geometric: bool) -> Array:
    """`(year, replicate)`. The first and last values hold before and after the points."""
    if geometric and not values.all():
        raise InputError('with past_shape = "geometric" every F must be above 0')
    columns = (np.log(values) if geometric else values).T
    lines = np.stack([np.interp(years, given, column) for column in columns], axis=1)
    return np.exp(lines) if geometric else lines


def with_history(stock: Stock, points: Points, settled: bool, geometric: bool, run: Run) -> Stock:
    """The stock after these years of fishing, each replicate with its own recruits.

    Before the first point it is unfished, or with `settled` in equilibrium at that point's F.
    """
    old, given = stock.past, _counted(points, run)
    years = np.arange(min(given[0], 1 - len(old.f)), 1)
    earlier = len(years) - len(old.f)
    f_msy = stock.reference_points_for(stock.at_age).f_msy
    relative = _joined(years, given, _over_f_msy(stock, points, f_msy), geometric)
    f = relative * (settled | (years >= given[0]))[:, None] * f_msy
    first = equilibrium(old.at_age[0], stock.recruitment, f[0] * settled).numbers
    if not first.any(axis=0).all():
        unit = "F_crash" if points[0][2:] else "F_MSY"
        raise InputError(
            f"the stock dies out at {points[0][1]:g} x {unit}, so it has no equilibrium to start "
            'from. Lower the first F, or leave past_start at "unfished"'
        )
    luck = stacked([np.ones(1)] * earlier + _luck(stock)[: len(old.f)])
    if isinstance(stock.recruitment, Resampled):
        luck = luck * noise.resampled(stock.recruitment, run, "past recruitment", len(years))[::-1]
    else:
        longer = attrs.evolve(run, past_years=len(years), shared={})
        varying = noise.multipliers(longer, "recruitment", stock.recruitment_variation, years[0])
        luck = luck if varying is None else luck * varying[years]
    past = Past(
        numbers=np.broadcast_to(first, (len(years), *first.shape)),
        f=f,
        at_age=[old.at_age[0]] * earlier + list(old.at_age),
        simulated=True,
    )
    return _lived(stock, past, 1, list(luck))


def with_early_changes(stock: Stock, changes: Sequence[Change], keep_steepness: bool) -> Stock:
    """The stock after the changes that start before year 1, with the same Fs and the same luck."""
    old, ages = stock.past, stock.ages
    years = range(1 - len(old.f), 1)
    effects = [Effect(changes, year, ages) for year in years]
    told = [Effect((c for c in changes if c.known), year, ages) for year in years]
    at_age, told_at_age = (
        [effect.applied(own) for effect, own in zip(each, old.at_age, strict=True)]
        for each in (effects, told)
    )
    moved = [
        new is not own or "recruitment" in e
        for new, own, e in zip(at_age, old.at_age, effects, strict=True)
    ]
    if not any(moved):
        return stock
    on_recruits = [*(effect.on("recruitment") for effect in effects), 1.0]
    luck = [own * factor for own, factor in zip(_luck(stock), on_recruits, strict=False)]
    first = old.at_age[0].with_recruits(old.numbers[0], old._recruits()[0] * (on_recruits[0] - 1))
    numbers = stacked([first, *old.numbers[1:]])
    past = attrs.evolve(old, numbers=numbers, at_age=at_age, told_at_age=told_at_age)
    each = zip(effects, old.at_age, strict=True)
    worth = [effect.spawner_worth(own) for effect, own in each] if keep_steepness else []
    return _lived(stock, past, max(moved.index(True), 1), luck, worth)
