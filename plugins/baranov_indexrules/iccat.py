"""The two kinds of rule that ICCAT tested for North Atlantic swordfish."""

from collections.abc import Sequence
from itertools import pairwise
from typing import ClassVar

import attrs
import numpy as np

from baranov import Array, biology, flag, number, numbers
from baranov_indexrules import wording
from baranov_indexrules.base import (
    CappedRule,
    Evidence,
    IndexRule,
    ScalingRule,
    Steps,
    Years,
    every,
    largest,
    reference_years,
    span,
)
from baranov_indexrules.series import Series, divide, mean

_RISES = (1.15, 1.25, 1.35, 1.45, 1.55, 1.65, 1.75, 1.85)


@attrs.frozen
class IndexSteps(IndexRule):
    """A base catch times a step that depends on the index (ICCAT's rule for northern swordfish).

    u = mean index of 3 years / its mean in the reference years
    quota = base_catch x the step for u

    The step is 0.5 under u = 0.5, 0.75 from there, 1 from 0.75, and from 1.15 the largest of 1.15,
    1.25, ..., 1.85 that u has reached. Swordfish has base_catch = 9528.4 and reference_years =
    [2017, 2019]. The quota never falls below the first step, however low the stock.
    """

    name: ClassVar[str] = "index-steps"
    citation: ClassVar[str] = "ICCAT (2024). Recommendation 24-10, management procedure MCC11."
    steps: ClassVar[Sequence[str]] = ("relative_index", "target_catch", "step_factor")

    interval: int | Array = every(3)
    base_catch: float | None = number(
        None, unit="t", ge=0, help="The quota at a step of 1. By default the reference years' catch"
    )
    recent_years: int = span(3, "The years that the index is a mean of")
    reference_years: Years = reference_years(
        "The years of the reference index. By default the `recent_years` before the first advice"
    )
    thresholds: tuple[float, ...] = numbers(
        (0.5, 0.75, *_RISES), gt=0, help="The values of u at which each step after the first starts"
    )
    factors: tuple[float, ...] = numbers(
        (0.5, 0.75, 1.0, *_RISES), ge=0, help="The steps, of which there is one more"
    )

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if any(low >= high for low, high in pairwise(self.thresholds)):
            raise ValueError("thresholds must rise")
        if len(self.factors) != len(self.thresholds) + 1:
            raise ValueError(
                f"{len(self.thresholds)} thresholds need {len(self.thresholds) + 1} factors, not "
                f"{len(self.factors)}: the first is for an index under them all"
            )

    @property
    def needs(self) -> Sequence[str]:
        return (*super().needs, *["quota_catch"] * (self.base_catch is None))

    def in_words(self) -> Sequence[str]:
        years = wording.reference(self.reference_years, self.recent_years)
        base = (
            "the catch of those years" if self.base_catch is None else f"{self.base_catch:,.10g} t"
        )
        return [
            f"The survey index of {wording.last(self.recent_years)} is compared with that of "
            f"{years}.",
            f"The quota moves with it in {len(self.factors)} steps, from "
            f"{100 * self.factors[0]:g}% to {100 * self.factors[-1]:g}% of {base}.",
            wording.NO_ASSESSMENT,
        ]

    def work_out(self, evidence: Evidence) -> Steps:
        years, count = self.reference_years, self.recent_years
        u = evidence.index.level(count) / _usual(evidence, "index", evidence.index, years, count)
        base = (
            _usual(evidence, "catch", evidence.catch(), years, count)
            if self.base_catch is None
            else np.asarray(self.base_catch)
        )
        reached = sum(~biology.falls_below(u, threshold) for threshold in self.thresholds)
        step = np.where(np.isnan(u), np.nan, np.take(self.factors, reached))
        return {
            "relative_index": u,
            "target_catch": base,
            "step_factor": step,
            "quota": base * step,
        }


def _usual(evidence: Evidence, name: str, series: Series, years: Years, count: int) -> Array:
    return evidence.frozen(name, years, lambda counted: mean(series.over(counted, count)))


@attrs.frozen
class IndexRate(CappedRule, ScalingRule):
    """The last advice, moved to bring catch / index back to what it was in some reference years.

    u = mean index of 3 years / its mean in the reference years
    E = (mean catch / mean index of 3 years) / the same in the reference years
    quota = last advice x multiplier x (3u - 1.4, kept within 0.1 and 1) / E

    It was the candidate CE for North Atlantic swordfish, with or without a limit of 25% on change,
    and was not adopted.
    """

    name: ClassVar[str] = "index-rate"
    citation: ClassVar[str] = "ICCAT, North Atlantic swordfish MSE (ICCAT/nswo-mse), candidate CE."
    steps: ClassVar[Sequence[str]] = ("relative_index", "relative_rate", "target_rate")

    interval: int | Array = every(3)
    multiplier: float = number(1.0, ge=0, le=100, help="The tuning parameter")
    recent_years: int = span(3, "The years that the index and the catch of E are means of")
    reference_years: Years = reference_years(
        "The years of the reference index and catch. By default the 5 before the first advice"
    )
    capped: bool = flag(False, help="Whether max_decrease and max_increase apply")
    max_decrease: float = largest("decrease", 0.25)
    max_increase: float = largest("increase", 0.25)

    @property
    def needs(self) -> Sequence[str]:
        return tuple(dict.fromkeys((*super().needs, "observed_catch")))

    def in_words(self) -> Sequence[str]:
        return [
            f"The quota is {wording.scaled(self)}, moved so as to bring the ratio of catch to "
            f"survey index back to {100 * self.multiplier:g}% of what it was in "
            f"{wording.reference(self.reference_years, 5)}.",
            *wording.cap(self),
            "It aims lower while the index is under 80% of its level in those years.",
            wording.NO_ASSESSMENT,
        ]

    def work_out(self, evidence: Evidence) -> Steps:
        # E is the rate of all fishing, so catch outside the quota counts too.
        catch = evidence.series("observed_catch", self.catch_lag)
        index, years = evidence.index, self.reference_years
        advice = self.start_from(evidence)
        u = index.level(self.recent_years) / _usual(evidence, "index", index, years, 5)
        e = divide(catch.mean(self.recent_years) / _usual(evidence, "catch", catch, years, 5), u)
        target = self.multiplier * np.clip(3 * u - 1.4, 0.1, 1)
        quota = self.cap(advice * target / e, advice)
        steps = {"scaled_catch": advice, "relative_index": u, "relative_rate": e}
        return steps | {"target_rate": target, "quota": quota}
