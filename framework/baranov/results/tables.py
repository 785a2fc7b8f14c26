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
from baranov.experiment import nested
from baranov.experiment.design import Design
from baranov.experiment.sweep import Sweep
from baranov.files import whole
from baranov.interfaces.component import AXES
from baranov.interfaces.driver import driver
from baranov.results import averaging, inputs

_ROWS_IN_GROUP = 100_000
_COUNTERS = ("cell", "replicate", "year", "calendar_year")


def _as_text(value: Any) -> str:
    if isinstance(value, dict) and value.keys() == {"use"}:
        value = value["use"]
    return value if isinstance(value, str) else json.dumps(value)


def _column(sweeps: Sequence[Sweep], name: str, shown: Sequence[list[Any] | None]) -> Any:
    """A value for each setting, or None if all that have one agree.

    `shown` has, for each sweep, a value for each place on the axis `name`; None if it has none.
    """
    values: list[Any] = []
    places, distinct = [], set()
    for sweep, given in zip(sweeps, shown, strict=True):
        own = [None if value == "none" else value for value in given or [None]]
        at = sweep.settings.positions().get(name, np.zeros(len(sweep.settings), int))
        if given:
            distinct |= {
                own[i] if type(own[i]) in (int, float) else _as_text(own[i]) for i in set(at)
            }
        places.append(len(values) + at)
        values += own
    types = {type(value) for value in values if value is not None}
    if not (types <= {int, float} or types == {bool}):
        values = [None if value is None else _as_text(value) for value in values]
    return pa.array(values).take(np.concatenate(places)) if len(distinct) > 1 else None


def _parameter_columns(
    sweeps: Sequence[Sweep], name: str, named: Callable[[Any], Any]
) -> dict[str, Any]:
    """A parameter's column or, for tables, one for each value that differs within a label."""
    having = [name in sweep.settings.entry.parameters for sweep in sweeps]
    shown = [named(s.shown(name)) if has else None for s, has in zip(sweeps, having, strict=True)]
    in_parts = any(
        name in sweep.outline.swept_within
        or (sweep.settings.entry.parameters[name].inherited_late and any(map(_has_tables, own)))
        for sweep, own in zip(sweeps, shown, strict=True)
        if own
    )
    if not in_parts:
        return {name: _column(sweeps, name, shown)}
    flat = [[nested.leaves(value, name) for value in own or ()] for own in shown]
    by_label: dict[str, list[dict[str, Any]]] = {}
    for sweep, own in zip(sweeps, flat, strict=True):
        by_label.setdefault(sweep.outline.label, []).extend(own)
    paths = dict.fromkeys(
        path
        for settings in by_label.values()
        for path in dict.fromkeys(path for leaves in settings for path in leaves)
        if not path.endswith(".what") or path.split(".")[-2].isdigit()
        if len({_as_text(leaves.get(path)) for leaves in settings}) > 1
    )
    return {
        path: _column(sweeps, name, [[v.get(path) for v in own] for own in flat]) for path in paths
    }


def _has_tables(value: Any) -> bool:
    return isinstance(value, dict) or (isinstance(value, list) and any(map(_has_tables, value)))


def setting_columns(design: Design) -> list[tuple[str, int, Any]]:
    """Each column that names a cell, with its axis and its value in each setting of that axis."""
    labels, parameters = [], []
    named = partial(inputs.renamed, paths=inputs.short_names(design.builder.files.digests))
    for axis, kind in enumerate(AXES):
        sweeps = design.sweeps[kind]
        places = np.repeat(np.arange(len(sweeps)), [len(sweep.settings) for sweep in sweeps])
        settings = np.repeat(np.arange(len(places)), design.shape[axis] // len(places))
        names = pa.array([sweep.outline.label for sweep in sweeps])
        labels.append((kind, axis, names.take(places[settings])))
        given = (n for s in sweeps for n in s.settings.entry.parameters if n in s.outline.given)
        for name in dict.fromkeys(given):
            for path, column in _parameter_columns(sweeps, name, named).items():
                if column is not None:
                    parameters.append((f"{kind}.{path}", axis, column.take(settings)))
        if kind == "model":
            parameters += [(name, axis, own) for name, own in _companion_columns(design, named)]
    return labels + parameters


def _companion_columns(design: Design, named: Callable[[Any], Any]) -> Iterator[tuple[str, Any]]:
    """Such as predator.acts or, where there are several predators, predator.tern.acts."""
    companions = design.companions
    for entry, sweep in enumerate(companions.sweeps):
        kind, label = sweep.settings.entry.kind, sweep.outline.label
        peers = design.sweeps[kind]
        if sum(peer.outline.label == label for peer in peers) > 1:
            label = f"{label}-{list(peers).index(sweep) + 1}"
        head = f"{kind}.{label}" if len(peers) > 1 else kind
        settings = np.resize(companions.settings_of(entry), design.shape[0])
        for name in sweep.settings.axes:
            for path, column in _parameter_columns([sweep], name, named).items():
                if column is not None:
                    yield f"{head}.{path}", column.take(settings)


def check_weights(design: Design) -> None:
    """Refuse weights that match no operating model, or are all 0, before the run."""
    settings = np.unravel_index(np.arange(0, design.cells, design.shape[2]), design.shape)
    columns = {name: column.take(settings[axis]) for name, axis, column in setting_columns(design)}
    averaging.scenario_weights(pa.table(columns).to_pandas(), design.written["weights"])


def numbers(values: Array) -> Any:
    """NaN is stored as null, which R reads as NA."""
    return pa.array(values.ravel(), mask=np.isnan(values.ravel()))


def replicate_rows(cells: range | Array, labels: Sequence[str], values: Array) -> dict[str, Any]:
    """From `(cell, metric, replicate)`. Replicates are numbered from 1."""
    count, metrics, replicates = values.shape
    of_cell = pa.array(labels).take(np.arange(metrics).repeat(replicates))
    return {
        "cell": np.asarray(cells, np.int32).repeat(metrics * replicates),
        "metric": pa.concat_arrays([of_cell] * count),
        "replicate": np.tile(np.arange(1, replicates + 1, dtype=np.int32), count * metrics),
        "value": numbers(values),
    }


def trajectory_rows(
    design: Design, cells: range | Array, replicates: range, signals: Sequence[str], values: Array
) -> dict[str, Any]:
    """From `(cell, signal, replicate, year)`, for cells of one model."""
    cell, replicate, year = np.indices(values[:, 0].shape, np.int32).reshape(3, -1)
    keys = {
        "cell": np.asarray(cells, np.int32)[cell],
        "replicate": replicate + replicates.start + 1,
    }
    series = {name: numbers(values[:, index]) for index, name in enumerate(signals)}
    keys["year"] = year + 1
    if any(design.first_years):
        first = design.first_years[cells[0] * design.shape[0] // design.cells]
        keys["calendar_year"] = pa.array(
            year + (first or 0), pa.int32(), np.full(len(year), not first)
        )
    return keys | series


def draw_rows(design: Design) -> Iterator[dict[str, Any]]:
    """The drawn parameters of each model that has any, under the columns that name the model."""
    size, naming = design.size, [(n, c) for n, axis, c in setting_columns(design) if axis == 0]
    for place, model in enumerate(design.models):
        drawn = driver(model).drawn_values(
            driver(model).run(size.years, size.seed, range(size.replicates))
        )
        for name, values in drawn.items():
            yield {n: column.take(np.full(len(values), place)) for n, column in naming} | {
                "replicate": np.arange(1, len(values) + 1, dtype=np.int32),
                "parameter": [name] * len(values),
                "value": values,
            }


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
                # A dictionary or a range for the other columns doubles the time, and saves little.
                keys = [f.name for f in rows.schema if f.type != pa.float64() or "." in f.name]
                repeating = [name for name in keys if name not in _COUNTERS]
                self.writer = pq.ParquetWriter(
                    self._file, rows.schema, use_dictionary=repeating, write_statistics=keys
                )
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
