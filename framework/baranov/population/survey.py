"""The surveys that an experiment describes."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from baranov.arrays import Array, PerLane
from baranov.biology import sum_over_ages
from baranov.errors import InputError
from baranov.interfaces.parameters import choice, integer, number, numbers, text
from baranov.interfaces.run import Run
from baranov.population.curves import curve_field
from baranov.population.samples import errors, sample

if TYPE_CHECKING:
    from baranov.population.year import Year

USUAL_SD, USUAL_SAMPLE = 0.3, 100
"""For a model that has no survey of its own."""


@attrs.frozen(kw_only=True)
class Survey:
    """index = catchability x (the selected fish alive at `timing`)^power x a lognormal error."""

    name: str = text(help="Its name, which starts its signals NAME_index and NAME_ages")
    selectivity: Any = curve_field("What it catches; by default all ages")
    timing: float = number(0.0, ge=0, le=1, help="The share of the year that has passed")
    units: str = choice("biomass", options=("biomass", "numbers"), help="What the index counts")
    catchability: float = number(1.0, gt=0, help="The index for each unit of the selected fish")
    sd: float | None = number(
        None, ge=0, le=5, help="Log sd of its error; by default the model's survey_sd"
    )
    autocorrelation: float = number(0.0, gt=-1, lt=1, help="Of that error, from year to year")
    power: float = number(
        1.0, gt=0, le=5, help="Below 1 the index falls more slowly than the stock"
    )
    sample_size: int | None = integer(
        None, ge=0, le=10_000, help="Fish aged; 0 is none, and by default as many as the model ages"
    )
    every: int = integer(1, ge=1, help="From year 1 it runs in years 1, 1 + every, and so on")
    missing: tuple[float, ...] = numbers((), help="Years in which it does not run")
    lag: int = integer(0, ge=0, le=100, help="Years by which it arrives later than the other data")

    def __attrs_post_init__(self) -> None:
        if np.mod(self.missing, 1).any():
            raise InputError("`missing` must be a list of whole years")


@attrs.frozen(kw_only=True)
class KnownSurvey:
    """What an assessment is told of a survey. Its signals are NaN in years without one."""

    name: str
    """As the experiment calls it."""
    index_signal: str
    """The name of the signal that has its index."""
    ages_signal: str | None
    """None if no fish are aged."""
    timing: float = 0.0
    """The share of the year that has passed when it runs."""
    units: str = "numbers"
    """What the index counts: "numbers" or "biomass"."""
    sd: float
    """Log sd of the index's error."""
    sample_size: int
    """Fish aged each year."""
    catchability: float
    """For a prior, where an assessment is given one."""
    selectivity: Array = attrs.field(factory=lambda: np.ones((1, 1)), eq=False)
    """The true one, `(age, 1)`, for an assessment that has no way to estimate it."""


@attrs.frozen(kw_only=True, eq=False)
class OwnSurvey:
    """A real survey: how it goes on, and what it found. Its years end with year 0."""

    settings: Mapping[str, Any]
    """An entry of `surveys`."""
    index: Array
    """By year, and NaN in those without one."""
    ages: Array | None = None
    """Shares by `(year, age)`, and NaN in years without any."""
    ended: bool = False
    """Whether it has been given up, and so does not run from year 1."""

    def in_words(self) -> str:
        """What is real and what is simulated in it, for the list of assumptions."""
        survey = Survey(**self.settings)
        past = f"The past of the survey {survey.name} is what it really found"
        if self.ended:
            return f"{past}. It has ended, and does not run from year 1."
        every = f" every {survey.every} years" * (survey.every > 1)
        aged = f", and {survey.sample_size} fish aged" * bool(survey.sample_size)
        return (
            f"{past}. It goes on{every} with the error that its residuals show: a log sd of "
            f"{survey.sd:.2f} with autocorrelation {survey.autocorrelation:.2f}{aged}."
        )


@attrs.frozen(eq=False)
class Surveying:
    """A survey, laid over a stock's ages and a run's years."""

    survey: Survey
    known: KnownSurvey
    selectivity: Array
    missing: frozenset[int]
    real: OwnSurvey | None = None
    """If it is a real survey, its past is what it found."""

    def _runs(self, year: int) -> bool:
        if self.real is not None:
            if year < 1:
                return year > -len(self.real.index)
            if self.real.ended:
                return False
        return year not in self.missing and (year < 1 or (year - 1) % self.survey.every == 0)

    def _met(self, year: "Year") -> tuple[Array, PerLane]:
        """The fish that it selects, and a hidden change in its catchability at all ages."""
        at_age, change = year.at_age, year.hidden.on("catchability", self.survey.name.lower())
        alive = year.numbers * self.selectivity
        if self.survey.timing:
            alive = alive * np.exp(
                -self.survey.timing * (at_age.natural_mortality + at_age.selectivity * year.f)
            )
        return (alive * change, 1.0) if np.ndim(change) > 1 else (alive, change)

    def _amount(self, alive: Array, units: str, year: "Year") -> Array:
        weight = year.at_age.stock_weight if units == "biomass" else np.ones((len(alive), 1))
        amount = sum_over_ages(alive, weight)
        return amount if self.survey.power == 1 else amount**self.survey.power

    def index(self, run: Run, units: str, median: bool, year: "Year") -> Array:
        if not self._runs(year.year):
            return np.full(1, np.nan)
        survey, (alive, change) = self.survey, self._met(year)
        amount = self._amount(alive, units, year)
        if self.real is not None and year.year < 1:
            in_own_units = np.maximum(self._amount(alive, survey.units, year), 1e-300)
            return np.asarray(self.real.index[year.year - 1] * (amount / in_own_units))
        error = errors(
            run, f"index of {survey.name}", self.known.sd, median, survey.autocorrelation
        )
        return np.asarray(amount * run.spread(error[year.year] * (survey.catchability * change)))

    def ages(self, run: Run, year: "Year") -> Array:
        if not (self._runs(year.year) and self.known.sample_size):
            return np.full((year.at_age.ages // year.at_age.sexes, 1), np.nan)
        if self.real is not None and self.real.ages is not None and year.year < 1:
            return np.asarray(self.real.ages[year.year - 1, :, None] * self.known.sample_size)
        alive = year.at_age.over_sexes(self._met(year)[0])
        return sample(run, f"ages of {self.survey.name}", year.year, alive, self.known.sample_size)

    def readers(self, run: Run, first: bool, median: bool) -> dict[str, Callable[["Year"], Array]]:
        name = self.survey.name
        found: dict[str, Callable[[Year], Array]] = {
            f"{name}_index": lambda year: self.index(run, self.survey.units, median, year),
            f"{name}_ages": lambda year: self.ages(run, year),
        }
        if first:
            found["survey_index"] = lambda year: self.index(run, "numbers", median, year)
            found["survey_ages"] = found[f"{name}_ages"]
        return found
