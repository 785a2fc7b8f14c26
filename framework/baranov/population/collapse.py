"""A stock that is lost for good once its spawning biomass has fallen below a level."""

from collections.abc import Mapping

import numpy as np

from baranov.arrays import Array

_AIMS = ("quota", "target_f")


class Collapse:
    """Remembers which lanes still have a stock. The level is in tonnes."""

    def __init__(self, level: Array) -> None:
        self._level, self._alive = level, np.ones(1, bool)

    def alive_after(self, spawning_biomass: Array) -> Array:
        self._alive = self._alive & (spawning_biomass >= self._level)
        return self._alive

    def closed(self, advice: Mapping[str, Array]) -> Mapping[str, Array]:
        """The advice with no fishing for a lost stock, whose F would otherwise be `max_f`."""
        aims = {name: advice[name] * self._alive for name in _AIMS if name in advice}
        return {**advice, **aims}
