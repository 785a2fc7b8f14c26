"""What managers observe of an age-structured stock. Each kind of error has its own stream."""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.biology import AtAge, Fleets, sum_over_ages
from baranov.interfaces.run import Run
from baranov.population.curves import Frame
from baranov.population.fleet import Fleet
from baranov.population.fleet import total as fleet_total
from baranov.population.samples import errors, sample
from baranov.population.stock import Sampling, Scenario, Stock
from baranov.population.survey import USUAL_SAMPLE, KnownSurvey
from baranov.population.timeline import Timeline

if TYPE_CHECKING:
    from baranov.population.year import Year

OBSERVATIONS = (
    *("observed_catch", "catch_ages", "survey_index", "survey_ages", "biomass_index"),
    *("known_biology", "known_catch_weight", "known_fecundity", "known_stock_weight"),
    "known_natural_mortality",
)
OF_LENGTHS = ("catch_lengths", "catch_mean_length", "known_lengths")
IN_QUOTA = "observed_quota_catch"
"""The part of `observed_catch` that the quota counts."""

_HARDLY_FISHED = 1e-3
"""At an age whose F is under this share of the highest, a fit's relative error means nothing."""

SignalFunctions = dict[str, Callable[["Year"], Any]]


@attrs.frozen(kw_only=True, eq=False)
class KnownBiology:
    """What a fitted assessment takes as given: the signal `known_biology`."""

    at_age: AtAge
    """Mean M, maturity and weights. Its selectivity is all ones: that is for the fit to find."""
    sampling: Sampling
    """Its survey is the first of `surveys`."""
    surveys: tuple[KnownSurvey, ...] = attrs.field()
    """An assessment that needs "every_survey" may read the signals of each. With named
    surveys, which may count biomass, it may read `known_stock_weight` too."""
    first_age: int = 1
    """The age of the first row."""
    _fished: "Year | None" = None

    @surveys.default
    def _own_survey(self) -> tuple[KnownSurvey, ...]:
        own = self.sampling
        return (
            KnownSurvey(
                name="survey",
                index_signal="survey_index",
                ages_signal="survey_ages",
                sd=own.survey_sd,
                sample_size=own.survey_sample_size,
                catchability=own.catchability,
                selectivity=own.survey_selectivity,
            ),
        )

    def as_fitted(self, selectivity: Array, f: Array) -> tuple[Array, AtAge]:
        """The F and the values at age of a fit whose F at age is `selectivity` x `f`.

        Catches show each fleet's part of the F at each age, so the fit's error is theirs too. As in
        the true stock, F is then the sum of the fleets' Fs. A fit without error gives the truth.
        """
        year = self._fished
        if year is None or (fleets := year.with_fleets.fleets) is None:
            return f, self.at_age.with_rates(selectivity=selectivity)

        def together(values: Array) -> Array:
            mix = year.numbers + 1e-100
            return np.asarray(year.at_age.over_sexes(values * mix) / year.at_age.over_sexes(mix))

        def ratio(top: Array, bottom: Array, where: Array) -> Array:
            """1 where nothing was caught, so that the fit says nothing."""
            return np.where(where, top / np.maximum(bottom, 1e-100), 1.0)

        total = together(year.at_age.selectivity)
        peak = total.max(axis=0)
        shape = ratio(selectivity * peak, total, total > _HARDLY_FISHED * peak)
        level = ratio(f, year.f * peak, year.f > 0)
        killed, landed = (np.stack([*map(together, own)]) for own in (fleets.killed, fleets.landed))
        # A fleet's curve keeps its height, and its F takes up the rest of the error.
        heights = (killed * shape).max(axis=1)
        rise = ratio(heights, killed.max(axis=1), heights > 0)
        seen = Fleets(
            killed=killed * shape / rise[:, None],
            landed=landed * shape / rise[:, None],
            fixed=fleets.fixed * level * rise,
            shares=fleets.shares,
            on_landings=fleets.on_landings,
        )
        in_all = np.asarray(f / peak if fleets.rates is None else sum(fleets.rates * level * rise))
        fitted = self.at_age.with_rates(selectivity=selectivity * ratio(f, in_all, in_all > 0))
        return in_all, fitted.with_fleets(seen)


class _OwnData:
    """The catch, and the survey that the model itself describes."""

    def __init__(self, stock: Stock, scenario: Scenario, timeline: Timeline, run: Run) -> None:
        assert stock.sampling is not None
        sampling = stock.sampling
        self._past_is_told = stock.assumed_at_age is None and not np.any(
            stock.mortality_variation.sd
        )
        self._sampling, self._timeline, self._run = sampling, timeline, run
        self._median = scenario.median_errors
        self._told: dict[str, Any] = {"sampling": sampling}
        if scenario.surveys:
            first = scenario.surveys[0]
            as_first = attrs.evolve(
                sampling,
                survey_selectivity=first.selectivity,
                survey_sd=first.known.sd,
                survey_sample_size=first.known.sample_size,
                catchability=first.known.catchability,
                catchability_sd=0.0,
            )
            known = (attrs.evolve(s.known, selectivity=s.selectivity) for s in scenario.surveys)
            self._told = {"sampling": as_first, "surveys": tuple(known)}

    def _error(self, stream: str, sd: float, year: "Year") -> Array:
        return self._run.spread(errors(self._run, stream, sd, self._median)[year.year])

    def _surveyed(self, year: "Year") -> Array:
        """The numbers as a survey meets them. One whose change is known is corrected for it."""
        change = year.hidden
        return np.asarray(year.numbers * change.on("catchability")) if change.key else year.numbers

    def observed_catch(self, year: "Year") -> Array:
        return np.asarray(
            year.reported_catch * self._error("catch data", self._sampling.catch_sd, year)
        )

    def observed_quota_catch(self, year: "Year") -> Array:
        counted = fleet_total("counted", year) / np.maximum(year.catch, 1e-300)
        reported = self._timeline.at(year.year, told=True).effect.on("reporting")
        return np.asarray(self.observed_catch(year) * counted * reported)

    def catch_ages(self, year: "Year") -> Array:
        caught = year.at_age.over_sexes(
            year.harvest.mean_numbers * year.at_age.selectivity * year.f
        )
        return sample(self._run, "catch ages", year.year, caught, self._sampling.catch_sample_size)

    def survey_index(self, year: "Year") -> Array:
        sampling = self._sampling
        q = sampling.catchability * self._error("catchability", sampling.catchability_sd, year)
        selectivity = year.at_age.for_each_sex(sampling.survey_selectivity)
        index = q * sum_over_ages(self._surveyed(year), selectivity)
        return np.asarray(index * self._error("survey index", sampling.survey_sd, year))

    def survey_ages(self, year: "Year") -> Array:
        sampling, at_age = self._sampling, year.at_age
        seen = at_age.over_sexes(
            self._surveyed(year) * at_age.for_each_sex(sampling.survey_selectivity)
        )
        return sample(self._run, "survey ages", year.year, seen, sampling.survey_sample_size)

    def biomass_index(self, year: "Year") -> Array:
        if year.hidden.key:
            weight = year.at_age.stock_weight * self._timeline.from_age_1
            biomass = sum_over_ages(self._surveyed(year), weight)
        else:
            biomass = year.biomass_age_1_plus
        return np.asarray(biomass * self._error("biomass index", self._sampling.survey_sd, year))

    def known_biology(self, year: "Year") -> KnownBiology:
        means = self._timeline.at(year.year, told=True).now.assumed.combined(year.numbers)
        hidden = means.with_rates(selectivity=np.ones(means.ages))
        first_age = int(self._timeline.ages[0, 0])
        return KnownBiology(at_age=hidden, first_age=first_age, fished=year.as_told, **self._told)

    def known_natural_mortality(self, year: "Year") -> Array:
        """The mean of the time. A past year's own M is known too, unless it is a random one."""
        if year.year < 1 and self._past_is_told:
            return year.as_told.at_age.combined(year.numbers).natural_mortality
        means = self._timeline.at(year.year, told=True).now.assumed
        if year.known_predation is not None:
            means = means.with_rates(
                natural_mortality=means.natural_mortality * year.known_predation
            )
        return means.combined(year.numbers).natural_mortality

    def known_catch_weight(self, year: "Year") -> Array:
        return year.as_told.at_age.combined(year.numbers).catch_weight

    def known_stock_weight(self, year: "Year") -> Array:
        return year.as_told.at_age.combined(year.numbers).stock_weight

    def known_fecundity(self, year: "Year") -> Array:
        return year.as_told.at_age.combined(year.numbers).fecundity


class _LengthData:
    """The lengths of the dead catch."""

    def __init__(self, stock: Stock, scenario: Scenario, frame: Frame, run: Run) -> None:
        assert scenario.lengths is not None
        self._frame, self._known, self._run = frame, frame.needing_lengths("catch_lengths"), run
        self._fleets = scenario.fishery.fleets if scenario.fishery else ()
        usual = stock.sampling.catch_sample_size if stock.sampling else USUAL_SAMPLE
        size, self._sd = scenario.lengths.sample_size, scenario.lengths.sd
        self._median = scenario.median_errors
        self._size = usual if size is None else size

    @cached_property
    def _keys(self) -> list[Array]:
        """`(class, age)`: how each age's catch is spread, by each fleet and then with none."""
        classes = list(pairwise([-np.inf, *self._known.edges[1:], np.inf]))
        keys = []
        for fleet in (*self._fleets, Fleet(name="")):
            killed = np.stack([fleet.fates(self._frame, *ends)[0] for ends in classes]).squeeze(2)
            keys.append(killed / np.maximum(killed.sum(axis=0), 1e-300))
        return keys

    def catch_lengths(self, year: "Year") -> Array:
        from baranov.numerics.counting_kernel import share_out

        fleets, alive = year.at_age.fleets, year.harvest.mean_numbers
        if fleets is None or fleets.rates is None or not self._fleets:
            parts = [(alive * year.at_age.selectivity * year.f, self._keys[-1])]
        else:
            each = zip(fleets.killed, fleets.rates, self._keys, strict=False)
            parts = [(alive * killed * f, key) for killed, f, key in each]
        dead, keys = np.vstack([n for n, _ in parts]), np.hstack([key for _, key in parts])
        caught = np.empty((len(keys), dead.shape[1]))
        share_out(np.ascontiguousarray(dead), keys, caught)
        return (
            sample(self._run, "catch lengths", year.year, caught, self._size)
            if self._size
            else caught
        )

    def catch_mean_length(self, year: "Year") -> Array:
        counts, known, run = self.catch_lengths(year), self._known, self._run
        total = sum_over_ages(counts, np.ones((len(counts), 1)))
        mean = sum_over_ages(counts, known.edges[:, None] + known.width / 2) / np.where(
            total > 0, total, np.nan
        )
        return np.asarray(
            mean * run.spread(errors(run, "mean length", self._sd, self._median)[year.year])
            if self._sd
            else mean
        )

    def known_lengths(self, year: "Year") -> Any:
        return self._known


def observers(stock: Stock, timeline: Timeline, run: Run) -> SignalFunctions:
    """The function behind each observation, which is given the year."""
    scenario, found = stock._scenario or Scenario(), SignalFunctions()
    if stock.sampling is not None:
        own = _OwnData(stock, scenario, timeline, run)
        found |= {name: getattr(own, name) for name in OBSERVATIONS}
        if scenario.fishery or scenario.changes:
            found[IN_QUOTA] = own.observed_quota_catch
    if scenario.frame is not None and scenario.frame.lengths is not None:
        measured = _LengthData(stock, scenario, scenario.frame, run)
        found |= {name: getattr(measured, name) for name in OF_LENGTHS}
    for place, survey in enumerate(scenario.surveys):
        found |= survey.readers(run, first=place == 0, median=scenario.median_errors)
    return found
