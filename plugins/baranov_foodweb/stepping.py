"""The webs of many lanes, moved on a year at a time, and their predation on the stock's group."""

from collections.abc import Sequence

import numpy as np

from baranov import Array, RunError
from baranov_foodweb.drawing import Member
from baranov_foodweb.dynamics import FIRST_STEP, simulate
from baranov_foodweb.rates import Rates
from baranov_foodweb.web import Web, balance

_ONE_YEAR = np.array([0.0, 1.0])


def predation_share(web: Web, group: int) -> float:
    """The share of a group's natural deaths that predators cause in the balanced web."""
    flows = balance(web)
    return float(flows.predation[group] / (flows.predation[group] + flows.surplus[group] + 1e-300))


def _links_to(rates: Rates, group: int) -> Array:
    """By predator, Q* and V of its link to the group. One that does not eat it has 0 and 2."""
    groups = len(rates.biomass)
    eaters = np.repeat(np.arange(groups), np.diff(rates.first_link).astype(int))
    found, own = np.array([[0.0], [2.0]]).repeat(groups, axis=1), rates.prey == group
    found[:, eaters[own]] = rates.eaten[own], rates.vulnerability[own]
    return found


class Webs:
    """One web for each lane, in which `group` is forced. Arrays are `(group, lane)`."""

    def __init__(self, members: Sequence[Member], group: int, tolerance: float) -> None:
        self._members, self._group, self._tolerance = members, group, tolerance
        self._relative = np.stack([member.start for member in members], axis=-1)
        self._usual = self._relative[group].copy()
        links = {id(member): member for member in members}
        links_of = {key: _links_to(member.rates, group) for key, member in links.items()}
        self._eaten, self._vulnerability = np.stack([links_of[id(m)] for m in members], axis=-1)
        self._steps = np.full((len(members), 1), FIRST_STEP)
        self.production = np.empty(self._relative.shape)

    def move_to(self, relative: Array, *, at_once: bool) -> None:
        """Take the group to so many times its usual biomass, in a straight line over a year."""
        paths = np.stack([self._relative[self._group], relative * self._usual], axis=-1)
        knots = slice(int(at_once), None)
        for lane, member in enumerate(self._members):
            trajectory = simulate(
                member.rates,
                _ONE_YEAR[knots],
                self._relative[:, lane],
                (self._group, paths[lane, knots]),
                tolerance=self._tolerance,
                step=self._steps[lane],
            )
            if trajectory is None:
                raise RunError("the food web grew without bound")
            self._relative[:, lane] = trajectory.relative_biomass[-1]
            self.production[:, lane] = trajectory.production[-1]

    def predation(self) -> Array:
        """The group's predation mortality, times its balanced biomass; 1 if nothing eats it."""
        y, v, handling = self._relative, self._vulnerability, self._members[0].rates.handling
        # Adding group by group rounds alike in every lane, however many lanes there are.
        search = np.asarray(sum(self._eaten * v * y / (v - 1 + y)))
        return np.where(
            self._eaten.any(axis=0), search * handling / (handling - 1 + y[self._group]), 1.0
        )
