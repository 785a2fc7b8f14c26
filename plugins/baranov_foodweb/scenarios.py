"""A lasting change in one group, and what it does to the production of every group."""

import attrs
import numpy as np

from baranov import Array, InputError, number, text
from baranov_foodweb.drawing import Member
from baranov_foodweb.dynamics import Trajectory, simulate, with_fewer_deaths
from baranov_foodweb.tables import HERRING
from baranov_foodweb.web import Web

YEARS, RAMP_YEARS, SCORED_YEARS = 100, 10, 10
# Quarters, so that the sum of production is right even where the integrator would stride.
_SCORED = np.linspace(YEARS - SCORED_YEARS, YEARS, 4 * SCORED_YEARS + 1)
_TIMES = np.array([0, RAMP_YEARS, *_SCORED])


def _scored(run: Trajectory) -> Array:
    return np.asarray(run.produced[1 - len(_SCORED) :].sum(axis=0))


@attrs.frozen
class Scenario:
    """Either `biomass` or `production`, as a multiple.

    `biomass` forces the group to that multiple of its start over ten years, and holds it there.
    `production` takes (production - 1) x P/B off its other mortality, below zero if need be.
    """

    biomass: float | None = number(None, ge=0, le=1000, help="The multiple of its biomass")
    production: float | None = number(None, ge=0, le=10, help="The multiple of its production")
    group: str = text(HERRING, help="The group that changes")

    def __attrs_post_init__(self) -> None:
        if (self.biomass is None) == (self.production is None):
            raise InputError("give one scenario, such as --biomass 1.5 or --production 1.1")

    def describe(self, web: Web) -> str:
        what, value = ("production", self.production)
        if self.biomass is not None:
            what, value = ("biomass", self.biomass)
        return f"{web.groups[web.find(self.group)]} at {value:g} x {what}"

    def run(self, member: Member, group: int) -> Trajectory | None:
        rates, start = member
        if self.production is not None:
            spared = (self.production - 1) * rates.production[group]
            return simulate(with_fewer_deaths(rates, group, spared), _TIMES, start)
        assert self.biomass is not None
        path = start[group] * np.interp(_TIMES, [0, RAMP_YEARS], [1, self.biomass])
        return simulate(rates, _TIMES, start, (group, path))

    def change(self, web: Web, member: Member) -> Array | None:
        """By living group: production in the last 10 of 100 years, over the unperturbed run's, - 1.

        It is None if a group grows without bound, or if the unperturbed run loses one altogether.
        """
        perturbed = self.run(member, web.find(self.group))
        usual = simulate(member.rates, _TIMES, member.start)
        if perturbed is None or usual is None:
            return None
        with np.errstate(all="ignore"):
            change = _scored(perturbed)[web.living] / _scored(usual)[web.living] - 1
        return change if np.isfinite(change).all() else None
