"""The statistics of a summary, over replicates."""

import numpy as np

from baranov.arrays import Array

STATISTICS = ("mean", "se", "min", "q05", "q25", "median", "q75", "q95", "max", "n")
SPREAD = STATISTICS[2:-1]
Z = 1.96
"""Standard errors in half of a 95% interval."""
_QUANTILES = np.array([0, 0.05, 0.25, 0.5, 0.75, 0.95, 1])


def summarise(values: Array) -> Array:
    """Replace the last axis by STATISTICS, leaving out NaN. Quantiles are R's default, type 7."""
    ordered = np.sort(np.ascontiguousarray(values), axis=-1)
    defined = ~np.isnan(ordered)
    n = defined.sum(axis=-1, keepdims=True)
    place = _QUANTILES * np.maximum(n - 1, 0)
    below = np.take_along_axis(ordered, np.floor(place).astype(int), axis=-1)
    above = np.take_along_axis(ordered, np.ceil(place).astype(int), axis=-1)
    quantiles = below + (above - below) * (place - np.floor(place))
    # Working from the median keeps the mean of equal values exact, and their error 0.
    departures = np.where(defined, ordered - quantiles[..., 3:4], 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        shift = departures.sum(axis=-1, keepdims=True) / n
        squares = np.square(np.where(defined, departures - shift, 0.0)).sum(axis=-1, keepdims=True)
        se = np.sqrt(squares / (n * (n - 1)))
    return np.concatenate([quantiles[..., 3:4] + shift, se, quantiles, n], axis=-1)


def without_spread(statistics: Array, pooled: Array) -> Array:
    """Blank the quantiles of `(..., metric, statistic)` where a metric has one value for a cell."""
    return np.where(pooled[:, None] & np.isin(STATISTICS, SPREAD), np.nan, statistics)
