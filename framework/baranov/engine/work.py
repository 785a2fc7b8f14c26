"""What a worker does with a task: passes of the loop, then metrics."""

import copy
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, TypeAlias

import attrs
import cloudpickle
import numpy as np

from baranov.arrays import Array
from baranov.engine import scoring
from baranov.engine.causes import cause_of
from baranov.engine.counts import COUNTS
from baranov.engine.loop import simulate
from baranov.engine.memory import keep_freed_memory
from baranov.engine.tasks import Task, pass_lanes
from baranov.experiment.wiring import wire
from baranov.faults import stop_for_machine_fault
from baranov.interfaces.driver import driver
from baranov.interfaces.limits import limits_of
from baranov.interfaces.parameters import parameter_of
from baranov.interfaces.run import Run
from baranov.interfaces.signals import Signals

Outcome: TypeAlias = dict[str, Array]
"""A task's results, with one row for each rule.

`errors` (text, empty if none), `counts` `(rule, count)`, `trajectories` `(rule, signal, replicate,
year)`, and `values` `(rule, metric, replicate)` or `statistics` `(rule, metric, statistic)`. A task
with all of its cells' replicates has the `estimates` of pooled metrics; any other has their rows.
"""

_last_task = threading.local()


@lru_cache(maxsize=64)
def _fields(kind: Any) -> list[tuple[str, bool, bool]]:
    return [(f.name, parameter_of(f).per_lane, f.init) for f in attrs.fields(kind)]


def lane_fields(rule: Any) -> list[str]:
    """Its numeric parameters, and the floats that it worked out from them."""
    return [
        name
        for name, per_lane, given in _fields(rule.__class__)
        if (value := getattr(rule, name, None)) is not None
        and not isinstance(value, tuple)
        and (per_lane or (not given and isinstance(value, float)))
    ]


def _structure(rule: Any) -> Any:
    """All of a rule that cannot differ between the lanes of a pass."""
    limits = sorted(limits_of(rule).items())
    in_arrays = lane_fields(rule) + ["limits"] * bool(limits)
    keys = tuple((key, isinstance(value, float) or value) for key, value in limits)
    rest = tuple(
        getattr(rule, n, None) for n, _, _ in _fields(rule.__class__) if n not in in_arrays
    )
    structure = (tuple(in_arrays), keys, rest, tuple(rule.needs), tuple(rule.provides))
    with suppress(TypeError):
        hash(structure)
        return structure
    with suppress(Exception):
        return cloudpickle.dumps(structure)
    return id(rule)


def in_lanes(rules: Sequence[Any], replicates: int) -> Any:
    """One rule whose numeric parameters are arrays over the lanes of all `rules`."""
    joined = copy.copy(rules[0])
    for name in lane_fields(joined):
        values = np.repeat([getattr(rule, name) for rule in rules], replicates)
        values.flags.writeable = False
        object.__setattr__(joined, name, values)
    if limits := limits_of(joined):
        numeric = (key for key, value in limits.items() if isinstance(value, float))
        arrays = {key: np.repeat([r.limits[key] for r in rules], replicates) for key in numeric}
        object.__setattr__(joined, "limits", {**limits, **arrays})
    return joined


def _passes(task: Task) -> Iterator[list[tuple[int, Any]]]:
    """Groups of (row, rule) that can share a pass: they differ in nothing but numbers."""
    row = 0
    for settings in task.rules:
        parameters = settings.entry.parameters
        groups: dict[Any, list[tuple[int, Any]]] = {}
        for i, rule in enumerate(settings.components()):
            groups.setdefault(_structure(rule), []).append((row + i, rule))
        row += len(settings)
        # Rules with the same intervals go together, so that a pass can skip their idle years.
        whole = [name for name in settings.axes if parameters[name].form == "integer"]
        for group in groups.values():
            group.sort(key=lambda member: [getattr(member[1], name) or 0 for name in whole])
            wiring = wire(task.model, task.assessment, group[0][1], task.readers)
            most = max(pass_lanes(task.size.years, wiring) // len(task.replicates), 1)
            size = -(-len(group) // -(-len(group) // most))
            yield from (group[start : start + size] for start in range(0, len(group), size))


def _run_pass(task: Task, members: list[tuple[int, Any]], outcome: Outcome) -> None:
    size, driving = task.size, driver(task.model)
    run = driving.run(
        size.years, size.seed, task.replicates, settings=len(members), shared=_last_task.shared
    )
    outcome["counts"][[row for row, _ in members]] = 0
    for model, part in driving.as_drawn(run):
        _run_replicates(task, model, part, members, outcome)


def _run_replicates(
    task: Task, model: Any, run: Run, members: list[tuple[int, Any]], outcome: Outcome
) -> None:
    rows, rules = [row for row, _ in members], [rule for _, rule in members]
    shape, first = (len(rules), len(run.replicates)), run.replicates.start - task.replicates.start
    some = slice(first, first + shape[1])
    wiring = wire(task.model, task.assessment, rules[0], task.readers)
    history, counts = simulate(model, task.assessment, in_lanes(rules, shape[1]), wiring, run)

    values = np.full((len(task.readers.scores), run.lanes), np.nan)
    for index, score in enumerate(task.readers.scores):
        computed = scoring.of_lanes(score, history)
        if score.is_pooled:
            key, whole = (
                scoring.unpooled(index),
                (task.settings, len(computed), len(task.replicates)),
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
    rules, replicates, readers = task.settings, len(task.replicates), task.readers
    signals = len(readers.trajectories)
    return {
        "counts": np.zeros((rules, len(COUNTS)), np.int64),
        "values": np.full((rules, len(readers.scores), replicates), np.nan),
        "trajectories": np.full((rules, signals, replicates, task.size.years), np.nan),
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
    return _finished(task, _blank(task), [cause] * task.settings)


def perform(task: Task) -> Outcome:
    """Run a task. A component that raises or gives NaN fails its own cells, and no others."""
    if getattr(_last_task, "share", None) != task.share:
        _last_task.share, _last_task.shared = task.share, {}
    keep_freed_memory()
    outcome, errors = _blank(task), [""] * task.settings
    waiting = list(_passes(task))
    while waiting:
        members = waiting.pop()
        try:
            with np.errstate(all="ignore"):
                _run_pass(task, members, outcome)
        except Exception as error:
            stop_for_machine_fault(error, cause_of(error))
            if len(members) > 1:
                waiting += [members[: len(members) // 2], members[len(members) // 2 :]]
            else:
                errors[members[0][0]] = cause_of(error)
    return _finished(task, outcome, errors)
