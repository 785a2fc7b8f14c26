"""CPU time. Only figures from one run can be compared."""

import time
from functools import partial

import numpy as np

from baranov.catalog.catalog import current
from baranov.engine.tasks import TaskPlan
from baranov.engine.work import perform
from baranov.experiment.design import design


def cpu_seconds(function, repeats=1):
    """The least CPU time that a call takes."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return min(times)


def stock_year_nanoseconds(experiment, settings=None, tasks=12):
    """CPU for a stock-year, over evenly spaced tasks of an experiment: loop, metrics, summaries."""
    plan = TaskPlan(design(experiment, settings or {}, current()))
    chosen = np.unique(np.linspace(0, len(plan) - 1, tasks).round().astype(int)).tolist()
    perform(plan.task_for(range(1), range(2)))

    def one(index):
        assert not any(perform(plan.task(index))["errors"])

    # Each task counts at the better of two rounds.
    rounds = [[cpu_seconds(partial(one, index)) for index in chosen] for _ in range(2)]
    seconds = np.min(rounds, axis=0).sum()
    return seconds * 1e9 / (sum(map(plan.lanes, chosen)) * plan.design.size.years)


def report(name, nanoseconds):
    print(f"{name:<52}{nanoseconds:9.1f} ns a stock-year")
