"""Which rules meet some objectives, and which of those verdicts could be chance."""

from enum import IntEnum

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.results.averaging import shares
from baranov.results.conditions import ORDERS, Condition
from baranov.results.estimates import Evidence, View
from baranov.results.objectives import Objectives

_Z = 1.96


class Verdict(IntEnum):
    """From worst to best. The middle two are within Monte Carlo error of the limit."""

    MISSED = 0
    JUST_MISSED = 1
    JUST_MET = 2
    MET = 3


@attrs.frozen(eq=False)
class Verdicts:
    """The verdicts of `select` on every rule of a grid."""

    objectives: Objectives
    values: Array
    """`(limit, rule)`: the mean that was judged, which is the worst scenario's or the average."""
    by_limit: Array
    """`(limit, rule)`."""
    overall: Array
    order: Array
    """All the rules: those that meet the limits, best first, and then the others, nearest first."""

    @property
    def meeting(self) -> Array:
        """Best first."""
        return np.asarray(self.order[self.overall[self.order] >= Verdict.JUST_MET])


def _judged(evidence: Evidence, limit: Condition, across: str) -> tuple[Array, Array]:
    views: list[View] = [*range(len(evidence.grid.cells))]
    views = ["average"] if across == "average" and len(views) > 1 else views
    each = [evidence.of_rules(limit.name, view) for view in views]
    mean, margin = np.array([e.mean for e in each]), np.array([e.margin for e in each])
    is_yes_or_no = evidence.grid.results._about(limit.name)["unit"] == "share of replicates"
    if is_yes_or_no and evidence.has_chance and views != ["average"] and 0 < limit.number < 1:
        # The score test. A rare event's own error is too small whenever it was rare by luck.
        at_limit = _Z * np.sqrt(limit.number * (1 - limit.number) / evidence.replicates)
        margin = np.where(np.isinf(margin), margin, at_limit)
    close = np.abs(mean - limit.number) < margin
    met = ORDERS[limit.relation](mean, limit.number)
    verdicts = np.where(met, Verdict.MET - close, Verdict.MISSED + close)
    return mean.max(axis=0) if "<" in limit.relation else mean.min(axis=0), verdicts.min(axis=0)


def judge(evidence: Evidence, objectives: Objectives) -> Verdicts:
    grid, rules = evidence.grid, evidence.mean.shape[2]
    judged = [_judged(evidence, limit, objectives.across) for limit in objectives.limits]
    values, by_limit = (np.reshape([pair[i] for pair in judged], (-1, rules)) for i in (0, 1))
    counted = (shares(grid.weights) > 0) | (objectives.across == "every")
    ran = ~grid.results._failed[grid.cells[counted]].any(axis=0)
    overall = np.where(ran, by_limit.min(axis=0, initial=Verdict.MET), Verdict.MISSED).astype(int)
    distance = np.where(ran, 0.0, np.inf)
    for limit, worst, verdicts in zip(objectives.limits, values, by_limit, strict=True):
        spread = np.ptp([*worst[~np.isnan(worst)], limit.number]) or 1.0
        miss = np.nan_to_num(np.abs(worst - limit.number) / spread, nan=np.inf)
        distance += np.where(verdicts < Verdict.JUST_MET, miss, 0.0)
    score = np.zeros(rules)
    if objectives.goal:
        score = evidence.of_rules(objectives.goal).mean * (-1 if objectives.maximize else 1)
    order = np.lexsort((score, distance, overall < Verdict.JUST_MET))
    return Verdicts(objectives, values, by_limit.astype(int), overall, order)
