"""A finished results folder, as tables and labelled arrays."""

import copy
import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.experiment.objectives import with_changes
from baranov.experiment.weights import Weights, read_weights
from baranov.files import at_home
from baranov.results import averaging, comparing, conditions, inputs, manifest, objectives
from baranov.results.conditions import Where
from baranov.results.naming import cell_name, counted, first_years
from baranov.results.statistics import STATISTICS

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

Names = str | Sequence[str] | None

DRAWN_REPLICATES = 200
"""The most replicates that a plot of trajectories draws on."""


class NotStored(InputError):
    """Values that the folder does not hold, and that cannot be had in any other way."""


class StoredResults:
    """What a folder holds. A subclass may supply what it lacks, through the `_missing` methods."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder = at_home(folder)
        self._as_stored = stored = manifest.read(folder)
        self.manifest: dict[str, Any] = inputs.renamed(
            stored, inputs.found(stored["files"], folder)
        )
        """The experiment, versions, warnings, assumptions, citations and counts.

        Here its input files have full paths, so that the experiment runs from any folder.
        """
        self._weights_given = self.manifest["experiment"].get("weights", [])
        self._excerpt = manifest.excerpt(stored)
        self._shortened = inputs.shortener(self.manifest["files"])
        if not self.manifest["complete"]:
            done = len(list((folder / manifest.PARTS).glob("task-*.npz")))
            raise InputError(
                f"the run in '{folder}' is unfinished: {done:,} of {self.manifest['tasks']:,} "
                "tasks are done. Run the same command again to resume it"
            )

    def __repr__(self) -> str:
        cells = math.prod(self.manifest["shape"])
        return f"<Results in '{self.folder}': {cells:,} cells, {len(self.metrics)} metrics>"

    @property
    def metrics(self) -> list[str]:
        """The labels of the metrics."""
        return [metric["label"] for metric in self.manifest["metrics"]]

    def _about(self, label: str) -> dict[str, Any]:
        """A metric's title, unit, window and the way that is better."""
        return dict(self.manifest["metrics"][self.metrics.index(label)])

    @contextmanager
    def _opened(self, table: str) -> Iterator[Any]:
        import pyarrow as pa

        if manifest.read(self.folder) != self._as_stored:
            raise InputError(
                f"another run has replaced the results in '{self.folder}'; open them again"
            )
        file = self.folder / f"{table}.parquet"
        try:
            # Arrow would take a name such as run-18:30 for an address, so it is given an open file.
            with pa.OSFile(str(file)) as opened:
                yield opened
        except (OSError, pa.ArrowException):
            raise NotStored(
                f"'{file}' is missing or damaged; run it again with --overwrite"
            ) from None

    def _read(self, table: str, **options: Any) -> Any:
        import pyarrow.parquet as pq

        with self._opened(table) as file:
            if "filters" in options:
                return pq.read_table(file, **options)
            return pq.ParquetFile(file).read(**options)

    @cached_property
    def _cells(self) -> "pd.DataFrame":
        import pandas as pd
        import pyarrow as pa

        table = self._read("cells")
        frame = table.to_pandas()
        for field in table.schema:
            if field.type == pa.int64() and table[field.name].null_count:
                frame[field.name] = frame[field.name].astype(pd.Int64Dtype())
        return frame

    @cached_property
    def _failed(self) -> Array:
        """True for each cell that has an error."""
        return np.asarray(self._read("cells", columns=["error"])["error"].is_valid(), bool)

    @cached_property
    def _scenario_weights(self) -> Array:
        shape = self.manifest["shape"]
        if not self._weights_given:
            return np.ones(shape[0] * shape[1])
        scenarios = self._cells[self.manifest["columns"]].iloc[:: shape[2]]
        return averaging.scenario_weights(scenarios, self._weights_given)

    def _weights_of(self, cells: Array) -> Array:
        """The weight of each cell's operating model."""
        return np.asarray(self._scenario_weights[cells // self.manifest["shape"][2]])

    def _weighted(self, weights: Weights, where: Where = None) -> Self:
        """These results with other weights than the experiment's, for the cells that are chosen."""
        if weights is None:
            return self
        weighted = copy.copy(self)
        weighted._weights_given = read_weights(weights)
        vars(weighted).pop("_scenario_weights", None)
        vars(weighted)["_original"] = self  # A temporary folder lasts only as long as that does.
        if not weighted._weights_of(self._chosen(where)).any():
            raise InputError("every operating model that is chosen has a weight of 0")
        return weighted

    def _weights_note(self) -> str:
        """The weights in words, if there are any."""
        listed = ", ".join(map(averaging.weight_text, self._weights_given))
        return listed and f"Weights on operating models: {listed}"

    def _objectives(
        self,
        require: str | Sequence[str] = (),
        maximize: str | None = None,
        minimize: str | None = None,
        across: str | None = None,
    ) -> objectives.Objectives:
        """The experiment's objectives, with any part that is given here in place of its own."""
        given = {"require": require, "maximize": maximize, "minimize": minimize, "across": across}
        table = with_changes(self.manifest["experiment"].get("objectives"), given)
        return objectives.checked(table, {m["label"]: m["unit"] for m in self.manifest["metrics"]})

    def _chosen(self, where: Where) -> Array:
        return np.flatnonzero(conditions.matching(self._cells, conditions.parse(where)))

    def _labels(self, metrics: Names) -> list[str]:
        names = [metrics] if isinstance(metrics, str) else metrics or self.metrics
        return list(dict.fromkeys(conditions.resolve("metric", n, self.metrics) for n in names))

    def _places(self, labels: Sequence[str]) -> Array:
        return np.array([self.metrics.index(label) for label in labels])

    def _pooled(self, labels: Sequence[str]) -> Array:
        """True for each metric that is one number for all of a cell's replicates."""
        return np.array([self._about(label).get("pooled", False) for label in labels], bool)

    def _warn_of_failures(self) -> None:
        if not self.manifest["counts"]["failed_cells"]:
            return
        failed = self._cells[self._failed]
        lines = [
            f"\n  cell {row['cell']} ({cell_name(row, self.manifest['columns'])}): {row['error']}"
            for row in failed.head(10).to_dict("records")
        ]
        more = "\n  ... `baranov show --cells` lists them all" if len(failed) > 10 else ""
        logging.getLogger("baranov").warning(
            f"{len(failed):,} of {counted(len(self._cells), 'cell')} failed:{''.join(lines)}{more}"
        )

    def cells(self, where: Where = None) -> "pd.DataFrame":
        """A row for each cell: its labels and parameters, counts of trouble, and any `error`."""
        return self._cells.iloc[self._chosen(where)].copy()

    def _statistic(self, name: str, labels: Sequence[str] = ()) -> Array:
        """`(cell, metric)`, for some metrics or all. The others are never all in memory."""
        import pyarrow.parquet as pq

        places, width = self._places(labels or self.metrics), len(self.metrics)
        chosen, rest = [], np.empty(0)
        with self._opened("summary") as file:
            table = pq.ParquetFile(file)
            for group in range(table.num_row_groups):
                rows = np.append(rest, table.read_row_group(group, [name])[name].to_numpy())
                of_whole_cells, rest = np.split(rows, [len(rows) // width * width])
                chosen.append(of_whole_cells.reshape(-1, width)[:, places])
        return np.concatenate(chosen)

    def _statistics(self, cells: Array, labels: Sequence[str]) -> Array:
        """`(cell, metric, statistic)`."""
        return np.stack([self._statistic(name, labels)[cells] for name in STATISTICS], axis=-1)

    def _holder(self, table: str, cells: Array) -> str | None:
        """The whole table, or that of the excerpt if it has these cells. Failed ones need none."""
        if table in self.manifest["tables"]:
            return table
        if table in self._excerpt["tables"]:
            held = np.isin(cells, self._excerpt["cells"]) | self._failed[cells]
            return f"excerpt/{table}" if held.all() else None
        return None

    def _stored_values(self, cells: Array, labels: Sequence[str], count: int) -> Array | None:
        """`(cell, metric, replicate)`, for the first `count` replicates of sorted cells."""
        if (holder := self._holder("replicates", cells)) is None:
            return None
        wanted = [("cell", "in", cells.tolist()), ("metric", "in", list(labels))]
        table = self._read(holder, columns=["value"], filters=[*wanted, ("replicate", "<=", count)])
        rows = np.full(len(cells), holder == "replicates") | ~self._failed[cells]
        values = np.full((len(cells), len(labels), count), np.nan)
        values[rows] = np.asarray(table["value"].to_numpy(), float).reshape(-1, len(labels), count)
        return values[:, np.argsort(np.argsort(self._places(labels)))]

    def _stored_series(self, cells: Array, signals: Sequence[str], count: int) -> Array | None:
        """`(signal, cell, replicate, year)`, for the first `count` replicates of sorted cells."""
        holder, experiment = self._holder("trajectories", cells), self.manifest["experiment"]
        if holder is None or not set(signals) <= set(experiment["signals"]):
            return None
        if holder != "trajectories" and count > DRAWN_REPLICATES:
            return None
        wanted = [("cell", "in", cells.tolist()), ("replicate", "<=", count)]
        table = self._read(holder, filters=wanted)
        cell, replicate, year = (table[key].to_numpy() for key in ("cell", "replicate", "year"))
        values = np.full((len(signals), len(cells), count, experiment["years"]), np.nan)
        for series, name in zip(values, signals, strict=True):
            series[np.searchsorted(cells, cell), replicate - 1, year - 1] = table[name].to_numpy()
        return values

    def _missing_values(self, cells: Array, labels: Sequence[str]) -> Array:
        raise NotStored("the replicates of these cells were not kept")

    def _missing_series(self, cells: Array, signals: Sequence[str], count: int) -> Array:
        raise NotStored("these trajectories were not kept")

    def _missing_shape(self, cell: int) -> tuple[Array, Array] | None:
        return None

    def _values(self, cells: Array, labels: Sequence[str]) -> Array:
        """`(*cells.shape, metric, replicate)`."""
        needed = np.unique(cells)
        values = self._stored_values(needed, labels, self.manifest["experiment"]["replicates"])
        values = self._missing_values(needed, labels) if values is None else values
        return np.asarray(values[np.searchsorted(needed, cells)])

    def _shape(self, cell: int) -> tuple[Array, Array] | None:
        """SSB over SSB_MSY, and the F over F_MSY that the cell's rule asks for, if it can say."""
        if "shapes" in self._excerpt["tables"]:
            table = self._read("excerpt/shapes", filters=[("cell", "==", cell)])
            if len(table):
                status, f = (table[n].to_numpy() for n in ("ssb_over_ssb_msy", "f_over_f_msy"))
                return None if np.isnan(f).all() else (status, f)
        return self._missing_shape(cell)

    def _named(self, cells: Array, repeats: int) -> "pd.DataFrame":
        naming = self._cells[self.manifest["columns"]]
        return naming.iloc[np.repeat(cells, repeats)].reset_index(drop=True)

    def summary(
        self,
        metrics: Names = None,
        where: Where = None,
        *,
        baseline: Where = None,
        split: str | None = None,
    ) -> "pd.DataFrame":
        """A row for each cell and metric, with statistics over the replicates.

        With `baseline`, they are of the paired differences from the cell that it picks out.
        `split` gives two rows instead: replicates in which that metric is below 0, and the rest.
        """
        cells, labels = self._chosen(where), self._labels(metrics)
        if baseline or split:
            groups, statistics = comparing.compared(self, cells, labels, baseline, split)
        else:
            groups, statistics = [], self._statistics(cells, labels)
        frame = self._named(cells, len(labels) * max(len(groups), 1))
        if groups:
            frame["split"] = np.tile(np.repeat(groups, len(labels)), len(cells))
        frame["metric"] = labels * (len(frame) // len(labels))
        for index, name in enumerate(STATISTICS):
            frame[name] = statistics[..., index].ravel().astype(int if name == "n" else float)
        return frame

    def replicates(self, metrics: Names = None, where: Where = None) -> "xr.Dataset":
        """Each metric by cell and replicate. Values that were not kept are simulated again.

        A pooled metric, such as prob3, has stand-ins, good only for their mean and its error.
        """
        cells, labels = self._chosen(where), self._labels(metrics)
        values = self._values(cells, labels)
        data = {label: values[:, index] for index, label in enumerate(labels)}
        return self._dataset(cells, data, replicate=1 + np.arange(values.shape[-1]))

    def trajectories(
        self, signals: Names = None, where: Where = None, *, replicates: int | None = None
    ) -> "xr.Dataset":
        """Signals by cell, replicate and year, for all replicates or the first few.

        Any signal of the experiment's components will do: what was not kept is simulated again.
        """
        if replicates is not None and replicates < 0:
            raise InputError(f"replicates is how many to give, and cannot be {replicates}")
        cells, experiment = self._chosen(where), self.manifest["experiment"]
        names = [signals] if isinstance(signals, str) else list(signals or experiment["signals"])
        count = min(replicates or experiment["replicates"], experiment["replicates"])
        shape = (len(cells), count, experiment["years"])
        if math.prod(shape) * len(names) > 250_000_000:
            raise InputError("these trajectories would take over 2 GB; choose fewer cells")
        values = self._stored_series(cells, names, count)
        values = self._missing_series(cells, names, count) if values is None else values
        numbered = {"replicate": 1 + np.arange(count), "year": 1 + np.arange(shape[2])}
        data = self._dataset(cells, dict(zip(names, values, strict=True)), **numbered)
        firsts = first_years(self.manifest, cells)
        if not any(firsts):
            return data
        if len(set(firsts)) == 1:
            return data.assign_coords(calendar_year=("year", numbered["year"] - 1 + firsts[0]))
        calendar = np.array(firsts, float)[:, None] + numbered["year"] - 1
        return data.assign_coords(calendar_year=(("cell", "year"), calendar))

    def draws(self) -> "pd.DataFrame":
        """The value of each drawn parameter in each replicate of each model."""
        if "draws" not in self.manifest["tables"]:
            raise NotStored("no model of these results has `draws`")
        return self._read("draws").to_pandas()

    def to_xarray(self, metrics: Names = None, where: Where = None) -> "xr.Dataset":
        """The summary: each metric by cell and statistic, with settings as coordinates."""
        cells, labels = self._chosen(where), self._labels(metrics)
        data = dict(zip(labels, self._statistics(cells, labels).swapaxes(0, 1), strict=True))
        return self._dataset(cells, data, statistic=list(STATISTICS))

    def _dataset(self, cells: Array, data: dict[str, Array], **axes: Any) -> "xr.Dataset":
        import xarray as xr

        about = {
            metric["label"]: {"long_name": metric["title"], "units": metric["unit"]}
            for metric in self.manifest["metrics"]
            if "year" not in axes
        }
        settings = {
            name: ("cell", column.to_numpy()) for name, column in self._named(cells, 1).items()
        }
        return xr.Dataset(
            {name: (("cell", *axes), values, about.get(name)) for name, values in data.items()},
            coords={"cell": cells, **axes, **settings},
        )
