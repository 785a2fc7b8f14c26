"""General harvest control rules."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Advice, Array, Estimate, PeriodicRule, Situation, flag, number
from baranov.biology import StockState


@attrs.frozen
class _FromNumbers(PeriodicRule):
    """A rule that turns an F into a quota, on the estimated numbers."""

    project: bool = flag(
        False,
        help="Whether the estimate is first projected to the year of the quota. If not, the quota "
        "rests on the last year of data, as in the herring study",
    )

    @property
    def needs(self) -> Sequence[str]:
        return (*super().needs, "quota") if self.project else super().needs

    def _basis(self) -> str:
        if self.project:
            return "The quota is set on the estimated stock, projected to the year of the quota."
        return "The quota is set on the stock as estimated for the last year of data."

    def _stock(self, estimate: Estimate, situation: Situation, f: Array) -> StockState:
        """The stock that the quota is set on. A projected one is fished at `f` until it spawns."""
        if not self.project:
            return estimate.stock
        return situation.bring_forward(estimate.stock).fished_at(f)


@attrs.frozen
class HockeyStick(_FromNumbers):
    """F rises in a straight line with biomass between two thresholds.

    F = 0 at or below `lower`, and max_f x F_MSY at or above `upper`; equal thresholds make a step.
    The quota is the catch that F would take from the last estimated numbers, or with `project`
    from those numbers carried forward, with mean recruitment, to the first year of the quota.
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

    def in_words(self) -> Sequence[str]:
        rate, lower, upper = (f"{100 * v:g}%" for v in (self.max_f, self.lower, self.upper))
        said = [f"It fishes at {rate} of F_MSY, whatever the size of the stock."]
        if self.upper:
            line = f"in a straight line, to 0 at {lower} of SSB_MSY"
            below = f"F falls {line if self.lower else 'in proportion to biomass'}"
            said = [
                f"It fishes at {rate} of F_MSY while the stock is at least {upper} of SSB_MSY.",
                f"Below that {'the fishery is closed' if self.lower == self.upper else below}.",
            ]
        if self.max_change is not None:
            said.append(f"The quota changes by at most {100 * self.max_change:g}% at a time.")
        return [*said, self._basis()]

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        points = estimate.reference_points
        most = self.max_f * points.f_msy
        stock = self._stock(estimate, situation, most)
        status = stock.spawning_biomass / points.ssb_msy
        ramp = (status - self.lower) / np.maximum(self.upper - self.lower, 1e-100)
        f = np.maximum(np.minimum(ramp, 1.0), status >= self.upper) * most
        quota = wanted = stock.catch_at(f)
        if self.max_change is not None:
            previous = situation.previous["quota"]
            quota = np.clip(
                wanted, previous * (1 - self.max_change), previous * (1 + self.max_change)
            )
            situation.remark(held_shut=(previous == 0) & (wanted > 0))
            f = np.where(quota == wanted, f, np.nan)
        if not self.project:
            situation.remark(aimed_f=f)
        return Advice(quota=quota)


@attrs.frozen
class ConstantCatch(PeriodicRule):
    """The same quota whatever the stock does, from the first estimate of MSY."""

    name: ClassVar[str] = "constant-catch"

    catch: float = number(1.0, unit="x MSY", ge=0, le=100, help="The quota, as a multiple of MSY")

    @property
    def needs(self) -> Sequence[str]:
        return ("estimated_reference_points",)

    @property
    def warnings(self) -> Sequence[str]:
        idle = "the quota is constant, so `interval` changes only how often the stock is assessed"
        return [idle] * (self.interval != 1)

    def in_words(self) -> Sequence[str]:
        return [
            f"The quota is {100 * self.catch:g}% of the first estimate of MSY, whatever the "
            "stock does."
        ]

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        return Advice(
            quota=self.catch * situation.memory.first("msy", estimate.reference_points.msy)
        )


@attrs.frozen
class ConditionalConstantCatch(_FromNumbers):
    """A constant quota, cut back when taking it would need too high an F.

    quota = min(catch x MSY, the catch that max_f x F_MSY takes from the estimated numbers)

    MSY is that of the first estimate.
    """

    name: ClassVar[str] = "conditional-constant-catch"

    catch: float = number(
        1.0, unit="x MSY", ge=0, le=100, help="The quota, while the stock can bear it"
    )
    max_f: float = number(0.5, unit="x F_MSY", ge=0, le=1000, help="The highest F allowed")

    def in_words(self) -> Sequence[str]:
        return [
            f"The quota is {100 * self.catch:g}% of the first estimate of MSY.",
            f"It is cut whenever taking it would need more than {100 * self.max_f:g}% of F_MSY.",
            self._basis(),
        ]

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        points = estimate.reference_points
        f, constant = (
            self.max_f * points.f_msy,
            self.catch * situation.memory.first("msy", points.msy),
        )
        most = self._stock(estimate, situation, f).catch_at(f)
        if not self.project:
            situation.remark(aimed_f=np.where(most < constant, f, np.nan))
        return Advice(quota=np.minimum(constant, most))


@attrs.frozen
class ConstantF(PeriodicRule):
    """A fixed multiple of the latest estimate of F_MSY. It advises an F, like effort control.

    `interval` matters only if that estimate changes, as it does in a fitted assessment.
    """

    name: ClassVar[str] = "constant-f"

    f: float = number(1.0, unit="x F_MSY", ge=0, le=1000, help="The advised F")

    @property
    def needs(self) -> Sequence[str]:
        return ("estimated_reference_points",)

    @property
    def provides(self) -> Sequence[str]:
        return ("target_f",)

    @property
    def warnings(self) -> Sequence[str]:
        idle = "F follows the estimate of F_MSY, so `interval` has no effect unless that changes"
        return [idle] * (self.interval != 1)

    def in_words(self) -> Sequence[str]:
        return [
            f"It fishes at {100 * self.f:g}% of F_MSY, whatever the size of the stock.",
            "It controls fishing mortality itself, as a limit on effort would, and sets no quota.",
        ]

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        return Advice(target_f=self.f * estimate.reference_points.f_msy)
