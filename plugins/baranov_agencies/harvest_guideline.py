"""The Pacific council's rule for sardine."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Advice, Array, Estimate, Situation, flag, number, set_in_vain
from baranov.biology import StockState, falls_below
from baranov_agencies.projecting import ProjectingRule

AGE_1_PLUS = "estimated_biomass_age_1_plus"


@attrs.frozen
class HarvestGuideline(ProjectingRule):
    """The Pacific sardine rule: a fraction of the biomass above a cutoff.

    OFL = B x e_msy x distribution
    ABC = OFL x abc_buffer
    quota = min(max_catch, ABC, max(0, B - cutoff) x fraction x distribution)

    B is the biomass of ages 1 and over at the start of the advised year. The defaults are
    sardine's, in tonnes, so another stock needs its own.
    """

    name: ClassVar[str] = "harvest-guideline"
    citation: ClassVar[str] = (
        "Pacific Fishery Management Council. Coastal Pelagic Species Fishery Management Plan."
    )

    cutoff: float = number(150_000.0, unit="t", ge=0, help="The biomass that is left alone")
    fraction: float = number(0.15, ge=0, le=1, help="The share of the rest that may be caught")
    distribution: float = number(0.87, ge=0, le=1, help="The share of the stock in US waters")
    max_catch: float = number(200_000.0, unit="t", ge=0, help="The largest quota")
    e_msy: float = number(0.18, ge=0, le=1, assumed=True, help="The OFL's share of the biomass")
    abc_buffer: float = number(0.9, ge=0, le=1, assumed=True, help="ABC over OFL")
    project: bool = flag(
        True,
        help="Whether B is projected. If not, it is that of the last year of data, which a survey "
        "alone can give",
    )

    @property
    def needs(self) -> Sequence[str]:
        return ("estimated_stock", "quota") if self.project else (AGE_1_PLUS,)

    @property
    def optional_estimates(self) -> Sequence[str]:
        return (*super().optional_estimates, AGE_1_PLUS) if self.project else ()

    @property
    def provides(self) -> Sequence[str]:
        return ("quota", "abc", "ofl")

    @property
    def assumptions(self) -> Sequence[str]:
        return (
            "But for the cutoff and the distribution, the rule is our reading of the plan.",
            "The council's fraction and E_MSY follow sea temperature. Ours are constant.",
            f"With an assessment that does not give {AGE_1_PLUS}, B includes any age 0.",
        )

    @property
    def warnings(self) -> Sequence[str]:
        unread = [] if self.project else ["recruitment", "intermediate_year"]
        return set_in_vain(self, unread, "while project = false")

    def in_words(self) -> Sequence[str]:
        share, most = self.fraction * self.distribution, self.e_msy * self.distribution
        return [
            f"The quota is {100 * share:.3g}% of the biomass above {self.cutoff:,.0f} t.",
            f"It is never more than {self.max_catch:,.0f} t, or "
            f"{100 * most * self.abc_buffer:.3g}% of the whole biomass.",
        ]

    def _from_biomass(self, biomass: Array) -> Mapping[str, Array]:
        ofl = biomass * self.e_msy * self.distribution
        abc = ofl * self.abc_buffer
        guideline = np.maximum(biomass - self.cutoff, 0) * self.fraction * self.distribution
        quota = np.minimum(guideline, np.minimum(abc, self.max_catch))
        return {"quota": quota, "abc": abc, "ofl": ofl}

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        if not self.project:
            return Advice(**self._from_biomass(estimate[AGE_1_PLUS][-1]))
        start, age_0 = self.brought_forward(estimate, situation), np.zeros(1)
        if AGE_1_PLUS in estimate.values:
            has_age_0 = falls_below(estimate[AGE_1_PLUS][-1], estimate.stock.biomass)
            recruits = attrs.evolve(start, numbers=np.zeros_like(start.numbers)).next_year()
            age_0 = np.where(has_age_0, recruits.biomass, 0.0)

        def one_year(ahead: int, stock: StockState) -> Mapping[str, Array]:
            return self._from_biomass(np.maximum(stock.biomass - age_0, 0))

        return self.by_year(start, situation, one_year)
