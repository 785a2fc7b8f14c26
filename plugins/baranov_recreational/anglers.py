"""How a season, a size limit and a bag limit turn into fishing mortality.

With abundance relative to its value at SSB_MSY,

    trips                 = (season / 365)^season_response x abundance^catch_response x noise
    fish hooked on a trip = catch_per_trip x abundance
    share within the bag  = 1 - (m / (1 + m))^bag, for a geometric number of legal fish of mean m

Length at age is lognormal. Of the fish that must be released, 1 - compliance are kept, and of those
released, release_mortality die. Where most trips fill the bag, a higher size limit lands fewer but
heavier fish, and so can raise the harvest by weight. That is real, and no fault.
"""

from collections.abc import Callable
from typing import NamedTuple

import attrs
import numpy as np

from baranov import Array, PerLane
from baranov.biology import AtAge, sum_over_ages
from baranov_recreational.measures import DAYS, Measures

TINY = 1e-100


def ratio(part: PerLane, whole: PerLane) -> Array:
    """0 where there is nothing, as in a closed fishery."""
    return np.asarray(part / np.maximum(whole, TINY))


def legal_share(length: Array, size_limit: Array, length_sd: PerLane) -> Array:
    """The share of each age at or above the size limit, if length at age is lognormal."""
    from scipy.special import ndtr

    return np.asarray(ndtr(np.log(ratio(length + TINY, size_limit)) / length_sd))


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
        available = sum_over_ages(numbers, self.selectivity)
        abundance = ratio(available, sum_over_ages(self.usual_numbers, self.selectivity))
        return Prospects(
            anglers=self,
            length=self.length_in(at_age),
            per_trip=ratio(self.selectivity * numbers, available) * self.catch_per_trip * abundance,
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

    def rates(self, measures: Measures) -> Rates:
        """Mortality at age under these measures."""
        anglers = self.anglers
        trips = np.exp(anglers.season_response * np.log(measures.season / DAYS + TINY))
        trips = np.where(measures.season > 0, trips * self.keenness, 0.0)
        hooked = anglers.catchability * trips * anglers.selectivity
        legal = legal_share(self.length, measures.size_limit, anglers.length_sd)
        keepers = sum_over_ages(self.per_trip, legal)
        within_bag = -np.expm1(-measures.bag_limit * np.log1p(ratio(1.0, keepers)))
        released = anglers.compliance * (1 - legal * within_bag)
        return Rates(hooked * (1 - released), hooked * released * anglers.release_mortality, trips)

    def harvest(self, measures: Measures) -> Array:
        """Tonnes kept."""
        return sum_over_ages(self.biomass, self.rates(measures).kept)

    def catch(self, measures: Measures) -> Array:
        """Tonnes killed: harvest and dead discards."""
        kept, discarded, _ = self.rates(measures)
        return sum_over_ages(self.biomass, kept + discarded)

    def landed_share(self, measures: Measures) -> Array:
        """Harvest over catch, which the length of the season does not change."""
        opened = measures._replace(season=np.full(1, DAYS))
        return ratio(self.harvest(opened), self.catch(opened))
