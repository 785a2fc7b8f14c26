"""The signals of one year of an age-structured stock, each computed only if it is read."""

from collections.abc import Callable, Iterator, Mapping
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
from baranov.biology.catch import year_on_with_spawners
from baranov.biology.sexes import summed
from baranov.interfaces.driver import TOLD
from baranov.population import fleet
from baranov.population.change import Effect
from baranov.population.sampling import OBSERVATIONS, SignalFunctions
from baranov.population.timeline import STEADY, Timeline, View

LATER_SIGNALS = ("dynamic_ssb_unfished", "landings", "discards")
"""Added after a release, so that a plugin's own signal of the same name wins."""
TRUTH = (
    *("spawning_biomass", "biomass", "biomass_age_1_plus", "next_biomass", "abundance"),
    *("recruits", "recruit_share", "natural_deaths", "selected_mean_weight"),
    *("catch", "quota", "f", "shortfall"),
    *STEADY,
    *("true_stock", "true_reference_points"),
    *LATER_SIGNALS,
)
_STEADY = frozenset(STEADY)
_SIGNALS = frozenset(TRUTH)


def _ratio(part: Array, whole: Array) -> Array:
    """0 for a stock that has died out."""
    return np.asarray(part / (whole + 1e-300))


@attrs.frozen(eq=False)
class Surroundings:
    """What all the years of one pass share."""

    timeline: Timeline
    readers: SignalFunctions
    """For the observations, and the signals of each fleet."""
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
    known_predation: Array | None = attrs.field(init=False, default=None)
    """What managers are told that predators multiply this year's M by."""
    surviving_spawners: Array | None = attrs.field(init=False, default=None)
    """Next year's spawning biomass before recruits, at this year's fecundity, if it came free."""

    def __getitem__(self, name: str) -> Any:
        if name in _STEADY:
            return self._steady(name)
        if name in _SIGNALS:
            return getattr(self, name)
        if (reader := self._around.readers.get(name)) is not None:
            return reader(self)
        if name.startswith(TOLD):
            return self._believed(name.removeprefix(TOLD))
        if name in OBSERVATIONS:
            raise LookupError("this stock has no `Sampling`, so its model must set observes = ()")
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        yield from (*TRUTH, *self._around.readers)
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

    @property
    def hidden(self) -> Effect:
        """What the changes that managers are not told of do in this year."""
        return self._around.timeline.hidden(self.year)

    @property
    def as_told(self) -> "Year":
        """The same fish, with the biology that managers believe in."""
        return self if self._told_at_age is None else self._told

    @cached_property
    def _told(self) -> "Year":
        assert self._told_at_age is not None
        at_age, fished = self._told_at_age(), self.at_age.fleets
        if at_age.fleets is not None and fished is not None and fished.rates is not None:
            at_age = (
                at_age.fleets.fished(at_age, fished.rates)[1]
                if len(fished.shares) == len(at_age.fleets.shares)
                else at_age
            )
        told = attrs.evolve(self, at_age=at_age, told_at_age=None, is_told=True)
        told.next_numbers, told.newcomers = self.next_numbers, self.newcomers
        told.next_at_age = self.next_at_age if told.at_age is self.at_age else None
        # They count the spawners that there are, whatever they believe has killed the rest.
        dying = told.at_age.with_rates(
            natural_mortality=self.at_age.natural_mortality, selectivity=self.at_age.selectivity
        )
        told.spawning_biomass = biology.spawning_biomass(self.numbers, dying, self.f)
        return told

    def _believed(self, name: str) -> Any:
        if name == "catch":
            return self.reported_catch
        if name not in ("true_stock", "f"):
            return self[name] if name in ("quota", "shortfall") else self.as_told[name]
        told = self.as_told
        stock = told._state._explaining(lambda: self.reported_catch, told.spawning_biomass)
        return stock.f if name == "f" else summed(stock)

    @cached_property
    def harvest(self) -> Harvest:
        return biology.harvest(self.numbers, self.at_age, self.f)

    @cached_property
    def year_on(self) -> YearOn:
        if self.year < 1 or self._is_told:
            return biology.year_on(self.numbers, self.at_age, self.f)
        lived, self.spawning_biomass, later = year_on_with_spawners(
            self.numbers, self.at_age, self.f
        )
        self.surviving_spawners = None if self.at_age.spawning_time else later
        return lived

    @cached_property
    def spawning_biomass(self) -> Array:
        return biology.spawning_biomass(self.numbers, self.at_age, self.f)

    @property
    def spawners_on_curve(self) -> Array:
        return self._view().now.on_curve(self.spawning_biomass)

    @cached_property
    def expected_recruits(self) -> Array:
        return self._around.timeline.recruitment.expected(self.spawners_on_curve)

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
            return np.asarray(self.at_age.over_sexes(self.numbers)[0])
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
    def landings(self) -> Array:
        return fleet.total("landings", self)

    @property
    def discards(self) -> Array:
        return fleet.total("discards", self)

    @property
    def reported_catch(self) -> Array:
        """The catch as far as managers know of it."""
        if self._told_at_age is None:
            return self.catch
        return np.asarray(self.catch * self.hidden.on("reporting"))

    @property
    def counted_in_past(self) -> float:
        return self._around.timeline.counted_in_past(self.year)

    @property
    def quota(self) -> Array:
        if self._quota is not None:
            return self._quota
        asked = fleet.total("counted", self) + self.shortfall
        return np.asarray(asked * self._view().effect.on("reporting"))

    @property
    def with_fleets(self) -> AtAge:
        """The year's values, with the fleets to come even if this is the past."""
        return self.at_age if self.year > 0 else self._view().now.fished(self.at_age)

    @property
    def true_stock(self) -> StockState:
        return summed(self._state)

    @property
    def _state(self) -> StockState:
        recruits, coming = self.expected_recruits, self._view(1).effect
        state = StockState(
            numbers=self.numbers,
            at_age=self.with_fleets,
            f=self.f,
            mean_recruitment=recruits * coming.on("recruitment") if coming.key else recruits,
        )
        if state.at_age is self.at_age and not self._is_told:
            object.__setattr__(state, "_stated_ssb", self.spawning_biomass)
            object.__setattr__(state, "_stated_catch", self.catch)
        return state

    @property
    def true_reference_points(self) -> ReferencePoints:
        return self._view().lasting.reference_points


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
