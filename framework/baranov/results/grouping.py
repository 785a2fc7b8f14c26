"""A statistic of the summary, averaged over the cells that agree in some columns."""

from collections.abc import Sequence

import numpy as np

from baranov.arrays import Array
from baranov.results import averaging, comparing
from baranov.results.conditions import Where
from baranov.results.reading import StoredResults


def _sums(values: Array, groups: Array) -> Array:
    sums = np.zeros((groups.max() + 1, *values.shape[1:]))
    np.add.at(sums, groups, values)
    return sums


def _parts(
    results: StoredResults, cells: Array, groups: Array, labels: Sequence[str], values: Array
) -> Array:
    """Each value's share of its group's average.

    An undefined value is left out, unless its metric is pooled: the average of the years in which
    stocks rebuild must not pass over a stock that never does.
    """
    weights = results._weights_of(cells)
    weights = np.where(_sums(weights, groups)[groups] > 0, averaging.shares(weights), 1.0)
    counted = np.where(np.isnan(values) & ~results._pooled(labels), 0.0, weights[:, None, None])
    with np.errstate(invalid="ignore"):
        return np.asarray(counted / _sums(counted, groups)[groups])


def averages(
    results: StoredResults, cells: Array, groups: Array, labels: Sequence[str], values: Array
) -> Array:
    """`(group, side, metric)`, from `(cell, side, metric)`. Only a split has more than one side."""
    parts = _parts(results, cells, groups, labels, values)
    # Working from the largest keeps the average of equal values exact.
    largest = np.full((groups.max() + 1, *values.shape[1:]), np.nan)
    np.fmax.at(largest, groups, np.where(parts > 0, values, np.nan))
    return largest + _sums(np.where(parts == 0, 0.0, parts * (values - largest[groups])), groups)


def errors(
    results: StoredResults,
    cells: Array,
    groups: Array,
    labels: Sequence[str],
    means: Array,
    *,
    baseline: Where,
    split: str | None,
) -> Array:
    """The standard errors of the `averages` of these means."""
    found = averaging.errors_of_averages(
        lambda some: comparing.split_values(results, some, labels, baseline, split),
        cells,
        groups,
        _parts(results, cells, groups, labels, means),
        results.manifest["experiment"]["replicates"],
    )
    return np.where(np.isnan(averages(results, cells, groups, labels, means)), np.nan, found)
