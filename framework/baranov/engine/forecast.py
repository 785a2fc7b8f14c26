"""What a run will take: time, memory and disk."""

import sys
import time

import attrs

from baranov.engine.excerpt import excerpt_values
from baranov.engine.tasks import Task, TaskPlan, pass_lanes
from baranov.engine.work import perform
from baranov.experiment import provenance
from baranov.experiment.wiring import SignalReaders
from baranov.results import objectives
from baranov.results.naming import counted
from baranov.results.statistics import STATISTICS

_TRIAL_SECONDS = 0.06
"""A trial must last about this long for its time to mean something."""
_SLOW_SECONDS = 0.5
"""For one replicate."""
_SHORT_YEARS = 4
_SAMPLED = 200
_FEW = 4
_MOST_TRIALS = 8
_SECONDS_TO_STORE = {"task": 3e-3, "value": 4e-8}


def size_text(size: float) -> str:
    """Bytes, in the unit that suits them."""
    for unit, factor in (("TB", 1e12), ("GB", 1e9)):
        if size >= factor:
            return f"{size / factor:,.1f} {unit}"
    return f"{max(size / 1e6, 1):,.0f} MB"


@attrs.frozen(kw_only=True)
class Forecast:
    """The size of an experiment, and a rough guess at what running it takes."""

    cells: int
    """Combinations of a model, an assessment and a rule."""
    replicates: int
    """Of each cell."""
    years: int
    """Of each replicate."""
    stock_years: int
    """Cells x replicates x years."""
    metrics: list[str]
    """The labels of those that will be computed."""
    skipped: int
    """Settings dropped by `skip_invalid`."""
    excluded: int
    """Settings dropped by `exclude`."""
    cpu_seconds: float
    """For all workers together. It can be out by a factor of two or three."""
    memory_bytes: int
    """For each worker."""
    disk_bytes: int
    """What the run needs free."""
    warnings: list[str]
    """Doubts about the settings."""
    assumptions: list[str]
    """What the components assume."""
    objectives: list[str] = attrs.field(factory=list)
    """The experiment's objectives."""

    def __str__(self) -> str:
        dropped = {"invalid": self.skipped, "excluded": self.excluded}
        left_out = " and ".join(f"{n:,} {why}" for why, n in dropped.items() if n)
        seconds = self.cpu_seconds
        time = f"{seconds / 60:,.0f} min" if seconds > 120 else f"{max(seconds, 1):.0f} s"
        return (
            f"{counted(self.cells, 'cell')} x {counted(self.replicates, 'replicate')} x "
            f"{counted(self.years, 'year')} = {counted(self.stock_years, 'stock-year')}"
            f"{f' ({left_out} settings left out)' if left_out else ''}\n"
            f"Roughly {time} of CPU time, {self.memory_bytes / 1e6:,.0f} MB of memory a worker and "
            f"{size_text(self.disk_bytes)} of disk"
        )


def _code_loaded() -> tuple[int, int]:
    """How many modules there are, and how many compiled kernels."""
    compiled = sys.modules.get("baranov.compiled")
    kernels = compiled._NOTICE.kernels if compiled else ()
    return len(sys.modules), sum(len(getattr(kernel, "overloads", ())) for kernel in kernels)


def _seconds(task: Task, replicates: int) -> float:
    """The CPU time of the task's first few replicates, which reuse nothing of an earlier trial.

    A trial that had to import or compile something, as a rare case may, is made again.
    """
    for _ in range(2):
        trial = attrs.evolve(task, replicates=task.replicates[:replicates], share=(object(),))
        loaded, start = _code_loaded(), time.thread_time()
        perform(trial)
        seconds = time.thread_time() - start
        if _code_loaded() == loaded:
            break
    return seconds


def _over_replicates(task: Task, one: float, tasks: float) -> float:
    """The task's time, on a straight line through that of `one` replicate and of a few more."""
    last, count, whole = one, 1, len(task.replicates)
    if one > _SLOW_SECONDS:
        return one * whole
    while count < whole and (count == 1 or last - one < _TRIAL_SECONDS):
        if tasks * last * whole / count < 1:
            break
        count = min(count * (8 if last < _TRIAL_SECONDS else 3), whole)
        last = _seconds(task, count)
    return last + max(last - one, 0) / max(count - 1, 1) * (whole - count)


def _first_years(task: Task, years: int) -> Task:
    """Without metrics, whose windows lie later."""
    size, readers = attrs.evolve(task.size, years=years), SignalReaders()
    return attrs.evolve(task, size=size, readers=readers, keep_values=True)


def _task_seconds(task: Task, tasks: float) -> float:
    """The time of one of so many tasks. A slow one is tried for only a few years."""
    years, first_year = task.size.years, _first_years(task, 1)
    _seconds(first_year, 1)  # This fills caches.
    first = _seconds(first_year, 1)
    if first * years > _SLOW_SECONDS:
        short = _first_years(task, min(years, _SHORT_YEARS))
        one = _seconds(short, 1) if years > 1 else first
        in_full = one + max(one - first, 0) / (_SHORT_YEARS - 1) * (years - short.size.years)
        if in_full > _SLOW_SECONDS:
            return _over_replicates(short, one, tasks * in_full / one) * in_full / one
    _seconds(task, 1)  # So does this, for the later years.
    return _over_replicates(task, _seconds(task, 1), tasks)


def _whole_seconds(task: Task, tasks: float) -> float:
    """A task's time. Each scenario after the first adds its lanes, and what it cannot share."""
    count, first = len(task.scenarios), attrs.evolve(task, scenarios=task.scenarios[:1])
    one = _task_seconds(first, tasks * count)
    if count == 1 or one > _SLOW_SECONDS:
        return one * count
    few, alone = task.scenarios[:_FEW], _seconds(first, 1)
    unshared = max(_seconds(attrs.evolve(task, scenarios=few), 1) - alone, 0) / (len(few) - 1)
    return one + (count - 1) * (max(one - alone, 0) + unshared)


def _sorts(plan: TaskPlan) -> list[list[int]]:
    """A sample of the tasks, in groups with the same model, assessment and kinds of rule."""
    blocks, rules = len(plan) // plan.tasks_per_block, plan.design.sweeps["rule"]
    # The golden ratio spreads them without falling in step with the sweeps.
    spread = (int(i * 0.618034 % 1 * blocks) for i in range(_SAMPLED))
    sorts: dict[frozenset[object], list[int]] = {}
    for block in range(blocks) if blocks <= _SAMPLED else sorted(spread):
        index = block * plan.tasks_per_block
        parts = (
            rules[number].outline.entry.component if kind == "rule" else (kind, number)
            for kind, number in plan.entries(index)
        )
        sorts.setdefault(frozenset(parts), []).append(index)
    return sorted(sorts.values(), key=len, reverse=True)


def _timed_seconds(plan: TaskPlan) -> float:
    """From trials of a task of each of the commonest sorts."""
    tried, seconds = _sorts(plan)[:_MOST_TRIALS], 0.0
    for indices in tried:
        share, task = len(indices) / sum(map(len, tried)), plan.task(indices[len(indices) // 2])
        seconds += share * len(plan) * _whole_seconds(task, len(plan))
    return seconds


def forecast(plan: TaskPlan, timed: bool) -> Forecast:
    """If `timed`, from trials of a few replicates; otherwise from components' rough costs."""
    design = plan.design
    size, readers = design.size, design.readers
    lanes, metrics = design.cells * size.replicates, len(readers.scores)
    values = design.cells * metrics * len(STATISTICS) + lanes * metrics * design.keep_replicates
    values += design.stock_years * len(readers.trajectories)
    # Tasks that have only some of a cell's replicates save each one's values.
    waiting = lanes * metrics * (plan.tasks_per_block > 1 and not design.keep_replicates)
    waiting += lanes * readers.values_to_pool * (plan.tasks_per_block > 1)
    pass_values = min(lanes, pass_lanes(size.years)) * size.years * (10 + metrics)
    seconds = _timed_seconds(plan) if timed else design.stock_years * plan.cost / 1e9
    seconds += len(plan) * _SECONDS_TO_STORE["task"] + values * _SECONDS_TO_STORE["value"]
    return Forecast(
        cells=design.cells,
        replicates=size.replicates,
        years=size.years,
        stock_years=design.stock_years,
        metrics=[score.label for score in readers.scores],
        cpu_seconds=seconds,
        memory_bytes=200_000_000 + 4 * pass_values,
        # Tasks' files and the tables stand side by side for a moment.
        disk_bytes=16 * values + 8 * (waiting + excerpt_values(plan)),
        warnings=provenance.warnings(design),
        assumptions=provenance.assumptions(design),
        objectives=objectives.of_design(design).lines(),
        **provenance.dropped(design),
    )
