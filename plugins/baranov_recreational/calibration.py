"""Sizing the anglers: as many as take their usual share of MSY under the usual measures."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from baranov import Array, PerLane, biology
from baranov.biology import AtAge, StockState, sum_over_ages
from baranov.population import Lengths
from baranov_recreational.anglers import Anglers, Prospects, legal_share, ratio
from baranov_recreational.measures import Measures

_SMALL_FISH_DEATHS = 0.1
"""The default angler selectivity takes this share of hooked, undersized fish to die."""


@attrs.frozen(kw_only=True, eq=False)
class Calibration:
    """The parameters of `two-sector` as managers believe them, on the stock at SSB_MSY."""

    at_msy: StockState
    ages: Array
    lengths: Lengths
    selectivity: Sequence[float] | None
    usual_share: PerLane
    usual_season: PerLane
    usual_size_limit: "PerLane | None"
    usual_bag_limit: PerLane
    length_sd: PerLane
    catch_per_trip: PerLane
    season_response: PerLane
    catch_response: PerLane
    compliance: PerLane
    release_mortality: PerLane

    @cached_property
    def _alive(self) -> Array:
        stock = self.at_msy
        return biology.harvest(stock.numbers, stock.at_age, stock.f).mean_numbers

    @cached_property
    def _directed(self) -> Array:
        """The selectivity of those who fish for the quota, which leaves out any bycatch."""
        at_age = self.at_msy.at_age
        return at_age.selectivity if at_age.fleets is None else at_age.fleets.killed[-1]

    def _length_in(self, at_age: AtAge) -> Array:
        return self.lengths.mean(at_age, self.ages)

    @cached_property
    def usual_measures(self) -> Measures:
        """With no size limit given, it is the mean length in the catch."""
        size = self.usual_size_limit
        if size is None:
            total = sum_over_ages(self._alive, self._directed * self._length_in(self.at_msy.at_age))
            size = ratio(total, sum_over_ages(self._alive, self._directed))
        return Measures.of(
            {"season": self.usual_season, "size_limit": size, "bag_limit": self.usual_bag_limit}
        )

    @cached_property
    def _unsized(self) -> Anglers:
        at_age, size_limit = self.at_msy.at_age, self.usual_measures.size_limit
        if self.selectivity is None:
            legal = legal_share(self._length_in(at_age), size_limit, self.length_sd)
            selectivity = self._directed / (legal + _SMALL_FISH_DEATHS * (1 - legal))
        else:
            selectivity = at_age.for_each_sex(np.array(self.selectivity)[:, None])
        return Anglers(
            selectivity=selectivity,
            catchability=np.ones(1),
            usual_numbers=self.at_msy.numbers,
            length_in=self._length_in,
            length_sd=self.length_sd,
            catch_per_trip=self.catch_per_trip,
            season_response=self.season_response,
            catch_response=self.catch_response,
            compliance=self.compliance,
            release_mortality=self.release_mortality,
        )

    def _sized(self, anglers: Anglers, at_age: AtAge, alive: Array) -> Prospects:
        numbers, msy = anglers.usual_numbers, self.at_msy.catch_at(self.at_msy.f)
        unit = anglers.meet(numbers, at_age, alive).catch(self.usual_measures)
        sized = attrs.evolve(anglers, catchability=ratio(self.usual_share * msy, unit))
        return sized.meet(numbers, at_age, alive)

    def true_anglers(self, **responses: Any) -> Anglers:
        """They answer to measures otherwise than managers think, and meet each sex by itself."""
        anglers = attrs.evolve(self._unsized, **responses)
        return self._sized(anglers, self.at_msy.at_age, self._alive).anglers

    def as_managers_expect(self) -> Prospects:
        """Their model of the anglers. Like an assessment, it has the sexes together."""
        anglers, by_sex, numbers = self._unsized, self.at_msy.at_age, self.at_msy.numbers
        if by_sex.sexes == 1:
            return self._sized(anglers, by_sex, self._alive)

        def together(values: Array) -> Array:
            return ratio(by_sex.over_sexes(values * numbers), by_sex.over_sexes(numbers))

        def length_in(at_age: AtAge) -> Array:
            from_weight = self.lengths.a is not None
            return self._length_in(at_age) if from_weight else together(self._length_in(by_sex))

        anglers = attrs.evolve(
            anglers,
            selectivity=together(anglers.selectivity),
            usual_numbers=by_sex.over_sexes(numbers),
            length_in=length_in,
        )
        return self._sized(anglers, by_sex.combined(numbers), by_sex.over_sexes(self._alive))
