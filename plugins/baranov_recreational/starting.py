"""Starting a stock at a chosen status."""

import attrs
import numpy as np

from baranov import Array, biology
from baranov.biology import ReferencePoints
from baranov.population import Past, Stock
from baranov_recreational.search import crossing

REFISHED_YEARS = 15


def _survivors(past: Past, year: int, numbers: Array, f: Array) -> Array:
    """What is left of a past year's numbers at the start of the next, before recruits."""
    return biology.year_on(numbers, past.at_age[year], f).numbers


def _with_recruits(survivors: Array, recruits: Array) -> Array:
    return np.asarray(survivors + np.eye(len(survivors), 1) * recruits)


def _first_status(stock: Stock, past: Past, points: ReferencePoints) -> Array:
    """The SSB / SSB_MSY that year 1 expects after this past, if it is fished at F_MSY."""
    numbers = past.first_numbers
    if numbers is None:
        year = -min(max(stock.recruitment_lag, 1), len(past.f))
        spawners = biology.spawning_biomass(past.numbers[year], past.at_age[year], past.f[year])
        survivors = _survivors(past, -1, past.numbers[-1], past.f[-1])
        numbers = _with_recruits(survivors, stock.recruitment.expected(spawners))
    at_age = stock.changes.get(1, stock.at_age)
    return np.asarray(biology.spawning_biomass(numbers, at_age, points.f_msy) / points.ssb_msy)


def scaled_to(status: float, stock: Stock, points: ReferencePoints) -> Stock:
    """Scale the numbers at age, and the whole past alike so that it obeys the catch equation."""
    past = stock.past

    def scaled(log_scale: Array) -> Past:
        scale = np.exp(log_scale)
        first = None if past.first_numbers is None else past.first_numbers * scale
        return attrs.evolve(past, numbers=past.numbers * scale, first_numbers=first)

    found = crossing(
        lambda x: _first_status(stock, scaled(x), points) - status, -30, 30, halvings=24
    )
    return attrs.evolve(stock, past=scaled(found))


def fished_to(status: float, stock: Stock, points: ReferencePoints, max_f: float) -> Stock:
    """Replay the last years, with the same recruits, at the one F that comes nearest `status`."""
    past = stock.past
    kept = max(len(past.f) - REFISHED_YEARS, 0)
    following = [*past.numbers[kept + 1 :]]
    if past.first_numbers is not None:
        following.append(past.first_numbers)
    # In a stock of one age, survivors share the first row with the recruits.
    recruits = [
        np.maximum(numbers[0] - _survivors(past, year, past.numbers[year], past.f[year])[0], 0)
        for year, numbers in enumerate(following, kept)
    ]

    def replayed(f: Array) -> Past:
        numbers = [*past.numbers[: kept + 1]]
        for year, arriving in enumerate(recruits, kept):
            numbers.append(_with_recruits(_survivors(past, year, numbers[-1], f), arriving))
        first = None if past.first_numbers is None else numbers.pop()
        rates = [*past.f[:kept], *[f] * (len(past.f) - kept)]
        return attrs.evolve(
            past,
            numbers=np.stack(np.broadcast_arrays(*numbers)),
            f=np.stack(np.broadcast_arrays(*rates)),
            first_numbers=first,
        )

    found = crossing(
        lambda f: status - _first_status(stock, replayed(f), points), 0, max_f, halvings=20
    )
    return attrs.evolve(stock, past=replayed(found))
