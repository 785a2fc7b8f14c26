"""One index from several surveys, which may differ in scale and in the years that they miss."""

from collections.abc import Sequence

import numpy as np

from baranov import Array, Memory
from baranov_indexrules.series import Index, Series, divide, mean, or_else, total


def _scales(surveys: Sequence[Series], first: int, last: int, memory: Memory) -> Array:
    """Each survey's usual size, `(survey, lane)`, frozen once it has a value.

    A survey is compared with the others in the years that they share, so that one which covers
    only a time of plenty is not taken for a more efficient one.
    """
    names = [f"scale of survey {place}" for place in range(len(surveys))]
    scales = np.array([np.broadcast_to(memory.get(name), surveys[0].lanes) for name in names])
    for place, name in enumerate(names):
        if np.isnan(scales[place]).any() and first <= last:
            values = np.array([survey.years(first, last) for survey in surveys])
            own, others = values[place], mean(values / scales[:, None])
            shared = np.where(np.isnan(own + others), np.nan, 1.0)
            scale = or_else(mean(own * shared) / mean(others * shared), mean(own))
            scales[place] = memory.first(name, scale)
    return scales


def average(surveys: Sequence[Series], last: int, standardise: bool, memory: Memory) -> Index:
    """The surveys' mean, or with `standardise` the mean of each over its usual size.

    Where one has a gap, it is taken to be as far from its usual size as the others are from theirs.
    """
    first = min(survey.first for survey in surveys)
    scales = _scales(surveys, first, last, memory)
    usual = 1.0 if standardise else memory.first("scale of the index", mean(scales))

    def read(start: int, stop: int) -> Array:
        values = np.array([survey.as_given(start, stop) for survey in surveys])
        found, sizes = values > 0, scales[:, None]
        if standardise:
            values, sizes = values / sizes, np.ones(1)
        relative = divide(total(np.where(found, values, 0)), total(np.where(found, sizes, 0)))
        return np.where((values == 0).any(axis=0) & ~found.any(axis=0), 0.0, usual * relative)

    index = Index(read, first, last, surveys[0].lanes)
    index.parts = tuple(surveys)
    return index
