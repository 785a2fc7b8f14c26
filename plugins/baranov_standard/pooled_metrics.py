"""General medians that pool all years and replicates, as many published evaluations give them."""

from collections.abc import Callable
from typing import ClassVar

import attrs
import numpy as np

from baranov import Array, PooledMetric, Signals, integer
from baranov_standard.metrics import _OfRatio, _OfSignal

_Z = 1.96


def influence_on_quantile(excess: Array, shifted: Callable[[float], float]) -> Array:
    """Each replicate's influence on a quantile, by Woodruff's (1952) method.

    The mean of `excess` is the share of values that lie above the quantile, give or take a
    constant. `shifted(step)` is the quantile at a probability that is `step` higher. Its slope over
    the 95% interval of that share turns an error of the share into an error of the quantile.
    """
    step = _Z * excess.std(ddof=1) / np.sqrt(len(excess)) if len(excess) > 1 else 0.0
    slope = (shifted(step) - shifted(-step)) / (2 * step) if step else 0.0
    return np.asarray(excess * slope)


@attrs.frozen
class _MedianOfAll(PooledMetric):
    """The median of all that `compute` gives, leaving out NaN."""

    def pool(self, values: Array) -> float:
        defined = values[~np.isnan(values)]
        return float(np.median(defined, overwrite_input=True)) if len(defined) else np.nan

    def influence(self, values: Array) -> Array:
        middle, defined = self.pool(values), values[~np.isnan(values)]
        # Years of one replicate are correlated, so it is replicates that are counted.
        above = (values > middle).sum(axis=0) - (values < middle).sum(axis=0)
        finite = defined[np.isfinite(defined)]
        defined.clip(finite.min(), finite.max(), out=defined)

        def shifted(step: float) -> float:
            return float(np.quantile(defined, np.clip(0.5 + step, 0, 1), overwrite_input=True))

        return influence_on_quantile(above / 2 / (len(defined) / values.shape[1]), shifted)


@attrs.frozen
class PooledMedian(_OfRatio, _MedianOfAll):
    """The median of a signal, or of its ratio to another, over all years and replicates together.

    The metric `median` instead takes each replicate's median, and the summary averages those.
    """

    name: ClassVar[str] = "pooled_median"
    cost: ClassVar[float] = 40.0

    def compute(self, signals: Signals) -> Array:
        return self._values(signals)


@attrs.frozen
class PooledChange(_OfSignal, _MedianOfAll):
    """The median of a signal's relative changes, over all years and replicates together.

    The changes are |x(t) / x(t - interval) - 1|, in steps of `interval` from the year before the
    window. Of catch, with the interval between advice, this is ICES's inter-annual catch
    variability. A change from 0 to 0 is left out, and a rise from 0 counts as the largest.
    """

    name: ClassVar[str] = "pooled_change"
    cost: ClassVar[float] = 40.0

    interval: int = integer(1, unit="years", ge=1, help="How far apart the compared years are")

    def compute(self, signals: Signals) -> Array:
        series = signals.with_year_before(self.signal)[:: self.interval]
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(np.abs(series[1:] / series[:-1] - 1))
