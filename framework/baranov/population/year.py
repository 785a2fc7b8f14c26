"""The signals of one year of an age-structured stock, each computed only if it is read."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from baranov import biology
from baranov.arrays import Array
from baranov.biology import (
    AtAge,
    Harvest,
    ReferencePoints,
    StockState,
    YearOn,
    sum_over_ages,
)
from baranov.population.means import STEADY, Means
from baranov.population.sampling import KnownBiology, Sampler

TRUTH = (
    *("spawning_biomass", "biomass", "biomass_age_1_plus", "next_biomass", "abundance"),
    *("recruits", "recruit_share", "natural_deaths", "selected_mean_weight"),
    *("catch", "quota", "f", "shortfall"),
    *STEADY,
    *("true_stock", "true_reference_points"),
)
OBSERVATIONS = (
    *("observed_catch", "catch_ages", "survey_index", "survey_ages", "biomass_index"),
    *("known_biology", "known_catch_weight", "known_fecundity", "known_stock_weight"),
)
_STEADY = frozenset(STEADY)
_SIGNALS = frozenset(TRUTH + OBSERVATIONS)


def _ratio(part: Array, whole: Array) -> Array:
    """0 for a stock that has died out."""
    return np.asarray(part / (whole + 1e-300))


@attrs.define(eq=False, on_setattr=attrs.setters.NO_OP)
class Year(Mapping[str, Any]):
    """One year. Each signal is the attribute of that name; docs/concepts.md defines them."""

    year: int
    numbers: Array
    f: Array
    at_age: AtAge
    shortfall: Array
    _quota: Array | None
    means: Means
    _sampler: Sampler | None
    next_numbers: Array = attrs.field(init=False)
    next_at_age: AtAge = attrs.field(init=False)
    newcomers: Array | None = attrs.field(init=False, default=None)
    """The recruits of a stock of one age, where they join the survivors."""

    def __getitem__(self, name: str) -> Any:
        if name in _STEADY:
            return self.means.steady(name)
        if name not in _SIGNALS:
            raise KeyError(name)
        return getattr(self, name)

    def __iter__(self) -> Iterator[str]:
        return iter(TRUTH + OBSERVATIONS if self._sampler else TRUTH)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    @cached_property
    def harvest(self) -> Harvest:
        return biology.harvest(self.numbers, self.at_age, self.f)

    @cached_property
    def year_on(self) -> YearOn:
        return biology.year_on(self.numbers, self.at_age, self.f)

    @cached_property
    def spawning_biomass(self) -> Array:
        return biology.spawning_biomass(self.numbers, self.at_age, self.f)

    @cached_property
    def expected_recruits(self) -> Array:
        return self.means.recruitment.expected(self.spawning_biomass)

    @property
    def biomass(self) -> Array:
        return sum_over_ages(self.numbers, self.at_age.stock_weight)

    @cached_property
    def biomass_age_1_plus(self) -> Array:
        return sum_over_ages(self.numbers, self.at_age.stock_weight * self.means.from_age_1)

    @property
    def next_biomass(self) -> Array:
        return sum_over_ages(self.next_numbers, self.next_at_age.stock_weight)

    @cached_property
    def abundance(self) -> Array:
        return sum_over_ages(self.numbers, self.means.every_age)

    @property
    def recruits(self) -> Array:
        if len(self.numbers) > 1 or not self.at_age.plus_group:
            return np.asarray(self.numbers[0])
        return self.expected_recruits if self.newcomers is None else self.newcomers

    @property
    def recruit_share(self) -> Array:
        return _ratio(self.recruits, self.abundance)

    @property
    def natural_deaths(self) -> Array:
        return self.year_on.natural_deaths

    @property
    def selected_mean_weight(self) -> Array:
        selected = self.at_age.selectivity * self.means.from_age_3
        weight = sum_over_ages(self.numbers, selected * self.at_age.stock_weight)
        return _ratio(weight, sum_over_ages(self.numbers, selected))

    @property
    def catch(self) -> Array:
        return self.year_on.catch

    @property
    def quota(self) -> Array:
        return self.catch + self.shortfall if self._quota is None else self._quota

    @property
    def true_stock(self) -> StockState:
        return StockState(
            numbers=self.numbers,
            at_age=self.at_age,
            f=self.f,
            mean_recruitment=self.expected_recruits,
        )

    @property
    def true_reference_points(self) -> ReferencePoints:
        return self.means.reference_points

    @property
    def sampler(self) -> Sampler:
        if self._sampler is None:
            raise LookupError("this stock has no `Sampling`, so its model must set observes = ()")
        return self._sampler

    @property
    def observed_catch(self) -> Array:
        return self.sampler.catch(self.year, self.catch)

    @property
    def catch_ages(self) -> Array:
        caught = self.harvest.mean_numbers * self.at_age.selectivity * self.f
        return self.sampler.catch_ages(self.year, caught)

    @property
    def survey_index(self) -> Array:
        return self.sampler.survey_index(self.year, self.numbers)

    @property
    def survey_ages(self) -> Array:
        return self.sampler.survey_ages(self.year, self.numbers)

    @property
    def biomass_index(self) -> Array:
        return self.sampler.biomass_index(self.year, self.biomass_age_1_plus)

    @property
    def known_biology(self) -> KnownBiology:
        return self.sampler.known_biology(self.means.assumed)

    @property
    def known_catch_weight(self) -> Array:
        return self.at_age.catch_weight

    @property
    def known_stock_weight(self) -> Array:
        return self.at_age.stock_weight

    @property
    def known_fecundity(self) -> Array:
        return self.at_age.fecundity
