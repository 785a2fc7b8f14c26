"""How a season, a size limit and a bag limit turn into fishing mortality.

`Anglers` has the equations, and length at age is lognormal. Where most trips fill the bag, a higher
size limit lands fewer but heavier fish, and so can raise the harvest by weight. That is real, and
no fault.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

import attrs
import numpy as np

from baranov import Array, PerLane
from baranov.biology import AtAge, sum_over_ages
from baranov_recreational.measures import DAYS, TINY, Ladder, Measures

HALVINGS = 10


def ratio(part: PerLane, whole: PerLane) -> Array:
    """0 where there is nothing, as in a closed fishery."""
    return np.asarray(part / np.maximum(whole, TINY))


def legal_share(length: Array, size_limit: Array, length_sd: PerLane) -> Array:
    """The share of each age at or above the size limit, if length at age is lognormal."""
    z = np.log(ratio(length + TINY, size_limit)) / length_sd
    return np.asarray(np.vectorize(math.erfc)(-z / math.sqrt(2)) / 2)


class Rates(NamedTuple):
    """Fishing mortality at age, and the effort behind it."""

    kept: Array
    discarded: Array
    """From released fish that die."""
    trips: Array
    """Relative to an all-year season at SSB_MSY."""


@attrs.frozen(kw_only=True, eq=False)
class Anglers:
    """The recreational fleet. With N the numbers at the start of the year:

    abundance = sum(selectivity x N), relative to its value at SSB_MSY
    trips     = (season / 365)^season_response x abundance^catch_response
    hooked    = catchability x trips x selectivity
    m         = catch_per_trip x abundance x the legal share of the fish hooked
    allowed   = legal share at age x (1 - (m / (1 + m))^bag_limit)
    kept      = hooked x (allowed + (1 - compliance) x (1 - allowed))
    discarded = (hooked - kept) x release_mortality

    The bag limit's term is exact if the legal fish on a trip are geometric with mean m.
    """

    selectivity: Array
    catchability: Array
    usual_numbers: Array
    """Numbers at age in equilibrium at F_MSY."""
    length_in: Callable[[AtAge], Array]
    """Mean length at age, in cm, in a year with these weights."""
    length_sd: PerLane
    catch_per_trip: PerLane
    season_response: PerLane
    catch_response: PerLane
    compliance: PerLane
    release_mortality: PerLane

    def meet(self, numbers: Array, at_age: AtAge, mean_numbers: Array) -> "Prospects":
        """Face a year's stock, given its numbers at the start and on average through the year."""
        usual = sum_over_ages(self.usual_numbers, self.selectivity)
        abundance = ratio(sum_over_ages(numbers, self.selectivity), usual)
        return Prospects(
            anglers=self,
            length=self.length_in(at_age),
            per_trip=ratio(self.selectivity * self.catch_per_trip, usual) * numbers,
            keenness=abundance**self.catch_response,
            biomass=mean_numbers * at_age.catch_weight,
        )


@attrs.frozen(kw_only=True, eq=False)
class Prospects:
    """What any measures would do on one year's stock."""

    anglers: Anglers
    length: Array
    per_trip: Array
    """Fish of each age hooked on a trip."""
    keenness: Array
    biomass: Array
    """The mean over the year, at age. It is held fixed while measures are compared."""

    @cached_property
    def _held(self) -> tuple[tuple[Array, ...], tuple[Array, ...]]:
        """What the kernels call `by_age` and `by_lane`."""
        anglers = self.anglers
        hooking = anglers.catchability * anglers.selectivity
        by_age = np.log(self.length + TINY), self.per_trip, hooking, self.biomass
        if any(each.ndim != 2 or len(each) != len(self.biomass) for each in by_age):
            raise ValueError("the anglers and the stock do not have the same ages")
        responses = self.keenness, anglers.length_sd, anglers.season_response
        return _plain(*by_age), _plain(*responses, anglers.compliance, anglers.release_mortality)

    @cached_property
    def _own_lanes(self) -> int:
        return _lanes(1, *self._held[0], *self._held[1])

    def rates(self, measures: Measures) -> Rates:
        """Mortality at age under these measures."""
        given = _plain(*measures)
        trips = np.empty(_lanes(self._own_lanes, *given))
        found = np.empty((2, len(self.biomass), len(trips)))
        _kernels().rates(*self._held, given, found, trips)
        return Rates(found[0], found[1], trips)

    def _tonnes(self, measures: Measures) -> tuple[Array, Array]:
        given = _plain(*measures)
        found = np.empty((2, _lanes(self._own_lanes, *given)))
        _kernels().tonnes(*self._held, given, found)
        return found[0], found[1]

    def harvest(self, measures: Measures) -> Array:
        """Tonnes kept."""
        return self._tonnes(measures)[0]

    def catch(self, measures: Measures) -> Array:
        """Tonnes killed: harvest and dead discards."""
        kept, discarded = self._tonnes(measures)
        return np.asarray(kept + discarded)

    def landed_share(self, measures: Measures) -> Array:
        """Harvest over catch, which the length of the season does not change."""
        kept, discarded = self._tonnes(measures._replace(season=np.full(1, DAYS)))
        return ratio(kept, kept + discarded)

    def measures_for(self, tonnes: Array, ladder: Ladder, with_discards: bool = False) -> Measures:
        """The measures that give this harvest, or the end of the ladder that comes nearest."""
        *rungs, targets = _plain(*ladder.by_measure, tonnes)
        found = np.empty((3, _lanes(self._own_lanes, *rungs, targets)))
        _kernels().search(*self._held, tuple(rungs), targets, with_discards, HALVINGS, found)
        return Measures(*found)


@cache
def _kernels() -> ModuleType:
    return import_module("baranov_recreational._kernels")


def _plain(*values: PerLane) -> tuple[Array, ...]:
    """The one array type that the kernels are compiled for."""
    arrays = [np.ascontiguousarray(each, np.float64) for each in values]
    return tuple([each if each.flags.writeable else each.copy() for each in arrays])


def _lanes(least: int, *arrays: Array) -> int:
    """Kernels do not check bounds, so widths are checked here."""
    widths = {least, *[each.shape[-1] for each in arrays]} - {1}
    if len(widths) > 1:
        raise ValueError(f"values for {' and '.join(map(str, sorted(widths)))} lanes do not fit")
    return max(widths, default=1)
