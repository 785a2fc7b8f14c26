"""What the rules share that set each year's quota on a projection of the estimate."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import Advice, Array, Estimate, PeriodicRule, Situation, choice, integer, number
from baranov.biology import StockState
from baranov_agencies import units

RECRUITS = "estimated_recruits"

OneYear = Callable[[int, StockState], Mapping[str, Array]]
"""From a year, counted from 0, and the stock at its start, to its `quota` and any extras."""


def recruitment_choice(default: str) -> Any:
    return choice(
        default,
        options=("assessment", "geometric-mean"),
        help="Recruits in the projection: as many as the assessment expects, or the geometric mean "
        "of all its past estimates, if it has any",
    )


def with_recruitment(stock: StockState, recruits: Array) -> StockState:
    """The stock with other recruits to come, and with a column of numbers for each of them."""
    return attrs.evolve(stock.scaled(np.ones_like(recruits)), mean_recruitment=recruits)


def _geometric_mean(series: Array) -> Array:
    """Over the years that have a value above 0. Adding year by year rounds all lanes alike."""
    known = series > 0
    logs, years = sum(np.log(np.where(known, series, 1.0))), known.sum(axis=0)
    return np.where(years > 0, np.exp(logs / np.maximum(years, 1)), 0.0)


@attrs.frozen
class ProjectingRule(PeriodicRule):
    """A subclass gives `by_year` the advice for one year of the projection."""

    cost: ClassVar[float] = 150.0

    interval: int | Array = integer(1, unit="years", ge=1, le=100, help="Years between assessments")
    recruitment: str = recruitment_choice("assessment")
    intermediate_year: str = choice(
        "quota",
        options=("quota", "last-f"),
        help="What is taken in the years between the last data and the advice (`data_lag`)",
    )

    @property
    def needs(self) -> Sequence[str]:
        return (*super().needs, "quota")

    @property
    def optional_estimates(self) -> Sequence[str]:
        return [RECRUITS] * (self.recruitment == "geometric-mean")

    def brought_forward(self, estimate: Estimate, situation: Situation) -> StockState:
        """The stock at the start of the first advised year."""
        stock = estimate.stock
        if self.recruitment == "geometric-mean" and RECRUITS in estimate.values:
            stock = with_recruitment(stock, _geometric_mean(estimate[RECRUITS]))
        return situation.bring_forward(stock, at_last_f=self.intermediate_year == "last-f")

    def by_year(self, stock: StockState, situation: Situation, one_year: OneYear) -> Advice:
        """Advice for each year of the `interval`, with each year's quota taken before the next."""
        years, advised = int(np.max(self.interval)), []

        def f_of(ahead: int, start: StockState) -> Array:
            advised.append(one_year(ahead, start))
            return start.f_for(advised[-1]["quota"]) if ahead + 1 < years else np.zeros(1)

        situation.project(stock, years, f_of)

        def rows(name: str) -> Array:
            values = [np.broadcast_to(year[name], situation.run.lanes) for year in advised]
            return self.within_interval(np.array(values))

        return Advice(**{name: rows(name) for name in advised[0]})


def target_f(default: float, help: str, assumed: bool = False) -> Any:
    return number(default, unit="`f_unit`", ge=0, le=1000, help=help, assumed=assumed)


def f_unit_choice(default: str) -> Any:
    return choice(
        default,
        options=units.F_UNITS,
        help="Whether `f` is a multiple of F_MSY, a rate per year, the share of unfished spawning "
        "per recruit that it leaves (0.4 for F40%), or the share of unfished spawning biomass at "
        "which it holds the stock",
    )


def threshold(default: float | None, help: str, assumed: bool = False) -> Any:
    return number(default, unit="`biomass_unit`", ge=0, help=help, assumed=assumed)


def biomass_unit_choice(default: str) -> Any:
    return choice(
        default,
        options=units.BIOMASS_UNITS,
        help="Whether spawning biomasses are multiples of SSB_MSY, tonnes, or shares of unfished",
    )


@attrs.frozen
class TargetRule(ProjectingRule):
    """A rule with an F and some spawning biomasses, in the units that its agency uses."""

    thresholds: ClassVar[Sequence[str]] = ()
    """The parameters that are in `biomass_unit`."""

    f: float = target_f(1.0, "The F of a healthy stock")
    f_unit: str = f_unit_choice("f_msy")
    biomass_unit: str = biomass_unit_choice("ssb_msy")

    def __attrs_post_init__(self) -> None:
        units.check_share("f", self.f, self.f_unit)

    @property
    def assumptions(self) -> Sequence[str]:
        return units.assumptions(self.f_unit, self.biomass_unit)

    @property
    def warnings(self) -> Sequence[str]:
        in_tonnes = self.biomass_unit == "tonnes"
        return [
            f"{name} looks like {'a ratio' if in_tonnes else 'tonnes'}, and biomass_unit is "
            f'"{self.biomass_unit}"'
            for name in self.thresholds
            if (value := getattr(self, name)) and (value <= 2 if in_tonnes else value > 20)
        ]

    def _f_text(self) -> str:
        return units.f_in_words(self.f, self.f_unit)

    def _biomass_text(self, biomass: float) -> str:
        return units.biomass_in_words(biomass, self.biomass_unit)

    def rate(self, estimate: Estimate) -> Array:
        """`f`, per year."""
        return units.rate(self.f, self.f_unit, estimate)

    def tonnes(self, biomass: float | Array, estimate: Estimate) -> Array:
        return units.tonnes(biomass, self.biomass_unit, estimate)
