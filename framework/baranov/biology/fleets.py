"""The catch equation for several fleets.

    Z = M + sum over fleets of killed x F
    a fleet's catch = sum over ages of weight x N x (killed x F / Z) x (1 - exp(-Z))

A fleet has a share of the quota, or a fixed F outside it. The stock's F is the sum of the fleets'.
"""

from functools import cache
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike

from baranov.arrays import Array, PerLane

if TYPE_CHECKING:
    from baranov.biology.at_age import AtAge

_NOT_IN_EQUILIBRIUM = np.empty(0)


@cache
def _kernels() -> ModuleType:
    return import_module("baranov.biology._fleet_kernels")


def _plain(values: ArrayLike, axes: int) -> Array:
    """The one array type that the kernels are compiled for."""
    return np.require(np.array(values, np.float64, ndmin=axes, copy=None), requirements=("C", "W"))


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
        mortality = at_age.natural_mortality
        for killed, f in zip(self.killed, fixed, strict=True):
            mortality = mortality + killed * f if f.any() else mortality
        counted = (self.landed if self.on_landings else self.killed)[sharing] * at_age.catch_weight
        inputs = [_plain(numbers, 2), _plain(mortality, 2), _plain(self.killed[sharing], 3)]
        inputs += [_plain(counted, 3), _plain(wanted[sharing], 2), _plain(limit, 2)]
        widths = {each.shape[-1] for each in inputs} - {1}
        if len(widths) > 1 or len(numbers) != at_age.ages or self.killed.shape[1] != at_age.ages:
            raise ValueError(f"numbers of shape {numbers.shape} do not fit these fleets and lanes")
        lanes = max(widths, default=1)
        own, taken = np.full((len(sharing), lanes), np.nan), np.empty((1, lanes))
        short = np.zeros(own.shape)
        if len(cohorts) or _kernels().newton(tuple(sharing), *inputs, by_f, own, taken):
            _kernels().slowly(*inputs, by_f, cohorts, own, taken, short)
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
        lanes = max(rates.shape[-1], self.killed.shape[-1])
        f, selectivity = np.empty((1, lanes)), np.empty((at_age.ages, lanes))
        each = _plain(
            np.broadcast_to(rates, (len(rates), lanes)) if rates.shape[-1] < lanes else rates, 2
        )
        _kernels().total_selectivity(
            _plain(self.killed, 3), each, np.array(self.shares, float), f, selectivity
        )
        fleets = attrs.evolve(self, rates=rates, shortfalls=shortfalls)
        return f[0], at_age.with_rates(selectivity=selectivity).with_fleets(fleets)
