"""Where a stock starts: at a chosen status, or off its assessed numbers by a factor."""

from collections.abc import Callable

import attrs
import numpy as np

from baranov import biology
from baranov.arrays import Array
from baranov.biology import AtAge, ReferencePoints
from baranov.interfaces.run import Run
from baranov.numerics.roots import batched_crossing, crossing
from baranov.population.past import Past, stacked
from baranov.population.stock import Stock

REFISHED_YEARS = 15


@attrs.frozen(kw_only=True, eq=False)
class OwnUncertainty:
    """How far the true numbers of year 1 may be from the assessed ones."""

    source: str
    """What the report calls it."""
    factors: Callable[[Run], Array]
    """Gives their ratio, `(age, replicate)`. One row serves for all ages."""


def _first_status(stock: Stock, past: Past, points: ReferencePoints) -> Array:
    """The SSB / SSB_MSY that year 1 expects after this past, if it is fished at F_MSY."""
    numbers = past.first_numbers
    if numbers is None:
        spawners = past._spawners(len(past.f), past._starts(), max(stock.recruitment_lag, 1))
        survivors = past._survivors(-1, past.numbers[-1])
        numbers = stock.at_age.with_recruits(survivors, stock.recruitment.expected(spawners))
    at_age = stock.changes.get(1, stock.at_age)
    return np.asarray(biology.spawning_biomass(numbers, at_age, points.f_msy) / points.ssb_msy)


def scaled_to(status: Array, stock: Stock, points: ReferencePoints) -> Stock:
    """Scale the numbers at age, and the whole past alike so that it obeys the catch equation."""
    past = stock.past

    def scaled(log_scale: Array) -> Past:
        scale = np.exp(log_scale)
        first = None if past.first_numbers is None else past.first_numbers * scale
        return attrs.evolve(past, numbers=past.numbers * scale, first_numbers=first)

    found = crossing(lambda x: _first_status(stock, scaled(x), points) - status, -30, 30, 24)
    return attrs.evolve(stock, past=scaled(found))


def fished_to(status: Array, stock: Stock, points: ReferencePoints, max_f: float) -> Stock:
    """Replay the last years, with the same recruits, at the one F that comes nearest `status`."""
    past = stock.past
    kept = max(len(past.f) - REFISHED_YEARS, 0)

    def replayed(f: Array) -> Past:
        return past.replayed(f=[*past.f[:kept], *[f] * (len(past.f) - kept)])

    def gap(f: Array) -> Array:
        return np.asarray(status - _first_status(stock, replayed(f), points))

    found = batched_crossing(gap, 0, max_f, 20, gap(np.full(1, max_f)).size)
    return attrs.evolve(stock, past=replayed(found))


def _f_leaving(ratio: Array, mortality: Array, f: Array) -> Array:
    """The F at age that takes the same catch as `f`, and leaves `ratio` times the survivors.

    catch / survivors = F (exp(Z) - 1) / Z. Newton's method starts from Pope's approximation.
    """
    mortality = mortality + 1e-12
    wanted = f * np.expm1(mortality + f) / (mortality + f) / ratio
    found = np.log1p(wanted * np.exp(-mortality / 2))
    for _ in range(4):
        z = mortality + found
        mean = np.expm1(z) / z
        found = found - (found * mean - wanted) / (mean + found * (mean * (z - 1) + 1) / z)
    return np.asarray(found)


def leading_to(first_numbers: Array, factor: Array, past: Past) -> Past:
    """The past that has the same catches at age, and ends with `factor` times the fish.

    The factor is by replicate, or `(age, replicate)`.
    It is worked backwards, as in a virtual population analysis. The difference fades going back,
    and so looks like the retrospective pattern that the factor stands for.
    """
    ratio = np.ones((len(first_numbers), 1)) * factor
    numbers, rates, at_ages = list[Array](), list[Array](), list[AtAge]()
    for own, f, at_age in zip(past.numbers[::-1], past.f[::-1], past.at_age[::-1], strict=True):
        # Each age becomes the next, and the oldest is taken to fare like the one before it.
        ratio = np.concatenate(
            [r for sex in np.split(ratio, at_age.sexes) for r in (sex[1:], sex[-1:])]
        )
        old = at_age.selectivity * f
        new = _f_leaving(ratio, at_age.natural_mortality, old)
        ratio = ratio * np.exp(new - old)
        peak = new.max(axis=0) / np.maximum(at_age.selectivity.max(axis=0), 1e-300)
        selectivity = np.where(peak > 0, new / np.maximum(peak, 1e-300), at_age.selectivity)
        numbers.append(own * ratio)
        rates.append(peak)
        at_ages.append(at_age.with_rates(selectivity=selectivity))
    return attrs.evolve(
        past,
        numbers=stacked(numbers[::-1]),
        f=stacked(rates[::-1]),
        at_age=at_ages[::-1],
        first_numbers=first_numbers * factor,
    )
