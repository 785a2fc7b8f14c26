"""The two ICES rules that follow a capped ratio of the index."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Array, integer, number, set_in_vain
from baranov_indexrules import wording
from baranov_indexrules.base import (
    CappedRule,
    Evidence,
    ScalingRule,
    Steps,
    Years,
    every,
    largest,
    reference_years,
    span,
)
from baranov_indexrules.series import Index, divide, mean, or_else

ICES_2025 = "ICES (2025). Guidelines for categories 2 and 3, doi:10.17895/ices.pub.28506179."


def safeguard(index: Index, trigger: Array | float, years: int = 1) -> Array:
    """b = min(1, index / trigger). It is 1 until there is a trigger."""
    return index.unless_collapsed(or_else(np.minimum(index.mean(years) / trigger, 1), 1.0))


@attrs.frozen
class TwoOverThree(CappedRule, ScalingRule):
    """The last advice times the recent change in the index, within 20% (the ICES 2-over-3 rule).

    r = mean index of the last 2 years / mean of the 3 before (5 for skates and rays)
    quota = last advice x r, kept within 0.8 and 1.2, x (1 - buffer)

    ICES's precautionary buffer is 0.2. It is taken at the first advice, and again whenever
    `buffer_interval` years have passed; with `buffer_below`, only while the index is under that.
    """

    name: ClassVar[str] = "two-over-three"
    citation: ClassVar[str] = "ICES (2012). ICES CM 2012/ACOM:68, method 3.2."
    steps: ClassVar[Sequence[str]] = ("index_ratio", "capped_ratio", "buffer_factor")

    interval: int | Array = every(2)
    recent_years: int = span(2, "The years above the line of the ratio")
    earlier_years: int = span(3, "The years before those, below the line")
    max_decrease: float = largest("decrease", 0.2, ", before the buffer")
    buffer: float = number(0.0, unit="fraction", ge=0, le=1, help="The precautionary cut")
    buffer_interval: int = integer(3, unit="years", ge=1, help="The least time between two cuts")
    buffer_below: float | None = number(
        None, gt=0, help="The recent index under which the cut is taken; none for always"
    )

    @property
    def assumptions(self) -> Sequence[str]:
        judged = "ICES takes the buffer when it judges the status poor or unknown. This rule cannot"
        return (*super().assumptions, f"{judged} see status, so it goes by time and by the index.")

    @property
    def warnings(self) -> Sequence[str]:
        unread = [] if self.buffer else ["buffer_interval", "buffer_below"]
        return [*super().warnings, *set_in_vain(self, unread, "while buffer = 0")]

    def in_words(self) -> Sequence[str]:
        ratio = wording.ratio(self.recent_years, self.earlier_years)
        low = (
            "" if self.buffer_below is None else f", while the index is under {self.buffer_below:g}"
        )
        cut = (
            f"A precautionary cut of {100 * self.buffer:g}% is made at most once in "
            f"{self.buffer_interval} years{low}."
        )
        return [
            f"The quota is {wording.scaled(self)}, times {ratio}.",
            *wording.cap(self),
            *[cut] * bool(self.buffer),
            wording.NO_ASSESSMENT,
        ]

    def _buffer(self, evidence: Evidence) -> Array:
        year, last = evidence.situation.year, evidence.memory.get("last buffer", -np.inf)
        applies = (year - last >= self.buffer_interval) & ~self.stands(evidence)
        if self.buffer_below is not None:
            applies = applies & (evidence.index.level(self.recent_years) < self.buffer_below)
        evidence.memory.set("last buffer", np.where(applies, year, last))
        return np.where(applies, 1 - self.buffer, 1.0)

    def work_out(self, evidence: Evidence) -> Steps:
        advice, buffer = self.start_from(evidence), self._buffer(evidence)
        r = evidence.index.ratio(self.recent_years, self.earlier_years)
        capped = self.cap(r)
        steps = {"scaled_catch": advice, "index_ratio": r, "capped_ratio": capped}
        return steps | {"buffer_factor": buffer, "quota": advice * capped * buffer}


def _i_stat(values: Array) -> Array:
    logs, count = np.log(values), (values > 0).sum(axis=0)
    centre = mean(logs)
    variance = divide(mean((logs - centre) ** 2) * count, count - 1)
    return np.asarray(np.exp(centre - 1.645 * np.sqrt(variance)))


@attrs.frozen
class OneOverTwo(CappedRule, ScalingRule):
    """The last advice times the latest change in the index, within 80%, for short-lived stocks.

    r = last index / mean of the 2 before
    quota = last advice x r, kept within 0.2 and 1.8, x min(1, last index / I_stat)

    I_stat = exp(mean - 1.645 sd) of ln(index) in the reference years.
    """

    name: ClassVar[str] = "one-over-two"
    citation: ClassVar[str] = f"{ICES_2025} Uriarte et al. (2023)."
    steps: ClassVar[Sequence[str]] = ("index_ratio", "capped_ratio", "index_trigger", "safeguard")

    recent_years: int = span(1, "The years above the line of the ratio")
    earlier_years: int = span(2, "The years before those, below the line")
    max_decrease: float = largest("decrease", 0.8, ", before the safeguard")
    max_increase: float = largest("increase", 0.8)
    trigger: float | None = number(None, gt=0, help="I_stat, if it is given and not worked out")
    trigger_years: Years = reference_years(
        "The years of I_stat. By default all those before the first advice"
    )

    @property
    def assumptions(self) -> Sequence[str]:
        order = "That the safeguard comes after the cap is our reading."
        return (*super().assumptions, order)

    @property
    def warnings(self) -> Sequence[str]:
        unread = ["trigger_years"] * (self.trigger is not None)
        return [*super().warnings, *set_in_vain(self, unread, "when the trigger is given")]

    def in_words(self) -> Sequence[str]:
        ratio = wording.ratio(self.recent_years, self.earlier_years)
        trigger = "the low end of its past range" if self.trigger is None else f"{self.trigger:g}"
        return [
            f"The quota is {wording.scaled(self)}, times {ratio}.",
            *wording.cap(self),
            f"It is cut further, in proportion, while the index is under {trigger}.",
            wording.NO_ASSESSMENT,
        ]

    def work_out(self, evidence: Evidence) -> Steps:
        index, advice = evidence.index, self.start_from(evidence)
        r = index.ratio(self.recent_years, self.earlier_years)
        capped = self.cap(r)
        trigger = (
            evidence.frozen("trigger", self.trigger_years, lambda y: _i_stat(index.over(y)))
            if self.trigger is None
            else np.asarray(self.trigger)
        )
        b = safeguard(index, trigger)
        steps = {"scaled_catch": advice, "index_ratio": r, "capped_ratio": capped}
        return steps | {"index_trigger": trigger, "safeguard": b, "quota": advice * capped * b}
