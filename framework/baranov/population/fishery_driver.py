"""Passing the general settings from a fishery to the stock that it takes from another model."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.interfaces.driver import Note
from baranov.interfaces.late_parameters import late_value
from baranov.interfaces.run import Run
from baranov.population import scenario
from baranov.population.driver import StockDriver, with_values
from baranov.population.stock import Stock


class FisheryDriver(StockDriver):
    """For a `FisheryOnStock`, whose settings are passed on to its stock."""

    @property
    def _inner(self) -> StockDriver:
        return StockDriver(self.model.stock)

    def stock_with_settings(self) -> Any:
        stock, given = self.model.stock, self.given
        for name in given:
            if late_value(stock, name, self) is self:
                raise InputError(
                    f"{name} cannot apply: '{stock.name}' has its own use for the name"
                )
        fleets = given.get("fleets") or late_value(stock, "fleets")
        if not fleets and self.model.quota_fleet:
            fleets = [table for table in self._inner._fleets if table.get("f") is not None]
        if fleets and self.model.quota_fleet:
            given["fleets"] = self._beside_own_fleet(fleets)
        return with_values(stock, given, ()) if given else stock

    def _beside_own_fleet(self, fleets: Sequence[Mapping[str, Any]]) -> tuple[Any, ...]:
        own = {"name": self.model.quota_fleet}
        others = [table for table in fleets if table != own]
        shares_out = f"'{self.model.name}' shares out the quota itself"
        if not all(isinstance(table, Mapping) and table.get("f") is not None for table in others):
            raise InputError(f"fleets: {shares_out}, so each further fleet needs a fixed `f`")
        if "landings" in (self.settings["quota_on"], late_value(self.model.stock, "quota_on")):
            raise InputError(f"quota_on cannot apply: {shares_out}, and counts dead discards")
        return (*others, own)

    def advice_from(self, rule: Any) -> Sequence[str]:
        return (*self.model.needs, *(name for name in self.model.heeds if name in rule.provides))

    @property
    def first_year(self) -> int | None:
        return late_value(self.model, "first_year") or self._inner.first_year

    @property
    def _of_stock(self) -> Any:
        return self.model.stock

    def stock(self, run: Run) -> Stock:
        return self._inner.stock(run)

    def drawn_values(self, run: Run) -> Mapping[str, Array]:
        return {**self._inner.drawn_values(run), **super().drawn_values(run)}

    def assigned(self, values: Mapping[str, Any]) -> Any:
        fields = attrs.fields_dict(type(self.model))
        stock = self._inner.assigned({n: v for n, v in values.items() if n not in fields})
        return super().assigned({n: v for n, v in values.items() if n in fields} | {"stock": stock})

    def start(self, run: Run) -> Any:
        return self.model.start(attrs.evolve(run, prepare=self._inner.prepared))

    def scenario_notes(self, run: Run) -> list[Note]:
        inner = self._inner
        if not inner.given:
            return []
        return scenario.examined(inner.stock(run), inner.resolved, run, inner.model.max_f)
