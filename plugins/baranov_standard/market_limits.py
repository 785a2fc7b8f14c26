"""The arithmetic of a fleet whose catch rate falls as the stock thins.

A tonne taken from a biomass B takes (base / B)^effect times the effort that it takes at the base
biomass. B falls by each tonne that is landed in the year.
"""

from typing import NamedTuple

import numpy as np

from baranov import Array, PerLane

_LEAST_LEFT = 1e-3
"""Of the biomass. A committed catch, or fish that grow in the year, can be more than it."""
_MOST_STEPS = 100


class Grounds(NamedTuple):
    """The stock as the fleet meets it in one year."""

    biomass: Array
    base: PerLane
    effect: float

    def effort_for(self, catch: Array) -> Array:
        """In tonnes at the base biomass: the catch that the same effort would take there."""
        if self.effect == 0:
            return catch
        biomass = self.biomass + 1e-30
        log_left = np.log1p(-np.minimum(catch / biomass, 1 - _LEAST_LEFT))
        if self.effect == 1:
            return np.asarray(-self.base * log_left)
        rest = 1 - self.effect
        return np.asarray(self._scale(biomass) * -np.expm1(rest * log_left) / rest)

    def catch_for(self, effort: PerLane) -> PerLane:
        """The inverse of `effort_for`."""
        if self.effect == 0:
            return effort
        if self.effect == 1:
            return np.asarray(self.biomass * -np.expm1(-effort / self.base))
        rest = 1 - self.effect
        left = np.maximum(1 - rest * effort / self._scale(self.biomass + 1e-30), 0) ** (1 / rest)
        return np.asarray(self.biomass * (1 - left))

    def _scale(self, biomass: Array) -> Array:
        return np.asarray(biomass * (self.base / biomass) ** self.effect)

    def catch_until(self, cost: float, price: float) -> PerLane:
        """The catch whose last tonne costs a fixed price. `cost` is that at the base biomass."""
        if self.effect == 0 or price == 0:
            return np.inf if price >= cost else 0.0
        left = self.base * np.float64(cost / price) ** (1 / self.effect)
        return np.asarray(np.maximum(self.biomass - left, 0.0))

    def catch_on_demand(
        self, most: Array, cost: float, demand: tuple[float, float, float]
    ) -> Array:
        """The catch, up to `most`, at which the last tonne costs the price that it leaves.

        `demand` is a price, its catch and the price flexibility, which is below 0. The log of price
        over cost is concave in the log of the catch, so Newton's method comes down to the root.
        """
        price, usual, flexibility = demand
        if self.effect == 0:
            return np.asarray(
                np.minimum(most, usual * np.float64(cost / price) ** (1 / flexibility))
            )

        def margin(catch: Array, biomass: Array, base: PerLane) -> Array:
            thinned = ((biomass - catch) / base) ** self.effect
            return np.asarray(price / cost * (catch / usual + 1e-30) ** flexibility * thinned)

        catch = np.minimum(most, self.biomass * (1 - 1e-9))
        biomass, base = (np.broadcast_to(each, catch.shape) for each in (self.biomass, self.base))
        losing = np.flatnonzero((margin(catch, biomass, base) < 1) & (catch > 0))
        for _ in range(_MOST_STEPS):
            if not len(losing):
                break
            now, there = catch[losing], biomass[losing]
            slope = self.effect * now / (there - now) - flexibility
            step = np.log(margin(now, there, base[losing]) + 1e-300) / slope
            catch[losing] = now * np.exp(step)
            losing = losing[(step < -1e-13) & (catch[losing] > 1e-20 * usual)]
        return np.asarray(catch)
