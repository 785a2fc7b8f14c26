"""Samples of fish, by age or by length."""

import numpy as np

from baranov.arrays import Array
from baranov.biology._calling import _plain
from baranov.interfaces.run import Run

_MOST_KEPT = 2_000_000
"""Draws for one kind of sample that are kept for the next rule's pass."""


def errors(run: Run, stream: str, sd: float, median: bool, autocorrelation: float = 0.0) -> Array:
    """Lognormal errors of data, as `Run.lognormal`; with `median`, it is their median that is 1."""
    drawn = run.lognormal(stream, sd, autocorrelation)
    if not median:
        return drawn
    key = ("median", stream, sd, autocorrelation)
    return run.once(key, lambda: np.asarray(drawn * np.exp(sd**2 / 2)))


def sample(run: Run, stream: str, year: int, numbers: Array, size: int) -> Array:
    """Multinomial counts in each row; all zero where there are no fish to sample.

    Each fish in the sample has a uniform number that does not depend on the stock, so rules that
    leave similar stocks get similar samples.
    """

    from baranov.numerics.counting_kernel import count_into

    def draw() -> Array:
        return np.sort(run.draw(stream, lambda rng: rng.random(size), year).T.copy())

    small = size * len(run.replicates) * (run.past_years + run.years) <= _MOST_KEPT
    fish = run.once(("sampled fish", stream, year, size), draw) if small else draw()
    if numbers.shape[1:] not in ((1,), (run.lanes,)):
        raise ValueError(f"numbers of shape {numbers.shape} do not fit {run.lanes} lanes")
    counts = np.empty((len(numbers), run.lanes))
    count_into(fish, _plain(numbers), counts)
    return counts
