"""What holds from year to year until a stock's mean values change, laid over the lanes."""

from functools import cached_property
from typing import Any, TypeVar

import attrs
import numpy as np

from baranov import biology
from baranov.arrays import Array
from baranov.biology import AtAge, ReferencePoints, sum_over_ages
from baranov.interfaces.run import Run
from baranov.population.description import Stock

T = TypeVar("T")

STEADY = (*attrs.fields_dict(ReferencePoints), "abundance_unfished", "e_msy")
"""The signals that depend on mean values alone."""


def spread_fields(record: T, run: Run) -> T:
    """Lay the arrays of an attrs record over the lanes."""
    kind: Any = type(record)
    if not hasattr(kind, "__attrs_attrs__"):
        return record
    values = {f.alias: getattr(record, f.name) for f in attrs.fields(kind) if f.init}
    arrays = {name: v for name, v in values.items() if isinstance(v, np.ndarray)}
    if all(array.shape[-1] == 1 for array in arrays.values()):
        return record
    spread: T = kind(**values | {name: run.spread(v) for name, v in arrays.items()})
    return spread


def in_lanes(at_age: AtAge, run: Run) -> AtAge:
    """Values that will serve many passes. The cache holds `at_age`, so its id is not reused."""
    _, lasting = run.once(("at age", id(at_age)), lambda: (at_age, at_age._lasting()))
    return spread_fields(lasting, run)


def mean_reference_points(stock: Stock, at_age: AtAge) -> ReferencePoints:
    """The stock's reference points for these mean values."""
    if stock.reference_points is not None:
        return stock.reference_points(at_age)
    f_msy = biology.f_at_msy(at_age, stock.recruitment)
    return biology.reference_points(at_age, stock.recruitment, f_msy)


class Means:
    """The stock's mean values from `year` on: its first ones for year 0, or one of its changes."""

    def __init__(self, stock: Stock, year: int, run: Run) -> None:
        self._given = stock.changes[year] if year else stock.at_age
        self._stock, self._year, self._run = stock, year, run
        self._points = run.once(("points", year), lambda: mean_reference_points(stock, self._given))
        self._steady: dict[str, Array] = {}
        self.at_age = in_lanes(self._given, run)
        self.assumed = spread_fields(stock.assumed_at_age or self._given, run)
        self.recruitment = spread_fields(stock.recruitment, run)
        self.reference_points = spread_fields(self._points, run)
        self.every_age = np.ones((self.at_age.ages, 1))

    def _by_replicate(self, name: str) -> Array:
        if name == "abundance_unfished":
            total = sum_over_ages(biology.per_recruit(self._given, 0.0).numbers, self.every_age)
            return np.asarray(total * self._points.recruits_unfished)
        if name == "e_msy":
            each = biology.per_recruit(self._given, self._points.f_msy)
            weight = self._given.stock_weight * self.from_age_1
            return np.asarray(each.catch / sum_over_ages(each.numbers, weight))
        return np.asarray(getattr(self._points, name))

    def steady(self, name: str) -> Array:
        """A signal as the same read-only array each year, which lets the loop keep it only once."""
        if name not in self._steady:
            values = self._run.once(("steady", name, self._year), lambda: self._by_replicate(name))
            self._steady[name] = np.array(self._run.spread(values), np.float64)
            self._steady[name].flags.writeable = False
        return self._steady[name]

    def _ages_from(self, age: int) -> Array:
        """A column of 1 for this age and older, and 0 for younger. The plus group always counts."""
        ages = self._stock.first_age + np.arange(self.at_age.ages)[:, None]
        return np.where(ages >= min(age, ages[-1, 0]), 1.0, 0.0)

    @cached_property
    def from_age_1(self) -> Array:
        return self._ages_from(1)

    @cached_property
    def from_age_3(self) -> Array:
        return self._ages_from(3)
