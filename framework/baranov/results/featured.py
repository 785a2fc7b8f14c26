"""Which few rules to draw, when there are too many."""

from collections.abc import Sequence

import numpy as np

from baranov.arrays import Array
from baranov.results.averaging import average
from baranov.results.grid import Grid, pareto_front, sign
from baranov.results.objectives import Objectives
from baranov.results.ranking import rank
from baranov.results.reading import StoredResults
from baranov.results.roles import yield_and_risk

MOST = 8
MOST_SIDE_BY_SIDE = 12
"""In the report."""
_MOST_CELLS, _MOST_CELL_YEARS, _MOST_SCENARIOS = 300, 15_000, 40
"""That the report holds year by year, at about 200 bytes for each year of a cell."""


def has_no_spread(results: StoredResults, label: str) -> bool:
    """Whether a metric is yes or no in each replicate, or one number for them all."""
    about = results._about(label)
    return bool(about["unit"] == "share of replicates" or about.get("pooled"))


def axes(
    results: StoredResults,
    chosen: Sequence[str],
    spread: bool = False,
    objectives: Objectives | None = None,
) -> list[str]:
    """Two metrics: those chosen, then yield and risk, or the first that have a `spread` to show."""
    if spread:
        usual = sorted(results.metrics, key=lambda label: has_no_spread(results, label))
    else:
        usual = yield_and_risk(results, results._objectives() if objectives is None else objectives)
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


def side_by_side(grid: Grid, chosen: Sequence[str], objectives: Objectives) -> Array:
    """The rules that the report draws together. Of many, the best by any objectives is one."""
    if len(grid.rules) <= MOST_SIDE_BY_SIDE:
        return np.arange(len(grid.rules))
    picked = rules(grid.results, grid.cells, chosen)[0]
    best = rank(grid, objectives).order[:1] if objectives else picked[:0]
    return np.union1d(picked, best)


def by_year(grid: Grid, together: Array) -> Array:
    """The `(scenario, rule)` cells that the report holds year by year.

    They are all of them if there is room, or else the rules drawn `together`, in as many scenarios
    as will fit.
    """
    room = min(_MOST_CELLS, _MOST_CELL_YEARS // grid.results.manifest["experiment"]["years"])
    cells = grid.cells[:_MOST_SCENARIOS]
    return (
        cells
        if cells.size <= room
        else np.asarray(cells[: max(room // len(together), 1), together])
    )


def groups(grid: Grid, most: int = MOST) -> tuple[list[str], Array]:
    """What colour stands for: each rule if they are few, and otherwise their labels."""
    names = grid.rule_names() if len(grid.rules) <= most else list(grid.rules["rule"])
    distinct = list(dict.fromkeys(names))
    places = {name: index for index, name in enumerate(distinct)}
    return distinct, np.array([places[name] for name in names])
