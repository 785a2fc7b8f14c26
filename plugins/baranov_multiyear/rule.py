"""Multi-year ABCs in the closed loop."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import (
    Advice,
    Array,
    Estimate,
    PeriodicRule,
    Preset,
    Situation,
    biology,
    choice,
    custom,
    integer,
    number,
)
from baranov_multiyear.inputs import HIGHEST_CV, MOST_YEARS
from baranov_multiyear.planning import METHODS, Planner, Projection


@attrs.frozen
class MultiYearAbc(PeriodicRule):
    """P* ABCs for several years at once: varying, their average, or the largest lawful constant.

    The estimate is projected with mean recruitment, and each year's ABC is taken as caught.
    varying: ABC = OFL x exp(z(P*) sqrt(ln(1 + cv^2))), with the policy's P* for that year's status.
    average: the mean of the varying ABCs, in every year.
    optimal: the largest constant, up to the average, whose P* is at most 0.5 in every year.
    A committed catch takes the place of its year's ABC, and is left out of the average.
    The signal `ofl` is the OFL projected, when the advice was given, under the ABCs advised.
    """

    name: ClassVar[str] = "multi-year-abc"
    cost: ClassVar[float] = 1000.0

    interval: int | Array = integer(
        3, unit="years", ge=1, le=MOST_YEARS, help="Years that each set of ABCs is for"
    )
    method: str = choice("optimal", options=METHODS, help="How the ABCs are set")
    cv: float = number(0.6, ge=0.001, le=HIGHEST_CV, help="CV of the OFL; 0.6 is 60%")
    policy: biology.Policy = custom(
        "mafmc-2020",
        read=biology.read_policy,
        allowed=f"{', '.join(biology.POLICIES)}, a constant P*, or points of [status, P*]",
        help="The risk policy: P* for each SSB / SSB_MSY",
    )

    @property
    def needs(self) -> Sequence[str]:
        return ("estimated_stock", "estimated_reference_points", "quota")

    @property
    def provides(self) -> Sequence[str]:
        return ("quota", "ofl")

    @property
    def assumptions(self) -> Sequence[str]:
        return (
            "Where spawning is after 1 January, status is that of the year fished at F_MSY.",
            "In years between the last data and the advice, the quota is taken as caught.",
        )

    def in_words(self) -> Sequence[str]:
        method = {
            "average": "The quota is the same in all those years, and is the mean of their own",
            "optimal": "The quota is the same in all those years: the mean of their own, or "
            "less if the chance of overfishing would otherwise pass 50% in any of them",
        }.get(self.method)
        return [
            "Each advised year's own quota is its overfishing limit, less a buffer for an "
            f"uncertainty (CV) of {100 * self.cv:g}% in that limit.",
            biology.policy_in_words(self.policy),
            *[f"{method}."] * bool(method),
        ]

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        longest = int(np.max(self.interval))
        planner = Planner(
            stock=situation.bring_forward(estimate.stock),
            points=estimate.reference_points,
            policy=self.policy,
            cv=[self.cv] * longest,
            years=self.interval,
            committed=[situation.committed_catch(situation.year + n) for n in range(longest)],
        )
        chosen: Projection = getattr(planner, self.method)
        return Advice(quota=self.within_interval(chosen.abc), ofl=self.within_interval(chosen.ofl))


VIOLATIONS = Preset(
    kind="metric",
    name="p_pstar_violation",
    of="share_above",
    summary="Years with P* above 0.5 (quota above the projected OFL)",
    parameters={
        "signal": "quota",
        "over": "ofl",
        "threshold": 1,
        "unit": "share of years",
        "better": "lower",
    },
)
