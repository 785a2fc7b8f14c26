"""General harvest control rules."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Advice, Estimate, PeriodicRule, Situation, number


@attrs.frozen
class HockeyStick(PeriodicRule):
    """F rises in a straight line with biomass between two thresholds.

    F = 0 at or below `lower`, and max_f x F_MSY at or above `upper`; equal thresholds make a step.
    The quota is the catch that F would take from the last estimated numbers, with no projection.
    `max_change` always clips against the previous quota, the first advice and closures included.
    """

    name: ClassVar[str] = "hockey-stick"

    max_f: float = number(1.0, unit="x F_MSY", ge=0, le=1000, help="F at and above `upper`")
    lower: float = number(0.0, unit="x SSB_MSY", ge=0, help="Biomass at which fishing stops")
    upper: float = number(0.5, unit="x SSB_MSY", ge=0, help="Biomass at which F reaches max_f")
    max_change: float | None = number(
        None, unit="fraction", ge=0, help="Largest change from the previous quota"
    )

    def __attrs_post_init__(self) -> None:
        if self.lower > self.upper:
            raise ValueError(f"lower ({self.lower:g}) cannot be above upper ({self.upper:g})")

    @property
    def assumptions(self) -> Sequence[str]:
        limit = "max_change clips against the last quota, so one that is 0 stays 0 for ever."
        return () if self.max_change is None else (limit,)

    @property
    def warnings(self) -> Sequence[str]:
        percent = self.max_change is not None and self.max_change > 2
        return ["max_change is a fraction: 15% is 0.15"] * percent

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        points = estimate.reference_points
        status = estimate.stock.spawning_biomass / points.ssb_msy
        ramp = (status - self.lower) / np.maximum(self.upper - self.lower, 1e-100)
        share = np.where(status >= self.upper, 1.0, np.maximum(ramp, 0.0))
        quota = estimate.stock.catch_at(share * self.max_f * points.f_msy)
        if self.max_change is not None:
            previous = situation.previous["quota"]
            quota = np.clip(
                quota, previous * (1 - self.max_change), previous * (1 + self.max_change)
            )
        return Advice(quota=quota)


@attrs.frozen
class ConstantCatch(PeriodicRule):
    """The same quota whatever the stock does."""

    name: ClassVar[str] = "constant-catch"

    catch: float = number(1.0, unit="x MSY", ge=0, le=100, help="The quota, as a multiple of MSY")

    @property
    def needs(self) -> Sequence[str]:
        return ("estimated_reference_points",)

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        return Advice(quota=self.catch * estimate.reference_points.msy)


@attrs.frozen
class ConditionalConstantCatch(PeriodicRule):
    """A constant quota, cut back when taking it would need too high an F.

    quota = min(catch x MSY, the catch that max_f x F_MSY takes from the estimated numbers)
    """

    name: ClassVar[str] = "conditional-constant-catch"

    catch: float = number(
        1.0, unit="x MSY", ge=0, le=100, help="The quota, while the stock can bear it"
    )
    max_f: float = number(0.5, unit="x F_MSY", ge=0, le=1000, help="The highest F allowed")

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        points = estimate.reference_points
        most = estimate.stock.catch_at(self.max_f * points.f_msy)
        return Advice(quota=np.minimum(self.catch * points.msy, most))


@attrs.frozen
class ConstantF(PeriodicRule):
    """The same fishing mortality every year. It advises an F, as effort control would."""

    name: ClassVar[str] = "constant-f"

    f: float = number(1.0, unit="x F_MSY", ge=0, le=1000, help="The advised F")

    @property
    def needs(self) -> Sequence[str]:
        return ("estimated_reference_points",)

    @property
    def provides(self) -> Sequence[str]:
        return ("target_f",)

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        return Advice(target_f=self.f * estimate.reference_points.f_msy)
