"""A stock with no ages, which rules project like any other."""

from abc import ABC, abstractmethod

import attrs
import numpy as np

from baranov.arrays import Array, PerLane
from baranov.biology.projection import StockState


@attrs.frozen(kw_only=True, eq=False)
class BiomassPool(StockState, ABC):
    """One age of weight 1, all of which spawns, with catch = F x `fished_biomass`.

    A subclass says how it grows, in `next_year`.
    """

    highest_f: PerLane
    """No catch is larger than this F takes."""

    @property
    def biomass(self) -> Array:
        return np.asarray(self.numbers[0])

    @property
    def spawning_biomass(self) -> Array:
        return self.biomass

    @property
    @abstractmethod
    def fished_biomass(self) -> Array:
        """The biomass that F is a share of."""

    def catch_at(self, f: PerLane) -> Array:
        return np.asarray(np.minimum(f, self.highest_f) * self.fished_biomass)

    def f_for(self, catch: PerLane) -> Array:
        """The F that would take `catch`, or `highest_f` if there is not that much."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            f = np.minimum(catch / self.fished_biomass, self.highest_f)
        return np.where(np.greater(catch, 0), f, 0.0)
