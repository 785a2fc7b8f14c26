"""The augmented Dickey-Fuller test with constant, trend and three lags, on many series at once.

    dy(t) = a + b t + c y(t - 1) + d1 dy(t - 1) + d2 dy(t - 2) + d3 dy(t - 3) + error

The statistic is c over its standard error. A kernel gets it from sums of products. Those lose
accuracy where terms are nearly collinear, as in a fishery that is mostly closed, so such lanes are
done again by Gram-Schmidt, which passes over a term that the earlier ones already explain.
"""

import numpy as np

from baranov import Array
from baranov.compiled import kernel

LAGS = 3
SHORTEST = 12
BLOCK = 64
_TERMS = LAGS + 4  # constant, trend, lagged changes, level, change
_CONSTANT = 1e-8
"""A series whose range is this small beside its size is constant: catch is only solved to that."""


@kernel
def _add_products(total: Array, a: Array, b: Array, rows: int, width: int) -> None:
    total[:] = 0.0
    for t in range(0, rows - 3, 4):
        for i in range(width):
            pair = a[t, i] * b[t, i] + a[t + 1, i] * b[t + 1, i]
            total[i] += pair + a[t + 2, i] * b[t + 2, i] + a[t + 3, i] * b[t + 3, i]
    for t in range(rows - rows % 4, rows):
        for i in range(width):
            total[i] += a[t, i] * b[t, i]


@kernel
def _from_products(series: Array, starts: Array, statistic: Array) -> None:
    """NaN marks a lane that needs the careful method. Term k is the rows of x from starts[k]."""
    years, lanes = series.shape
    rows = years - LAGS - 1
    x, sums = np.ones((4 * years, BLOCK)), np.zeros((_TERMS, _TERMS, BLOCK))
    low, high, ratio, least = np.zeros(BLOCK), np.zeros(BLOCK), np.zeros(BLOCK), np.zeros(BLOCK)
    for t in range(rows):
        x[years + t] = t / rows - 0.5
    y, change = x[2 * years :], x[3 * years :]
    for start in range(0, lanes, BLOCK):
        width = min(BLOCK, lanes - start)
        low[:], high[:], least[:] = np.inf, -np.inf, np.inf
        for t in range(years):
            given = series[t, start:]
            for i in range(width):
                y[t, i] = given[i]
                low[i] = given[i] if given[i] < low[i] else low[i]
                high[i] = given[i] if given[i] > high[i] else high[i]
        for i in range(width):
            constant = high[i] - low[i] <= _CONSTANT * max(abs(high[i]), abs(low[i])) + 1e-300
            high[i] = 0.0 if constant else 1.0 / (high[i] - low[i])
        for t in range(years):
            for i in range(width):
                y[t, i] = (y[t, i] - low[i]) * high[i]
        for t in range(years - 1):
            now, after, step = y[t], y[t + 1], change[t]
            for i in range(width):
                step[i] = after[i] - now[i]
        for j in range(_TERMS):
            for k in range(j, _TERMS):
                _add_products(sums[j, k], x[starts[j] :], x[starts[k] :], rows, width)
        for j in range(_TERMS):
            pivot = sums[j, j]
            for i in range(width):
                least[i] = least[i] if pivot[i] > 1e-5 else 0.0
            for k in range(j + 1, _TERMS):
                for i in range(width):
                    ratio[i] = sums[j, k, i] / pivot[i]
                for later in range(k, _TERMS):
                    reduced, by = sums[k, later], sums[j, later]
                    for i in range(width):
                        reduced[i] -= ratio[i] * by[i]
        for i in range(width):
            error = np.sqrt(sums[-1, -1, i] / (rows - _TERMS + 1) / sums[-2, -2, i])
            found = ratio[i] / error if least[i] else np.nan
            statistic[start + i] = found if high[i] else -np.inf


def _by_gram_schmidt(series: Array) -> Array:
    y = np.ascontiguousarray(((series - series.min(axis=0)) / np.ptp(series, axis=0)).T)
    change, rows = np.diff(y), y.shape[1] - LAGS - 1
    lagged = [change[:, lag : lag + rows] for lag in range(LAGS + 1)]
    ones = np.ones((len(y), rows))
    terms = np.array([ones, ones * np.arange(rows), *lagged[:-1], y[:, LAGS:-1], lagged[-1]])
    rank = np.zeros(len(y))
    for done in range(_TERMS - 1):
        square = np.square(terms[done]).sum(axis=-1)
        weight = np.divide(1, square, out=np.zeros(len(y)), where=square > 1e-18)
        rank += weight > 0
        slopes = (terms[done + 1 :] * terms[done]).sum(axis=-1) * weight
        terms[done + 1 :] -= slopes[..., None] * terms[done]
    residual = np.square(terms[-1]).sum(axis=-1)
    statistic = slopes[0] / np.sqrt(residual / (rows - rank) * weight + 1e-300)
    # An exact fit has no statistic. It counts as stationary unless its changes are growing.
    early, late = (np.abs(half).max(axis=-1) for half in np.array_split(change, 2, axis=-1))
    exact = np.where(late <= early * (1 + 1e-6), -np.inf, np.inf)
    return np.where(residual <= 1e-18, exact, statistic)


def statistics(series: Array) -> Array:
    """The statistic of each lane of `(year, lane)`; minus infinity for a constant series."""
    years, statistic = len(series), np.empty(series.shape[1])
    starts = [0, years, *range(3 * years, 3 * years + LAGS), 2 * years + LAGS, 3 * years + LAGS]
    plain = np.broadcast_to(np.ascontiguousarray(series, float), series.shape)
    _from_products(plain, np.array(starts), statistic)
    if (again := np.isnan(statistic)).any():
        statistic[again] = _by_gram_schmidt(series[:, again])
    return statistic


def critical_value(years: int) -> float:
    """At the 10% level, from MacKinnon (2010), Critical values for cointegration tests."""
    n = years - LAGS - 1
    return -3.12705 - 2.5856 / n - 3.925 / n**2 - 22.380 / n**3


def is_stationary(series: Array) -> Array:
    """1 where the test passes and 0 where it does not; NaN where it cannot be made."""
    if len(series) < SHORTEST:
        constant = np.ptp(series, axis=0) <= _CONSTANT * np.abs(series).max(axis=0)
        return np.where(constant, 1.0, np.nan)
    passes = statistics(series) < critical_value(len(series))
    return np.where(np.isfinite(series.sum(axis=0)), passes, np.nan)
