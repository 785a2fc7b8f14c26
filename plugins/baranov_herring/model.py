"""The herring operating model."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Run, biology, choice, integer, number
from baranov.population import Past, SampledModel, Stock, Variation

# Ages 1 to 8+. The paper omits these; they are from the authors' manuscript and model output.
RELATIVE_MORTALITY = np.array([1, 0.80, 0.67, 0.59, 0.55, 0.52, 0.50, 0.49])
MATURITY = [0, 0.02, 0.63, 0.98, 1, 1, 1, 1]
SELECTIVITY = [0.0011, 0.15, 0.53, 0.69, 1, 1, 1, 1]
WEIGHT = {
    "slow": [0.018, 0.040, 0.073, 0.11, 0.14, 0.16, 0.18, 0.21],
    "fast": [0.01, 0.03, 0.09, 0.16, 0.21, 0.25, 0.28, 0.31],
}
# M at age 1, steepness, unfished spawning biomass in tonnes.
PRODUCTIVITY = {"low": (0.81, 0.44, 845_176), "high": (0.54, 0.79, 1_347_080)}


@attrs.frozen
class Herring(SampledModel):
    """Atlantic herring of the Gulf of Maine and Georges Bank, ages 1 to 8+.

    R = 4 h R0 S / ((1 - h) S0 + (5h - 1) S) x exp(e - variance / 2), with last year's spawning
    biomass S and a stationary AR(1) series e. Spawning is on 1 January. The stock starts in
    equilibrium. Numbers are thousands and biomass is tonnes.
    """

    name: ClassVar[str] = "herring"
    cost: ClassVar[float] = 55.0

    productivity: str = choice(
        "low",
        options=tuple(PRODUCTIVITY),
        help="low: high M and steepness 0.44; high: low M and 0.79",
    )
    growth: str = choice("slow", options=tuple(WEIGHT), help="Which weights at age")
    steepness: float | None = number(None, gt=0.2, le=1, help="none: that of `productivity`")
    natural_mortality: float | None = number(
        None, unit="per year", gt=0, le=5, help="M at age 1. none: that of `productivity`"
    )
    recruitment_variance: float = number(0.36, ge=0, le=10, help="Variance of log recruitment")
    recruitment_autocorrelation: float = number(0.1, ge=-1, le=1, help="Its yearly correlation")
    implementation_variance: float = number(
        0.001, ge=0, le=10, help="Variance of log F about its aim"
    )
    start_depletion: float = number(0.4, unit="x SSB0", ge=0.01, le=1, help="SSB at the start")
    history_years: int = integer(
        30, unit="years", ge=1, le=200, assumed=True, help="Past years of data, at the starting F"
    )
    spr_target: float = number(
        0.4, gt=0, lt=1, assumed=True, help="The SPR that stands for F_MSY in a fitted assessment"
    )

    @property
    def past_years(self) -> int:
        return self.history_years

    @property
    def assumptions(self) -> Sequence[str]:
        return ("The paper samples no data. Ours, with a survey from age 2, matter only if read.",)

    def in_words(self) -> Sequence[str]:
        mortality, steepness, _ = PRODUCTIVITY[self.productivity]
        mortality, steepness = self.natural_mortality or mortality, self.steepness or steepness
        return [
            "The stock is Atlantic herring of the Gulf of Maine and Georges Bank.",
            f"Its productivity is {self.productivity}: natural mortality at age 1 is {mortality:g} "
            f"a year, and the steepness of recruitment is {steepness:g}.",
            f"Its growth is {self.growth}.",
            f"It starts at {100 * self.start_depletion:g}% of its unfished spawning biomass.",
        ]

    def stock(self, run: Run) -> Stock:
        mortality, steepness, ssb_unfished = PRODUCTIVITY[self.productivity]
        mortality = mortality if self.natural_mortality is None else self.natural_mortality
        at_age = biology.AtAge(
            natural_mortality=mortality * RELATIVE_MORTALITY[:, None],
            selectivity=SELECTIVITY,
            maturity=MATURITY,
            stock_weight=WEIGHT[self.growth],
        )
        recruitment = biology.BevertonHolt(
            steepness=steepness if self.steepness is None else self.steepness,
            ssb_unfished=ssb_unfished,
            recruits_unfished=ssb_unfished / biology.per_recruit(at_age, 0.0).spawning_biomass,
        )
        first_f = biology.f_at_depletion(at_age, recruitment, self.start_depletion)
        return Stock(
            at_age=at_age,
            recruitment=recruitment,
            past=Past.in_equilibrium(at_age, recruitment, first_f, self.history_years),
            recruitment_variation=Variation(
                sd=np.sqrt(self.recruitment_variance),
                autocorrelation=self.recruitment_autocorrelation,
            ),
            implementation_sd=np.sqrt(self.implementation_variance),
            sampling=self.sampling(np.array([[0.0]] + [[1.0]] * 7), self.spr_target),
        )
