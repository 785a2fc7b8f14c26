"""A lasting change in one group, and what it does to the production of every group."""

import attrs
import numpy as np

from baranov import Array, InputError, number, text
from baranov_foodweb.drawing import Member
from baranov_foodweb.dynamics import Trajectory, simulate, with_fewer_deaths, with_mortality_scaled
from baranov_foodweb.tables import HERRING
from baranov_foodweb.web import Web

YEARS, RAMP_YEARS, SCORED_YEARS = 100, 10, 10
# Quarters, so that the sum of production is right even where the integrator would stride.
_SCORED = np.linspace(YEARS - SCORED_YEARS, YEARS, 4 * SCORED_YEARS + 1)
_TIMES = np.array([0, RAMP_YEARS, *_SCORED])


def _scored(run: Trajectory) -> Array:
    return np.asarray(run.produced[1 - len(_SCORED) :].sum(axis=0))


def _changed(member: Member, group: int, what: str, multiple: float) -> Trajectory | None:
    rates, start = member
    if what == "biomass":
        path = start[group] * np.interp(_TIMES, [0, RAMP_YEARS], [1, multiple])
        return simulate(rates, _TIMES, start, (group, path))
    if what == "production":
        rates = with_fewer_deaths(rates, group, (multiple - 1) * rates.production[group])
    else:
        rates = with_mortality_scaled(rates, group, multiple)
    return simulate(rates, _TIMES, start)


@attrs.frozen
class Scenario:
    """One of `biomass`, `production` and `mortality`, as a multiple.

    `biomass` forces the group to that multiple of its start over ten years, and holds it there.
    `production` takes (production - 1) x P/B off its other mortality, below zero if need be.
    `mortality` scales its losses to predators and to other mortality; the authors' code uses 0.9.
    """

    biomass: float | None = number(None, ge=0, le=1000, help="The multiple of its biomass")
    production: float | None = number(None, ge=0, le=10, help="The multiple of its production")
    mortality: float | None = number(None, ge=0, le=10, help="The multiple of its natural losses")
    group: str = text(HERRING, help="The group that changes")

    def __attrs_post_init__(self) -> None:
        if len(self._given) != 1:
            raise InputError(
                "give one scenario, such as --biomass 1.5, --production 1.1 or --mortality 0.9"
            )

    @property
    def _given(self) -> list[tuple[str, float]]:
        names = ("biomass", "production", "mortality")
        return [(name, value) for name in names if (value := getattr(self, name)) is not None]

    def describe(self, web: Web) -> str:
        ((what, multiple),) = self._given
        return f"{web.groups[web.find(self.group)]} at {multiple:g} x {what}"

    def run(self, member: Member, group: int) -> Trajectory | None:
        ((what, multiple),) = self._given
        return _changed(member, group, what, multiple)

    def change(self, web: Web, member: Member) -> Array | None:
        """By living group: production in the last 10 of 100 years, over the unperturbed run's, - 1.

        The unperturbed run is the same scenario with a multiple of 1, so if one run holds the group
        then both do. It is None if a group grows without bound, or if that run loses one.
        """
        ((what, _),), group = self._given, web.find(self.group)
        perturbed, usual = self.run(member, group), _changed(member, group, what, 1.0)
        if perturbed is None or usual is None:
            return None
        with np.errstate(all="ignore"):
            change = _scored(perturbed)[web.living] / _scored(usual)[web.living] - 1
        return change if np.isfinite(change).all() else None
