"""The North Pacific council's rule for groundfish."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Advice, Array, Estimate, Situation
from baranov.biology import StockState, falls_below
from baranov_agencies import units
from baranov_agencies.projected_f import ProjectedF, consistent_f
from baranov_agencies.projecting import biomass_unit_choice, f_unit_choice, target_f, threshold


@attrs.frozen
class Tier3(ProjectedF):
    """The North Pacific council's Tier 3: F40% for the ABC and F35% for the OFL, cut under B40%.

    s = clip((SSB / B40% - 0.05) / (1 - 0.05), 0, 1)
    quota = ABC = the catch at s x F40%
    OFL = the catch at s x F35%

    SSB is that of the advised year at spawning time, under the ABC's F. B40% is 0.4 of unfished,
    so s is 0 at 0.02 of unfished. The prey of sea lions have close_below = 0.2.
    """

    name: ClassVar[str] = "tier-3"
    citation: ClassVar[str] = (
        "North Pacific Fishery Management Council. Amendment 56 to the groundfish fishery "
        "management plans."
    )
    thresholds: ClassVar[Sequence[str]] = ("upper", "lower", "close_below")
    cost: ClassVar[float] = 4000.0

    f: float = target_f(0.4, "The ABC's F at and above `upper`")
    ofl_f: float = target_f(0.35, "The OFL's F at and above `upper`")
    f_unit: str = f_unit_choice("spr")
    upper: float = threshold(0.4, "B40%")
    lower: float = threshold(0.02, "The biomass at which the line reaches 0")
    close_below: float = threshold(0.0, "The biomass under which the quota is 0 in any case")
    biomass_unit: str = biomass_unit_choice("unfished")

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        units.check_share("ofl_f", self.ofl_f, self.f_unit)

    @property
    def provides(self) -> Sequence[str]:
        return (*super().provides, "abc", "ofl")

    @property
    def assumptions(self) -> Sequence[str]:
        recruits = (
            "B40% rests on the assessment's unfished recruitment. In catch-at-age that is the mean "
            "of past recruitment, as it is for the council."
        )
        return [recruits, *super().assumptions]

    @property
    def warnings(self) -> Sequence[str]:
        above = self.f < self.ofl_f if self.f_unit in units.SHARES else self.f > self.ofl_f
        return [*super().warnings, *["the ABC is above the OFL: set ofl_f as well as f"] * above]

    def in_words(self) -> Sequence[str]:
        closure = f"The fishery closes under {self._biomass_text(self.close_below)}."
        return [*super().in_words(), *[closure] * bool(self.close_below)]

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        f_abc, f_ofl = self.rate(estimate), units.rate(self.ofl_f, self.f_unit, estimate)
        line, closing = self.line(estimate), self.tonnes(self.close_below, estimate)

        def one_year(ahead: int, stock: StockState) -> Mapping[str, Array]:
            f = consistent_f(stock, f_abc, line)
            ssb = stock.fished_at(f).spawning_biomass
            abc = stock.catch_at(f)
            return {
                "quota": np.where(falls_below(ssb, closing), 0.0, abc),
                "abc": abc,
                "ofl": stock.catch_at(f_ofl * line(ssb)),
                "over_trigger": self.over_trigger(stock, f, estimate),
            }

        return self.by_year(self.brought_forward(estimate, situation), situation, one_year)
