"""Which rules meet some objectives, and which of those verdicts could be chance."""

from enum import IntEnum

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.results.conditions import Condition
from baranov.results.estimates import Evidence, View
from baranov.results.objectives import Objectives
from baranov.results.ranking import is_met, rank
from baranov.results.statistics import Z


class Verdict(IntEnum):
    """From worst to best. The middle two are within Monte Carlo error of the limit."""

    MISSED = 0
    JUST_MISSED = 1
    JUST_MET = 2
    MET = 3


@attrs.frozen(eq=False)
class Verdicts:
    """On every rule of a grid. `values` and `order` are those of its `Ranking`."""

    objectives: Objectives
    values: Array
    by_limit: Array
    """`(limit, rule)`."""
    overall: Array
    order: Array

    @property
    def meeting(self) -> Array:
        """Best first."""
        return np.asarray(self.order[self.overall[self.order] >= Verdict.JUST_MET])


def _on_limit(evidence: Evidence, limit: Condition, across: str) -> Array:
    views: list[View] = [*range(len(evidence.grid.cells))]
    views = ["average"] if across == "average" and len(views) > 1 else views
    each = [evidence.of_rules(limit.name, view) for view in views]
    mean, margin = np.array([e.mean for e in each]), np.array([e.margin for e in each])
    is_yes_or_no = evidence.grid.results._about(limit.name)["unit"] == "share of replicates"
    if is_yes_or_no and evidence.has_chance and views != ["average"] and 0 < limit.number < 1:
        # The score test. A rare event's own error is too small whenever it was rare by luck.
        at_limit = Z * np.sqrt(limit.number * (1 - limit.number) / evidence.replicates)
        margin = np.where(np.isinf(margin), margin, at_limit)
    close = np.abs(mean - limit.number) < margin
    verdicts = np.where(is_met(limit, mean), Verdict.MET - close, Verdict.MISSED + close)
    return np.asarray(verdicts.min(axis=0))


def judge(evidence: Evidence, objectives: Objectives) -> Verdicts:
    ranking = rank(evidence.grid, objectives)
    each = [_on_limit(evidence, limit, objectives.across) for limit in objectives.limits]
    by_limit = np.array(each, int).reshape(ranking.values.shape)
    overall = np.where(ranking.ran, by_limit.min(axis=0, initial=Verdict.MET), Verdict.MISSED)
    return Verdicts(objectives, ranking.values, by_limit, overall, ranking.order)
