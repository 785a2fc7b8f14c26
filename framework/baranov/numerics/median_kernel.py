"""A sorting network has no branches, so it runs on many lanes side by side."""

import numpy as np

from baranov.arrays import Array
from baranov.compiled import kernel

BLOCK = 64


@kernel
def middle_values(series: Array, network: Array, medians: Array) -> None:
    """Fill `medians`; a lane that has a NaN gets NaN."""
    years, lanes = series.shape
    x, gaps = np.zeros((years, BLOCK)), np.zeros(BLOCK)
    for start in range(0, lanes, BLOCK):
        width = min(BLOCK, lanes - start)
        gaps[:] = 0.0
        for year in range(years):
            given = series[year, start:]
            for i in range(width):
                x[year, i] = given[i]
                gaps[i] += given[i] * 0.0
        for step in range(len(network)):
            low, high = np.uint64(network[step, 0]), np.uint64(network[step, 1])
            for i in range(BLOCK):
                a, b = x[low, i], x[high, i]
                x[low, i], x[high, i] = a if a < b else b, a if a > b else b
        for i in range(width):
            medians[start + i] = (x[(years - 1) // 2, i] + x[years // 2, i]) / 2 + gaps[i]
