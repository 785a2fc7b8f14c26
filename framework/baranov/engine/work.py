"""What a worker does with a task: passes of the loop, then metrics."""

import threading
from typing import TypeAlias

import numpy as np

from baranov.arrays import Array
from baranov.engine import scoring
from baranov.engine.causes import cause_of
from baranov.engine.counts import COUNTS
from baranov.engine.loop import simulate
from baranov.engine.memory import keep_freed_memory
from baranov.engine.passes import Part, Passes
from baranov.engine.tasks import Task
from baranov.faults import stop_for_machine_fault
from baranov.interfaces.signals import Signals
from baranov.interfaces.streams import Kept

Outcome: TypeAlias = dict[str, Array]
"""A task's results, with one row for each cell.

`errors` (text, empty if none), `counts` `(cell, count)`, `trajectories` `(cell, signal, replicate,
year)`, and `values` `(cell, metric, replicate)` or `statistics` `(cell, metric, statistic)`. A task
with all of its cells' replicates has the `estimates` of pooled metrics; any other has their rows.
"""

_last_task = threading.local()


def _run_part(task: Task, part: Part, rows: list[int], outcome: Outcome) -> None:
    run, some = part.run, part.replicates
    shape = len(rows), run.lanes // len(rows)
    history, counts = simulate(part.model, part.assessment, part.rule, part.wiring, run)

    values = np.full((len(task.readers.scores), run.lanes), np.nan)
    for index, score in enumerate(task.readers.scores):
        computed = scoring.of_lanes(score, history)
        if score.is_pooled:
            key, whole = (
                scoring.unpooled(index),
                (task.cells, len(computed), len(task.replicates)),
            )
            kept = outcome[key] if key in outcome else np.zeros(whole, computed.dtype)
            outcome[key] = kept.astype(np.result_type(kept, computed), copy=False)
            outcome[key][rows, :, some] = computed.reshape(len(computed), *shape).swapaxes(0, 1)
        else:
            values[index] = computed
    values[np.isinf(values)] = np.nan
    everything = Signals(history, task.readers.trajectories, 1, run.years)
    for index, name in enumerate(task.readers.trajectories):
        if everything[name].shape != (run.years, run.lanes):
            raise ValueError(f"the signal '{name}' is not one number a year, so it cannot be kept")
        outcome["trajectories"][rows, index, some] = everything[name].T.reshape(*shape, -1)
    history.check_rest()
    outcome["values"][rows, :, some] = values.reshape(-1, *shape).swapaxes(0, 1)
    outcome["counts"][rows] += counts.reshape(-1, *shape).sum(axis=2).T


def _blank(task: Task) -> Outcome:
    cells, replicates, readers = task.cells, len(task.replicates), task.readers
    signals = len(readers.trajectories)
    return {
        "counts": np.zeros((cells, len(COUNTS)), np.int64),
        "values": np.full((cells, len(readers.scores), replicates), np.nan),
        "trajectories": np.full((cells, signals, replicates, task.size.years), np.nan),
    }


def _finished(task: Task, outcome: Outcome, errors: list[str]) -> Outcome:
    scores, outcome = task.readers.scores, outcome | {"errors": np.array(errors)}
    if len(task.replicates) < task.size.replicates:
        return outcome
    whole = scoring.joined(scores, [outcome])
    if not task.keep_values:
        whole = {"errors": whole["errors"], "statistics": scoring.statistics_of(scores, whole)}
    return whole | {key: outcome[key] for key in ("counts", "trajectories")}


def failed(task: Task, cause: str) -> Outcome:
    """The outcome of a task that could not be run at all."""
    return _finished(task, _blank(task), [cause] * task.cells)


def perform(task: Task) -> Outcome:
    """Run a task. A component that raises or gives NaN fails its own cells, and no others."""
    last = getattr(_last_task, "share", (None,))
    if last != task.share:
        _last_task.share, _last_task.shared = task.share, {}
    if last[0] != task.share[0]:
        _last_task.drawn = Kept()
    keep_freed_memory()
    outcome, errors = _blank(task), [""] * task.cells
    passes = Passes(task, _last_task.shared, _last_task.drawn)
    waiting = list(passes.planned())
    while waiting:
        rows = passes.rows(one := waiting.pop())
        outcome["counts"][rows] = 0
        try:
            with np.errstate(all="ignore"):
                for part in passes.parts(one):
                    _run_part(task, part, rows, outcome)
        except Exception as error:
            stop_for_machine_fault(error, cause_of(error))
            waiting += (halves := one.halves())
            if not halves:
                errors[rows[0]] = cause_of(error)
    return _finished(task, outcome, errors)
