"""Samples of fish, by age or by length."""

import numpy as np

from baranov.arrays import Array
from baranov.interfaces.run import Run

_MOST_KEPT = 2_000_000
"""Draws for one kind of sample that are kept for the next rule's pass."""


def sample(run: Run, stream: str, year: int, numbers: Array, size: int) -> Array:
    """Multinomial counts in each row; all zero where there are no fish to sample.

    Each fish in the sample has a uniform number that does not depend on the stock, so rules that
    leave similar stocks get similar samples.
    """

    def draw() -> Array:
        return run.draw(stream, lambda rng: rng.random(size), year)

    small = size * len(run.replicates) * (run.past_years + run.years) <= _MOST_KEPT
    fish = run.once(("sampled fish", stream, year, size), draw) if small else draw()
    cumulative = np.cumsum(np.broadcast_to(numbers, (len(numbers), run.lanes)), axis=0)
    shares = np.divide(
        cumulative, cumulative[-1], out=np.zeros_like(cumulative), where=cumulative[-1] > 0
    ).reshape(len(numbers), run.settings, 1, -1)
    up_to = np.stack([(fish < share).sum(axis=1).ravel() for share in shares])
    return np.diff(up_to, axis=0, prepend=0).astype(np.float64)
