"""A predator whose recruitment, survival or growth follows its prey."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Array, PredatorModel, Run, Signals, choice, integer, number, set_in_vain, text

_SIGNALS = ("abundance", "biomass", "recruitment", "weight", "productivity", "reference")


@attrs.frozen
class DelayDifference(PredatorModel):
    """A delay-difference population with three links to its prey.

    S(y) = (1 - v(y)) (1 - exploitation)
    N(y + 1) = S(y) N(y) + R(y + 1)
    B(y + 1) = S(y) (a(y) N(y) + growth_slope B(y)) + a(y) R(y + 1)
    R(y + delay) = alpha P(y) / (beta + P(y)) x m(y), with spawners P = stock x (1 - exploitation)

    The stock is N or B, as `measure` says. The exploited equilibrium's R fills the first years.

    Recruitment: m = g x / (g - 1 + x), with g = recruitment_link, x = prey biomass / prey_threshold
    Survival: v = mortality x exp(-mortality_link x prey numbers / unfished prey numbers)
    Growth: a = growth_intercept x (0.9 + 0.2 / (1 + exp((1 - growth_link) 100 (w - T) / T))),
    with w the prey's selected mean weight from age 3, and T = prey_weight
    """

    name: ClassVar[str] = "delay-difference"
    citation: ClassVar[str] = (
        "Deroba, Gaichas and Lee (2017). Technical details of the Atlantic herring management "
        "strategy evaluation. For the New England Fishery Management Council."
    )
    cost: ClassVar[float] = 8.0

    prefix: str = text("predator", help="Its signals are PREFIX_abundance, and so on")
    measure: str = choice(
        "weight", options=("weight", "numbers"), help="What spawners are counted in"
    )
    unfished_stock: float = number(unit="t or numbers", gt=0, help="Unfished spawning stock")
    steepness: float = number(gt=0.2, le=1, help="Beverton-Holt steepness")
    mortality: float = number(unit="share a year", gt=0, lt=1, help="Natural deaths")
    exploitation: float = number(0.0, unit="share a year", ge=0, lt=1, help="Deaths from fishing")
    growth_intercept: float = number(unit="t", gt=0, help="Ford-Walford intercept")
    growth_slope: float = number(0.0, ge=0, le=1, help="Ford-Walford slope")
    initial_abundance: float = number(gt=0, help="Numbers in year 1")
    initial_biomass: float = number(unit="t", gt=0, help="Biomass in year 1")
    delay: int = integer(1, unit="years", ge=1, le=100, help="Age at recruitment")
    recruitment_link: float = number(1.0, ge=1, help="Effect of prey on recruitment; 1 is none")
    prey_threshold: float = number(
        400_000.0, unit="t", gt=0, help="Prey biomass that leaves recruitment unchanged"
    )
    mortality_link: float = number(0.0, ge=0, le=1, help="Effect of prey on survival; 0 is none")
    growth_link: float = number(1.0, ge=1, le=8, help="Effect of prey weight on growth; 1 is none")
    prey_weight: float = number(0.15, unit="kg", gt=0, help="Prey weight that gives usual growth")
    young_survival: float = number(
        1.0, gt=0, le=1, help="Share of young that recruit; productivity counts young per adult"
    )
    reference_stock: float | None = number(
        None, unit="t or numbers", gt=0, help="The stock that status is relative to"
    )

    def __attrs_post_init__(self) -> None:
        if self._equilibrium()[2] <= 0:
            raise ValueError(f"at exploitation {self.exploitation:g} this predator would die out")

    @property
    def warnings(self) -> Sequence[str]:
        links = {"prey_threshold": "recruitment_link", "prey_weight": "growth_link"}
        unlinked = (pair for pair in links.items() if getattr(self, pair[1]) == 1)
        return [w for name, link in unlinked for w in set_in_vain(self, [name], f"as {link} is 1")]

    @property
    def needs(self) -> Sequence[str]:
        return (
            *["biomass"] * (self.recruitment_link > 1),
            *["abundance", "abundance_unfished"] * (self.mortality_link > 0),
            *["selected_mean_weight"] * (self.growth_link > 1),
        )

    @property
    def provides(self) -> Sequence[str]:
        names = _SIGNALS if self.reference_stock else _SIGNALS[:-1]
        return [f"{self.prefix}_{name}" for name in names]

    def _recruits_per_stock(self, survival: float) -> float:
        if self.measure == "numbers":
            return 1 - survival
        return (1 - survival) * (1 - self.growth_slope * survival) / self.growth_intercept

    def _equilibrium(self) -> tuple[float, float, float, float]:
        """Beverton-Holt alpha and beta, and the recruits and mean weight under exploitation."""
        h, survival = self.steepness, (1 - self.mortality) * (1 - self.exploitation)
        unfished_recruits = self.unfished_stock * self._recruits_per_stock(1 - self.mortality)
        alpha = 4 * h * unfished_recruits / (5 * h - 1)
        beta = self.unfished_stock * (1 - h) / (5 * h - 1)
        recruits = alpha - self._recruits_per_stock(survival) * beta / (1 - self.exploitation)
        return alpha, beta, recruits, self.growth_intercept / (1 - self.growth_slope * survival)

    def respond(self, signals: Signals, wanted: Mapping[str, int], run: Run) -> Mapping[str, Array]:
        from baranov_standard.predator_kernel import project

        def prey(name: str) -> Array:
            series = np.ascontiguousarray(signals[name]) if name in signals else np.empty((0, 0))
            return np.broadcast_to(series, series.shape)  # Read-only, for one compiled version.

        alpha, beta, recruits, mean_weight = self._equilibrium()
        numbers, factor = prey("abundance"), np.full(run.years, self.mortality_link)
        if self.mortality_link:
            unfished = signals["abundance_unfished"]
            if unfished.strides[1]:
                numbers = np.broadcast_to(numbers / unfished, numbers.shape)
            else:
                factor /= unfished[:, 0]
        kept = np.empty((4, run.years - min(wanted.values()) + 1, run.lanes))
        project(
            kept,
            run.years,
            self.delay,
            self.measure == "weight",
            (self.initial_abundance, self.initial_biomass, recruits),
            (alpha, beta, self.mortality, self.exploitation),
            (self.growth_intercept, self.growth_slope),
            (prey("biomass"), self.recruitment_link, self.prey_threshold),
            (numbers, factor),
            (prey("selected_mean_weight"), self.growth_link, self.prey_weight),
        )

        adults, biomass, recruitment, young = kept
        series = {"abundance": adults, "biomass": biomass, "recruitment": recruitment}
        if f"{self.prefix}_weight" in wanted:
            series["weight"] = _per_adult(biomass, adults, mean_weight)
        if f"{self.prefix}_productivity" in wanted:
            series["productivity"] = _per_adult(young, adults, self.young_survival)
        if self.reference_stock:
            series["reference"] = np.full((run.years, 1), self.reference_stock)
        return {f"{self.prefix}_{name}": values for name, values in series.items()}


def _per_adult(total: Array, adults: Array, scale: float) -> Array:
    divisor = adults * scale
    divisor += 1e-300
    return np.asarray(np.divide(total, divisor, out=divisor))
