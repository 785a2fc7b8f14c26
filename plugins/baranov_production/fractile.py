"""The rule that ICES applies to SPiCT assessments."""

from collections.abc import Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import Advice, Estimate, PeriodicRule, Situation, flag, number
from baranov.biology import falls_below


def _fractile(default: float, help: str) -> Any:
    return number(default, ge=0.001, le=0.5, help=help)


@attrs.frozen
class Fractile(PeriodicRule):
    """A hockey stick in F, and a quota below its predicted catch (ICES's rule for SPiCT).

    F = F_MSY x min(1, B / (trigger x B_MSY)), and 0 if B is under closed_below x B_MSY
    quota = the catch at F x exp(z(catch_fractile) x s)

    B is the estimate projected to the start of the year, and z is the normal quantile. s is the log
    sd of the catch: that of F_MSY x B in the fit, combined with `extra_sd`. An assessment that
    gives no such error needs `fitted_error = false`.
    """

    name: ClassVar[str] = "fractile"
    citation: ClassVar[str] = (
        "Mildenberger et al. (2022); ICES (2025), doi:10.17895/ices.pub.28506179. SPiCT is by "
        "Pedersen and Berg (2017)."
    )

    trigger: float = number(0.5, unit="x SSB_MSY", gt=0, help="Biomass under which F is reduced")
    closed_below: float = number(
        0.3, unit="x SSB_MSY", ge=0, help="Biomass under which fishing stops"
    )
    catch_fractile: float = _fractile(0.35, "Of the catch. ICES has 0.15 for vulnerable stocks")
    biomass_fractile: float = _fractile(0.5, "Of B / B_MSY; under 0.5 takes a lower status")
    f_fractile: float = _fractile(0.5, "Of F / F_MSY; under 0.5 divides F by its upper quantile")
    fitted_error: bool = flag(True, help="Whether the assessment's standard errors are used")
    extra_sd: float = number(
        0.1,
        ge=0,
        le=10,
        assumed=True,
        help="Log sd added to each of them, for the process error that SPiCT has and the fit lacks",
    )

    @property
    def needs(self) -> Sequence[str]:
        errors = ("estimated_ofl_sd", "estimated_status_sd") * self.fitted_error
        return (*super().needs, "quota", *errors)

    @property
    def assumptions(self) -> Sequence[str]:
        return ("Taking the error of F_MSY x B for that of the catch and of F / F_MSY is ours.",)

    def in_words(self) -> Sequence[str]:
        said = [
            f"It fishes at F_MSY while biomass is at least {100 * self.trigger:g}% of B_MSY.",
            "Below that, F falls in proportion to biomass.",
        ]
        if self.closed_below:
            said.append(f"The fishery closes under {100 * self.closed_below:g}% of B_MSY.")
        share = f"{100 * self.catch_fractile:g}%"
        return [*said, f"The quota has a {share} chance of being above the catch at that F."]

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        from scipy.special import ndtri

        s, status_sd = (
            np.hypot(self.extra_sd, estimate[name] if self.fitted_error else 0)
            for name in ("estimated_ofl_sd", "estimated_status_sd")
        )
        points = estimate.reference_points
        stock = situation.bring_forward(estimate.stock).fished_at(points.f_msy)
        status = stock.spawning_biomass / points.ssb_msy
        status = status * np.exp(ndtri(self.biomass_fractile) * status_sd)
        closed = falls_below(status, self.closed_below)
        share = np.where(closed, 0, np.minimum(status / self.trigger, 1))
        f = points.f_msy * share * np.exp(ndtri(self.f_fractile) * s)
        return Advice(quota=stock.catch_at(f) * np.exp(ndtri(self.catch_fractile) * s))
