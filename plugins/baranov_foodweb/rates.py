"""The terms of a food web's equations, as the compiled integrator reads them."""

from typing import NamedTuple

from baranov import Array


class Rates(NamedTuple):
    """The terms of the equations. Flows are in t/km² a year, at y = 1."""

    biomass: Array
    production: Array
    efficiency: Array
    """(P/B) / (Q/B) of a consumer."""
    unassimilated: Array
    primary: Array
    """P* of a producer."""
    producer_vulnerability: Array
    losses: Array
    """All but predation: catch, and other deaths or export."""
    other_deaths: Array
    discards: Array
    pools: tuple[int, int]
    first_link: Array
    """Predator j's links run from `first_link[j]` to before `first_link[j + 1]`."""
    prey: Array
    eaten: Array
    vulnerability: Array
    handling: float
    predation_scale: Array
    """What a group loses for each tonne of it that predators eat: 1, but for a scenario."""
