"""Which few rules to draw, when there are too many."""

from collections.abc import Sequence

import numpy as np

from baranov.arrays import Array
from baranov.results.grid import Grid, pareto_front, sign

MOST = 8


def is_yes_or_no(grid: Grid, label: str) -> bool:
    return bool(grid.about(label)["unit"] == "share of replicates")


def axes(grid: Grid, chosen: Sequence[str], spread: bool = False) -> list[str]:
    """Two metrics: those chosen, then the experiment's first. Yes-or-no ones show no spread."""
    usual = sorted(grid.results.metrics, key=lambda label: spread and is_yes_or_no(grid, label))
    labels = list(dict.fromkeys([*(grid.results._labels(chosen) if chosen else []), *usual]))
    return (labels * 2)[:2]


def front(grid: Grid, labels: Sequence[str], values: Array) -> Array:
    """The rules on the Pareto front of `(2, rule)` values, in order of the first."""
    x, y = (
        row * sign(grid.about(label)["better"]) for label, row in zip(labels, values, strict=True)
    )
    rules = np.flatnonzero(pareto_front(x, y))
    return np.asarray(rules[np.argsort(values[0, rules], kind="stable")])


def rules(grid: Grid, chosen: Sequence[str] = ()) -> tuple[Array, str]:
    """All rules if they are few; otherwise some along the Pareto front, and a note saying so."""
    if len(grid.rules) <= MOST:
        return np.arange(len(grid.rules)), ""
    labels = axes(grid, chosen)
    values = grid.statistic("mean", labels).mean(axis=1)
    best = front(grid, labels, values)
    if len(best) < 2:
        spaced = np.linspace(0, len(grid.rules) - 1, 4).astype(int)
        return spaced, f"4 of {len(grid.rules):,} rules"
    # Space them by distance along the front, each axis scaled to its range.
    steps = np.diff(values[:, best]) / (np.ptp(values[:, best], axis=1, keepdims=True) + 1e-300)
    along = np.concatenate([[0], np.cumsum(np.hypot(*steps))])
    places = np.abs(along[:, None] - np.linspace(0.15, 1, 4) * along[-1]).argmin(axis=0)
    picked = best[np.unique(places)]
    return picked, f"{len(picked)} of {len(grid.rules):,} rules, from along the Pareto front"
