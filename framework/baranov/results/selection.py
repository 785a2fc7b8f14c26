"""Choosing the rules that meet a council's objectives."""

import logging
from typing import TYPE_CHECKING

import numpy as np

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.results.averaging import average
from baranov.results.conditions import Condition, Where
from baranov.results.grid import Grid
from baranov.results.naming import counted
from baranov.results.objectives import Objectives
from baranov.results.ranking import judged, rank
from baranov.results.reading import StoredResults
from baranov.results.statistics import Z, summarise

if TYPE_CHECKING:
    import pandas as pd

_NEAREST = 5


def _tied(grid: Grid, label: str, ranked: Array) -> Array:
    """Which rules differ from the first by under 1.96 standard errors of the paired difference."""
    mean, se = (grid.average(name, [label])[0, ranked] for name in ("mean", "se"))
    gap, se = np.abs(mean - mean[0]), np.nan_to_num(se, nan=np.inf)
    # However replicates are correlated, the error of a difference is at most the sum of errors.
    close = np.flatnonzero(gap <= Z * (se + se[0]))
    tied = np.isin(np.arange(len(ranked)), close)
    if len(close) > 1:
        try:
            values = grid.results._values(grid.cells[:, ranked[close]], [label])[:, :, 0]
        except InputError as error:
            logging.getLogger("baranov").warning(f"ties are judged without pairing: {error}")
            return tied
        paired = summarise(average(values - values[:, :1], grid.weights))
        tied[close] = ~(np.abs(paired[:, 0]) > Z * paired[:, 1])
    return tied


def _borderline(grid: Grid, limit: Condition, across: str) -> Array:
    mean, se = (judged(grid, limit, across, name) for name in ("mean", "se"))
    gap = np.abs(mean - limit.number)
    if across == "average":
        # The average of the errors is never below the error of the average, so it finds the few.
        close = np.flatnonzero(gap < Z * se)
        se[:, close] = grid.average_errors([limit.name], close, simulate=True)
    return np.asarray((gap < Z * se).any(axis=0))


def _fewest_replicates(grid: Grid, labels: list[str], scenarios: Array) -> Array:
    """For each rule, the fewest that any mean of these metrics rests on."""
    results, n = grid.results, grid.statistic("n", labels)
    # A pooled metric that has no value leaves nothing out: the rule then meets no limit on it.
    undefined = results._pooled(labels)[:, None, None] & (n == 0)
    n = np.where(undefined, results.manifest["experiment"]["replicates"], n)
    return np.asarray(n[:, scenarios].min(axis=(0, 1)), int)


def select(results: StoredResults, objectives: Objectives, where: Where) -> "pd.DataFrame":
    """The table that `baranov.select` describes."""
    limits, goal, across = objectives.limits, objectives.goal, objectives.across
    replicates, log = results.manifest["experiment"]["replicates"], logging.getLogger("baranov")
    if replicates < 2:
        log.warning("with one replicate, ties and borderline cases cannot be judged")
    grid = Grid(results, where)
    table, ranking = grid.rules.copy(), rank(grid, objectives)
    borderline = np.zeros(len(table), bool)
    for limit, values in zip(limits, ranking.values, strict=True):
        table[f"{limit.name}_{'worst' if across == 'every' else 'average'}"] = values
        borderline |= _borderline(grid, limit, across)
    table["meets"], table["borderline"] = ranking.meets, borderline
    if goal:
        table[goal] = grid.average("mean", [goal])[0]
        if unranked := int(table[goal][ranking.meets].isna().sum()):
            log.warning(
                f"{goal} lacks a value in some operating model for {counted(unranked, 'rule')}, "
                "which cannot be ranked by it"
            )
    if labels := objectives.labels:
        for caution in filter(None, (results._about(label).get("caution") for label in labels)):
            log.warning(caution)
        fewest = _fewest_replicates(grid, labels, ranking.counted)
        if (fewest < replicates)[ranking.ran].any():
            table["fewest_replicates"] = fewest
            log.warning(
                "a metric is undefined in some replicates, and its mean leaves them out: see "
                "`fewest_replicates`"
            )
    shown = ranking.order[: ranking.meets.sum() or _NEAREST]
    table = table.iloc[shown].reset_index(drop=True)
    if goal and ranking.meets.any():
        table["tied_with_best"] = _tied(grid, goal, shown)
    return table
