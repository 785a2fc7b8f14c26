"""Joining the outcomes of tasks into the folder's Parquet tables, one block at a time."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from baranov.arrays import Array
from baranov.engine.loop import COUNTS
from baranov.engine.statistics import STATISTICS, summarise
from baranov.engine.tasks import Cut
from baranov.experiment.design import Design
from baranov.experiment.sweep import Sweep
from baranov.files import whole
from baranov.interfaces.component import AXES
from baranov.results.folder import Folder

_ROWS_IN_GROUP = 100_000


def _as_text(value: Any) -> str:
    if isinstance(value, dict) and value.keys() == {"use"}:
        value = value["use"]
    return value if isinstance(value, str) else json.dumps(value)


def _parameter_column(sweeps: Sequence[Sweep], name: str) -> Any:
    """The parameter's value in each setting, or None if all that have it agree."""
    values: list[Any] = []
    places, distinct = [], set()
    for sweep in sweeps:
        has_it = name in sweep.settings.entry.parameters
        shown = [None if v == "none" else v for v in sweep.shown(name)] if has_it else [None]
        at = sweep.settings.positions().get(name, np.zeros(len(sweep.settings), int))
        if has_it:
            distinct |= {
                shown[i] if type(shown[i]) in (int, float) else _as_text(shown[i]) for i in set(at)
            }
        places.append(len(values) + at)
        values += shown
    types = {type(value) for value in values if value is not None}
    if not (types <= {int, float} or types == {bool}):
        values = [None if value is None else _as_text(value) for value in values]
    return pa.array(values).take(np.concatenate(places)) if len(distinct) > 1 else None


def _setting_columns(design: Design) -> list[tuple[str, int, Any]]:
    """Each column that names a cell, with its axis and its value in each setting of that axis."""
    labels, parameters = [], []
    for axis, kind in enumerate(AXES):
        sweeps = design.sweeps[kind]
        places = np.repeat(np.arange(len(sweeps)), [len(sweep.settings) for sweep in sweeps])
        labels.append((kind, axis, pa.array([s.outline.label for s in sweeps]).take(places)))
        given = (n for s in sweeps for n in s.settings.entry.parameters if n in s.outline.given)
        for name in dict.fromkeys(given):
            if (column := _parameter_column(sweeps, name)) is not None:
                parameters.append((f"{kind}.{name}", axis, column))
    return labels + parameters


def _numbers(values: Array) -> Any:
    """NaN is stored as null, which R reads as NA."""
    return pa.array(values.ravel(), mask=np.isnan(values.ravel()))


def replicate_rows(cells: range, labels: Sequence[str], values: Array) -> dict[str, Any]:
    """From `(cell, metric, replicate)`. Replicates are numbered from 1."""
    cell, metric, replicate = np.indices(values.shape, np.int32).reshape(3, -1)
    return {
        "cell": cell + cells.start,
        "metric": pa.array(labels).take(metric),
        "replicate": replicate + 1,
        "value": _numbers(values),
    }


def trajectory_rows(
    cells: range, replicates: range, signals: Sequence[str], values: Array
) -> dict[str, Any]:
    """From `(cell, signal, replicate, year)`."""
    cell, replicate, year = np.indices(values[:, 0].shape, np.int32).reshape(3, -1)
    keys = {"cell": cell + cells.start, "replicate": replicate + replicates.start + 1}
    series = {name: _numbers(values[:, index]) for index, name in enumerate(signals)}
    return keys | {"year": year + 1} | series


class _Table:
    """A Parquet file that is written in groups of rows."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._waiting: list[Any] = []
        self.writer: Any = None

    def add(self, columns: Mapping[str, Any]) -> None:
        self._waiting.append(pa.table(dict(columns)))
        if sum(map(len, self._waiting)) >= _ROWS_IN_GROUP:
            self.flush()

    def flush(self) -> None:
        if self._waiting:
            rows, self._waiting = pa.concat_tables(self._waiting), []
            if self.writer is None:
                repeating = [f.name for f in rows.schema if f.type != pa.float64() or "." in f.name]
                self.writer = pq.ParquetWriter(self._path, rows.schema, use_dictionary=repeating)
            self.writer.write_table(rows)


@contextmanager
def _table(path: Path) -> Iterator[_Table]:
    with whole(path) as partial:
        table = _Table(partial)
        try:
            yield table
            table.flush()
        finally:
            if table.writer is not None:
                table.writer.close()


def assemble(cut: Cut, folder: Folder, finish: Callable[[range], None]) -> dict[str, Any]:
    """Write the tables, and return what the manifest says of them. `finish` waits for tasks."""
    design, signals = cut.design, cut.design.readers.trajectories
    labels = [score.label for score in design.readers.scores]
    naming = _setting_columns(design)
    names = ["summary", "cells"] + ["replicates"] * design.keep_replicates
    names += ["trajectories"] if signals else []
    totals, undefined = np.zeros(len(COUNTS), np.int64), np.zeros(len(labels), np.int64)
    failed_cells = 0

    def named(cells: Array) -> dict[str, Any]:
        settings = np.unravel_index(cells, design.shape)
        return {name: column.take(settings[axis]) for name, axis, column in naming}

    with ExitStack() as stack:
        tables = {n: stack.enter_context(_table(folder.path / f"{n}.parquet")) for n in names}
        for block in cut.blocks():
            finish(block)
            cells, parts = cut.cells(block[0]), []
            causes = zip(
                *(folder.load(i, ["errors"])["errors"].tolist() for i in block), strict=True
            )
            errors = [next(filter(None, row), None) for row in causes]
            # The replicates of a failed cell that did not fail would be a biased sample.
            ran = np.array([error is None for error in errors])
            for index in block:
                parts.append(folder.load(index))
                series = parts[-1].pop("trajectories")
                if signals:
                    series[~ran] = np.nan
                    rows = trajectory_rows(cells, cut.replicates(index), signals, series)
                    tables["trajectories"].add(rows)
            counts = sum(part["counts"] for part in parts) * ran[:, None]
            statistics = parts[0].get("statistics")
            if statistics is None:
                values = np.concatenate([part["values"] for part in parts], axis=-1)
                values[~ran] = np.nan
                statistics = summarise(values)
                if design.keep_replicates:
                    tables["replicates"].add(replicate_rows(cells, labels, values))

            n = statistics[..., -1].astype(np.int64)
            summary = named(np.repeat(cells, len(labels)))
            summary["metric"] = pa.array(labels).take(np.tile(np.arange(len(labels)), len(cells)))
            summary |= {name: _numbers(statistics[..., i]) for i, name in enumerate(STATISTICS)}
            tables["summary"].add(summary | {"n": n.ravel()})
            tables["cells"].add(
                {"cell": np.array(cells, np.int32), **named(np.array(cells))}
                | dict(zip(COUNTS, counts.T, strict=True))
                | {"error": pa.array(errors, pa.string())}
            )
            totals += counts.sum(axis=0)
            undefined += (design.size.replicates - n[ran]).sum(axis=0)
            failed_cells += int((~ran).sum())

    counted = dict(zip(COUNTS, totals.tolist(), strict=True)) | {"failed_cells": failed_cells}
    return {
        "tables": names,
        "columns": [name for name, _, _ in naming],
        "counts": counted,
        "undefined": {label: int(n) for label, n in zip(labels, undefined, strict=True) if n},
    }
