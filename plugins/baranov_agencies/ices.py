"""ICES's advice rules for stocks with a full assessment."""

import math
from collections.abc import Mapping, Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Advice, Array, Estimate, Situation, choice, set_in_vain
from baranov.biology import StockState, crossing, falls_below
from baranov_agencies.projected_f import HALVINGS, ProjectedF, consistent_f
from baranov_agencies.projecting import TargetRule, recruitment_choice, target_f, threshold

B_PA_OVER_B_LIM = math.exp(1.645 * 0.2)


def largest_f_leaving(ssb: Array, stock: StockState, most: Array) -> Array:
    """The largest F up to `most` that leaves `ssb` to spawn next year, or 0 if none does."""
    return crossing(
        lambda f: ssb - stock.fished_at(f).next_year().spawning_biomass, 0.0, most, HALVINGS
    )


@attrs.frozen
class IcesMsy(ProjectedF):
    """ICES's MSY advice rule: F_MSY, scaled down under MSY B_trigger.

    F = f x min(1, SSB / upper), with the SSB of the advised year. If that is under B_lim:

    rebuild   F is lowered until next year's SSB reaches B_lim, and is 0 if it cannot (the advice)
    line      F stays on the line (option A of the North Sea management plans)
    quarter   F = f / 4 (option B)
    larger    the larger of those two (option C)

    ICES advises across an intermediate year: give the assessment data_lag = 1.
    """

    name: ClassVar[str] = "ices-msy"
    citation: ClassVar[str] = (
        "ICES (2019). Workshop on North Sea Stocks Management Strategy Evaluation (WKNSMSE)."
    )
    thresholds: ClassVar[Sequence[str]] = ("upper", "lower", "b_lim")
    cost: ClassVar[float] = 1000.0

    upper: float = threshold(0.5, "MSY B_trigger", assumed=True)
    b_lim: float | None = threshold(
        None, "B_lim. By default `upper` is B_pa = B_lim x exp(1.645 x 0.2)", assumed=True
    )
    below_b_lim: str = choice(
        "rebuild", options=("rebuild", "line", "quarter", "larger"), help="What F is under B_lim"
    )
    recruitment: str = recruitment_choice("geometric-mean")

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.b_lim is not None and self.b_lim > self.upper:
            raise ValueError(f"b_lim ({self.b_lim:g}) cannot be above upper ({self.upper:g})")

    @property
    def assumptions(self) -> Sequence[str]:
        reading = ["Lowering F to reach B_lim next year is our reading of ICES's guidance."]
        return [
            "Weights and selectivity are the assessment's; ICES averages the last three years'.",
            *reading * (self.below_b_lim == "rebuild"),
            *super().assumptions,
        ]

    @property
    def warnings(self) -> Sequence[str]:
        unread = ["b_lim"] * (self.below_b_lim == "line")
        return [*super().warnings, *set_in_vain(self, unread, 'while below_b_lim = "line"')]

    @property
    def _b_lim(self) -> float:
        return self.upper / B_PA_OVER_B_LIM if self.b_lim is None else self.b_lim

    def in_words(self) -> Sequence[str]:
        if not self._b_lim or self.below_b_lim == "line":
            return super().in_words()
        action = {
            "rebuild": "F is cut until the stock would be back at B_lim in a year, or else to 0",
            "quarter": "F is a quarter of the full rate",
            "larger": "F falls no further than to a quarter of the full rate",
        }[self.below_b_lim]
        return [*super().in_words(), f"Under B_lim, {self._biomass_text(self._b_lim)}, {action}."]

    def _under_b_lim(self, stock: StockState, on_line: Array, most: Array, b_lim: Array) -> Array:
        if self.below_b_lim == "rebuild":
            return largest_f_leaving(b_lim, stock, on_line)
        return most / 4 if self.below_b_lim == "quarter" else np.maximum(on_line, most / 4)

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        most, line = self.rate(estimate), self.line(estimate)
        b_lim = self.tonnes(self._b_lim, estimate)

        def one_year(ahead: int, stock: StockState) -> Mapping[str, Array]:
            f = consistent_f(stock, most, line)
            low = falls_below(stock.fished_at(f).spawning_biomass, b_lim)
            if self.below_b_lim != "line" and low.any():
                f = np.where(low, self._under_b_lim(stock, f, most, b_lim), f)
            return {
                "quota": stock.catch_at(f),
                "over_trigger": self.over_trigger(stock, f, estimate),
            }

        return self.by_year(self.brought_forward(estimate, situation), situation, one_year)


@attrs.frozen
class Escapement(TargetRule):
    """ICES's rule for short-lived stocks: leave enough to spawn next year, and cap F.

    F is the largest from 0 to `f` that leaves next year's SSB at or above `escapement`. It is 0 if
    none does.
    """

    name: ClassVar[str] = "escapement"
    citation: ClassVar[str] = "ICES (2025). Advice on sandeel in Sandeel Area 4, made with smsR."
    thresholds: ClassVar[Sequence[str]] = ("escapement",)
    cost: ClassVar[float] = 1000.0

    f: float = target_f(1.0, "F_cap", assumed=True)
    escapement: float = threshold(0.5, "B_escapement, which is usually B_pa", assumed=True)

    @property
    def assumptions(self) -> Sequence[str]:
        late = "If spawning is not at the start of the year, the same F goes on until next year's."
        return [late, *super().assumptions]

    def in_words(self) -> Sequence[str]:
        return [
            "The quota is the largest catch that leaves next year's spawning biomass at or above "
            f"{self._biomass_text(self.escapement)}, and is 0 if none does.",
            f"It is never more than the catch at {self._f_text()}.",
        ]

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        cap, escapement = self.rate(estimate), self.tonnes(self.escapement, estimate)

        def one_year(ahead: int, stock: StockState) -> Mapping[str, Array]:
            return {"quota": stock.catch_at(largest_f_leaving(escapement, stock, cap))}

        return self.by_year(self.brought_forward(estimate, situation), situation, one_year)
