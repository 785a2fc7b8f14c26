"""The augmented Dickey-Fuller test with a constant, a trend and three lags, on many series at once.

    dy(t) = a + b t + c y(t - 1) + d1 dy(t - 1) + d2 dy(t - 2) + d3 dy(t - 3) + error

The statistic is c over its standard error. Modified Gram-Schmidt takes the other terms out of
y(t - 1) and dy(t), and passes over a term that the earlier ones already explain.
"""

import numpy as np

from baranov import Array
from baranov.compiled import kernel

LAGS = 3
SHORTEST = 12
BLOCK = 32
_COLUMNS = LAGS + 4  # constant, trend, lagged changes, level, change
_NEGLIGIBLE = 1e-18  # a sum of squares, for a series scaled to a range of 1


@kernel
def _statistics(series: Array, statistic: Array) -> None:
    years, lanes = series.shape
    rows = years - LAGS - 1
    y, x = np.zeros((years, BLOCK)), np.zeros((_COLUMNS, rows, BLOCK))
    low, high, scale = np.zeros(BLOCK), np.zeros(BLOCK), np.zeros(BLOCK)
    square, weight, slope, rank = np.zeros(BLOCK), np.zeros(BLOCK), np.zeros(BLOCK), np.zeros(BLOCK)
    for start in range(0, lanes, BLOCK):
        width = min(BLOCK, lanes - start)
        low[:], high[:], rank[:] = np.inf, -np.inf, 0.0
        for t in range(years):
            given = series[t, start:]
            for i in range(width):
                y[t, i] = given[i]
            for i in range(BLOCK):
                low[i], high[i] = min(low[i], y[t, i]), max(high[i], y[t, i])
        for i in range(BLOCK):
            constant = high[i] - low[i] <= 1e-8 * max(abs(high[i]), abs(low[i])) + 1e-300
            scale[i] = 0.0 if constant else 1.0 / (high[i] - low[i])
        for t in range(years):
            for i in range(BLOCK):
                y[t, i] = (y[t, i] - low[i]) * scale[i]
        for t in range(rows):
            for i in range(BLOCK):
                x[0, t, i], x[1, t, i], x[LAGS + 2, t, i] = 1.0, t, y[t + LAGS, i]
            for lag in range(LAGS + 1):
                column = 2 + lag + (lag == LAGS)
                for i in range(BLOCK):
                    x[column, t, i] = y[t + lag + 1, i] - y[t + lag, i]

        for done in range(_COLUMNS):
            square[:] = 0.0
            for t in range(rows):
                for i in range(BLOCK):
                    square[i] += x[done, t, i] * x[done, t, i]
            if done == _COLUMNS - 1:
                break
            for i in range(BLOCK):
                weight[i] = 1.0 / square[i] if square[i] > _NEGLIGIBLE else 0.0
                rank[i] += square[i] > _NEGLIGIBLE
            for later in range(done + 1, _COLUMNS):
                slope[:] = 0.0
                for t in range(rows):
                    for i in range(BLOCK):
                        slope[i] += x[done, t, i] * x[later, t, i]
                for i in range(BLOCK):
                    slope[i] *= weight[i]
                for t in range(rows):
                    for i in range(BLOCK):
                        x[later, t, i] -= slope[i] * x[done, t, i]

        for i in range(width):
            if square[i] > _NEGLIGIBLE:
                error = np.sqrt(square[i] / (rows - rank[i]) * weight[i])
                statistic[start + i] = slope[i] / error if weight[i] else 0.0
            else:
                # An exact fit: stationary if it has no level term, or one that pulls it back.
                statistic[start + i] = -np.inf if weight[i] == 0 or slope[i] < -1e-9 else np.inf


def statistics(series: Array) -> Array:
    """The statistic of each lane of `(year, lane)`; minus infinity for a constant series."""
    statistic = np.empty(series.shape[1])
    _statistics(np.broadcast_to(np.ascontiguousarray(series, float), series.shape), statistic)
    return statistic


def critical_value(years: int) -> float:
    """At the 10% level, from MacKinnon (2010), Critical values for cointegration tests."""
    n = years - LAGS - 1
    return -3.12705 - 2.5856 / n - 3.925 / n**2 - 22.380 / n**3


def is_stationary(series: Array) -> Array:
    """1 where the test passes and 0 where it does not; NaN where it cannot be made."""
    if len(series) < SHORTEST:
        return np.where(np.ptp(series, axis=0) <= 1e-8 * np.abs(series).max(axis=0), 1.0, np.nan)
    passes = statistics(series) < critical_value(len(series))
    return np.where(np.isfinite(series.sum(axis=0)), passes, np.nan)
