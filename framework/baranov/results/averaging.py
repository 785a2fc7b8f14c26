"""Averages over operating models: their weights, and their standard errors."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.results import conditions

MOST_VALUES = 4_000_000
"""Of replicates that are read at once."""


def weight_text(weight: Mapping[str, Any]) -> str:
    return f"{' and '.join(map(str, conditions.parse(weight['where'])))}:{weight['weight']:g}"


def scenario_weights(scenarios: Any, weights: Sequence[Mapping[str, Any]]) -> Array:
    """The weight of each row of a table of operating models, whose columns name cells.

    A row starts at 1, and is multiplied by each weight that it matches.
    """
    found, columns = np.ones(len(scenarios)), list(scenarios.columns)
    for weight in weights:
        try:
            parsed = conditions.parse(weight["where"])
            for name in (conditions.resolve("column", c.name, columns) for c in parsed):
                if name.partition(".")[0] == "rule":
                    raise InputError("weights are for models and assessments, not rules")
            with np.errstate(over="ignore", invalid="ignore"):
                found[conditions.matching(scenarios, parsed)] *= weight["weight"]
        except InputError as error:
            raise InputError(f"weight '{weight['where']}': {error}") from None
    if not np.isfinite(found).all():
        raise InputError("the weights multiply to a number that is too large; scale them down")
    if not found.any():
        raise InputError("every operating model has a weight of 0; give some a weight above 0")
    return found


def shares(weights: Array) -> Array:
    """Weights over the largest of them. Those that are all alike, even all 0, count equally."""
    return weights / weights.max() if weights.any() else np.ones(len(weights))


def average(values: Array, weights: Array, axis: int = 0) -> Array:
    """The weighted mean along an axis. A value of weight 0 plays no part, even if it is NaN."""
    weights = shares(weights)
    counted, weights = np.moveaxis(values, axis, 0)[weights > 0], weights[weights > 0]
    total = (counted * weights.reshape(-1, *[1] * (values.ndim - 1))).sum(axis=0)
    # Rounding must not take the average of equal values past a limit that they all meet.
    return np.asarray(np.clip(total / weights.sum(), counted.min(axis=0), counted.max(axis=0)))


def departures(values: Array) -> Array:
    """Each replicate's part in the error of a mean, such that their squares add to its variance."""
    defined = ~np.isnan(values)
    n = defined.sum(axis=-1, keepdims=True)
    # Working from the largest keeps the error of equal values at 0.
    values = np.where(defined, values - np.fmax.reduce(values, axis=-1, keepdims=True), 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        centred = np.where(defined, values - values.sum(axis=-1, keepdims=True) / n, 0.0)
        return np.asarray(centred / np.sqrt(n * (n - 1)))


def errors_of_averages(
    values_of: Callable[[Array], Array], cells: Array, groups: Array, parts: Array, replicates: int
) -> Array:
    """`(group, ...)`: the standard error of each group's weighted average of cells' means.

    Cells meet the same random numbers, so their errors are added replicate by replicate.
    `values_of(cells)` is `(cell, ..., replicate)`. `groups` numbers each cell's group from 0, and
    `parts`, `(cell, ...)`, are the weights, which add to 1 in each group.
    """
    errors = np.full((groups.max() + 1, *parts.shape[1:]), np.nan)
    counted = np.flatnonzero((parts > 0).reshape(len(cells), -1).any(axis=1))
    order = counted[np.argsort(groups[counted], kind="stable")]
    step = max(MOST_VALUES // (parts[0].size * replicates), 1)
    unfinished: dict[int, Array] = {}
    for some in (order[start : start + step] for start in range(0, len(order), step)):
        part = parts[some][..., None]
        weighted = np.where(part > 0, part * departures(values_of(cells[some])), 0.0)
        found, starts = np.unique(groups[some], return_index=True)
        sums = np.add.reduceat(weighted, starts)
        sums[0] += unfinished.get(found[0], 0.0)
        errors[found], unfinished = np.linalg.norm(sums, axis=-1), {found[-1]: sums[-1]}
    return errors


def error_of_average(values: Array, weights: Array) -> float:
    """The same, for one group of `(cell, replicate)` values."""
    cells, parts = np.arange(len(values)), shares(weights) / shares(weights).sum()
    groups = np.zeros(len(values), int)
    return float(errors_of_averages(values.__getitem__, cells, groups, parts, values.shape[1])[0])
