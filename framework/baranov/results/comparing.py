"""Paired differences from a baseline, and splits of the replicates."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.interfaces.component import AXES, COMPANIONS
from baranov.results import conditions
from baranov.results.averaging import MOST_VALUES
from baranov.results.conditions import Where
from baranov.results.statistics import summarise, without_spread


class Comparable(Protocol):
    """What a comparison reads of a folder's results."""

    manifest: dict[str, Any]

    @property
    def metrics(self) -> list[str]: ...

    def cells(self) -> Any: ...

    def _values(self, cells: Array, labels: Sequence[str]) -> Array: ...

    def _statistic(self, name: str, labels: Sequence[str]) -> Array: ...

    def _pooled(self, labels: Sequence[str]) -> Array: ...


def baseline_cells(results: Comparable, cells: Array, baseline: Where) -> Array:
    """For each cell, the one that meets `baseline` and is otherwise the same."""
    table, shape = results.cells(), results.manifest["shape"]
    columns = results.manifest["columns"]
    parsed = conditions.parse(baseline)
    names = [conditions.resolve("column", condition.name, columns) for condition in parsed]
    settings = list(np.unravel_index(cells, shape))
    for axis, kind in enumerate(AXES):
        kinds = (kind, *COMPANIONS) if kind == "model" else (kind,)
        own = [c for c, name in zip(parsed, names, strict=True) if name.split(".")[0] in kinds]
        if not own:
            continue
        stride = int(np.prod(shape[axis + 1 :]))
        of_kind = table.iloc[: shape[axis] * stride : stride]
        of_kind = of_kind[[name for name in columns if name.split(".")[0] in kinds]]
        candidates = np.flatnonzero(conditions.matching(of_kind, own))
        if len(candidates) == 1:
            settings[axis] = np.full(len(cells), candidates[0])
            continue
        if len(candidates) == len(of_kind):
            raise InputError(
                f"the baseline {' and '.join(map(str, own))} does not pick one {kind}: all meet it"
            )
        others = [name for name in of_kind.columns if name not in names]
        keys = [tuple(map(str, row)) for row in of_kind[others].to_numpy(object)]
        partners: dict[tuple[str, ...], list[int]] = {}
        for candidate in candidates.tolist():
            partners.setdefault(keys[candidate], []).append(candidate)
        found = [partners.get(keys[setting], []) for setting in settings[axis]]
        if any(len(partner) != 1 for partner in found):
            raise InputError(
                f"the baseline {' and '.join(map(str, own))} does not pick one {kind} for each "
                f"cell. Add conditions on {', '.join(others) or 'a label that only it has'}"
            )
        settings[axis] = np.ravel(found)
    return np.asarray(np.ravel_multi_index(settings, shape))


def paired_values(
    results: Comparable, cells: Array, labels: Sequence[str], baseline: Where
) -> Array:
    """`(cell, metric, replicate)`, less any baseline's value in the same replicate."""
    if not baseline:
        return results._values(cells, labels)
    own, theirs = results._values(
        np.stack([cells, baseline_cells(results, cells, baseline)]), labels
    )
    return np.asarray(own - theirs)


def split_values(
    results: Comparable, cells: Array, labels: Sequence[str], baseline: Where, split: str | None
) -> Array:
    """`(cell, group, metric, replicate)`: paired values, NaN outside each group of any split."""
    values = paired_values(results, cells, labels, baseline)
    if not split:
        return values[:, None]
    by = results._values(cells, [conditions.resolve("metric", split, results.metrics)])
    return np.stack([np.where(side, values, np.nan) for side in (by < 0, by >= 0)], axis=1)


def split_names(results: Comparable, labels: Sequence[str], split: str | None) -> list[str]:
    """The names of the groups, if there is a split."""
    if not split:
        return []
    name = conditions.resolve("metric", split, results.metrics)
    used = list(dict.fromkeys([name, *labels]))
    if pooled := [label for label, is_so in zip(used, results._pooled(used), strict=True) if is_so]:
        raise InputError(
            f"replicates cannot be split for {', '.join(pooled)}: such a metric is one number for "
            "all the replicates of a cell. Choose other metrics with --metric and --split"
        )
    return [f"{name}<0", f"{name}>=0"]


def compared(
    results: Comparable, cells: Array, labels: Sequence[str], baseline: Where, split: str | None
) -> tuple[list[str], Array]:
    """The names of the groups, if any, and statistics as `(cell, group, metric, statistic)`."""
    groups, pooled = split_names(results, labels, split), results._pooled(labels)
    step = max(MOST_VALUES // (len(labels) * results.manifest["experiment"]["replicates"]), 1)
    blocks = [
        summarise(split_values(results, some, labels, baseline, split))
        for some in np.split(cells, range(step, len(cells), step))
    ]
    statistics = without_spread(np.concatenate(blocks), pooled)
    if pooled.any():
        means = results._statistic("mean", labels)
        gaps = means[cells] - means[baseline_cells(results, cells, baseline)]
        statistics[:, 0, pooled, 0] = gaps[:, pooled]
    return groups, statistics
