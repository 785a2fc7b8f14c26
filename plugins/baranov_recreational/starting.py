"""Starting a stock at a chosen status."""

import attrs
import numpy as np

from baranov import Array, biology
from baranov.biology import AtAge, ReferencePoints
from baranov.population import Stock
from baranov_recreational.search import crossing


def started_at(stock: Stock, at_age: AtAge, points: ReferencePoints, status: float) -> Stock:
    """Scale the stock so that year 1, if fished at F_MSY, expects `status` x SSB_MSY.

    The whole past is scaled alike, so that an assessment's data still obey the catch equation.
    """
    past = stock.past
    first, spawners = past.first_numbers, None
    if first is None:
        survivors = biology.harvest(past.numbers[-1], past.at_age[-1], past.f[-1]).survivors
        first = biology.grow_older(survivors, 0.0)
        year = -min(max(stock.recruitment_lag, 1), len(past.f))
        spawners = biology.spawning_biomass(past.numbers[year], past.at_age[year], past.f[year])

    def excess(scale: Array) -> Array:
        numbers = first * scale
        if spawners is not None:
            recruits = stock.recruitment.expected(spawners * scale)
            numbers = numbers + np.eye(at_age.ages, 1) * recruits
        ssb = biology.spawning_biomass(numbers, at_age, points.f_msy)
        return np.asarray(ssb - status * points.ssb_msy)

    # Recruits only add to the older fish, so this is the most that can be needed.
    most = status * points.ssb_msy / biology.spawning_biomass(first, at_age, points.f_msy)
    scale = crossing(excess, 0.0, most, halvings=24)
    scaled = attrs.evolve(
        past,
        numbers=past.numbers * scale,
        first_numbers=None if past.first_numbers is None else past.first_numbers * scale,
    )
    return attrs.evolve(stock, past=scaled)
