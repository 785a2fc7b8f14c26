"""The operating model that a user's file describes."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

import baranov
from baranov import Array, Run, biology, choice, flag, integer, number, numbers
from baranov.formats import AssessedStock, column_key, read_stock
from baranov.population import (
    Lengths,
    OwnSurvey,
    OwnUncertainty,
    SampledModel,
    Stock,
)
from baranov_stockfile import future, history, importing, notes, surveys, uncertainty
from baranov_stockfile.importing import Imported, Settings
from baranov_stockfile.productivity import Choices, first_given
from baranov_stockfile.readers import synthesis
from baranov_stockfile.recruitment import CURVES, HIGHEST_STEEPNESS, HOCKEY_STICK
from baranov_stockfile.sexes import apart
from baranov_stockfile.statement import with_statement

USUAL_DEPLETION = 0.4
USUAL_CONDITION = 1.0
"""Fulton's condition factor, 100 x grams / cm^3, which is near 1 in fish shaped like cod."""
_FROM_WEIGHTS = Lengths(a=USUAL_CONDITION / 100)
_SURVEY_WIDTH = 0.5
_FIRST_CALENDAR_YEAR = 1000


@attrs.frozen
class StockFile(SampledModel):
    """Your own stock, from a table, a short TOML file, or an assessment program's output.

    Year 1 follows the last assessed year. It has the assessment's own stock-recruit curve, forecast
    biology and definition of MSY, or else a fitted curve and the means of recent years. Recruits
    are R = curve(S) x exp(e - sd^2 / 2), with e an AR(1) series that goes on from the last assessed
    deviation, or are drawn from past recruits. A parameter left at none is taken from the file, or
    fitted. `baranov import FILE` shows what is found and what is assumed.
    """

    name: ClassVar[str] = "stock-file"
    cost: ClassVar[float] = 100.0

    path: Path = baranov.path(help="The stock's file")
    recruitment: str | None = choice(
        None,
        options=(*CURVES, HOCKEY_STICK, "resampled"),
        help="By default the file's curve, or beverton-holt",
    )
    steepness: float | None = number(
        None, gt=0.2, le=5, help="Recruits at 20% of unfished SSB, over unfished recruits"
    )
    recruits_unfished: float | None = number(
        None, unit="thousands", gt=0, le=1e20, help="With `steepness`, it replaces the fitted curve"
    )
    recruitment_sd: float | None = number(None, ge=0, le=3, help="Sd of log recruitment")
    recruitment_autocorrelation: float | None = number(
        None, gt=-1, lt=1, help="Its yearly correlation"
    )
    recruitment_years: tuple[float, ...] | None = numbers(
        None, help="The first and last calendar years of the recruits to fit or resample"
    )
    recruitment_lag: int | None = integer(
        None, unit="years", ge=0, le=100, help="From spawning to the first age; by default that age"
    )
    spawning_time: float | None = number(
        None, unit="of the year", ge=0, le=1, help="By default the file's, or 0 (1 January)"
    )
    recent_years: int | None = integer(
        None,
        unit="years",
        ge=1,
        help="Last years whose biology and selectivity go on; by default the file's choice, or 5",
    )
    start_depletion: float | None = number(
        None, unit="x SSB0", ge=0.01, le=1, help="SSB at the start, for a stock with no history"
    )
    reference: str | None = choice(
        None,
        options=("msy", "spr"),
        help="True F_MSY: the F of the largest yield, or the F at `spr_target`. By default the "
        "file's definition, or msy",
    )
    spr_target: float | None = number(
        None,
        gt=0,
        lt=1,
        help="The SPR that stands for F_MSY, in a fitted assessment too: the file's, or 0.4",
    )
    implementation_sd: float = number(0.0, ge=0, le=3, help="Log sd of true F about its aim")
    history_years: int = integer(
        40, unit="years", ge=1, le=1000, assumed=True, help="Most past years that give data"
    )
    plus_group: bool | None = flag(
        None, help="Whether the oldest fish live on. By default they do, unless there is one age"
    )
    recruitment_breakpoint: float | None = number(
        None,
        unit="of SSB",
        ge=0,
        le=1e20,
        help="SSB below which hockey-stick or resampled recruits fall towards zero",
    )
    beverton_holt_a: float | None = number(
        None, unit="thousands", gt=0, le=1e20, help="The curve given as R = a S / (b + S)"
    )
    beverton_holt_b: float | None = number(None, unit="t", ge=0, le=1e20, help="That curve's b")
    bias_correction: bool | None = flag(
        None, help="Whether the curve gives mean recruits, as by default, and not their median"
    )
    natural_mortality: float | None = number(
        None,
        unit="per year",
        gt=0,
        le=20,
        help="Mean M over the ages: from year 1, or throughout for a stock with no history",
    )
    stock_name: str | None = baranov.text(None, help="Which stock, if the file holds several")
    productivity: str | None = choice(
        None,
        options=("file", "refitted"),
        help="The assessment's own curve, forecast biology and MSY, or a curve fitted to its "
        "history. By default the file's, if it has a curve",
    )
    sexes: str = choice(
        "apart",
        options=("apart", "combined"),
        help="Whether two sexes that differ survive on their own, or keep their recent mix",
    )
    statement: Path | None = baranov.path(
        None, help="What `import --out` kept of an assessment, beside the table at `path`"
    )

    # Workers get these, and never open the file.
    _as_read: AssessedStock = attrs.field(init=False, eq=False, repr=False)
    parameters_to_draw: frozenset[str] = attrs.field(init=False, eq=False, repr=False)
    imported: Imported = attrs.field(init=False, eq=False, repr=False)
    undrawn: Imported = attrs.field(init=False, eq=False, repr=False)
    """As `imported`, before any parameter took its draws."""

    @classmethod
    def earlier_defaults(cls, results_format: int, given: Mapping[str, Any]) -> dict[str, Any]:
        if results_format > 1:
            return {}
        return {"productivity": "refitted", "sexes": "combined", **synthesis.earlier_lag(given)}

    def __attrs_post_init__(self) -> None:
        span = self.recruitment_years
        if span is not None and (len(span) != 2 or span[0] > span[1]):
            raise ValueError("recruitment_years is a first and a last year, as [1990, 2020]")
        varied = first_given(self.recruitment_sd, self.recruitment_autocorrelation) is not None
        if self.recruitment == "resampled" and varied:
            raise baranov.InputError("resampled recruits have their own sd, and no autocorrelation")
        if not hasattr(self, "imported"):  # A copy that holds draws has been through this.
            self._read()
        try:
            object.__setattr__(self, "imported", self._import())
        except ValueError as error:
            raise baranov.InputError(f"'{self.path}': {error}") from None
        if not self.drawn_parameters:
            object.__setattr__(self, "undrawn", self.imported)

    def in_words(self) -> Sequence[str]:
        return notes.description(self)

    def _read(self) -> None:
        stock = read_stock(self.path, self.stock_name)
        if self.statement is not None:
            stock = with_statement(stock, self.statement)
        object.__setattr__(self, "_as_read", stock)
        object.__setattr__(self, "past_f", self.past_f or self._as_read.stated.past_f)
        draws = self.draws or {}
        names = draws if isinstance(draws, Mapping) else self.columns_of_draws(Path(draws))
        object.__setattr__(self, "parameters_to_draw", frozenset(map(column_key, names)))

    def _import(self) -> Imported:
        self._check_start()
        simulated = self._as_read.numbers is None and self.past_f is None
        settings = Settings(*(getattr(self, name) for name in Settings._fields))
        settings = settings if simulated else settings._replace(depletion=None)
        drawn = self.parameters_to_draw, bool(self.drawn_parameters)
        made = importing.imported(self._as_read, settings, self._choices(), *drawn)
        if not self.drawn_parameters:
            made.reference.refuse_dying(made.reference_points, made.productivity.recruitment)
        return made

    def _choices(self) -> Choices:
        """A draw is an array even for one replicate, so that it is solved as it is among many."""
        values: dict[str, Any] = {name: getattr(self, name) for name in Choices._fields}
        drawn = self.drawn_parameters.intersection(values)
        values |= {name: np.atleast_1d(values[name]) for name in drawn}
        return Choices(**values)

    def _check_start(self) -> None:
        if self.start_depletion is None:
            return
        if self._as_read.numbers is not None:
            raise ValueError("it starts from its last assessed year, so leave out start_depletion")
        if self.past_f is not None:
            raise baranov.InputError(
                "start_depletion and past_f both say where the stock starts. Leave one out"
            )

    def limits_of_draws(self) -> dict[str, tuple[float, float]]:
        limits = super().limits_of_draws()
        lowest, highest = limits["steepness"]
        # The names in a table of draws are read before the stock is made.
        made = hasattr(self, "undrawn")
        highest = HIGHEST_STEEPNESS.get(self.undrawn.productivity.kind if made else "", highest)
        return limits | {"steepness": (lowest, highest)}

    @property
    def last_assessed_year(self) -> int | None:
        stock = self._as_read
        dated = stock.numbers is not None and stock.first_year >= _FIRST_CALENDAR_YEAR
        return int(stock.years[-1]) if dated else None

    @property
    def past_years(self) -> int:
        if (numbers := self._as_read.numbers) is not None:
            return min(len(numbers), self.history_years)
        if self.past_f is None:
            return self.history_years
        first = self.past_f[0][0]
        if first >= _FIRST_CALENDAR_YEAR and self.first_year:
            first -= self.first_year - 1
        return min(1 - first, self.history_years) if first <= 0 else self.history_years

    @property
    def depletion(self) -> float:
        """Where a stock with no history and no `past_f` starts."""
        stated = self._as_read.stated.start_depletion
        depletion: float = first_given(self.start_depletion, stated, USUAL_DEPLETION)
        return depletion

    @property
    def survey_age(self) -> float:
        """The age that the survey half selects: one below the first that the fishery does."""
        half = int(np.argmax(self.imported.combined.selectivity[:, 0] >= 0.5))
        return float(self.imported.assessed.ages[max(half - 1, 0)])

    @property
    def assumptions(self) -> Sequence[str]:
        return notes.assumptions(self)

    @property
    def warnings(self) -> Sequence[str]:
        return notes.warnings(self)

    @property
    def usual_lengths(self) -> Lengths | None:
        """The file's own. An assessment gives none, so they are worked out from its weights."""
        if self._as_read.numbers is not None:
            return _FROM_WEIGHTS
        stated = [part.stated for part in apart(self.imported.assessed)]
        lengths, growth = [s.length for s in stated if s.length is not None], stated[0].growth
        if not lengths:
            return None
        given: dict[str, Any] = dict(zip(("linf", "k", "t0"), growth or (), strict=False))
        if growth is None or any(each.growth != growth for each in stated):
            given |= {"at_age": np.concatenate(lengths), "linf": stated[0].linf}
        return Lengths(**given, cv=first_given(stated[0].length_cv, Lengths().cv))

    @property
    def own_surveys(self) -> Sequence[OwnSurvey]:
        return surveys.own_surveys(self.imported.assessed, self.past_years)

    @property
    def own_uncertainty(self) -> OwnUncertainty | None:
        return uncertainty.own_uncertainty(self.imported.assessed, self.imported.at_age.plus_group)

    @property
    def own_fleets(self) -> Sequence[Mapping[str, Any]]:
        return self.undrawn.fleets

    @property
    def usual_fleets(self) -> Sequence[Mapping[str, Any]]:
        return self.undrawn.usual_fleets

    @property
    def spawning_unit(self) -> str:
        return self._as_read.stated.spawning_unit or "t"

    def _carried_deviation(self, run: Run) -> Array | None:
        """The multiplier that makes the AR(1) series go on from the last assessed deviation."""
        last, variation = self.imported.productivity.last_deviation, self.imported.variation
        sd, rho = variation.sd, variation.autocorrelation
        if last is None or not np.any(sd * rho):
            return None
        drawn = run.lognormal("recruitment", sd, rho, since=0)[0]
        if not variation.bias_correction:
            drawn = drawn * np.exp(np.square(sd) / 2)
        memory = (rho * (sd > 0)) ** np.arange(run.years + 2)[:, None]
        return np.asarray((last / drawn) ** memory)

    def stock(self, run: Run) -> Stock:
        self._check_start()  # A fishery on this stock may have given it a past_f.
        imported, assessed = self.imported, self.imported.assessed
        at_age, lag = imported.at_age, assessed.recruitment_lag or 0
        if assessed.numbers is None:
            past = imported.start.past(at_age, self.past_years)
        else:
            past = history.assessed_past(assessed, max(self.past_years, lag), at_age)
            shares = future.past_shares(assessed, imported.future).items()
            past = attrs.evolve(past, fleet_shares={n: own[-len(past.f) :] for n, own in shares})
        if (first := assessed.stated.next_numbers) is not None:
            past = attrs.evolve(past, first_numbers=first[:, None])
        ages = assessed.ages[:, None].astype(np.float64)
        return Stock(
            at_age=at_age,
            recruitment=imported.productivity.recruitment,
            past=past,
            first_age=assessed.first_age,
            recruitment_lag=lag,
            reference_points=imported.points_for,
            recruitment_variation=imported.variation,
            recruitment_multiplier=self._carried_deviation(run),
            implementation_sd=self.implementation_sd,
            sampling=self.sampling(
                biology.logistic(ages, self.survey_age, _SURVEY_WIDTH),
                imported.reference.spr_target,
            ),
        )
