"""The performance measures of Table 4 of Wiedenmann (2019)."""

from collections.abc import Sequence
from itertools import pairwise
from typing import ClassVar

import attrs
import numpy as np

from baranov import Array, Metric, Signals, biology, integer


@attrs.frozen
class _OfCatch(Metric):
    cost: ClassVar[float] = 2.0
    needs: ClassVar[Sequence[str]] = ("catch",)


@attrs.frozen
class _MeanCatch(_OfCatch):
    unit: ClassVar[str] = "t"
    better: ClassVar[str] = "higher"

    def compute(self, signals: Signals) -> Array:
        catch = signals["catch"]
        return np.asarray(sum(catch) / len(catch))


@attrs.frozen
class ShortTermCatch(_MeanCatch):
    """Mean catch in the first years."""

    name: ClassVar[str] = "short_term_catch"

    years: int = integer(5, unit="years", ge=1, help="How many of the first years")

    def own_window(self, years: int) -> tuple[int, int]:
        return 1, min(self.years, years)


@attrs.frozen
class LongTermCatch(_MeanCatch):
    """Mean catch in the last years."""

    name: ClassVar[str] = "long_term_catch"

    years: int = integer(20, unit="years", ge=1, help="How many of the last years")

    def own_window(self, years: int) -> tuple[int, int]:
        return max(years - self.years + 1, 1), years


@attrs.frozen
class _CatchChange(_OfCatch):
    unit: ClassVar[str] = "fraction"
    better: ClassVar[str] = "lower"


@attrs.frozen
class MeanCatchChange(_CatchChange):
    """Mean change in catch from year to year.

    The sum of |C(t) - C(t - 1)| within the window, over the sum of C(t). It is undefined for a
    single year, and where nothing is caught.
    """

    name: ClassVar[str] = "mean_catch_change"

    def compute(self, signals: Signals) -> Array:
        catch = signals["catch"]
        changes = sum(np.abs(after - before) for before, after in pairwise(catch))
        total = np.asarray(sum(catch))
        return np.asarray(changes / np.where((total > 0) & (len(catch) > 1), total, np.nan))


@attrs.frozen
class MaxCatchChange(_CatchChange):
    """Largest change in catch from one year to the next.

    Each change is relative to the larger of the two catches, so a closure or a reopening is 1. It
    is undefined for a single year.
    """

    name: ClassVar[str] = "max_catch_change"
    assumptions: ClassVar[Sequence[str]] = (
        "A change in catch is relative to the larger of the two years; the paper does not say.",
    )

    def compute(self, signals: Signals) -> Array:
        catch = signals["catch"]
        if len(catch) < 2:
            return np.full(catch.shape[1], np.nan)
        larger = np.maximum(np.maximum(catch[1:], catch[:-1]), 1e-300)
        return np.asarray((np.abs(np.diff(catch, axis=0)) / larger).max(axis=0))


@attrs.frozen
class EverOverfished(Metric):
    """Overfished (below half of SSB_MSY) in any year.

    It is 1 or 0 for a replicate, so its mean is the risk.
    """

    name: ClassVar[str] = "ever_overfished"
    cost: ClassVar[float] = 1.0
    needs: ClassVar[Sequence[str]] = ("spawning_biomass", "ssb_msy")
    unit: ClassVar[str] = "share of replicates"
    better: ClassVar[str] = "lower"

    def compute(self, signals: Signals) -> Array:
        below = biology.falls_below(signals["spawning_biomass"], 0.5 * signals["ssb_msy"])
        return np.asarray(below.any(axis=0), dtype=np.float64)


METRICS = (ShortTermCatch, LongTermCatch, MeanCatchChange, MaxCatchChange, EverOverfished)
