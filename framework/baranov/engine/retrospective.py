"""How each assessment revises the earlier ones. The loop's successive estimates are the peels."""

import numpy as np

from baranov.arrays import Array
from baranov.experiment.wiring import MOST_PEELS


class Retrospective:
    """`errors` is `(peel, lane)`, for the assessment that stands in each lane.

    Row 0 is the last year's estimate of the assessment before it, over its own estimate of that
    year, less 1. Later rows go further back, and are NaN where there was no such assessment.
    """

    def __init__(self, lanes: int) -> None:
        self.errors = np.full((MOST_PEELS, lanes), np.nan)
        self._terminal = np.full((MOST_PEELS, lanes), np.nan)
        self._years = np.zeros((MOST_PEELS, lanes), int)

    def revise(self, series: Array, last_year: int, taken: Array) -> None:
        """Take in a `(year, lane)` estimate that ends in `last_year`, in the lanes `taken`."""
        if np.ndim(series) != 2:
            raise ValueError("a retrospective needs the estimate as a series, (year, lane)")
        series = np.broadcast_to(series, (len(series), len(taken)))
        rows = len(series) - 1 - (last_year - self._years)
        revised = np.take_along_axis(series, rows.clip(0, len(series) - 1), axis=0)
        errors = np.where(rows >= 0, self._terminal / revised - 1, np.nan)
        self.errors = np.where(taken, errors, self.errors)
        for kept, newest in ((self._terminal, series[-1, taken]), (self._years, last_year)):
            kept[1:, taken] = kept[:-1, taken]
            kept[0, taken] = newest
