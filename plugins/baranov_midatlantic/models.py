"""The operating models of summer flounder, scup and butterfish."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import ClassVar

import attrs
import numpy as np

from baranov import Array, InputError, Run, biology, choice, integer, number
from baranov.biology import AtAge, ReferencePoints
from baranov.population import AgeStructuredModel, Lengths, Sampling, Stock
from baranov_midatlantic import stocks
from baranov_midatlantic.stocks import Species

# Multipliers of M and of recruitment.
PRODUCTIVITY = {"average": (1.0, 1.0), "good": (0.75, 1.25), "poor": (1.25, 0.75)}
_FLAT = 1e4
"""A dome this wide no longer falls."""


def _ages(species: Species) -> Array:
    return np.arange(1.0, species.history.numbers.shape[1] + 1)[:, None]


def _printed_dome(ages: Array, peak: Array, width_up: float, width_down: float) -> Array:
    """The dome that Table 3's values belong to: exp(-|age - peak| / width).

    The paper prints it without the absolute value. It gives an F_MSY of 0.439 for flounder and
    0.232 for scup, where NOAA has 0.448 and 0.220. The paper's text calls butterfish's selectivity
    logistic, though its table gives a dome; our fitted dome is flat on top.
    """
    return np.asarray(np.exp(-np.abs(ages - peak) / np.where(ages <= peak, width_up, width_down)))


_SHAPES: dict[str, Callable[..., Array]] = {
    "fitted": biology.dome,
    "table": _printed_dome,
    "logistic": biology.logistic,
}


@cache
def _selectivity_curve(species: Species, kind: str) -> Callable[[Array], Array]:
    """Selectivity at age, given a multiplier of the age of full (logistic: half) selection."""
    ages, shape = _ages(species), _SHAPES[kind]
    parameters = list(species.dome)
    if kind != "table":
        from scipy.optimize import least_squares

        def misfit(trial: Array) -> Array:
            return np.asarray(shape(ages, *trial)[:, 0] - species.history.recent_selectivity)

        start = [2.0, 1.0] if kind == "logistic" else parameters
        parameters = least_squares(misfit, start, bounds=(0.01, _FLAT)).x.tolist()

    def curve(multiplier: Array) -> Array:
        return shape(ages, parameters[0] * multiplier, *parameters[1:])

    return curve


@attrs.frozen
class _MidAtlantic(AgeStructuredModel):
    cost: ClassVar[float] = 150.0
    species: ClassVar[Species]

    productivity: str = choice(
        "average",
        options=tuple(PRODUCTIVITY),
        help="From year 1. good: M x 0.75, recruits x 1.25; poor: M x 1.25, recruits x 0.75",
    )
    selectivity: str = choice(
        "fitted",
        options=tuple(_SHAPES),
        assumed=True,
        help="A dome fitted to the last five assessed years, the paper's dome, or a logistic fit",
    )
    history: str = choice(
        "assessed",
        options=("assessed", "replayed"),
        help="The assessed numbers, or the assessed recruits and F run through this model's rates",
    )
    reference: str = choice(
        "average",
        options=("average", "own"),
        assumed=True,
        help="Whether true reference points are those of average productivity or the scenario's",
    )
    spr_target: float | None = number(
        None,
        gt=0,
        lt=1,
        help="The spawning potential ratio whose F is F_MSY, in truth and in a fitted assessment. "
        "none: the stock's own proxy",
    )
    f_msy: float | None = number(
        None, unit="per year", gt=0, le=3, help="A fixed F_MSY, in place of `spr_target`"
    )
    steepness: float | None = number(None, gt=0.2, le=1, help="Of recruitment. none: the paper's")
    natural_mortality: float | None = number(
        None, unit="per year", gt=0, le=5, help="Mean M from year 1. none: the paper's"
    )
    survey_sd: float | None = number(
        None, ge=0, le=5, help="Log sd of the survey's total. none: the paper's"
    )
    catch_sd: float | None = number(
        None, ge=0, le=5, help="Log sd of reported catch. none: the paper's"
    )
    catchability_sd: float | None = number(
        None, ge=0, le=5, help="Log sd of the survey's catchability by year. none: the paper's"
    )
    sample_size: int | None = integer(
        None, ge=1, le=10_000, help="Fish in each age sample. none: the paper's"
    )

    def __attrs_post_init__(self) -> None:
        if self.spr_target is not None and self.f_msy is not None:
            raise InputError("spr_target and f_msy each define F_MSY, so set only one of them")

    @property
    def _as_set(self) -> Species:
        """The paper's values, with those that the user has set in their place."""
        names: tuple[str, ...] = (
            "spr_target",
            "survey_sd",
            "catch_sd",
            "catchability_sd",
            "sample_size",
        )
        names += ("steepness", "natural_mortality")
        given = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        if self.f_msy is not None:
            given["spr_target"] = None
        return attrs.evolve(self.species, **given)

    @property
    def past_years(self) -> int:
        return len(self.species.history.numbers)

    @property
    def usual_lengths(self) -> Lengths | None:
        condition = self.species.condition
        return None if condition is None else Lengths(a=condition / 100, cv=0.12)

    @property
    def last_assessed_year(self) -> int:
        return self.species.last_year

    @property
    def assumptions(self) -> Sequence[str]:
        return (
            "The history is tabulated from NOAA's assessments, and is not quite the paper's.",
            "True F_MSY is the assessment's proxy on the true mean selectivity and M, and true "
            "SSB_MSY is the Beverton-Holt equilibrium at that F.",
        )

    def in_words(self) -> Sequence[str]:
        future = {
            "average": "Its productivity stays average.",
            "good": "From year 1, natural mortality is 25% lower and recruitment 25% higher.",
            "poor": "From year 1, natural mortality is 25% higher and recruitment 25% lower.",
        }[self.productivity]
        stock = self.name.replace("-", " ")
        return [f"The stock is {stock}, as assessed up to {self.last_assessed_year}.", future]

    def stock(self, run: Run) -> Stock:
        species, history = self._as_set, self.species.history
        on_mortality, on_recruits = PRODUCTIVITY[self.productivity]
        curve = _selectivity_curve(self.species, self.selectivity)
        average = history.recent(
            species.natural_mortality, curve(np.ones(1)), species.spawning_time
        )
        usual = biology.BevertonHolt(
            steepness=species.steepness,
            recruits_unfished=species.recruits_unfished,
            ssb_unfished=species.ssb_unfished,
        )
        # At a given steepness and S0, recruits from any spawning biomass are in proportion to R0.
        recruitment = attrs.evolve(usual, recruits_unfished=usual.recruits_unfished * on_recruits)

        def reference_points(at_age: AtAge) -> ReferencePoints:
            if self.reference == "own":
                return biology.reference_points(at_age, recruitment, self._f_proxy(at_age))
            at_age = at_age.with_rates(natural_mortality=at_age.natural_mortality / on_mortality)
            return biology.reference_points(at_age, usual, self._f_proxy(at_age))

        replayed = self.history == "replayed"
        return Stock(
            at_age=average.with_rates(natural_mortality=average.natural_mortality * on_mortality),
            assumed_at_age=average,
            recruitment=recruitment,
            past=history.replayed(average) if replayed else history.assessed(average),
            first_age=0,
            recruitment_lag=1,
            reference_points=reference_points,
            recruitment_variation=species.recruitment_variation,
            mortality_variation=species.mortality_variation,
            selectivity_variation=species.selectivity_variation,
            selectivity_curve=curve,
            sampling=Sampling(
                survey_selectivity=biology.logistic(
                    _ages(species), stocks.SURVEY_MIDPOINT, stocks.SURVEY_WIDTH
                ),
                survey_sd=species.survey_sd,
                catch_sd=species.catch_sd,
                survey_sample_size=species.sample_size,
                catch_sample_size=species.sample_size,
                catchability=stocks.CATCHABILITY,
                catchability_sd=species.catchability_sd,
                spr_target=species.spr_target,
                f_proxy=None if species.spr_target else float(self._f_proxy(average)[0]),
            ),
        )

    def _f_proxy(self, at_age: AtAge) -> Array:
        if self.f_msy is not None:
            return np.full(at_age.natural_mortality.shape[1], self.f_msy)
        spr_target = self._as_set.spr_target
        if spr_target is None:
            return np.asarray(2 / 3 * at_age.natural_mortality[-1])
        return biology.f_at_spr(at_age, spr_target)


@attrs.frozen
class SummerFlounder(_MidAtlantic):
    """Summer flounder, ages 0 to 7+, after its assessed history of 1982-2017.

    Recruits are Beverton-Holt in last year's spawners. Recruitment, M and the age of full selection
    have autocorrelated lognormal deviations. F_MSY is F35%. Units are thousands and tonnes.
    """

    name: ClassVar[str] = "summer-flounder"
    species: ClassVar[Species] = stocks.SUMMER_FLOUNDER
    in_words = _MidAtlantic.in_words


@attrs.frozen
class Scup(_MidAtlantic):
    """Scup, ages 0 to 7+, after its assessed history of 1984-2014.

    Recruits are Beverton-Holt in last year's spawners. Recruitment, M and the age of full selection
    have autocorrelated lognormal deviations. F_MSY is F40%. Units are thousands and tonnes.
    """

    name: ClassVar[str] = "scup"
    species: ClassVar[Species] = stocks.SCUP
    in_words = _MidAtlantic.in_words

    @property
    def assumptions(self) -> Sequence[str]:
        return (
            *super().assumptions,
            "Scup spawn on 1 June. The autocorrelation of M, printed as 3, is 0.3; that of "
            "selectivity, left blank, is 0.2.",
        )


@attrs.frozen
class Butterfish(_MidAtlantic):
    """Butterfish, ages 0 to 4+, after its assessed history of 1989-2016.

    Recruits are Beverton-Holt in last year's spawners. Recruitment, M and the age of full selection
    have autocorrelated lognormal deviations. F_MSY is 2/3 M. Units are thousands and tonnes.
    """

    name: ClassVar[str] = "butterfish"
    species: ClassVar[Species] = stocks.BUTTERFISH
    in_words = _MidAtlantic.in_words
