"""The catch equation for several fleets.

    Z = M + sum over fleets of killed x F
    a fleet's catch = sum over ages of weight x N x (killed x F / Z) x (1 - exp(-Z))

A fleet has a share of the quota, or a fixed F outside it. The stock's F is the sum of the fleets'.
"""

from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np

from baranov.arrays import Array, PerLane, read_only
from baranov.biology._calling import _kernels, _lane_count, _plain

if TYPE_CHECKING:
    from baranov.biology.at_age import AtAge

_NOT_IN_EQUILIBRIUM = np.empty(0)


class Solution(NamedTuple):
    """The Fs of all the fleets."""

    rates: Array
    """`(fleet, lane)`."""
    quota: Array
    """The tonnes that count against the quota. Only `at_f` gives it."""
    shortfalls: Array
    """`(fleet, lane)`: the part of its quota that each could not take."""


@attrs.frozen(kw_only=True, eq=False)
class Fleets:
    """The fleets on a stock. Each array's last axis is the lane, or has one column for all."""

    killed: Array
    """`(fleet, age, lane)`: the mortality, landed and discarded, for each unit of the fleet's F."""
    landed: Array
    """The part of `killed` that is landed."""
    shares: tuple[float, ...]
    """Of the quota. They sum to 1, and a fleet with a fixed F has none."""
    fixed: Array
    """`(fleet, lane)`: the fixed Fs, and 0 for the others."""
    on_landings: bool = False
    """Whether the quota counts landings alone, and not dead discards too."""
    rates: Array | None = None
    """`(fleet, lane)`: each one's F, in a year that has been fished."""
    shortfalls: Array | None = None
    """`(fleet, lane)`: the tonnes of its quota that each could not take, in such a year."""

    @property
    def fixed_f(self) -> Array:
        """The least that the stock's F can be."""
        return np.asarray(sum(self.fixed))

    def _solve(
        self,
        numbers: Array,
        at_age: "AtAge",
        wanted: Array,
        limit: Array,
        *,
        by_f: bool,
        fixed: Array | None = None,
        cohorts: Array = _NOT_IN_EQUILIBRIUM,
    ) -> Solution:
        fixed = self.fixed if fixed is None else fixed
        sharing = [place for place, share in enumerate(self.shares) if share]
        killed, counted = self.killed, self.landed if self.on_landings else self.killed
        mortality = at_age.natural_mortality
        if len(sharing) < len(self.shares):
            for place in np.flatnonzero(fixed.any(axis=1)):
                mortality = mortality + killed[place] * fixed[place]
            killed, counted, wanted = killed[sharing], counted[sharing], wanted[sharing]
        inputs = [_plain(numbers), at_age.catch_weight, read_only(mortality)]
        inputs += [_plain(killed), _plain(counted), _plain(wanted), _plain(limit).reshape(1, -1)]
        lanes = _lane_count(inputs[0], at_age.ages, *inputs[1:])
        if {killed.shape[:2], counted.shape[:2]} != {(len(wanted), at_age.ages)}:
            raise ValueError(f"these fleets do not fit {at_age.ages} ages and {len(wanted)} quotas")
        own, taken = np.empty((len(wanted), lanes)), np.empty((1, lanes))
        short, kernels = np.zeros(own.shape), _kernels("fleet")
        if len(cohorts):
            own.fill(np.nan)
        if len(cohorts) or kernels.quickly(*inputs, by_f, own, taken):
            kernels.slowly(*inputs, by_f, cohorts, own, taken, short)
        if len(sharing) == len(self.shares):
            return Solution(own, taken[0], short)
        rates, shortfalls = fixed + np.zeros(lanes), np.zeros((len(fixed), lanes))
        rates[sharing], shortfalls[sharing] = own, short
        return Solution(rates, taken[0], shortfalls)

    def split(self, quota: PerLane) -> Array:
        """Each fleet's part of a quota, `(fleet, lane)`."""
        return np.asarray(np.array(self.shares)[:, None] * quota)

    def for_quotas(
        self, numbers: Array, at_age: "AtAge", quotas: Array, max_f: PerLane
    ) -> Solution:
        """The Fs at which each fleet with a share takes its own quota, to within 1e-8 of it.

        Their sum stops at `max_f`. It is then shared in proportion to the quotas, and what one
        fleet does not need passes to the others.
        """
        room = np.maximum(max_f - self.fixed_f, 0.0)
        return self._solve(numbers, at_age, quotas, room, by_f=False)

    def at_f(self, numbers: Array, at_age: "AtAge", f: PerLane) -> Solution:
        """The Fs that sum to `f`, or to the fixed Fs if that is more, and give each its share."""
        room = np.maximum(f - self.fixed_f, 0.0)
        return self._solve(numbers, at_age, self.split(1.0), room, by_f=True)

    def in_equilibrium(self, at_age: "AtAge", f: PerLane) -> Solution:
        """As `at_f`, for each recruit of a stock that has settled. At F = 0 nobody fishes."""
        fixed = self.fixed * np.minimum(f / np.maximum(self.fixed_f, 1e-300), 1.0)
        cohorts = np.zeros((at_age.sexes, at_age.ages // at_age.sexes))
        cohorts[:, -1] = 1 if at_age.plus_group else -1
        recruits = at_age.with_recruits(np.zeros((at_age.ages, 1)), np.ones(1))
        room, shares = np.maximum(f - self.fixed_f, 0.0), self.split(1.0)
        return self._solve(
            recruits, at_age, shares, room, by_f=True, fixed=fixed, cohorts=cohorts.ravel()
        )

    def fished(
        self, at_age: "AtAge", rates: Array, shortfalls: Array | None = None
    ) -> tuple[Array, "AtAge"]:
        """The stock's F, and its values at age with the selectivity of all the fleets together."""
        killed, each = _plain(self.killed), _plain(rates)
        lanes = _lane_count(each, len(killed), killed)
        f, selectivity = np.empty(lanes), np.empty((killed.shape[1], lanes))
        _kernels("fleet").total_selectivity(killed, each, _plain(self.shares), f, selectivity)
        fleets = attrs.evolve(self, rates=rates, shortfalls=shortfalls)
        return f, at_age._holding(selectivity=selectivity).with_fleets(fleets)
