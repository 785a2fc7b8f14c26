"""Medians over years, for thousands of short series at once."""

from functools import cache

import numpy as np

from baranov.arrays import Array, _aligned, read_only

_LONGEST_NETWORK = 200
_FEWEST_LANES = 1000
_CACHED_VALUES = 60_000


@cache
def _network(size: int) -> Array:
    """The steps of Batcher's merge exchange sort that bear on the middle values."""
    steps, half = [], 1 << max((size - 1).bit_length() - 1, 0)
    p = half if size > 1 else 0
    while p:
        q, r, distance = half, 0, p
        while distance:
            steps += [(i, i + distance) for i in range(size - distance) if i & p == r]
            q, r, distance = q // 2, p, q - p
        p //= 2
    needed, kept = {(size - 1) // 2, size // 2}, []
    for step in reversed(steps):
        if needed.intersection(step):
            needed.update(step)
            kept.append(step)
    return np.array(kept[::-1], np.int64).reshape(-1, 2)


def _by_sorting(series: Array) -> Array:
    years, lanes = series.shape
    medians, step = np.empty(lanes), max(_CACHED_VALUES // years, 8)
    for start in range(0, lanes, step):
        ordered = series[:, start : start + step].T.copy()
        ordered.sort(axis=1)
        defined, rows = np.full(len(ordered), years), np.arange(len(ordered))
        if np.isnan(ordered[:, -1]).any():
            defined -= np.isnan(ordered).sum(axis=1)
        middle = ordered[rows, (defined - 1) // 2] + ordered[rows, defined // 2]
        medians[start : start + step] = middle / 2
    return medians


def median(series: Array) -> Array:
    """As np.nanmedian over the years of `(year, lane)`, to the last bit."""
    if len(series) > _LONGEST_NETWORK or series.shape[1] < _FEWEST_LANES:
        return _by_sorting(series)
    from baranov.numerics.median_kernel import middle_values
    from baranov.numerics.vectors import WIDTH

    medians = np.empty(series.shape[1])
    plain = read_only(np.ascontiguousarray(series))
    middle_values(plain, _network(len(series)), medians, _aligned(len(series), WIDTH))
    if (gaps := np.isnan(medians)).any():
        medians[gaps] = _by_sorting(series[:, gaps])
    return medians
