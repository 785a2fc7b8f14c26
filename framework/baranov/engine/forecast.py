"""What a run will take: time, memory and disk."""

import time

import attrs

from baranov.engine.excerpt import excerpt_values
from baranov.engine.tasks import Task, TaskPlan, pass_lanes
from baranov.engine.work import perform
from baranov.experiment import provenance
from baranov.results.naming import counted
from baranov.results.statistics import STATISTICS

_TRIAL_SECONDS = 0.06
"""A trial must last about this long for its time to mean something."""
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
    replicates: int
    years: int
    stock_years: int
    metrics: list[str]
    skipped: int
    """Settings dropped by `skip_invalid`."""
    excluded: int
    cpu_seconds: float
    memory_bytes: int
    """For each worker."""
    disk_bytes: int
    warnings: list[str]
    assumptions: list[str]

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


def _seconds(task: Task, replicates: int) -> float:
    """The CPU time of the task's first few replicates, which reuse nothing of an earlier trial."""
    trial = attrs.evolve(task, replicates=task.replicates[:replicates], share=(object(),))
    start = time.thread_time()
    perform(trial)
    return time.thread_time() - start


def _task_seconds(task: Task, tasks: float) -> float:
    """The time of one of so many tasks: a straight line through one replicate and a few more."""
    _seconds(task, 1)  # This one may have to compile.
    one = last = _seconds(task, 1)
    count, whole = 1, len(task.replicates)
    while count < whole and (count == 1 or last - one < _TRIAL_SECONDS):
        if tasks * last * whole / count < 1:
            break
        count = min(count * (8 if last < _TRIAL_SECONDS else 3), whole)
        last = _seconds(task, count)
    return last + max(last - one, 0) / max(count - 1, 1) * (whole - count)


def _timed_seconds(plan: TaskPlan) -> float:
    """From trials of a task of each sort: that is, of each combination of entries."""
    blocks = len(plan) // plan.tasks_per_block
    # The golden ratio spreads them without falling in step with the sweeps.
    spread = (
        range(blocks) if blocks <= 200 else (int(i * 0.618034 % 1 * blocks) for i in range(200))
    )
    sampled = sorted(block * plan.tasks_per_block for block in spread)
    sorts: dict[frozenset[tuple[str, int]], list[int]] = {}
    for index in sampled:
        sorts.setdefault(plan.entries(index), []).append(index)
    tried = sorted(sorts.values(), key=len, reverse=True)[:_MOST_TRIALS]
    scenarios = plan.design.shape[0] * plan.design.shape[1]
    seconds = 0.0
    for indices in tried:
        share, start = len(indices) / sum(map(len, tried)), time.thread_time()
        task = plan.task(indices[len(indices) // 2])
        # A model is made once to check it, once to fit it to the rest, and once to run it.
        seconds += share * 3 * scenarios * (time.thread_time() - start)
        seconds += share * len(plan) * _task_seconds(task, len(plan))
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
        **provenance.dropped(design),
    )
