"""What the anchovy model adds to a plain population: a cap on catch, and one more signal."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

from baranov import Array, Run, biology
from baranov.population import Fishing, Population, Stock, WithSignals

LOW_BIOMASS = "low_biomass_limit"


def _steady(values: Array) -> Array:
    """A read-only copy, which the loop keeps once instead of every year."""
    values = values.copy()
    values.flags.writeable = False
    return values


class CappedFishery(Population):
    """Catch = min(quota, max_catch). A catch that is already committed is taken whole."""

    def __init__(
        self,
        stock: Stock,
        run: Run,
        max_f: float,
        max_catch: float | None,
        low_biomass_limits: Callable[[], Array],
    ) -> None:
        super().__init__(stock, run, max_f)
        self._max_catch = max_catch
        self._limits = cache(lambda: _steady(run.spread(low_biomass_limits())))

    def fish(self, year: int, at_age: biology.AtAge, advice: Mapping[str, Array]) -> Fishing:
        if self._max_catch is None or "committed" in advice:
            return super().fish(year, at_age, advice)
        quota = advice.get("quota")
        if quota is None:
            quota = biology.catch_at(self.numbers, at_age, advice["target_f"])
        # The quota stays as advised. What the fleet does not want is no shortfall.
        taken = super().fish(year, at_age, {"quota": np.minimum(quota, self._max_catch)})
        return taken._replace(quota=quota)

    def step(self, year: int, advice: Mapping[str, Array]) -> Mapping[str, Any]:
        return WithSignals(super().step(year, advice), {LOW_BIOMASS: self._limits})
