"""Choosing the rules that meet a council's objectives."""

import logging
from typing import TYPE_CHECKING

import numpy as np

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.results.averaging import average, shares
from baranov.results.conditions import ORDERS, Condition, Where
from baranov.results.grid import Grid, sign
from baranov.results.objectives import Objectives
from baranov.results.reading import StoredResults
from baranov.results.statistics import summarise

if TYPE_CHECKING:
    import pandas as pd

_Z = 1.96
_NEAREST = 5


def _tied(grid: Grid, label: str, ranked: Array) -> Array:
    """Which rules differ from the first by under 1.96 standard errors of the paired difference."""
    mean, se = (grid.average(name, [label])[0, ranked] for name in ("mean", "se"))
    gap, se = np.abs(mean - mean[0]), np.nan_to_num(se, nan=np.inf)
    # However replicates are correlated, the error of a difference is at most the sum of errors.
    close = np.flatnonzero(gap <= _Z * (se + se[0]))
    tied = np.isin(np.arange(len(ranked)), close)
    if len(close) > 1:
        try:
            values = grid.results._values(grid.cells[:, ranked[close]], [label])[:, :, 0]
        except InputError as error:
            logging.getLogger("baranov").warning(f"ties are judged without pairing: {error}")
            return tied
        paired = summarise(average(values - values[:, :1], grid.weights))
        tied[close] = ~(np.abs(paired[:, 0]) > _Z * paired[:, 1])
    return tied


def _judged(grid: Grid, condition: Condition, across: str) -> tuple[Array, Array]:
    """The means that are judged, `(scenario or 1, rule)`, and which are borderline."""
    labels, take = [condition.name], grid.average if across == "average" else grid.statistic
    mean, se = (np.atleast_2d(take(name, labels)[0]) for name in ("mean", "se"))
    gap = np.abs(mean - condition.number)
    if across == "average":
        # The average of the errors is never below the error of the average, so it finds the few.
        close = np.flatnonzero(gap < _Z * se)
        se[:, close] = grid.average_errors(labels, close, simulate=True)
    return mean, (gap < _Z * se).any(axis=0)


def select(results: StoredResults, objectives: Objectives, where: Where) -> "pd.DataFrame":
    """The table that `baranov.select` describes."""
    needed, goal, across = objectives.limits, objectives.goal, objectives.across
    if results.manifest["experiment"]["replicates"] < 2:
        logging.getLogger("baranov").warning(
            "with one replicate, ties and borderline cases cannot be judged"
        )
    grid = Grid(results, where)
    table = grid.rules.copy()
    counted = (shares(grid.weights) > 0) | (across == "every")
    ran = ~results._failed[grid.cells[counted]].any(axis=0)
    meets, borderline = ran.copy(), np.zeros(len(table), bool)
    distance = np.where(ran, 0.0, np.inf)
    for condition in needed:
        mean, close = _judged(grid, condition, across)
        upwards = sign("lower" if "<" in condition.relation else "higher")
        worst = upwards * (upwards * mean).min(axis=0)
        meets &= ORDERS[condition.relation](worst, condition.number)
        borderline |= close
        spread = np.ptp([*worst[~np.isnan(worst)], condition.number]) or 1.0
        miss = np.maximum(upwards * (condition.number - worst), 0) / spread
        distance += np.nan_to_num(miss, nan=np.inf)
        table[f"{condition.name}_{'worst' if across == 'every' else 'average'}"] = worst
    table["meets"], table["borderline"] = meets, borderline

    score = np.zeros(len(table))
    if goal:
        table[goal] = grid.average("mean", [goal])[0]
        score = table[goal].to_numpy() * (-1 if objectives.maximize else 1)
    if judged := list(dict.fromkeys([c.name for c in needed] + ([goal] if goal else []))):
        for caution in filter(None, (results._about(label).get("caution") for label in judged)):
            logging.getLogger("baranov").warning(caution)
        replicates, n = results.manifest["experiment"]["replicates"], grid.statistic("n", judged)
        # A pooled metric that has no value leaves nothing out: the rule then meets no limit on it.
        n = np.where(results._pooled(judged)[:, None, None] & (n == 0), replicates, n)
        fewest = n[:, counted].min(axis=(0, 1))
        if (fewest < replicates)[ran].any():
            table["fewest_replicates"] = fewest.astype(int)
            logging.getLogger("baranov").warning(
                "a metric is undefined in some replicates, and its mean leaves them out: see "
                "`fewest_replicates`"
            )
    if not meets.any():
        return table.iloc[np.lexsort((score, distance))[:_NEAREST]].reset_index(drop=True)
    ranked = np.flatnonzero(meets)[np.argsort(score[meets], kind="stable")]
    table = table.iloc[ranked].reset_index(drop=True)
    if goal:
        table["tied_with_best"] = _tied(grid, goal, ranked)
    return table
