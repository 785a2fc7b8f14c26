"""The catch that a fleet leaves because a market would not pay for it."""

from collections.abc import Mapping

import numpy as np

from baranov.arrays import Array, PerLane
from baranov.biology import AtAge, catch_at, sum_over_ages
from baranov.interfaces.acting import ActingMarket, Season
from baranov.population.fleet import WILLING, Fishery

SELLING = "acting market"
"""The key under which a year's advice carries a `Selling` to a `Population`."""

_TINY = 1e-300


class Selling:
    """The market of one pass, with its state, as the fleet meets it."""

    def __init__(self, market: ActingMarket, state: object) -> None:
        self._market, self._state = market, state
        self.season: Season | None = None
        """The last one that the fleet asked about."""
        self.left: Array = np.zeros(1)
        """The tonnes of its aim that it then gave up."""
        self._year, self._binds = 0, False

    def begin(self, year: int, committed: bool) -> None:
        """A catch that is already fixed is taken at any loss."""
        self._year, self._binds = year, self._market.acts and not committed

    def worth_taking(self, biomass: Array, catch: Array, landed: PerLane = 1.0) -> Array:
        """What pays of a catch, of which the share `landed` can be sold."""
        first = biomass if self._year == 1 or self.season is None else self.season.first_biomass
        self.season, self.left = Season(self._year, biomass, first, catch * landed), np.zeros(1)
        if not self._binds:
            return catch
        most = np.asarray(self._market.worth_landing(self._state, self.season), np.float64)
        if not most.min() >= 0:
            raise ValueError(f"economics '{self._market.name}' would land {most.min():g} t")
        taken = np.where(most < self.season.sought, most / np.maximum(landed, _TINY), catch)
        self.left = catch - taken
        return taken

    def aim(
        self, numbers: Array, at_age: AtAge, fishery: Fishery | None, advice: Mapping[str, Array]
    ) -> Mapping[str, Array]:
        """The advice to an age-structured stock's fleets, less the catch that does not pay."""
        quota = advice.get("quota")
        if quota is None:
            quota = catch_at(numbers, at_age, advice["target_f"])
        if fishery is None or at_age.fleets is None:
            cut = {"quota": self.worth_taking(selected_biomass(numbers, at_age), quota)}
        else:
            cut = {"quota": quota, WILLING: self._willing(numbers, at_age, fishery, quota)}
        if not self._binds:
            return advice
        return {name: value for name, value in advice.items() if name != "target_f"} | cut

    def _willing(self, numbers: Array, at_age: AtAge, fishery: Fishery, quota: Array) -> Array:
        """The share of its part that each fleet takes, `(fleet, lane)`.

        The fleets whose landings are sold give up the same share. A fixed F is outside the quota.
        """
        fleets, names = at_age.fleets, [f"{fleet.name}_landings" for fleet in fishery.fleets]
        assert fleets is not None
        sold = self._market.landings
        sells = np.array([[name == sold or sold not in names] for name in names])
        parts = np.multiply(fleets.shares, [fleet.uptake for fleet in fishery.fleets]) * sells[:, 0]
        weights = parts / parts.sum() if parts.any() else sells[:, 0] / sells.sum()
        biomass, landed = np.zeros(1), np.zeros(1)
        for weight, killed, kept in zip(weights, fleets.killed, fleets.landed, strict=True):
            if weight:
                keeps = sum_over_ages(numbers, kept * at_age.catch_weight)
                kills = sum_over_ages(numbers, killed * at_age.catch_weight)
                biomass = biomass + weight * keeps / np.maximum(kept.max(axis=0), _TINY)
                landed = landed + weight * (fleets.on_landings or keeps / np.maximum(kills, _TINY))
        sought = quota * parts.sum()
        taken = self.worth_taking(biomass, sought, landed)
        return np.where(sells & (taken < sought), taken / np.maximum(sought, _TINY), 1.0)


def selected_biomass(numbers: Array, at_age: AtAge) -> Array:
    """Numbers x selectivity x weight in the catch."""
    return sum_over_ages(numbers, at_age.selectivity * at_age.catch_weight)
