"""The operating model that a user's file describes."""

from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

import baranov
from baranov import Array, Run, biology, choice, flag, integer, number, numbers
from baranov.biology import AtAge, ReferencePoints
from baranov.formats import AssessedStock, read_stock
from baranov.population import AgeStructuredModel, Past, Sampling, Stock, Variation
from baranov_stockfile import history, plus_group, sexes
from baranov_stockfile.preparation import prepared
from baranov_stockfile.productivity import Choices, Productivity, productivity
from baranov_stockfile.recruitment import CURVES
from baranov_stockfile.reference import Reference, starting_f

USUAL_DEPLETION = 0.4
_SURVEY_WIDTH = 0.5


@attrs.frozen(kw_only=True, eq=False)
class Imported:
    """All that was made of the file. Workers get this, and never open the file."""

    assessed: AssessedStock
    at_age: AtAge
    productivity: Productivity
    variation: Variation
    reference_points: ReferencePoints
    reference: Reference
    """What stands for F_MSY, and finds the reference points of other values at age."""


@attrs.frozen
class StockFile(AgeStructuredModel):
    """Your own stock, from a table, a short TOML file, or ASAP3 or Stock Synthesis output.

    Year 1 follows the last assessed year, with the mean biology and selectivity of recent years.
    Recruits are R = curve(S) x exp(e - sd^2 / 2), with e an AR(1) series that goes on from the last
    assessed deviation, or are drawn from past recruits. A parameter left at none is fitted, or
    taken from the file. `baranov import FILE` shows what is found and what is assumed.
    """

    name: ClassVar[str] = "stock-file"
    cost: ClassVar[float] = 100.0

    path: Path = baranov.path(help="The stock's file")
    recruitment: str | None = choice(
        None, options=(*CURVES, "resampled"), help="By default the file's curve, or beverton-holt"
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
    recent_years: int = integer(
        5, unit="years", ge=1, assumed=True, help="Last years whose biology and selectivity go on"
    )
    start_depletion: float | None = number(
        None, unit="x SSB0", ge=0.01, le=1, help="SSB at the start, for a stock with no history"
    )
    reference: str = choice(
        "msy",
        options=("msy", "spr"),
        assumed=True,
        help="True F_MSY: the F of the largest yield, or the F at `spr_target`",
    )
    spr_target: float = number(
        0.4,
        gt=0,
        lt=1,
        assumed=True,
        help="The SPR that stands for F_MSY, as in a fitted assessment",
    )
    implementation_sd: float = number(0.0, ge=0, le=3, help="Log sd of true F about its aim")
    history_years: int = integer(
        40, unit="years", ge=1, le=1000, assumed=True, help="Most past years that give data"
    )
    survey_sd: float = number(0.3, ge=0, le=5, assumed=True, help="Log sd of the survey index")
    catch_sd: float = number(0.1, ge=0, le=5, assumed=True, help="Log sd of the reported catch")
    sample_size: int = integer(100, ge=1, le=10_000, assumed=True, help="Fish aged in each sample")
    plus_group: bool | None = flag(
        None, help="Whether the oldest fish live on. By default they do, unless there is one age"
    )
    recruitment_breakpoint: float | None = number(
        None, unit="t", ge=0, le=1e20, help="SSB below which resampled recruits fall towards zero"
    )

    imported: Imported = attrs.field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        span = self.recruitment_years
        if span is not None and (len(span) != 2 or span[0] > span[1]):
            raise ValueError("recruitment_years is a first and a last year, as [1990, 2020]")
        varied = (self.recruitment_sd, self.recruitment_autocorrelation) != (None, None)
        if self.recruitment == "resampled" and varied:
            raise ValueError("resampled recruits have their own sd, and no autocorrelation")
        stock = read_stock(self.path)
        try:
            object.__setattr__(self, "imported", self._import(stock))
        except ValueError as error:
            raise baranov.InputError(f"'{self.path}': {error}") from None

    def _import(self, stock: AssessedStock) -> Imported:
        if stock.numbers is not None and self.start_depletion is not None:
            raise ValueError("it starts from its last assessed year, so leave out start_depletion")
        stock = prepared(stock, self.spawning_time, self.recruitment_lag)
        at_age = history.recent(stock, self.recent_years, self._has_plus_group(stock))
        per_recruit = float(biology.per_recruit(at_age, 0.0).spawning_biomass[0])
        if per_recruit < 1e-30:
            raise ValueError("no fish lives to spawn; check maturity, weights and M")
        made = self._productivity(stock, per_recruit)
        reference = Reference(
            msy=self.reference == "msy" and made.kind != "resampled",
            spr_target=self.spr_target,
            max_f=self.max_f,
        )
        if stock.numbers is None:
            starting_f(at_age, made.recruitment, self._depletion(stock))
        sd, rho = self.recruitment_sd, self.recruitment_autocorrelation
        return Imported(
            assessed=stock,
            at_age=at_age,
            productivity=made,
            variation=Variation(
                sd=made.sd if sd is None else sd,
                autocorrelation=made.autocorrelation if rho is None else rho,
            ),
            reference_points=reference.points(at_age, made.recruitment),
            reference=reference,
        )

    def _has_plus_group(self, stock: AssessedStock) -> bool:
        chosen = stock.stated.plus_group if self.plus_group is None else self.plus_group
        if chosen and len(stock.ages) == 1 and stock.numbers is not None:
            raise ValueError("its one age holds the recruits, and so cannot be a plus group")
        return len(stock.ages) > 1 if chosen is None else chosen

    def _productivity(self, stock: AssessedStock, per_recruit: float) -> Productivity:
        choices = Choices(
            self.recruitment,
            self.steepness,
            self.recruits_unfished,
            self.recruitment_years,
            self.recruitment_breakpoint,
        )
        return productivity(stock, per_recruit, choices)

    def _depletion(self, stock: AssessedStock) -> float:
        return self.start_depletion or stock.stated.start_depletion or USUAL_DEPLETION

    @property
    def past_years(self) -> int:
        numbers = self.imported.assessed.numbers
        return self.history_years if numbers is None else min(len(numbers), self.history_years)

    @property
    def depletion(self) -> float:
        """Where a stock with no history starts."""
        return self._depletion(self.imported.assessed)

    @property
    def assumptions(self) -> Sequence[str]:
        imported, stock = self.imported, self.imported.assessed
        made, variation = imported.productivity, imported.variation
        if stock.numbers is None:
            start = f"It starts in equilibrium at {self.depletion:g} of unfished spawning biomass."
        else:
            last, first = stock.years[-1], stock.years[-self.recent_years :][0]
            start = (
                f"Year 1 is {last + 1}, and the assessed numbers are taken as true. M, maturity, "
                f"weights and selectivity are the means of {first}-{last}."
            )
        varies = (
            f"Steepness is {made.steepness or 0:.2f}; log recruitment has sd {variation.sd:.2f} "
            f"and autocorrelation {variation.autocorrelation:.2f}."
        )
        oldest = "is a plus group" if imported.at_age.plus_group else "is the last: its fish die"
        reference = imported.reference.in_words(imported.at_age, made.recruitment)
        if self.reference == "msy" and made.kind == "resampled":
            reference += ", since resampled recruits define no MSY"
        return (
            *stock.assumptions,
            f"{start} Age {stock.ages[-1]} {oldest}.",
            *made.assumptions,
            *([] if made.steepness is None else [varies]),
            f"True F_MSY is {reference}.",
            "Data are simulated, past years included, and the survey takes half of the fish at age "
            f"{self._survey_age():g}. This matters only to an assessment that reads data.",
        )

    @property
    def warnings(self) -> Sequence[str]:
        imported, stock = self.imported, self.imported.assessed
        at_age, recruitment = imported.at_age, imported.productivity.recruitment
        found = [*stock.warnings, *plus_group.mismatch(stock, at_age.plus_group)]
        found += [*history.doubts(stock, at_age.plus_group), *imported.productivity.warnings]
        found += self._unequal_sexes()
        found += history.uneven_fishing(stock, self.recent_years)
        stated, points, sd = stock.stated, imported.reference_points, imported.variation.sd
        fitted = self.recruitment_sd is None and imported.productivity.steepness is not None
        if (
            fitted
            and stock.numbers is not None
            and sd < max((stated.recruitment_sd or 0) / 2, 0.05)
        ):
            own = f" (the assessment assumed {stated.recruitment_sd})"
            found.append(
                f"The assessed recruits vary little, with sd {sd:.2f}"
                f"{own if stated.recruitment_sd else ''}, which understates risk if the "
                "assessment smoothed them. Consider setting `recruitment_sd`."
            )
        if points.f_msy[0] > self.max_f:
            found.append(
                f"F_MSY is {points.f_msy[0]:.2f}, above max_f, as happens when most fish spawn "
                "before they are fished. Check `spawning_time` and `spr_target`."
            )
        if stock.numbers is None:
            f = starting_f(at_age, recruitment, self.depletion)[0]
            if f > self.max_f:
                found.append(
                    f"Holding the stock at {self.depletion:g} of unfished takes an F of {f:.2f} in "
                    "the past, above max_f. Check `start_depletion` and the selectivity."
                )
        if stated.ssb_unfished and stated.recruits_unfished:
            ours = float(points.ssb_unfished[0] / points.recruits_unfished[0])
            gap = ours * stated.recruits_unfished / stated.ssb_unfished - 1
            if abs(gap) > 0.05:
                found.append(
                    f"Unfished spawning biomass per recruit differs from the file's by {gap:+.0%}, "
                    "as happens when biology has changed or the sexes are fished unequally."
                )
        return found

    def _unequal_sexes(self) -> list[str]:
        imported, stock = self.imported, self.imported.assessed
        if not stock.sexes:
            return []
        apart = sexes.Apart(stock, self.recent_years, imported.at_age.plus_group)
        made = self._productivity(stock, float(apart.per_recruit(0.0)[0][0]))
        own = apart.spawning_biomass(made.recruitment, imported.reference)
        return sexes.warning(imported.reference_points, *own)

    def _points_for(self, at_age: AtAge) -> ReferencePoints:
        imported = self.imported
        if at_age is imported.at_age:
            return imported.reference_points
        return imported.reference.points(at_age, imported.productivity.recruitment)

    def _survey_age(self) -> float:
        """One year below the age that the fishery first half selects."""
        half = int(np.argmax(self.imported.at_age.selectivity[:, 0] >= 0.5))
        return float(self.imported.assessed.ages[max(half - 1, 0)])

    def _carried_deviation(self, run: Run) -> Array | None:
        """The multiplier that makes the AR(1) series go on from the last assessed deviation."""
        last, variation = self.imported.productivity.last_deviation, self.imported.variation
        if last is None or not (variation.sd and variation.autocorrelation):
            return None
        drawn = run.lognormal("recruitment", variation.sd, variation.autocorrelation)[0]
        memory = variation.autocorrelation ** np.arange(run.years + 2)[:, None]
        return np.asarray((last / drawn) ** memory)

    def stock(self, run: Run) -> Stock:
        imported, assessed = self.imported, self.imported.assessed
        at_age, recruitment = imported.at_age, imported.productivity.recruitment
        lag = assessed.recruitment_lag or 0
        if assessed.numbers is None:
            f = starting_f(at_age, recruitment, self.depletion)
            past = Past.in_equilibrium(at_age, recruitment, f, self.past_years)
        else:
            past = history.assessed_past(assessed, max(self.past_years, lag), at_age)
        ages = assessed.ages[:, None].astype(np.float64)
        return Stock(
            at_age=at_age,
            recruitment=recruitment,
            past=past,
            first_age=assessed.first_age,
            recruitment_lag=lag,
            reference_points=self._points_for,
            recruitment_variation=imported.variation,
            recruitment_multiplier=self._carried_deviation(run),
            implementation_sd=self.implementation_sd,
            sampling=Sampling(
                survey_selectivity=biology.logistic(ages, self._survey_age(), _SURVEY_WIDTH),
                survey_sd=self.survey_sd,
                catch_sd=self.catch_sd,
                survey_sample_size=self.sample_size,
                catch_sample_size=self.sample_size,
                spr_target=self.spr_target,
            ),
        )
