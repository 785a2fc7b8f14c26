"""The Pacific council's rule for groundfish."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Advice, Array, Estimate, Situation, number
from baranov.biology import StockState, exceeds, sum_over_ages
from baranov_agencies.projected_f import ProjectedF
from baranov_agencies.projecting import biomass_unit_choice, f_unit_choice, target_f, threshold
from baranov_agencies.units import TINY


def _spawners_mortality(stock: StockState) -> Array:
    """M, averaged over the ages by their share of the spawning biomass."""
    at_age = stock.at_age
    dying = sum_over_ages(stock.numbers * at_age.natural_mortality, at_age.fecundity)
    return dying / np.maximum(sum_over_ages(stock.numbers, at_age.fecundity), TINY)


@attrs.frozen
class FortyTen(ProjectedF):
    """The Pacific council's 40-10 rule, with a P* buffer that widens as the assessment ages.

    OFL   = the catch at f
    sigma(t) = min(2, sigma x (1 + g (t - 1))), t years after the assessment
    ABC   = OFL x exp(sigma(t) x z(p_star)), with that factor rounded to three decimals
    quota = ACL = ABC x (upper / SSB) x (SSB - lower) / (upper - lower) between the thresholds

    The line is straight in catch, and not in F. g is 0.075, or 0.52 M if M is above 0.15. The
    assessment is made in the year after its last data, so the council's t = 2 is data_lag = 2.
    Rockfish have f = 0.5. Flatfish have f = 0.3, upper = 0.25 and lower = 0.05.
    """

    name: ClassVar[str] = "forty-ten"
    citation: ClassVar[str] = "Wetzel and Hamel (2023). Fisheries Research 262:106659."
    cost: ClassVar[float] = 2000.0

    f: float = target_f(0.45, "The proxy for F_MSY", assumed=True)
    f_unit: str = f_unit_choice("spr")
    upper: float = threshold(0.4, "The target, under which the ACL is less than the ABC")
    lower: float = threshold(0.1, "The biomass at which fishing stops")
    biomass_unit: str = biomass_unit_choice("unfished")
    p_star: float = number(0.45, gt=0, le=0.5, help="The accepted chance of overfishing")
    sigma: float = number(0.5, ge=0, le=2, help="Of the log OFL: 0.5, 1 or 2 for categories 1 to 3")
    sigma_growth: float | None = number(None, ge=0, le=10, help="g. By default it follows from M")

    @property
    def provides(self) -> Sequence[str]:
        return (*super().provides, "abc", "ofl")

    @property
    def assumptions(self) -> Sequence[str]:
        return [
            "The SPR proxies of rockfish, roundfish and flatfish are our reading of the plan.",
            "t is at least 1, M is that of the spawners, and SSB is that left by the OFL's F.",
            *super().assumptions,
        ]

    def in_words(self) -> Sequence[str]:
        upper, lower = self._biomass_text(self.upper), self._biomass_text(self.lower)
        return [
            f"The overfishing limit is the catch at {self._f_text()}.",
            f"The quota is lower, by a buffer that leaves a {100 * self.p_star:g}% chance of "
            f"overfishing if the limit's log sd is {self.sigma:g} when the assessment is new.",
            f"Once spawning biomass is under {upper}, the quota is cut further, to 0 at {lower}.",
        ]

    def buffer(self, years_after: int, m: Array) -> Array:
        """ABC over OFL."""
        from scipy.special import ndtri

        usual = np.where(exceeds(m, 0.15), 0.52 * m, 0.075)
        growth = usual if self.sigma_growth is None else self.sigma_growth
        sigma = np.minimum(2.0, self.sigma * (1 + growth * (max(years_after, 1) - 1)))
        return np.asarray(np.round(np.exp(sigma * ndtri(self.p_star)), 3))

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        f, line, m = self.rate(estimate), self.line(estimate), _spawners_mortality(estimate.stock)
        assessed = situation.data.last_year + 1

        def one_year(ahead: int, stock: StockState) -> Mapping[str, Array]:
            ofl, size = stock.catch_at(f), self.over_trigger(stock, f, estimate)
            abc = ofl * self.buffer(situation.year + ahead - assessed, m)
            share = line(stock.fished_at(f).spawning_biomass)
            acl = abc * np.where(share < 1, share / np.maximum(size, TINY), 1.0)
            return {"quota": acl, "abc": abc, "ofl": ofl, "over_trigger": size}

        return self.by_year(self.brought_forward(estimate, situation), situation, one_year)
