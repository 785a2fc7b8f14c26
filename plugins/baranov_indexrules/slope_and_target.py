"""Islope, Itarget and Iratio, in the forms that DLMtool gives them."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import choice, number, set_in_vain
from baranov_indexrules import wording
from baranov_indexrules.base import (
    Evidence,
    IndexRule,
    ScalingRule,
    Steps,
    Years,
    reference_years,
    scaled,
    span,
)
from baranov_indexrules.series import mean

_GEROMONT = (
    "Geromont and Butterworth (2015). ICES Journal of Marine Science 72:251. In the form of "
    "DLMtool 6.0.7."
)


@attrs.frozen
class Islope(ScalingRule):
    """The last advice, moved by a share of the recent slope of the index.

    quota = A x (1 + gain x slope)

    The slope is that of ln(index) over 5 years. A is the last advice, and at first
    (1 - catch_cut) x the mean catch of 5 years. Versions 1 to 4 have (gain, catch_cut) =
    (0.4, 0.2), (0.4, 0.3), (0.4, 0.4) and (0.2, 0.4).

    Legault et al. (2023) tested another rule under this name, in which a flat index gives 1.12 x
    the recent catch. It is scales = "catch" with trend = "ratio".
    """

    name: ClassVar[str] = "islope"
    citation: ClassVar[str] = _GEROMONT
    steps: ClassVar[Sequence[str]] = ("index_trend",)

    scales: str = scaled("catch-then-advice")
    catch_years: int = span(5, "The years that the recent catch is a mean of")
    catch_cut: float = number(0.2, unit="fraction", ge=0, le=1, help="x: taken off that mean")
    gain: float = number(0.4, ge=0, le=100, help="Lambda: the share of the trend that is followed")
    slope_years: int = span(5, "The years that the slope is taken over", least=2)
    trend: str = choice(
        "slope",
        options=("slope", "ratio"),
        help="The slope, which is 0 for a flat index, or the yearly ratio exp(slope), which is 1",
    )

    @property
    def warnings(self) -> Sequence[str]:
        unread = ["catch_cut"] * (self.scales == "advice")
        return [*super().warnings, *set_in_vain(self, unread, 'while scales = "advice"')]

    def in_words(self) -> Sequence[str]:
        start, years = wording.scaled(self, 1 - self.catch_cut), wording.last(self.slope_years)
        step = (
            f"moved by {100 * self.gain:g}% of the yearly trend of the survey index over {years}"
            if self.trend == "slope"
            else f"times 1 + {self.gain:g} x the yearly ratio of the survey index over {years}"
        )
        return [f"The quota is {start}, {step}.", wording.NO_ASSESSMENT]

    def work_out(self, evidence: Evidence) -> Steps:
        index, start = evidence.index, self.start_from(evidence, 1 - self.catch_cut)
        slope = index.slope(self.slope_years)
        trend = slope if self.trend == "slope" else np.exp(slope)
        change = np.maximum(1 + self.gain * index.unless_collapsed(trend), 0)
        quota = index.unless_collapsed(start * change)
        return {"scaled_catch": start, "index_trend": trend, "quota": quota}


@attrs.frozen
class Itarget(IndexRule):
    """A catch that rises and falls with the index, and reaches C* when the index is on target.

    u = mean index of 5 years / its mean in the reference years
    quota = 0.5 C* (1 + (u - threshold) / (target - threshold))   if u is above the threshold
    quota = 0.5 C* (u / threshold)^2                              if not

    C* is (1 - catch_cut) x the mean catch of the 5 years before the first advice. Versions 1 to 4
    have (target, catch_cut) = (1.5, 0), (2, 0), (2.5, 0) and (2.5, 0.3).
    """

    name: ClassVar[str] = "itarget"
    citation: ClassVar[str] = _GEROMONT
    steps: ClassVar[Sequence[str]] = ("target_catch", "relative_index")

    target: float = number(1.5, unit="x reference index", gt=0, help="Where the quota is C*")
    threshold: float = number(0.8, unit="x reference index", gt=0, help="Where it is half of C*")
    catch_cut: float = number(0.0, unit="fraction", ge=0, le=1, help="x: taken off the mean catch")
    recent_years: int = span(5, "The years that the index, and the catch of C*, are means of")
    reference_years: Years = reference_years(
        "The years of the reference index, which C* also ends with. By default the 10 before the "
        "first advice"
    )

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.threshold >= self.target:
            raise ValueError(f"target ({self.target:g}) must be above threshold")

    @property
    def needs(self) -> Sequence[str]:
        return (*super().needs, "quota_catch")

    def in_words(self) -> Sequence[str]:
        years, count = self.reference_years, self.recent_years
        catch = wording.reference(years and (max(years[0], years[1] - count + 1), years[1]), count)
        return [
            f"The quota follows the survey index of {wording.last(count)}, compared with its mean "
            f"in {wording.reference(years, 10)}.",
            f"At {100 * self.target:g}% of that mean, the quota is {100 * (1 - self.catch_cut):g}% "
            f"of the mean catch of {catch}.",
            f"At {100 * self.threshold:g}% it is half as much, and below that it falls steeply.",
            wording.NO_ASSESSMENT,
        ]

    def work_out(self, evidence: Evidence) -> Steps:
        index, years, count = evidence.index, self.reference_years, self.recent_years
        usual = evidence.frozen("index", years, lambda y: mean(index.over(y, 10)))
        catch = evidence.frozen(
            "catch", years, lambda y: mean(evidence.catch().over(y, count)[-count:])
        )
        target_catch, u = (1 - self.catch_cut) * catch, index.level(count) / usual
        above = 1 + (u - self.threshold) / (self.target - self.threshold)
        quota = 0.5 * target_catch * np.where(u > self.threshold, above, (u / self.threshold) ** 2)
        return {"target_catch": target_catch, "relative_index": u, "quota": quota}


@attrs.frozen
class Iratio(ScalingRule):
    """The last catch times the recent change in the index, with no limit.

    quota = multiplier x last catch x mean index of the last 2 years / mean of the 3 before
    """

    name: ClassVar[str] = "iratio"
    citation: ClassVar[str] = _GEROMONT
    steps: ClassVar[Sequence[str]] = ("index_ratio",)

    scales: str = scaled("catch")
    recent_years: int = span(2, "The years above the line of the ratio")
    earlier_years: int = span(3, "The years before those, below the line")
    multiplier: float = number(1.0, ge=0, le=100, help="Multiplies the advice")

    def in_words(self) -> Sequence[str]:
        ratio = wording.ratio(self.recent_years, self.earlier_years)
        return [
            f"The quota is {wording.scaled(self)}, times {ratio}.",
            *wording.multiplied(self.multiplier),
            wording.NO_ASSESSMENT,
        ]

    def work_out(self, evidence: Evidence) -> Steps:
        catch = self.start_from(evidence)
        r = evidence.index.ratio(self.recent_years, self.earlier_years)
        return {"scaled_catch": catch, "index_ratio": r, "quota": self.multiplier * catch * r}
