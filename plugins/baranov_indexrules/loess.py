"""R's loess of degree 2 with a span of 9.9 years, as weights on the values that it smooths."""

from functools import lru_cache

import numpy as np

from baranov import Array

SPAN = 9.9
FEWEST = 5
"""Neighbours in a local fit. Gaps would otherwise leave a quadratic with under three points."""


def _local_fit(years: Array, centre: float) -> Array:
    """Weights that give the value and the slope, at `centre`, of the quadratic fitted there."""
    span = SPAN / (years[-1] - years[0] + 1)
    neighbours = min(len(years), max(int(span * len(years) + 1e-5), FEWEST))
    offsets = years - centre
    # In a history of under ten years the span is above 1, and widens the window.
    width = np.sort(np.abs(offsets))[neighbours - 1] * np.sqrt(max(span, 1))
    root_weights = np.maximum(1 - (np.abs(offsets) / width) ** 3, 0) ** 1.5
    design = np.vander(offsets, 3, increasing=True) * root_weights[:, None]
    return np.asarray(np.linalg.pinv(design)[:2] * root_weights)


def _last_year(years: Array) -> Array:
    """R does not fit here, but follows a Hermite curve to a point just beyond the data."""
    left, right = years[-2], years[-1] + 0.005 * (years[-1] - years[0])
    (value_0, slope_0), (value_1, slope_1) = _local_fit(years, left), _local_fit(years, right)
    u = (years[-1] - left) / (right - left)
    values = (1 - u) ** 2 * (1 + 2 * u) * value_0 + u**2 * (3 - 2 * u) * value_1
    slopes = u * (1 - u) ** 2 * slope_0 - u**2 * (1 - u) * slope_1
    return np.asarray(values + (right - left) * slopes)


@lru_cache(maxsize=1024)
def _weights(surveyed: bytes, count: int) -> list[tuple[int, Array, Array]]:
    """For each of the last `count` years that has a value: its place, rows, and their weights."""
    years, first = np.flatnonzero(np.frombuffer(surveyed, bool)), len(surveyed) - count
    found = []
    for year in years[years >= first]:
        if len(years) < 4:  # A quadratic goes through them all.
            weights = (years == year).astype(np.float64)
        else:
            weights = _last_year(years) if year == years[-1] else _local_fit(years, year)[0]
        found.append((year - first, years[weights != 0], weights[weights != 0]))
    return found


def _smooth_alike(rows: Array, surveyed: Array, count: int) -> Array:
    smoothed = np.full((count, rows.shape[1]), np.nan)
    for place, used, weights in _weights(surveyed.tobytes(), count):
        smoothed[place] = sum(rows[row] * weight for row, weight in zip(used, weights, strict=True))
    return smoothed


def smooth(rows: Array, count: int) -> Array:
    """The smoothed values of the last `count` of these `(year, lane)` rows; NaN in a gap."""
    surveyed = ~np.isnan(rows)
    if (surveyed == surveyed[:, :1]).all():
        return _smooth_alike(rows, surveyed[:, 0], count)
    smoothed = np.empty((count, rows.shape[1]))
    patterns, which = np.unique(surveyed, axis=1, return_inverse=True)
    for place, pattern in enumerate(patterns.T):
        lanes = which.ravel() == place
        smoothed[:, lanes] = _smooth_alike(rows[:, lanes], pattern, count)
    return smoothed
