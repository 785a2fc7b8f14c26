"""Results that simulate again what their folder did not keep, and check it against what it did."""

import logging
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.catalog.catalog import Catalog, current
from baranov.catalog.digests import has_digest
from baranov.engine import probing, scoring
from baranov.engine.tasks import TaskPlan, pass_lanes
from baranov.engine.work import perform
from baranov.errors import InputError
from baranov.experiment import provenance
from baranov.experiment.design import Design, design
from baranov.experiment.migration import as_it_ran
from baranov.results.reading import NotStored, StoredResults
from baranov.results.statistics import STATISTICS, summarise, without_spread

_TOLERANCE = 1e-6
"""Relative. Another processor rounds differently, and so may later code that is just as right."""
_MOST_VALUES = 8_000_000
_CHECKED_REPLICATES = 16
_CHECKED_STATISTICS = ("mean", "min", "median", "max")
_CANNOT = "these values were not kept, and the cells cannot be simulated again"


class Disagreement(NotStored):
    """Cells that were simulated again did not give their stored values."""


def agree(now: Array, then: Array) -> bool:
    """Whether values differ only by rounding, on the scale of those along the last axis."""
    if now.shape != then.shape:
        return False
    scale = np.abs(np.nan_to_num(then, posinf=0, neginf=0)).max(axis=-1, keepdims=True, initial=0)
    return bool(np.isclose(now, then, rtol=0, atol=_TOLERANCE * scale + 1e-9, equal_nan=True).all())


class Simulated(NamedTuple):
    cells: Array
    values: Array
    """`(cell, metric, replicate)`."""
    series: Array
    """`(signal, cell, replicate, year)`."""


def simulate_cells(plan: TaskPlan, cells: Array, replicates: int, with_signals: int) -> Simulated:
    """The metrics of the first `replicates` of cells that differ only in the rule.

    The design's trajectories are given for the first `with_signals` of them. A pooled metric is
    NaN unless these are all the replicates.
    """
    readers, years = plan.design.readers, plan.design.size.years
    parts = []
    series = np.empty((len(readers.trajectories), len(cells), with_signals, years))
    step = pass_lanes(years)
    starts = sorted({*range(0, replicates, step), with_signals, replicates})
    for start, stop in pairwise(starts):
        task = plan.task_for(cells.tolist(), range(start, stop))
        if start >= with_signals:
            task = attrs.evolve(task, readers=attrs.evolve(readers, trajectories=()))
        outcome = perform(attrs.evolve(task, keep_values=True))
        if error := next(filter(None, outcome["errors"]), ""):
            raise Disagreement(f"cannot give {', '.join(readers.trajectories) or 'them'}: {error}")
        kept = outcome.pop("trajectories")
        if start < with_signals:
            series[:, :, start:stop] = kept.swapaxes(0, 1)
        parts.append(outcome)
    if replicates < plan.design.size.replicates:
        return Simulated(cells, np.concatenate([part["values"] for part in parts], axis=-1), series)
    return Simulated(cells, scoring.joined(readers.scores, parts)["values"], series)


class Results(StoredResults):
    """The results of one experiment. `where` chooses cells, as in "rule.max_f<=0.5".

    Cells are numbered from 0; replicates and years from 1.
    """

    def __init__(self, folder: Path, catalog: Catalog, design: Design | None = None) -> None:
        super().__init__(folder)
        self._catalog, self._made = catalog, design
        self._checked: set[int] = set()

    @cached_property
    def _design(self) -> Design:
        """The design of these results, if its components and files are still here."""
        if self._made is not None:
            return self._made
        manifest = self.manifest
        for file, digest in manifest["files"].items():
            if Path(file).is_file() and not has_digest(Path(file), digest):
                raise NotStored(f"{_CANNOT}: '{Path(file).name}' has changed since the run")
        try:
            stored = as_it_ran(manifest["experiment"], manifest["format_version"], self._catalog)
            made = design(stored, {}, self._catalog)
        except InputError as error:
            raise NotStored(
                f"{_CANNOT} without their input files and plugins (a local plugin needs its "
                f"--registry): {self._shortened(str(error))}"
            ) from None
        if list(made.shape) != manifest["shape"]:
            raise NotStored(f"{_CANNOT}: a component has changed since the run")
        return made

    def _simulated(
        self,
        cells: Array,
        signals: Sequence[str],
        count: int,
        known: Callable[[Array], Array | None] | None = None,
    ) -> Iterator[Simulated]:
        """The first `count` replicates of those sorted cells that did not fail, a few at a time.

        They are checked against the replicates' own metrics where those are stored or `known`.
        Elsewhere every replicate is simulated, so that the summary can serve. So it is when all the
        stored metrics are pooled, since a few replicates then say nothing.
        """
        made, cells = self._design, cells[~self._failed[cells]]
        made.check_signals(signals)
        plan = TaskPlan(
            attrs.evolve(made, readers=attrs.evolve(made.readers, trajectories=signals))
        )
        size, scenario = made.size, cells // made.shape[2]
        each = size.replicates * (len(self.metrics) + made.readers.values_to_pool)
        each += count * size.years * len(signals)
        comparable = not self._pooled(self.metrics).all()
        step = min(max(_MOST_VALUES // each, 1), 64)
        breaks = (np.diff(scenario) != 0) | (np.arange(1, len(cells)) % step == 0)
        for some in np.split(cells, np.flatnonzero(breaks) + 1) if len(cells) else ():
            then = known(some) if known else None
            if not known and comparable:
                then = self._stored_values(some, self.metrics, count)
            replicates = size.replicates if then is None else count
            try:
                now = simulate_cells(plan, some, replicates, count * bool(signals))
            except Disagreement:
                raise
            except InputError as error:
                raise NotStored(f"{_CANNOT}: {error}") from None
            if not self._agrees(now, then, signals):
                raise Disagreement(self._why_they_differ())
            self._checked.update(some.tolist())
            yield now if then is None else now._replace(values=then)

    @cached_property
    def _checked_statistics(self) -> Array:
        return np.stack([self._statistic(name) for name in _CHECKED_STATISTICS], axis=-1)

    def _agrees(self, now: Simulated, then: Array | None, signals: Sequence[str]) -> bool:
        pooled = self._pooled(self.metrics)
        if then is None:
            places = [STATISTICS.index(name) for name in _CHECKED_STATISTICS]
            statistics = without_spread(summarise(now.values), pooled)[..., places]
            return agree(statistics, self._checked_statistics[now.cells])
        kept = [name for name in signals if name in self.manifest["experiment"]["signals"]]
        series = self._stored_series(now.cells, kept, now.series.shape[2]) if kept else None
        return agree(now.values[:, ~pooled], then[:, ~pooled, : now.values.shape[-1]]) and (
            series is None or agree(now.series[[signals.index(name) for name in kept]], series)
        )

    def _why_they_differ(self) -> str:
        then, now = self.manifest["versions"], provenance.versions(self._design)
        changed = [name for name in then if then[name] != now.get(name)]
        cause = (
            f"The code of {', '.join(changed)} has changed since the run"
            if changed
            else "A file that a component reads has changed, or it draws random numbers of its own"
        )
        return (
            "these values were not kept, and simulating the cells again does not give the stored "
            f"results. {cause}. Run the experiment again to have both"
        )

    def _check(self, cells: Array) -> None:
        """Raise Disagreement unless today's components give what is stored for these cells."""
        count = min(_CHECKED_REPLICATES, self._design.size.replicates)
        for _ in self._simulated(np.setdiff1d(cells, list(self._checked)).astype(int), (), count):
            continue

    def _missing_values(self, cells: Array, labels: Sequence[str]) -> Array:
        replicates = self.manifest["experiment"]["replicates"]
        values = np.full((len(cells), len(labels), replicates), np.nan)
        for some in self._simulated(cells, (), replicates):
            values[np.searchsorted(cells, some.cells)] = some.values[:, self._places(labels)]
        return values

    def _missing_series(self, cells: Array, signals: Sequence[str], count: int) -> Array:
        years = self.manifest["experiment"]["years"]
        series = np.full((len(signals), len(cells), count, years), np.nan)
        for some in self._simulated(cells, signals, count):
            series[:, np.searchsorted(cells, some.cells)] = some.series
        return series

    def _missing_shape(self, cell: int) -> tuple[Array, Array] | None:
        try:
            self._check(np.array([cell]))
            f = probing.shape(TaskPlan(self._design), cell)
        except InputError as error:
            logging.getLogger("baranov").debug(f"the rule of cell {cell} is not asked: {error}")
            return None
        return None if f is None else (probing.STATUSES, f)


def open_results(folder: str | Path, *, registry: str | Path | None = None) -> Results:
    """Open a results folder. `registry` is needed only to simulate a local plugin's cells again."""
    return Results(Path(folder), current(registry))


def opened(results: Results | str | Path) -> Results:
    """Results, or the folder that holds them."""
    return results if isinstance(results, Results) else open_results(results)
