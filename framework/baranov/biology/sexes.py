"""A stock of two sexes, as rules and assessments see it: their sum."""

from functools import cached_property
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array, PerLane
from baranov.biology.at_age import AtAge
from baranov.biology.catch import sum_over_ages
from baranov.biology.projection import StockState
from baranov.frozen import with_only

_SUMS = {"_numbers": AtAge.over_sexes, "at_age": AtAge.combined}


@attrs.frozen(kw_only=True, eq=False)
class _BothSexes(StockState):
    """Its numbers and values at age are those of one sex, and it projects each sex by itself.

    `summed` leaves those two to be worked out when they are read, as they are costly and most rules
    never do. A copy made by `attrs.evolve` has them, and may have been given other numbers.
    """

    _origin: StockState
    _is_copy: bool = attrs.field(init=False, default=True, repr=False)

    def __getattr__(self, name: str) -> Any:
        if name not in _SUMS:
            return super().__getattr__(name)  # type: ignore[misc]
        found = _SUMS[name](self._origin.at_age, self._origin.numbers)
        object.__setattr__(self, name, found)
        return found

    @cached_property
    def _apart(self) -> StockState:
        if not self._is_copy:
            return self._origin
        origin, by_sex = self._origin, self._origin.at_age
        growth = (self.numbers + 1e-100) / (by_sex.over_sexes(origin.numbers) + 1e-100)
        numbers = origin.numbers * by_sex.for_each_sex(np.asarray(growth))
        apart = attrs.evolve(
            origin, numbers=numbers, f=self._f, mean_recruitment=self.mean_recruitment
        )
        object.__setattr__(apart, "_stated_ssb", self._stated_ssb)
        return apart

    @property
    def spawning_biomass(self) -> Array:
        return self._apart.spawning_biomass

    @cached_property
    def biomass(self) -> Array:
        whole = self if self._is_copy else self._origin
        return whole._total(sum_over_ages, whole.at_age.stock_weight)

    def catch_at(self, f: PerLane) -> Array:
        return self._apart.catch_at(f)

    def f_for(self, catch: PerLane) -> Array:
        return self._apart.f_for(catch)

    def fished_at(self, f: Array) -> Any:
        return summed(self._apart.fished_at(f))

    def with_catch_weight(self, weight: Array) -> Any:
        by_sex = self._apart.at_age
        change = by_sex.for_each_sex(np.asarray(weight / (self.at_age.catch_weight + 1e-100)))
        return summed(self._apart.with_catch_weight(by_sex.catch_weight * change))

    def repeated(self, times: int, lanes: int) -> Any:
        return summed(self._apart.repeated(times, lanes))

    def as_estimated(self, factor: Array) -> Any:
        return summed(self._apart.as_estimated(factor))

    def outlook(self, f: Array, years: int = 1) -> tuple[Array, Array]:
        return self._apart.outlook(f, years)

    def next_year(self) -> Any:
        return summed(self._apart.next_year())


def summed(stock: StockState) -> StockState:
    """The stock with one row for each age."""
    if stock.at_age.female_share is None:
        return stock
    same = ("_f", "mean_recruitment", "_stated_ssb", "_stated_catch", "_solved")
    given = {name: getattr(stock, name) for name in same}
    return with_only(_BothSexes, **given, _origin=stock, _is_copy=False)
