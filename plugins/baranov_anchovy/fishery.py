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

    def _capped(
        self, at_age: biology.AtAge, advice: Mapping[str, Array]
    ) -> tuple[Mapping[str, Array], Array | None]:
        """The advice within the cap and, if the cap applies, the quota before it."""
        if self._max_catch is None or "committed" in advice:
            return advice, None
        quota = advice.get("quota")
        if quota is None:
            quota = biology.catch_at(self.numbers, at_age, advice["target_f"])
        return {**advice, "quota": np.minimum(quota, self._max_catch)}, quota

    def aim_for_profit(
        self, at_age: biology.AtAge, advice: Mapping[str, Array]
    ) -> Mapping[str, Array]:
        """A market is offered only what the fleet would take."""
        return super().aim_for_profit(at_age, self._capped(at_age, advice)[0])

    def fish(self, year: int, at_age: biology.AtAge, advice: Mapping[str, Array]) -> Fishing:
        aim, quota = self._capped(at_age, advice)
        taken = super().fish(year, at_age, aim)
        # The quota stays as advised. What the fleet does not want is no shortfall.
        return taken if quota is None else taken._replace(quota=quota)

    def step(self, year: int, advice: Mapping[str, Array]) -> Mapping[str, Any]:
        return WithSignals(super().step(year, advice), {LOW_BIOMASS: self._limits})
