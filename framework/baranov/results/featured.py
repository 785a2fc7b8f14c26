"""Which few rules to draw, when there are too many."""

from collections.abc import Sequence

import numpy as np

from baranov.arrays import Array
from baranov.results.averaging import average
from baranov.results.grid import pareto_front, sign
from baranov.results.reading import StoredResults

MOST = 8


def has_no_spread(results: StoredResults, label: str) -> bool:
    """Whether a metric is yes or no in each replicate, or one number for them all."""
    about = results._about(label)
    return bool(about["unit"] == "share of replicates" or about.get("pooled"))


def axes(results: StoredResults, chosen: Sequence[str], spread: bool = False) -> list[str]:
    """Two metrics: those chosen, then the experiment's first that have any `spread` to show."""
    usual = sorted(results.metrics, key=lambda label: spread and has_no_spread(results, label))
    labels = list(dict.fromkeys([*(results._labels(chosen) if chosen else []), *usual]))
    return (labels * 2)[:2]


def front(results: StoredResults, labels: Sequence[str], values: Array) -> Array:
    """The rules on the Pareto front of `(2, rule)` values, in order of the first."""
    x, y = (
        row * sign(results._about(label)["better"])
        for label, row in zip(labels, values, strict=True)
    )
    rules = np.flatnonzero(pareto_front(x, y))
    return np.asarray(rules[np.argsort(values[0, rules], kind="stable")])


def rules(results: StoredResults, cells: Array, chosen: Sequence[str] = ()) -> tuple[Array, str]:
    """Of cells as `(scenario, rule)`: all rules if they are few, or some along the Pareto front.

    A note says which were taken.
    """
    count = cells.shape[1]
    if count <= MOST:
        return np.arange(count), ""
    labels = axes(results, chosen)
    values = average(results._statistic("mean", labels)[cells], results._weights_of(cells[:, 0])).T
    best = front(results, labels, values)
    if len(best) < 2:
        return np.linspace(0, count - 1, 4).astype(int), f"4 of {count:,} rules"
    # Space them by distance along the front, each axis scaled to its range.
    steps = np.diff(values[:, best]) / (np.ptp(values[:, best], axis=1, keepdims=True) + 1e-300)
    along = np.concatenate([[0], np.cumsum(np.hypot(*steps))])
    places = np.abs(along[:, None] - np.linspace(0.15, 1, 4) * along[-1]).argmin(axis=0)
    picked = best[np.unique(places)]
    return picked, f"{len(picked)} of {count:,} rules, from along the Pareto front"


def stored(results: StoredResults, cells: Array) -> tuple[Array, Array]:
    """The scenarios, and a few rules, of `(scenario, rule)` cells that are in the excerpt."""
    held = np.isin(cells, results._excerpt["cells"])
    scenarios, places = np.flatnonzero(held.any(axis=1)), np.flatnonzero(held.any(axis=0))
    return scenarios, places[:MOST]
