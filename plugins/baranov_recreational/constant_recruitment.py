"""The biomass model of the review's Appendix A."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import Array, Run, Simulation, biology, choice, number, set_in_vain
from baranov.population import AgeStructuredModel, Past, Population, Stock, WithSignals


def _f_msy(at_age: biology.AtAge) -> Array:
    """The F that halves the stock. With so high an M that no F does, the limit of searches."""
    m, survival = at_age.natural_mortality[0], 2 * np.exp(-at_age.natural_mortality[0]) - 1
    return np.asarray((-np.log(np.maximum(survival, np.exp(-10 - m))) - m) / at_age.selectivity[0])


class _Pool(Population):
    def step(self, year: int, advice: Mapping[str, Array]) -> Mapping[str, Any]:
        signals = super().step(year, advice)
        return WithSignals(signals, {"biomass_msy": signals["ssb_msy"]})


@attrs.frozen
class ConstantRecruitment(AgeStructuredModel):
    """One pool of biomass, whose recruitment does not depend on the stock.

    B' = B exp(-F - M) + R

    B_max = R / (1 - exp(-M)). B_MSY is half of that by convention, so that
    F_MSY = -ln(2 exp(-M) - 1) - M. All of the biomass is fished, and all of it spawns.
    """

    name: ClassVar[str] = "constant-recruitment"
    cost: ClassVar[float] = 30.0

    start_biomass: float = number(300.0, unit="t", gt=0, help="Biomass at the start of year 1")
    recruitment: str = choice(
        "constant",
        options=("constant", "annual", "held"),
        help="The mean every year, a uniform draw each year, or one draw held for all years",
    )
    mean_recruitment: float = number(100.0, unit="t", gt=0, help="R")
    recruitment_range: float = number(
        0.5, unit="fraction", ge=0, le=1, help="Draws lie this far on either side of the mean"
    )
    natural_mortality: float = number(0.2, unit="per year", ge=0.001, le=0.69, help="M")

    @property
    def provides(self) -> Sequence[str]:
        return (*super().provides, "biomass_msy")

    @property
    def observes(self) -> Sequence[str]:
        return ()

    @property
    def assumptions(self) -> Sequence[str]:
        return ("The paper has no past. Year 0 has the starting biomass, and is fished at F_MSY.",)

    @property
    def warnings(self) -> Sequence[str]:
        if self.recruitment != "constant":
            return ()
        return set_in_vain(self, ["recruitment_range"], 'while recruitment = "constant"')

    def in_words(self) -> Sequence[str]:
        spread = f"within {100 * self.recruitment_range:g}% of"
        recruits = {
            "constant": "is always",
            "annual": f"is drawn each year, {spread}",
            "held": f"is drawn once for all years, {spread}",
        }[self.recruitment]
        return [
            f"The stock is one pool that starts at {self.start_biomass:,.10g} t, with a natural "
            f"mortality of {self.natural_mortality:g} a year.",
            f"Recruitment {recruits} {self.mean_recruitment:,.10g} t, whatever the stock's size.",
        ]

    def stock(self, run: Run) -> Stock:
        m = self.natural_mortality
        at_age = biology.AtAge(
            natural_mortality=[m], selectivity=[1], maturity=[1], stock_weight=[1]
        )
        recruitment = biology.Resampled([self.mean_recruitment])
        start = np.full((1, 1), self.start_biomass)
        return Stock(
            at_age=at_age,
            recruitment=recruitment,
            past=Past(
                numbers=start[None], f=_f_msy(at_age)[None], at_age=[at_age], first_numbers=start
            ),
            reference_points=lambda means: biology.reference_points(
                means, recruitment, _f_msy(means)
            ),
            recruitment_multiplier=self._draws(run),
        )

    def _draws(self, run: Run) -> Array | None:
        if self.recruitment == "constant":
            return None
        # Each starting biomass is an independent case, as in the paper. Rules still share draws.
        stream, rows = f"recruitment from {self.start_biomass!r}", run.years + 2
        draws = run.draw(stream, lambda rng: rng.uniform(-1, 1, rows))
        if self.recruitment == "held":
            draws[:] = draws[0]
        return 1 + self.recruitment_range * draws

    def start(self, run: Run) -> Simulation:
        return _Pool(self.stock_as_set(run), run, self.max_f)
