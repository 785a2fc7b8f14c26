"""The Northeast Fisheries Science Center's rule for stocks whose assessment was rejected."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Array, number
from baranov_indexrules import wording
from baranov_indexrules.base import Evidence, ScalingRule, Steps, every, scaled, span
from baranov_indexrules.loess import smooth
from baranov_indexrules.series import log_slope, or_else

LEGAULT = (
    "Legault et al. (2023). Canadian Journal of Fisheries and Aquatic Sciences, "
    "doi:10.1139/cjfas-2022-0045."
)
_SMOOTHED_YEARS = 33


@attrs.frozen
class Ismooth(ScalingRule):
    """Recent catch times the recent trend of the smoothed index (NEFSC's Ismooth, or PlanBsmooth).

    The last 33 years of the index are smoothed by loess, of degree 2 and with a span of 9.9 years.

    quota = multiplier x mean catch of 3 years x exp(slope)

    The slope is that of the log of the last 3 smoothed values, leaving out any that is not
    positive. NEFSC averages this spring's survey with last autumn's, which is
    index = ["spring", "autumn"] with index_shift = [0, 1].
    """

    name: ClassVar[str] = "ismooth"
    citation: ClassVar[str] = LEGAULT
    steps: ClassVar[Sequence[str]] = ("index_trend",)

    interval: int | Array = every(2)
    scales: str = scaled("catch")
    catch_years: int = span(3, "The years that the recent catch is a mean of")
    slope_years: int = span(3, "The years that the slope is taken over", least=2)
    multiplier: float = number(1.0, ge=0, le=100, help="Multiplies the advice")

    @property
    def assumptions(self) -> Sequence[str]:
        return (
            *super().assumptions,
            "Where fewer than two smoothed values are left, NEFSC has no multiplier. We then take "
            "the slope of the index as it is. A local fit has at least five surveys. The "
            "smoothing of a history of under ten years is our reading of R's loess.",
        )

    def in_words(self) -> Sequence[str]:
        return [
            f"The quota is {wording.scaled(self)}, times the yearly trend of the smoothed survey "
            f"index over {wording.last(self.slope_years)}.",
            *wording.multiplied(self.multiplier),
            wording.NO_ASSESSMENT,
        ]

    def work_out(self, evidence: Evidence) -> Steps:
        index, catch = evidence.index, self.start_from(evidence)
        smoothed = smooth(index.ending(index.latest, _SMOOTHED_YEARS), self.slope_years)
        slope = log_slope(np.where(smoothed > 0, smoothed, np.nan))
        if np.isnan(slope).any():
            slope = or_else(slope, index.slope(self.slope_years))
        trend = index.unless_collapsed(np.exp(slope))
        quota = self.multiplier * catch * trend
        return {"scaled_catch": catch, "index_trend": trend, "quota": quota}
