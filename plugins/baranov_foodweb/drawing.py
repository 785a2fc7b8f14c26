"""Webs drawn from the uncertainty of a balanced one, and the test that decides which are kept.

The ranges are those of the authors' code:

    biomass, P/B, Q/B   uniform within +/- spread x the group's uncertainty. P/B and Q/B are drawn
                        again if production would exceed assimilated food
    diets               Dirichlet, with concentration 50 x (1 - uncertainty)
    V of each link      1 + exp(the predator's effect + the prey's). A living group's two effects
                        are uniform within +/- vulnerability_spread

Catches keep their weight in every draw. A draw depends only on the seed and its own number.
"""

from typing import Any, NamedTuple

import attrs
import numpy as np

from baranov import Array, choice, number
from baranov_foodweb.dynamics import rates_of, simulate
from baranov_foodweb.rates import Rates
from baranov_foodweb.web import Web, balance

SETTLING_YEARS = 50
KEPT_WITHIN = 1000.0
_DIET_CONCENTRATION = 50.0
_LEAST_SHARE = 1e-8


def vulnerability_field() -> Any:
    return number(2.0, gt=1, le=1e6, help="V: the most that predation mortality can multiply by")


def handling_field() -> Any:
    return number(1000.0, gt=1, le=1e9, help="D: the most that a ration can multiply by")


@attrs.frozen
class Assumptions:
    """What the tables leave open. The spreads are those of the authors' archived code."""

    vulnerability: float = vulnerability_field()
    handling: float = handling_field()
    spread: float = number(0.3, ge=0, le=1, help="The multiple of the uncertainty columns")
    vulnerability_spread: float = number(6.0, ge=0, le=8, help="The most a group adds to log(V-1)")
    other_mortality: str = choice(
        "rebalanced",
        options=("rebalanced", "drawn"),
        help="What is left of a draw's production; or drawn about its own rate, as the authors did",
    )

    def balanced(self, web: Web) -> "Member":
        """The web itself, which needs no settling."""
        return Member(rates_of(web, self.vulnerability, self.handling), np.ones(len(web.groups)))


class Member(NamedTuple):
    """A web, and the y from which scenarios start."""

    rates: Rates
    start: Array


def _about(values: Array, within: Array, rng: np.random.Generator) -> Array:
    return values * (1 + within * rng.uniform(-1, 1, len(values)))


def draw_web(web: Web, spread: float, rng: np.random.Generator) -> Web:
    """Draw biomass, P/B and Q/B uniformly within spread x uncertainty, and diets from a Dirichlet.

    P/B and Q/B are drawn again for a consumer that would produce more than it assimilates. A diet
    has the concentration 50 (1 - uncertainty), and at least 1; with no uncertainty it is fixed.
    """
    doubt = web.uncertainty
    biomass = _about(web.biomass, spread * doubt.biomass, rng)
    production, consumption = web.production_per_biomass, web.consumption_per_biomass
    limit = np.maximum(1 - web.unassimilated, web.growth_efficiency * (1 + 1e-12))
    pending = web.living
    while pending.any():
        production, consumption = np.where(
            pending,
            [
                _about(web.production_per_biomass, spread * doubt.production, rng),
                _about(web.consumption_per_biomass, spread * doubt.consumption, rng),
            ],
            [production, consumption],
        )
        pending = (consumption > 0) & (production > limit * consumption)

    predator, prey = np.nonzero(web.diets * doubt.diet[:, None])
    concentration = np.maximum(_DIET_CONCENTRATION * (1 - doubt.diet[predator]), 1.0)
    weights = rng.standard_gamma(concentration * web.diets[predator, prey]) + _LEAST_SHARE
    diets = web.diets.copy()
    diets[predator, prey] = weights / np.bincount(predator, weights)[predator]
    return attrs.evolve(
        web,
        biomass=biomass,
        production_per_biomass=production,
        consumption_per_biomass=consumption,
        diets=diets,
    )


def draw_rates(web: Web, assumptions: Assumptions, seed: int, draw: int) -> Rates:
    """One draw, which depends on the seed and its own number alone.

    Each living group has an effect on log(V - 1) as a predator and another as prey, both uniform.
    """
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(draw,)))
    effects = assumptions.vulnerability_spread * rng.uniform(-1, 1, (2, len(web.groups)))
    drawn = draw_web(web, assumptions.spread, rng)
    surplus = None
    if assumptions.other_mortality == "drawn":
        rate = balance(web).surplus / web.biomass
        surplus = drawn.biomass * _about(rate, assumptions.spread * web.uncertainty.production, rng)
    return rates_of(
        drawn, assumptions.vulnerability, assumptions.handling, effects * web.living, surplus
    )


def settle(rates: Rates) -> Member | None:
    """The web after 50 years, or None if a group strays by a factor of 1,000 from its draw."""
    run = simulate(rates, np.array([0.0, SETTLING_YEARS]), within=KEPT_WITHIN)
    return None if run is None else Member(rates, run.relative_biomass[-1])
