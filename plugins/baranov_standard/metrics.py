"""General metrics of any signal. The named metrics are presets of these.

Medians, means and shares leave out years without a value, such as those without an assessment.
A value within a millionth of a threshold counts as equal to it.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import ClassVar

import attrs
import numpy as np

from baranov import Array, Metric, PerLane, Signals, choice, number, text
from baranov.biology import exceeds, falls_below


def _total(years: Array) -> Array:
    """Adding year by year rounds alike in every lane, however many lanes there are."""
    total = np.zeros(years.shape[1:])
    for year in years:
        total += year
    return total


@attrs.frozen
class _OfSignal(Metric):
    cost: ClassVar[float] = 1.5

    signal: str = text(help="The signal to read")
    unit: str = text("", help="The unit to show beside the values")
    better: str = choice(
        "neither", options=("higher", "lower", "neither"), help="Which way is better"
    )

    @property
    def needs(self) -> Sequence[str]:
        return (self.signal,)


@attrs.frozen
class _OfRatio(_OfSignal):
    over: str | None = text(None, help="A second signal, to divide the first by")
    over_year: str = choice(
        "same",
        options=("same", "last"),
        help="Divide by `over` in the same year, or in the last year of the run",
    )

    def __attrs_post_init__(self) -> None:
        if self.over is None and self.over_year != "same":
            raise ValueError("over_year needs `over`, the signal to divide by")

    @property
    def needs(self) -> Sequence[str]:
        return (self.signal,) if self.over is None else (self.signal, self.over)

    def _divisor(self, signals: Signals, over: str) -> Array:
        return signals[over] if self.over_year == "same" else signals.at_end(over)[None]

    def _values(self, signals: Signals) -> Array:
        if self.over is None:
            return signals[self.signal]
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(signals[self.signal] / self._divisor(signals, self.over))


@attrs.frozen
class Median(_OfRatio):
    """The median over the window of a signal, or of its ratio to another."""

    name: ClassVar[str] = "median"

    def compute(self, signals: Signals) -> Array:
        if self.over is None or self.over_year == "same":
            return signals.median(self.signal, self.over)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(signals.median(self.signal) / signals.at_end(self.over))


@attrs.frozen
class Mean(_OfRatio):
    """The mean over the window of a signal, or of its ratio to another, plus an offset.

    Years without a value, such as those without an assessment, are left out.
    """

    name: ClassVar[str] = "mean"

    offset: float = number(0.0, help="Added to the mean; -1 turns a ratio into a relative error")

    def compute(self, signals: Signals) -> Array:
        values = self._values(signals)
        with np.errstate(divide="ignore", invalid="ignore"):
            mean = _total(values) / len(values)
            if not np.isfinite(mean).all():
                defined = np.isfinite(values)
                mean = _total(np.where(defined, values, 0.0)) / defined.sum(0)
        return np.asarray(mean + self.offset)


@attrs.frozen
class _Share(_OfRatio):
    cost: ClassVar[float] = 0.3

    threshold: float = number(help="In the signal's unit, or as a multiple of `over`")

    def _share(
        self, compare: Callable[[Array, PerLane], Array], signals: Signals, opposite: bool = False
    ) -> Array:
        limit: Array | float = self.threshold
        if self.over is not None:
            over = self._divisor(signals, self.over)
            # A broadcast axis needs multiplying only once.
            limit = self.threshold * over[tuple(slice(None if s else 1) for s in over.strides)]
        values = signals[self.signal]
        count = compare(values, limit).view(np.uint8).sum(axis=0, dtype=np.uint16)
        years: int | Array = len(values)
        if np.isnan(values.max() + np.max(limit)):
            years = (~np.isnan(values + limit)).sum(axis=0)
        with np.errstate(invalid="ignore"):
            return np.asarray((years - count if opposite else count) / years)


@attrs.frozen
class ShareBelow(_Share):
    """The share of years in which a signal is below a threshold."""

    name: ClassVar[str] = "share_below"

    def compute(self, signals: Signals) -> Array:
        return self._share(falls_below, signals)


@attrs.frozen
class ShareAbove(_Share):
    """The share of years in which a signal is above a threshold."""

    name: ClassVar[str] = "share_above"

    def compute(self, signals: Signals) -> Array:
        return self._share(exceeds, signals)


@attrs.frozen
class ShareAtLeast(_Share):
    """The share of years in which a signal is at or above a threshold."""

    name: ClassVar[str] = "share_at_least"

    def compute(self, signals: Signals) -> Array:
        return self._share(falls_below, signals, opposite=True)


@attrs.frozen
class Variation(_OfSignal):
    """Interannual variation: the root mean square change from the year before, over the mean.

    It is undefined when the mean is not above 0.
    """

    name: ClassVar[str] = "iav"

    def compute(self, signals: Signals) -> Array:
        window, series = signals[self.signal], signals.with_year_before(self.signal)
        (squares, change), total = np.zeros((2, window.shape[1])), _total(window)
        for before, after in pairwise(series):
            squares += np.square(np.subtract(after, before, out=change), out=change)
        with np.errstate(divide="ignore", invalid="ignore"):
            variation = np.sqrt(squares / (len(series) - 1)) / (total / len(window))
        return np.where(total > 0, variation, np.nan)


@attrs.frozen
class Stationary(_OfSignal):
    """Whether a signal is stationary, by the augmented Dickey-Fuller test at the 10% level.

    The regression has a constant, a trend and three lags. A constant series is stationary. The
    metric is undefined for any other series in a window of under 12 years.
    """

    name: ClassVar[str] = "stationary"
    cost: ClassVar[float] = 3.0

    def compute(self, signals: Signals) -> Array:
        from baranov_standard.dickey_fuller import is_stationary

        return is_stationary(signals[self.signal])
