"""An F that ramps with projected biomass, and the agencies' rules that are no more than that."""

from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Advice, Array, Estimate, Preset, Situation
from baranov.biology import StockState, crossing, falls_below
from baranov_agencies.projecting import TargetRule, threshold
from baranov_agencies.units import TINY

HALVINGS = 16


def ramp(biomass: Array, lower: Array, upper: Array) -> Array:
    """0 up to `lower`, 1 from `upper`, and a straight line between."""
    line = (biomass - lower) / np.maximum(upper - lower, TINY)
    return np.where(falls_below(biomass, upper), np.maximum(line, 0.0), 1.0)


def consistent_f(stock: StockState, most: Array, share_at: Callable[[Array], Array]) -> Array:
    """The F = most x share_at(SSB), where SSB is what that F itself leaves at spawning time."""

    def asked(f: Array) -> Array:
        return most * share_at(stock.fished_at(f).spawning_biomass)

    if not stock.at_age.spawning_time:
        return asked(most)
    return crossing(lambda f: f - asked(f), 0.0, most, HALVINGS)


@attrs.frozen
class ProjectedF(TargetRule):
    """The catch that an F takes from the estimate, projected to each advised year.

    F = f x clip((SSB - lower) / (upper - lower), 0, 1)

    SSB is that of the advised year at spawning time, so it allows for this F. The projection keeps
    the last year's weights and selectivity, and takes each year's quota, or its committed catch.
    """

    name: ClassVar[str] = "projected-f"
    thresholds: ClassVar[Sequence[str]] = ("upper", "lower")

    upper: float = threshold(0.0, "The trigger, under which F falls. At 0 it never does")
    lower: float = threshold(0.0, "The biomass at which fishing stops")

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.lower > self.upper:
            raise ValueError(f"lower ({self.lower:g}) cannot be above upper ({self.upper:g})")

    @property
    def provides(self) -> Sequence[str]:
        return ("quota", "over_trigger") if np.all(self.upper) else ("quota",)

    def in_words(self) -> Sequence[str]:
        start = f"The quota is the catch at {self._f_text()}"
        if not self.upper:
            return [f"{start}. That F stays the same, however small the stock."]
        line = f"in a straight line, to 0 at {self._biomass_text(self.lower)}"
        below = f"F falls {line if self.lower else 'in proportion to biomass'}"
        return [
            f"{start} while spawning biomass is at least {self._biomass_text(self.upper)}.",
            f"Below that {'the fishery is closed' if self.lower == self.upper else below}.",
        ]

    def line(self, estimate: Estimate) -> Callable[[Array], Array]:
        """The share of `f` at each spawning biomass."""
        lower, upper = self.tonnes(self.lower, estimate), self.tonnes(self.upper, estimate)
        return lambda ssb: ramp(ssb, lower, upper)

    def over_trigger(self, stock: StockState, f: Array, estimate: Estimate) -> Array:
        trigger = np.maximum(self.tonnes(self.upper, estimate), TINY)
        return np.asarray(stock.fished_at(f).spawning_biomass / trigger)

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        most, line = self.rate(estimate), self.line(estimate)

        def one_year(ahead: int, stock: StockState) -> Mapping[str, Array]:
            if not np.any(self.upper):
                return {"quota": stock.catch_at(most)}
            f = consistent_f(stock, most, line)
            return {
                "quota": stock.catch_at(f),
                "over_trigger": self.over_trigger(stock, f, estimate),
            }

        return self.by_year(self.brought_forward(estimate, situation), situation, one_year)


PRESETS = [
    Preset(
        kind="rule",
        name="dfo-ramp",
        of="projected-f",
        summary="Canada's ramp from 0.4 to 0.8 of SSB_MSY; its straight line in F is our reading",
        parameters={"lower": 0.4, "upper": 0.8},
        citation="DFO (2009). A fishery decision-making framework incorporating the precautionary "
        "approach. Marentette et al. (2021). CSAS Research Document 2021/057.",
    ),
    Preset(
        kind="rule",
        name="sessf-tier-1",
        of="projected-f",
        summary="Australia's 20:35:48 rule; its straight line in F is our reading",
        parameters={"f": 0.48, "f_unit": "depletion"}
        | {"lower": 0.2, "upper": 0.35, "biomass_unit": "unfished"},
        citation="AFMA. Harvest strategy framework for the Southern and Eastern Scalefish and "
        "Shark Fishery.",
    ),
]
