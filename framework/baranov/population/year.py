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
    Recruitment,
    ReferencePoints,
    StockState,
    YearOn,
    sum_over_ages,
)
from baranov.population.sampling import KnownBiology, Sampler

_REFERENCE_POINTS = tuple(attrs.fields_dict(ReferencePoints))
TRUTH = (
    *("spawning_biomass", "biomass", "biomass_age_1_plus", "next_biomass", "abundance"),
    *("recruits", "recruit_share", "natural_deaths", "selected_mean_weight"),
    *("catch", "quota", "f", "shortfall"),
    *_REFERENCE_POINTS,
    *("abundance_unfished", "e_msy", "true_stock", "true_reference_points"),
)
OBSERVATIONS = (
    *("observed_catch", "catch_ages", "survey_index", "survey_ages", "biomass_index"),
    *("known_biology", "known_catch_weight", "known_fecundity", "known_stock_weight"),
)
_STEADY = frozenset((*_REFERENCE_POINTS, "abundance_unfished", "e_msy"))
_SIGNALS = frozenset(TRUTH + OBSERVATIONS)


@attrs.frozen(kw_only=True, eq=False)
class Means:
    """What holds from year to year, until the stock's mean values change."""

    at_age: AtAge
    assumed: AtAge
    reference_points: ReferencePoints
    recruitment: Recruitment
    first_age: int
    _steady: dict[str, Array] = attrs.field(init=False, factory=dict)

    def steady(self, name: str) -> Array:
        """A signal as the same read-only array each year, which lets the loop keep it only once."""
        if name not in self._steady:
            source = self.reference_points if name in _REFERENCE_POINTS else self
            self._steady[name] = np.array(getattr(source, name), np.float64)
            self._steady[name].flags.writeable = False
        return self._steady[name]

    def ages_from(self, age: int) -> Array:
        """A column of 1 for this age and older, and 0 for younger. The plus group always counts."""
        ages = self.first_age + np.arange(self.at_age.ages, dtype=np.float64)[:, None]
        return np.where(ages >= min(age, ages[-1, 0]), 1.0, 0.0)

    @cached_property
    def every_age(self) -> Array:
        return np.ones((self.at_age.ages, 1))

    @cached_property
    def from_age_1(self) -> Array:
        return self.ages_from(1)

    @cached_property
    def from_age_3(self) -> Array:
        return self.ages_from(3)

    @cached_property
    def abundance_unfished(self) -> Array:
        numbers = biology.per_recruit(self.at_age, 0.0).numbers
        total = sum_over_ages(numbers, self.every_age)
        return np.asarray(total * self.reference_points.recruits_unfished)

    @cached_property
    def e_msy(self) -> Array:
        each = biology.per_recruit(self.at_age, self.reference_points.f_msy)
        weight = self.at_age.stock_weight * self.from_age_1
        return np.asarray(each.catch / sum_over_ages(each.numbers, weight))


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
        return np.asarray(self.numbers[0])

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
