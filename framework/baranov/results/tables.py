"""The columns of the folder's Parquet tables, and writing them in groups of rows."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from baranov.arrays import Array
from baranov.experiment.design import Design
from baranov.experiment.sweep import Sweep
from baranov.files import whole
from baranov.interfaces.component import AXES
from baranov.results import inputs

_ROWS_IN_GROUP = 100_000


def _as_text(value: Any) -> str:
    if isinstance(value, dict) and value.keys() == {"use"}:
        value = value["use"]
    return value if isinstance(value, str) else json.dumps(value)


def _parameter_column(sweeps: Sequence[Sweep], name: str, named: Callable[[Any], Any]) -> Any:
    """The parameter's value in each setting, or None if all that have it agree."""
    values: list[Any] = []
    places, distinct = [], set()
    for sweep in sweeps:
        has_it = name in sweep.settings.entry.parameters
        shown = [None if v == "none" else v for v in named(sweep.shown(name))] if has_it else [None]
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


def setting_columns(design: Design) -> list[tuple[str, int, Any]]:
    """Each column that names a cell, with its axis and its value in each setting of that axis."""
    labels, parameters = [], []
    named = partial(inputs.renamed, paths=inputs.short_names(design.builder.files.digests))
    for axis, kind in enumerate(AXES):
        sweeps = design.sweeps[kind]
        places = np.repeat(np.arange(len(sweeps)), [len(sweep.settings) for sweep in sweeps])
        labels.append((kind, axis, pa.array([s.outline.label for s in sweeps]).take(places)))
        given = (n for s in sweeps for n in s.settings.entry.parameters if n in s.outline.given)
        for name in dict.fromkeys(given):
            if (column := _parameter_column(sweeps, name, named)) is not None:
                parameters.append((f"{kind}.{name}", axis, column))
    return labels + parameters


def numbers(values: Array) -> Any:
    """NaN is stored as null, which R reads as NA."""
    return pa.array(values.ravel(), mask=np.isnan(values.ravel()))


def replicate_rows(cells: range | Array, labels: Sequence[str], values: Array) -> dict[str, Any]:
    """From `(cell, metric, replicate)`. Replicates are numbered from 1."""
    cell, metric, replicate = np.indices(values.shape, np.int32).reshape(3, -1)
    return {
        "cell": np.asarray(cells, np.int32)[cell],
        "metric": pa.array(labels).take(metric),
        "replicate": replicate + 1,
        "value": numbers(values),
    }


def trajectory_rows(
    cells: range | Array, replicates: range, signals: Sequence[str], values: Array
) -> dict[str, Any]:
    """From `(cell, signal, replicate, year)`."""
    cell, replicate, year = np.indices(values[:, 0].shape, np.int32).reshape(3, -1)
    keys = {
        "cell": np.asarray(cells, np.int32)[cell],
        "replicate": replicate + replicates.start + 1,
    }
    series = {name: numbers(values[:, index]) for index, name in enumerate(signals)}
    return keys | {"year": year + 1} | series


def shape_rows(cell: int, statuses: Array, f: Array | None) -> dict[str, Any]:
    """A rule that could not be asked for its shape has no value of F."""
    return {
        "cell": np.full(len(statuses), cell, np.int32),
        "ssb_over_ssb_msy": statuses,
        "f_over_f_msy": numbers(np.full(len(statuses), np.nan) if f is None else f),
    }


class _Table:
    """A Parquet file that is written in groups of rows."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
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
                self.writer = pq.ParquetWriter(self._file, rows.schema, use_dictionary=repeating)
            self.writer.write_table(rows)


@contextmanager
def writing_table(path: Path) -> Iterator[_Table]:
    path.parent.mkdir(parents=True, exist_ok=True)
    # Arrow would take a name such as run-18:30 for an address, so it is given an open file.
    with whole(path) as unfinished, unfinished.open("wb") as file:
        table = _Table(file)
        try:
            yield table
            table.flush()
            table.writer.close()
        except BaseException:
            if table.writer is not None:
                with suppress(OSError, pa.ArrowException):
                    table.writer.close()
                table.writer.is_open = False  # Or it would try again as it is deleted.
            raise
