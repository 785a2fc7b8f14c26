"""A sorting network has no branches, so it runs on many lanes side by side."""

from baranov.arrays import Array
from baranov.compiled import kernel
from baranov.numerics.vectors import WIDTH, filled, load, read, store, where, write


@kernel
def middle_values(series: Array, network: Array, medians: Array, held: Array) -> None:
    """Fill `medians`; a lane that has a NaN gets NaN. `held` is room for a vector of each year."""
    years, stop = series.shape
    for lane in range(0, stop, WIDTH):
        gaps = filled(0.0)
        for year in range(years):
            given = load(series, year, lane, stop)
            write(held, year, 0, given)
            gaps += given * 0.0
        for step in range(len(network)):
            low, high = network[step, 0], network[step, 1]
            a, b = read(held, low, 0), read(held, high, 0)
            write(held, low, 0, where(a < b, a, b))
            write(held, high, 0, where(a > b, a, b))
        middle = read(held, (years - 1) // 2, 0) + read(held, years // 2, 0)
        store(medians, 0, lane, stop, middle / 2 + gaps)
