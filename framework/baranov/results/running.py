"""Running a design into a folder, from the start or from where it stopped."""

import logging
from contextlib import ExitStack, closing
from pathlib import Path

import attrs

from baranov import console
from baranov.engine import cluster, executors
from baranov.engine.statistics import STATISTICS
from baranov.engine.tasks import Cut, pass_lanes
from baranov.errors import InputError, RunError
from baranov.experiment import provenance
from baranov.experiment.design import Design
from baranov.results import manifest
from baranov.results.folder import claim
from baranov.results.naming import counted

_LOG = logging.getLogger("baranov")
_WORTH_WORKERS = 3.0
"""Seconds of CPU below which starting workers would take longer than the run."""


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
            f"{max(self.disk_bytes / 1e6, 1):,.0f} MB of disk"
        )


def forecast(design: Design) -> Forecast:
    size, readers = design.size, design.readers
    lanes, metrics = design.cells * size.replicates, len(readers.scores)
    values = design.cells * metrics * len(STATISTICS) + lanes * metrics * design.keep_replicates
    values += design.stock_years * len(readers.trajectories)
    pass_values = min(lanes, pass_lanes(size.years)) * size.years * (10 + metrics)
    return Forecast(
        cells=design.cells,
        replicates=size.replicates,
        years=size.years,
        stock_years=design.stock_years,
        metrics=[score.label for score in readers.scores],
        cpu_seconds=design.stock_years * Cut(design).cost / 1e9,
        memory_bytes=200_000_000 + 4 * pass_values,
        disk_bytes=16 * values,  # Tasks' files and the tables stand side by side for a moment.
        warnings=provenance.warnings(design),
        assumptions=provenance.assumptions(design),
        **provenance.dropped(design),
    )


def run_design(
    design: Design,
    out: Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> None:
    """Leave complete results in `out`."""
    if workers is not None and (workers < 1 or scheduler is not None):
        raise InputError("workers must be at least 1, and cannot be given with a scheduler")
    cut, expected = Cut(design), forecast(design)
    with ExitStack() as stack:
        client = stack.enter_context(cluster.connect(scheduler, design)) if scheduler else None
        folder = stack.enter_context(claim(out, manifest.describe(cut), overwrite))
        if folder.manifest["complete"]:
            # A script's class may rest on data that its digest cannot see.
            level = (
                logging.INFO
                if all(entry.plugin for entry in design.builder.used)
                else logging.WARNING
            )
            _LOG.log(level, f"'{out}' already holds these results; overwrite it to run them again.")
            return
        if progress:
            console.note(str(expected))
        for warning in expected.warnings:
            _LOG.warning(warning)
        waiting = [index for index in range(len(cut)) if not folder.has(index)]
        if len(waiting) < len(cut):
            _LOG.info(f"Resuming: {len(cut) - len(waiting):,} of {len(cut):,} tasks are done.")

        if workers is None:
            worthwhile = expected.cpu_seconds > _WORTH_WORKERS and len(waiting) > 1
            workers = executors.cores() if worthwhile else 1
        if client is not None:
            outcomes = cluster.on_cluster(cut, waiting, client)
        elif workers > 1 and waiting:
            outcomes = executors.on_cores(cut, waiting, min(workers, len(waiting)))
        else:
            outcomes = executors.in_process(cut, waiting)
        stack.enter_context(closing(outcomes))
        lanes = design.cells * design.size.replicates
        bar = console.progress("Simulating", lanes, lanes - sum(map(cut.lanes, waiting)))
        advance = stack.enter_context(bar) if progress else None
        unsaved = set(waiting)

        def finish(tasks: range) -> None:
            while not unsaved.isdisjoint(tasks):
                index, outcome = next(outcomes)
                folder.save(index, outcome)
                unsaved.remove(index)
                if advance:
                    advance(cut.lanes(index))

        try:
            # The workers start first, and the tables are then written while they go on.
            finish(range(1))
            from baranov.results.tables import assemble

            folder.finish(assemble(cut, folder, finish))
        except MemoryError:
            raise RunError("out of memory. Run the same command with fewer --workers") from None
