"""The signals of one year of an age-structured stock, each computed only if it is read."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property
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
from baranov.interfaces.driver import TOLD
from baranov.population.sampling import KnownBiology, Sampler
from baranov.population.timeline import STEADY, Timeline, View

LATER_SIGNALS = ("dynamic_ssb_unfished",)
"""Added after a release, so that a plugin's own signal of the same name wins."""
TRUTH = (
    *("spawning_biomass", "biomass", "biomass_age_1_plus", "next_biomass", "abundance"),
    *("recruits", "recruit_share", "natural_deaths", "selected_mean_weight"),
    *("catch", "quota", "f", "shortfall"),
    *STEADY,
    *("true_stock", "true_reference_points"),
    *LATER_SIGNALS,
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


@attrs.frozen(eq=False)
class Surroundings:
    """What all the years of one pass share."""

    timeline: Timeline
    sampler: Sampler | None
    never_fished: Callable[[int], Array]
    """Spawning biomass in a year from 1, had there been no fishing since the start of year 1."""


@attrs.define(eq=False, on_setattr=attrs.setters.NO_OP)
class Year(Mapping[str, Any]):
    """One year. Each signal is the attribute of that name; docs/concepts.md defines them."""

    year: int
    numbers: Array
    f: Array
    at_age: AtAge
    shortfall: Array
    _quota: Array | None
    _around: Surroundings
    _told_at_age: Callable[[], AtAge] | None = None
    """The year's values without the changes that managers are not told of, if there are any."""
    _is_told: bool = False
    next_numbers: Array = attrs.field(init=False)
    next_at_age: AtAge | None = attrs.field(init=False, default=None)
    """Those of a past year that follows, which need not be the means."""
    newcomers: Array | None = attrs.field(init=False, default=None)
    """The recruits of a stock of one age, where they join the survivors."""

    def __getitem__(self, name: str) -> Any:
        if name in _STEADY:
            return self._steady(name)
        if name in _SIGNALS:
            return getattr(self, name)
        if name.startswith(TOLD):
            return self._as_told(name.removeprefix(TOLD))
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        yield from TRUTH + OBSERVATIONS if self._around.sampler else TRUTH
        if self._told_at_age is not None:
            yield from (TOLD + name for name in TRUTH)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def _view(self, ahead: int = 0) -> View:
        return self._around.timeline.at(self.year + ahead, self._is_told)

    def _steady(self, name: str) -> Array:
        view = self._view()
        if name == "abundance_unfished":  # A predator must feel a change, so its scale stays.
            return view.unchanged.steady(name)
        return (view.lasting if name == "e_msy" else view.yardstick).steady(name)

    @cached_property
    def _told(self) -> "Year":
        """The same fish, with the biology that managers believe in."""
        if self._told_at_age is None:
            return self
        told = attrs.evolve(self, at_age=self._told_at_age(), told_at_age=None, is_told=True)
        told.next_numbers, told.newcomers = self.next_numbers, self.newcomers
        told.next_at_age = self.next_at_age if told.at_age is self.at_age else None
        # They count the spawners that there are, whatever they believe has killed the rest.
        dying = told.at_age.with_rates(
            natural_mortality=self.at_age.natural_mortality, selectivity=self.at_age.selectivity
        )
        told.spawning_biomass = biology.spawning_biomass(self.numbers, dying, self.f)
        return told

    def _as_told(self, name: str) -> Any:
        if name == "catch":
            return self._reported_catch
        if name in ("quota", "shortfall"):
            return self[name]
        if name not in ("true_stock", "f"):
            return self._told[name]
        told = self._told.true_stock
        stock = attrs.evolve(told, f=cache(lambda: told.f_for(self._reported_catch)))
        object.__setattr__(stock, "_stated_ssb", self._told.spawning_biomass)
        return stock.f if name == "f" else stock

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
        return self._around.timeline.recruitment.expected(self.spawning_biomass)

    @property
    def dynamic_ssb_unfished(self) -> Array:
        return self._around.never_fished(self.year) if self.year > 0 else self.spawning_biomass

    @property
    def biomass(self) -> Array:
        return sum_over_ages(self.numbers, self.at_age.stock_weight)

    @cached_property
    def biomass_age_1_plus(self) -> Array:
        return sum_over_ages(
            self.numbers, self.at_age.stock_weight * self._around.timeline.from_age_1
        )

    @property
    def next_biomass(self) -> Array:
        at_age = self._view(1).now.at_age if self.next_at_age is None else self.next_at_age
        return sum_over_ages(self.next_numbers, at_age.stock_weight)

    @cached_property
    def abundance(self) -> Array:
        return sum_over_ages(self.numbers, self._around.timeline.every_age)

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
        selected = self.at_age.selectivity * self._around.timeline.from_age_3
        weight = sum_over_ages(self.numbers, selected * self.at_age.stock_weight)
        return _ratio(weight, sum_over_ages(self.numbers, selected))

    @property
    def catch(self) -> Array:
        return self.year_on.catch

    @property
    def _reported_catch(self) -> Array:
        """The catch as far as managers know of it."""
        if self._told_at_age is None:
            return self.catch
        return np.asarray(self.catch * self._around.timeline.hidden(self.year).on("reporting"))

    @property
    def quota(self) -> Array:
        if self._quota is not None:
            return self._quota
        return np.asarray((self.catch + self.shortfall) * self._view().effect.on("reporting"))

    @property
    def true_stock(self) -> StockState:
        recruits, coming = self.expected_recruits, self._view(1).effect
        return StockState(
            numbers=self.numbers,
            at_age=self.at_age,
            f=self.f,
            mean_recruitment=recruits * coming.on("recruitment") if coming.key else recruits,
        )

    @property
    def true_reference_points(self) -> ReferencePoints:
        return self._view().lasting.reference_points

    @property
    def sampler(self) -> Sampler:
        if self._around.sampler is None:
            raise LookupError("this stock has no `Sampling`, so its model must set observes = ()")
        return self._around.sampler

    @cached_property
    def _surveyed(self) -> Array:
        """The numbers as a survey meets them. One whose change is known is corrected for it."""
        if self._told_at_age is None:
            return self.numbers
        return np.asarray(self.numbers * self._around.timeline.hidden(self.year).on("catchability"))

    @property
    def observed_catch(self) -> Array:
        return self.sampler.catch(self.year, self._reported_catch)

    @property
    def catch_ages(self) -> Array:
        caught = self.harvest.mean_numbers * self.at_age.selectivity * self.f
        return self.sampler.catch_ages(self.year, caught)

    @property
    def survey_index(self) -> Array:
        return self.sampler.survey_index(self.year, self._surveyed)

    @property
    def survey_ages(self) -> Array:
        return self.sampler.survey_ages(self.year, self._surveyed)

    @property
    def biomass_index(self) -> Array:
        if self._surveyed is self.numbers:
            return self.sampler.biomass_index(self.year, self.biomass_age_1_plus)
        weight = self.at_age.stock_weight * self._around.timeline.from_age_1
        return self.sampler.biomass_index(self.year, sum_over_ages(self._surveyed, weight))

    @property
    def known_biology(self) -> KnownBiology:
        return self.sampler.known_biology(self._around.timeline.at(self.year, True).now.assumed)

    @property
    def known_catch_weight(self) -> Array:
        return self._told.at_age.catch_weight

    @property
    def known_stock_weight(self) -> Array:
        return self._told.at_age.stock_weight

    @property
    def known_fecundity(self) -> Array:
        return self._told.at_age.fecundity


class WithSignals(Mapping[str, Any]):
    """A year's signals and some more. One given as a function is computed only if it is read."""

    def __init__(self, signals: Mapping[str, Any], more: Mapping[str, Any]) -> None:
        self._signals, self._more = signals, more

    def __getitem__(self, name: str) -> Any:
        if name.removeprefix(TOLD) not in self._more:
            return self._signals[name]
        value = self._more[name.removeprefix(TOLD)]
        return value() if callable(value) else value

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys((*self._signals, *self._more)))

    def __len__(self) -> int:
        return sum(1 for _ in self)
