"""Running a design into a folder, from the start or from where it stopped."""

import logging
import shutil
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

import attrs
import numpy as np

from baranov import console
from baranov.engine import cluster, executors
from baranov.engine.excerpt import store_excerpt
from baranov.engine.forecast import forecast, size_text
from baranov.engine.resimulate import Disagreement, Results, agree
from baranov.engine.tasks import TaskPlan
from baranov.errors import InputError, RunError
from baranov.experiment.design import Design
from baranov.files import FileHeld
from baranov.results import manifest
from baranov.results.folder import Folder, claim

_LOG = logging.getLogger("baranov")
_WORTH_WORKERS = 3.0
"""Seconds of CPU below which starting workers would take longer than the run."""
_WORTH_TRIALS = 0.05
_MOST_CHECKS = 8
_AFRESH = (
    "A file that a component reads has changed, or it draws random numbers of its own. "
    "Put that right, or start afresh with --overwrite"
)

Executor = Callable[[Sequence[int]], executors.Outcomes]


@attrs.frozen(kw_only=True)
class Options:
    """How to run, which has no bearing on the results."""

    workers: int | None = None
    scheduler: str | None = None
    overwrite: bool = False
    progress: bool = False
    temporary: bool = False
    """Whether the folder will be removed once the results are no longer in use."""


def _has_local_code(design: Design) -> bool:
    """Whether some component is from a script or a file, and not from an installed plugin."""
    plugins = design.builder.catalog.plugins
    return any(not entry.plugin or plugins[entry.plugin].file for entry in design.builder.used)


def _one_for_each_entry(
    plan: TaskPlan, tasks: Sequence[int], usable: Callable[[int], bool]
) -> list[int]:
    """Few of the tasks, which between them use each model, assessment and rule that any uses."""
    chosen: list[int] = []
    covered: set[tuple[str, int]] = set()
    for index in tasks:
        entries = plan.entries(index)
        if len(chosen) < _MOST_CHECKS and not entries <= covered and usable(index):
            chosen.append(index)
            covered |= entries
    return chosen


def _check_saved_tasks(
    plan: TaskPlan, folder: Folder, saved: Sequence[int], execute: Executor
) -> None:
    """Digests cannot see all that a component rests on, so run some saved work again."""

    def ran(index: int) -> bool:
        return not all(folder.load(index, ["errors"])["errors"])

    with closing(execute(_one_for_each_entry(plan, saved, ran))) as outcomes:
        for index, now in outcomes:
            then = folder.load(index)
            if not all(n in now and agree(now[n], then[n]) for n in then.keys() - {"errors"}):
                raise InputError(
                    f"the run in '{folder.path}' cannot be resumed: a finished task gives other "
                    f"values when it is run again. {_AFRESH}"
                )


def _accept_finished(plan: TaskPlan, folder: Folder) -> None:
    design = plan.design
    if _has_local_code(design):
        results = Results(folder.path, design.builder.catalog, design)
        tasks = _one_for_each_entry(plan, range(0, len(plan), plan.tasks_per_block), lambda _: True)
        try:
            results._check(np.array([cell for index in tasks for cell in plan.cells(index)], int))
        except Disagreement:
            raise InputError(
                f"'{folder.path}' holds this experiment, but it now gives other values. {_AFRESH}"
            ) from None
    folder.tidy()
    # A script's class may rest on data that its digest cannot see.
    level = logging.INFO if all(entry.plugin for entry in design.builder.used) else logging.WARNING
    _LOG.log(level, f"'{folder.path}' already holds these results; overwrite it to run them again.")
    if folder.restate():
        _LOG.info("They now have the new title or objectives. Write the report again to see them.")


def _check_room(plan: TaskPlan, folder: Folder) -> None:
    needed = forecast(plan, timed=False).disk_bytes - folder.saved_bytes()
    disk = shutil.disk_usage(folder.path)
    # Some network file systems give every size as 0.
    if disk.total and needed > disk.free:
        kept = plan.design.written["keep"]
        raise InputError(
            f"this run needs about {size_text(needed)} of disk, and '{folder.path}' has "
            f"{size_text(disk.free) if disk.free >= 1e6 else 'under 1 MB'} free. "
            f"{'Leave out --keep, run' if kept else 'Run'} fewer cells or replicates, or give "
            "--out a folder on a larger disk"
        )


def _is_brief(plan: TaskPlan, seconds: float) -> bool:
    """Whether timing trials would take longer than the run. Only bundled costs are trusted."""
    plugins, used = plan.design.builder.catalog.plugins, plan.design.builder.used
    bundled = all(entry.plugin and plugins[entry.plugin].bundled for entry in used)
    return bundled and seconds < (_WORTH_TRIALS if len(plan) > 1 else _WORTH_WORKERS)


def _workers(plan: TaskPlan, options: Options) -> int:
    """Tell the user what to expect, and choose the number of workers if they have not."""
    expected, workers = forecast(plan, timed=False), options.workers
    in_doubt = workers is None and len(plan) > 1 and expected.cpu_seconds <= _WORTH_WORKERS
    # A trial runs in this process, which the user's own code could bring down.
    may_try = workers == 1 or not _has_local_code(plan.design)
    if (options.progress or in_doubt) and may_try and not _is_brief(plan, expected.cpu_seconds):
        expected = forecast(plan, timed=True)
    if options.progress:
        console.note(str(expected))
    for warning in expected.warnings:
        _LOG.warning(warning)
    if workers is None:
        return executors.cores() if expected.cpu_seconds > _WORTH_WORKERS else 1
    return workers


def _simulate(
    plan: TaskPlan, folder: Folder, waiting: Sequence[int], execute: Executor, options: Options
) -> None:
    """Run the tasks that are waiting, and publish the results."""
    lanes, unsaved = plan.design.cells * plan.design.size.replicates, set(waiting)
    with ExitStack() as stack:
        outcomes = stack.enter_context(closing(execute(waiting)))
        bar = console.progress("Simulating", lanes, lanes - sum(map(plan.lanes, waiting)))
        advance = stack.enter_context(bar) if options.progress else None

        def finish(tasks: range) -> None:
            while not unsaved.isdisjoint(tasks):
                index, outcome = next(outcomes)
                folder.save(index, outcome)
                unsaved.remove(index)
                if advance:
                    advance(plan.lanes(index))

        # The workers start first, and the tables are then written while they go on.
        finish(range(1))
        from baranov.engine.assembly import assemble

        finished = folder.manifest | assemble(plan, folder, finish) | {"complete": True}
    if not options.temporary:
        finished |= store_excerpt(plan, folder, finished)
    folder.publish(finished)


def _run(plan: TaskPlan, out: Path, options: Options, begun: Callable[[], None]) -> None:
    design, scheduler = plan.design, options.scheduler
    with ExitStack() as stack:
        client = stack.enter_context(cluster.connect(scheduler, design)) if scheduler else None
        folder = stack.enter_context(claim(out, manifest.describe(design, len(plan), out)))
        state = folder.state(options.overwrite)
        if state == "complete":
            _accept_finished(plan, folder)
            return
        _check_room(plan, folder)
        if state == "new":
            folder.start_afresh()
        begun()
        workers = _workers(plan, options)

        def execute(tasks: Sequence[int]) -> executors.Outcomes:
            if client is not None:
                return cluster.on_cluster(plan, tasks, client)
            if workers > 1 and len(tasks) > (options.workers is None):
                return executors.on_cores(plan, tasks, min(workers, len(tasks)))
            return executors.in_process(plan, tasks)

        saved = [index for index in range(len(plan)) if folder.has(index)]
        if saved:
            _check_saved_tasks(plan, folder, saved, execute)
            _LOG.info(f"Resuming: {len(saved):,} of {len(plan):,} tasks are done.")
        _simulate(plan, folder, sorted(set(range(len(plan))) - set(saved)), execute, options)


def run_design(design: Design, out: Path, options: Options) -> None:
    """Leave complete results in `out`."""
    if options.workers is not None and (options.workers < 1 or options.scheduler is not None):
        raise InputError("workers must be at least 1, and cannot be given with a scheduler")
    next_step = "Nothing there has changed"

    def begun() -> None:
        nonlocal next_step
        again = "the command without --overwrite" if options.overwrite else "the same command"
        next_step = f"Finished work is kept: run {again} to resume"
        if options.temporary:
            next_step = "Nothing was saved; a run with --out FOLDER can be resumed"

    try:
        _run(TaskPlan(design), out, options, begun)
    except RunError as error:
        # Such an error may say to run the same command again, which here would start afresh.
        if not (options.overwrite or options.temporary):
            raise
        raise RunError(f"{error}. {next_step}") from None
    except MemoryError:
        raise RunError(f"out of memory; give fewer --workers. {next_step}") from None
    except FileHeld as error:
        raise RunError(f"{error.strerror}. {next_step}") from None
    except OSError as error:
        raise RunError(f"cannot write to '{out}': {error.strerror or error}. {next_step}") from None
