"""Choosing the rules that meet a council's objectives."""

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.results import conditions
from baranov.results.conditions import ORDERS, Condition, Where
from baranov.results.grid import Grid, sign
from baranov.results.reading import StoredResults
from baranov.results.statistics import summarise

if TYPE_CHECKING:
    import pandas as pd

_Z = 1.96
_NEAREST = 5
ACROSS = ("every", "average")


def _requirements(grid: Grid, require: str | Sequence[str]) -> list[Condition]:
    found = []
    for condition in conditions.parse(require):
        if condition.relation not in ORDERS:
            raise InputError(f"the objective '{condition}' must use <=, >=, < or >")
        label = conditions.resolve("metric", condition.name, grid.results.metrics)
        if grid.results._about(label)["unit"].startswith("share") and condition.number > 1:
            raise InputError(
                f"'{condition}': {label} is a share, from 0 to 1. "
                f"Write {condition.number / 100:g} or {condition.number:g}%"
            )
        found.append(Condition(label, condition.relation, condition.values))
    return found


def _tied(grid: Grid, label: str, ranked: Array) -> Array:
    """Which rules differ from the first by under 1.96 standard errors of the paired difference."""
    mean, se = (grid.statistic(name, [label])[0][:, ranked].mean(0) for name in ("mean", "se"))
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
        paired = summarise((values - values[:, :1]).mean(axis=0))
        tied[close] = ~(np.abs(paired[:, 0]) > _Z * paired[:, 1])
    return tied


def select(
    results: StoredResults,
    require: str | Sequence[str],
    maximize: str | None,
    minimize: str | None,
    across: str,
    where: Where,
) -> "pd.DataFrame":
    """The table that `baranov.select` describes."""
    across = conditions.resolve("value for `across`", across, ACROSS)
    if maximize and minimize:
        raise InputError("give maximize or minimize, not both")
    if results.manifest["experiment"]["replicates"] < 2:
        logging.getLogger("baranov").warning(
            "with one replicate, ties and borderline cases cannot be judged"
        )
    grid = Grid(results, where)
    needed = _requirements(grid, require)
    table = grid.rules.copy()
    ran = ~results._failed[grid.cells].any(axis=0)
    meets, borderline = ran.copy(), np.zeros(len(table), bool)
    distance = np.where(ran, 0.0, np.inf)
    for condition in needed:
        mean, se = (grid.statistic(name, [condition.name])[0] for name in ("mean", "se"))
        if across == "average":
            mean, se = mean.mean(axis=0, keepdims=True), se.mean(axis=0, keepdims=True)
        upwards = sign("lower" if "<" in condition.relation else "higher")
        worst = upwards * (upwards * mean).min(axis=0)
        meets &= ORDERS[condition.relation](worst, condition.number)
        borderline |= (np.abs(mean - condition.number) < _Z * se).any(axis=0)
        spread = np.ptp([*worst[~np.isnan(worst)], condition.number]) or 1.0
        miss = np.maximum(upwards * (condition.number - worst), 0) / spread
        distance += np.nan_to_num(miss, nan=np.inf)
        table[f"{condition.name}_{'worst' if across == 'every' else 'average'}"] = worst
    table["meets"], table["borderline"] = meets, borderline

    score = np.zeros(len(table))
    if goal := maximize or minimize:
        goal = conditions.resolve("metric", goal, results.metrics)
        table[goal] = grid.statistic("mean", [goal])[0].mean(axis=0)
        score = table[goal].to_numpy() * (-1 if maximize else 1)
    if judged := list(dict.fromkeys([c.name for c in needed] + ([goal] if goal else []))):
        fewest = grid.statistic("n", judged).min(axis=(0, 1))
        if (fewest < results.manifest["experiment"]["replicates"])[ran].any():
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
