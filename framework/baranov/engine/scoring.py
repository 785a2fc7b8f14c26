"""From signals to metrics: each lane's values, and then the metrics that pool a cell's replicates.

Once pooled, such a metric has a stand-in value for each replicate: the metric itself, plus that
replicate's influence on it. Their mean is the metric, and the error of their mean is its error.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from baranov.arrays import Array
from baranov.engine.causes import cause_of
from baranov.experiment.wiring import Score
from baranov.faults import stop_for_machine_fault
from baranov.interfaces.metric import PooledMetric
from baranov.interfaces.signals import History, Signals
from baranov.results.statistics import summarise, without_spread


def unpooled(index: int) -> str:
    """The key of an outcome that holds a metric's `(rule, row, replicate)`, until it is pooled."""
    return f"unpooled_{index}"


def of_lanes(score: Score, history: History) -> Array:
    """A value for each lane, or `(row, lane)` for a metric that is still to be pooled."""
    metric = score.metric
    values = np.asarray(metric.compute(Signals(history, metric.needs, score.first, score.last)))
    if not score.is_pooled and values.shape != (history.lanes,):
        raise ValueError(f"metric '{score.label}' must give one value for each lane")
    if score.is_pooled and (
        values.shape[1:] != (history.lanes,) or values.dtype.kind not in "biuf"
    ):
        raise ValueError(f"metric '{score.label}' must give numbers as (row, lane)")
    return values


def of_cell(metric: PooledMetric, values: Array) -> tuple[float, Array]:
    """The metric of `(row, replicate)` values, and its stand-in for each replicate."""
    values, count = np.ascontiguousarray(values).view(), values.shape[-1]
    values.flags.writeable = False
    estimate = np.asarray(metric.pool(values), float)
    if estimate.shape:
        raise ValueError("`pool` must give one number")
    if not np.isfinite(estimate):
        return np.nan, np.full(count, np.nan)
    influence = np.asarray(metric.influence(values), float)
    if influence.shape != (count,):
        raise ValueError("`influence` must give one number for each replicate")
    defined = np.isfinite(influence)
    centre = influence[defined].mean() if defined.any() else 0.0
    return float(estimate), np.where(defined, influence + (estimate - centre), np.nan)


def joined(scores: Sequence[Score], parts: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    """The `values`, `errors` and pooled `estimates` of outcomes that share out all replicates."""
    if "estimates" in parts[0]:
        return {key: parts[0][key] for key in ("values", "errors", "estimates")}
    values = np.concatenate([part["values"] for part in parts], axis=-1)
    causes = zip(*(part["errors"].tolist() for part in parts), strict=True)
    errors = [next(filter(None, row), "") for row in causes]
    estimates = np.full(values.shape[:2], np.nan)
    metrics: list[tuple[int, Any]] = [(i, s.metric) for i, s in enumerate(scores) if s.is_pooled]
    for rule in (rule for rule, error in enumerate(errors) if metrics and not error):
        try:
            for index, metric in metrics:
                rows = np.concatenate([part[unpooled(index)][rule] for part in parts], axis=-1)
                with np.errstate(all="ignore"):
                    estimates[rule, index], values[rule, index] = of_cell(metric, rows)
        except Exception as error:
            stop_for_machine_fault(error, cause_of(error))
            errors[rule] = f"metric '{scores[index].label}': {cause_of(error)}"
    # The replicates of a failed cell that did not fail would be a biased sample.
    failed = np.array([bool(error) for error in errors])
    values[failed], estimates[failed] = np.nan, np.nan
    return {"values": values, "errors": np.array(errors), "estimates": estimates}


def statistics_of(scores: Sequence[Score], whole: Mapping[str, Array]) -> Array:
    """`(rule, metric, statistic)`, from what `joined` gives."""
    pooled = np.array([score.is_pooled for score in scores], bool)
    statistics = without_spread(summarise(whole["values"]), pooled)
    statistics[:, pooled, 0] = whole["estimates"][:, pooled]
    return statistics
