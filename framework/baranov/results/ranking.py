"""Which rules meet some objectives, and in what order, by their means alone."""

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.numerics.rounding import exceeds, falls_below
from baranov.results.averaging import shares
from baranov.results.conditions import ORDERS, Condition
from baranov.results.grid import Grid
from baranov.results.objectives import Objectives


@attrs.frozen(eq=False)
class Ranking:
    """What `select` and the report share. Each adds its own account of Monte Carlo error."""

    values: Array
    """`(limit, rule)`: the mean that was judged, which is the worst scenario's or the average."""
    counted: Array
    """True for each scenario that the limits bear on."""
    ran: Array
    """True for each rule that failed in none of those."""
    meets: Array
    order: Array
    """All the rules: those that meet the limits, best first, and then the others, nearest first."""


def is_at(value: Array | float, limit: float) -> Array:
    """Whether they differ only by rounding, as 0.15 does from the average of 0.1 and 0.2."""
    apart = exceeds(value, limit) | falls_below(value, limit)
    return np.asarray(~apart & ~np.isnan(value - limit))


def is_met(limit: Condition, means: Array) -> Array:
    at = limit.number
    return np.asarray(ORDERS[limit.relation](np.where(is_at(means, at), at, means), at))


def judged(grid: Grid, limit: Condition, across: str, statistic: str = "mean") -> Array:
    """`(scenario or 1, rule)`: a statistic of the limit's metric, where the limit must hold."""
    take = grid.average if across == "average" else grid.statistic
    return np.atleast_2d(take(statistic, [limit.name])[0])


def rank(grid: Grid, objectives: Objectives) -> Ranking:
    """A rule's distance is the sum of its misses, each as a share of that metric's range."""
    counted = (shares(grid.weights) > 0) | (objectives.across == "every")
    ran = np.asarray(~grid.results._failed[grid.cells[counted]].any(axis=0))
    meets, distance = ran.copy(), np.where(ran, 0.0, np.inf)
    values = np.empty((len(objectives.limits), len(ran)))
    for worst, limit in zip(values, objectives.limits, strict=True):
        means = judged(grid, limit, objectives.across)
        worst[:] = means.max(axis=0) if "<" in limit.relation else means.min(axis=0)
        met = is_met(limit, worst)
        spread = np.ptp([*worst[~np.isnan(worst)], limit.number]) or 1.0
        miss = np.nan_to_num(np.abs(worst - limit.number) / spread, nan=np.inf)
        meets &= met
        distance += np.where(met, 0.0, miss)
    score = np.zeros(len(ran))
    if objectives.goal:
        score = grid.average("mean", [objectives.goal])[0] * (-1 if objectives.maximize else 1)
    return Ranking(values, counted, ran, meets, np.lexsort((score, distance, ~meets)))
