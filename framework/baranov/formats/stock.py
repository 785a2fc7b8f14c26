"""The record of an assessed stock, which every reader of stock files returns."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.formats.evidence import AssessedSurvey, StatedUncertainty
from baranov.formats.stated import (
    AssessedFleet,
    StatedCurve,
    StatedForecast,
    StatedPoints,
    rows_of,
    rows_or_none,
)

MOST_YEARS = 1_000
MOST_AGES = 300

_AT_AGE = (
    *("numbers", "fishing_mortality", "natural_mortality", "maturity"),
    *("stock_weight", "catch_weight", "spawning_weight", "season_correction"),
)


@attrs.frozen(kw_only=True, eq=False)
class Stated:
    """What a file says beyond its values at age. Anything may be left out."""

    spawning_biomass: Array | None = None
    """The file's own series. A stock whose values at age miss it by over 1% is refused."""
    recruitment: str | None = None
    """The curve that `steepness` belongs to: "beverton-holt" or "ricker". Or "hockey-stick", or
    "resampled"."""
    steepness: float | None = None
    """Recruits at a fifth of the unfished spawning biomass, as a share of the unfished ones."""
    recruitment_sd: float | None = None
    """Log sd of recruits about the curve."""
    recruitment_autocorrelation: float | None = None
    """Of those deviations, from one year to the next."""
    recruitment_years: tuple[int, int] | None = None
    """The first and last years whose recruits were estimated from data."""
    recruits_unfished: float | None = None
    """R0, in thousands."""
    ssb_unfished: float | None = None
    """Spawning biomass with no fishing."""
    start_depletion: float | None = None
    """For a stock with no history: its spawning biomass at the start, over the unfished one."""
    plus_group: bool | None = None
    """False if the oldest fish die at the end of the year."""
    youngest_plus_group: int | None = None
    """If the plus group changes partway: its youngest age. Older ages are empty in those years."""
    recruitment_breakpoint: float | None = None
    """The spawning biomass at which a hockey stick bends."""
    beverton_holt_a: float | None = None
    """With `beverton_holt_b`, the curve as R = a S / (b + S)."""
    beverton_holt_b: float | None = None
    """The spawning biomass that gives half of `beverton_holt_a`."""
    bias_correction: bool | None = None
    """False if the curve gives median recruits, and not their mean."""
    past_f: tuple[tuple[int, float], ...] | None = None
    """For a stock with no history: points of (year, F / F_MSY)."""
    length: Array | None = None
    """Mean length in cm on 1 January, by age."""
    length_cv: float | None = None
    """Of length within an age."""
    growth: tuple[float, float, float] | None = None
    """The linf, k and t0 behind `length`, if it is von Bertalanffy's."""
    linf: float | None = None
    """The length that old fish approach, for the rules that need it."""
    female_share: float | None = None
    """Of the recruits, for a stock with `sexes` and no history."""
    curve: StatedCurve | None = None
    """The assessment's own curve. With one, the future has it and the `recruitment_sd`,
    `recruitment_autocorrelation` and `bias_correction` above. With none, a curve is fitted."""
    future_years: tuple[int, int] | None = None
    """The first and last years whose mean biology and selectivity the assessment carries on."""
    future: "AssessedStock | None" = None
    """Or those values themselves: a stock with no history, of the same ages, sexes and fleets."""
    points: StatedPoints | None = None
    """The assessment's own reference points."""
    forecast: StatedForecast | None = None
    """Its own projection, to compare ours with."""
    spawning_unit: str | None = None
    """That of spawning output, if it is not tonnes: "eggs", or "the file's unit" if unknown."""
    surveys: Sequence[AssessedSurvey] = ()
    """Its indices of abundance."""
    uncertainty: StatedUncertainty | None = None
    """The error of its estimate of today's stock."""
    survival_sd: float | None = None
    """The log sd of the process error in survivors, in a state-space assessment."""
    next_numbers: Array | None = None
    """At the start of the year after the history, by age, recruits included."""
    recruits_to_draw: Array | None = None
    """With `recruitment` "resampled": those to draw from, in place of the history's."""


@attrs.frozen(kw_only=True, eq=False)
class AssessedStock:
    """One stock, with its fleets and seasons added up. Arrays are `(year, age)`.

    Numbers are thousands at the start of the year, weights are kg, and rates are per year. The last
    age is a plus group unless `stated` otherwise. A stock with no history has no `numbers`, one row
    of the other values with its selectivity as `fishing_mortality`, and a `stated` steepness and
    unfished size. A weight, maturity or M that is not known may be 0: `stock-file` fills it in.
    """

    first_year: int = 1
    """That of the first row."""
    first_age: int
    """That of the first column."""
    numbers: Array | None = attrs.field(default=None, converter=rows_or_none)
    """Thousands at the start of the year, or None for a stock with no history."""
    fishing_mortality: Array = attrs.field(converter=rows_of)
    """F of all fleets together."""
    natural_mortality: Array = attrs.field(converter=rows_of)
    """M."""
    maturity: Array = attrs.field(converter=rows_of)
    """The share that spawn."""
    stock_weight: Array = attrs.field(converter=rows_of)
    """At the start of the year."""
    catch_weight: Array = attrs.field(converter=rows_of)
    """By default the stock weight."""
    spawning_weight: Array = attrs.field(converter=rows_of)
    """At spawning time; by default the stock weight."""
    season_correction: Array = attrs.field(converter=rows_of)
    """Survival to spawning, over what it would be with F spread evenly through the year.

    It is 1 unless there were seasons, and applies to the history alone.
    """
    spawning_time: float | None = None
    """The fraction of the year that has passed at spawning, if the file says."""
    recruitment_lag: int | None = None
    """Years from spawning to the first age, if the file says."""
    stated: Stated = Stated()
    """What else the file says, such as its stock-recruit curve."""
    source: str = ""
    """A few words on what was found, such as "ASAP3 output with 2 fleets"."""
    assumptions: Sequence[str] = ()
    """Sentences on how the file was interpreted, and how its parts were combined."""
    warnings: Sequence[str] = ()
    """The reader's doubts, which every run repeats."""
    sexes: Mapping[str, "AssessedStock"] = attrs.field(factory=dict)
    """Each sex by itself, by name, if these values combine several. Two are simulated apart."""
    fleets: Sequence[AssessedFleet] = ()
    """The fleets that `fishing_mortality` adds up, if the file tells them apart."""

    @catch_weight.default
    @spawning_weight.default
    def _stock_weight(self) -> Array:
        return self.stock_weight

    @season_correction.default
    def _ones(self) -> Array:
        return np.ones_like(self.maturity)

    def __attrs_post_init__(self) -> None:
        if not (0 <= self.first_year <= 9999 and 0 <= self.first_age <= MOST_AGES):
            raise ValueError(
                f"the first year must be 0 to 9999, and the first age 0 to {MOST_AGES}"
            )
        shape = self.maturity.shape
        if len(shape) != 2 or not (1 <= shape[0] <= MOST_YEARS and 1 <= shape[1] <= MOST_AGES):
            raise ValueError(
                f"a stock needs 1 to {MOST_YEARS:,} years and 1 to {MOST_AGES} ages, "
                f"not {shape[0]} and {shape[-1]}"
            )
        for name in _AT_AGE:
            if (values := getattr(self, name)) is None:
                continue
            if values.shape != shape:
                raise ValueError(f"{name} has the shape {values.shape}, and maturity {shape}")
            self._insist((values >= 0) & (values < 1e30), f"{name} is negative or not a number")
        immortal = (self.ages == self.ages[-1]) & ~self.natural_mortality.any(axis=0)
        alive = np.ones(shape, dtype=bool) if self.numbers is None else self.numbers > 0
        self._insist(~(immortal & alive), "natural_mortality is 0")
        if any(
            sex.maturity.shape != shape or (sex.numbers is None) != (self.numbers is None)
            for sex in self.sexes.values()
        ):
            raise ValueError("each of the sexes needs numbers for the stock's years and ages")
        for fleet in self.fleets:
            for values in (fleet.fishing_mortality, fleet.landed, fleet.catch_weight):
                if values is not None and (values.shape != shape or not (values >= 0).all()):
                    raise ValueError(
                        f"{fleet.name} needs a value of 0 or more at each year and age"
                    )
        if not 0 <= (self.spawning_time or 0) <= 1:
            raise ValueError("spawning_time is a fraction of the year, from 0 to 1")
        if not 0 <= (self.recruitment_lag or 0) <= MOST_AGES:
            raise ValueError(f"recruitment_lag must be 0 to {MOST_AGES} years")

    def _insist(self, holds: Any, fault: str) -> None:
        for year, age in np.argwhere(~holds)[:1]:
            when = "" if self.numbers is None else f" in {self.years[year]}"
            raise ValueError(f"{fault} at age {self.ages[age]}{when}")

    @property
    def years(self) -> Array:
        """The year of each row."""
        return self.first_year + np.arange(len(self.maturity))

    @property
    def ages(self) -> Array:
        """The age of each column."""
        return self.first_age + np.arange(self.maturity.shape[1])

    @cached_property
    def spawning_biomass(self) -> Array:
        """By year, the sum of N x maturity x weight x exp(-Z x time) x `season_correction`."""
        if self.numbers is None:
            return np.empty(0)
        z = self.natural_mortality + self.fishing_mortality
        spawners = self.numbers * np.exp(-(self.spawning_time or 0.0) * z) * self.season_correction
        return np.asarray((spawners * self.maturity * self.spawning_weight).sum(axis=1))

    @cached_property
    def catch(self) -> Array:
        """By year, the tonnes that fishing killed, by the Baranov equation."""
        if self.numbers is None:
            return np.empty(0)
        z = self.natural_mortality + self.fishing_mortality + 1e-30
        caught = self.numbers * self.fishing_mortality * -np.expm1(-z) / z
        return np.asarray((caught * self.catch_weight).sum(axis=1))

    @property
    def differences(self) -> Array | None:
        """By year, our spawning biomass over the file's own, minus 1."""
        theirs = self.stated.spawning_biomass
        if theirs is None:
            return None
        return np.asarray((self.spawning_biomass + 1e-30) / (np.abs(theirs) + 1e-30) - 1)
