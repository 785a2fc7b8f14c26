"""A finished results folder, as tables and labelled arrays."""

import logging
import math
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from baranov.arrays import Array
from baranov.catalog.catalog import Catalog, current
from baranov.engine.statistics import STATISTICS
from baranov.errors import InputError
from baranov.results import conditions, manifest
from baranov.results.conditions import Where
from baranov.results.naming import cell_name, counted

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from baranov.experiment.design import Design

Names = str | Sequence[str] | None


class Results:
    """The results of one experiment. `where` chooses cells, as in "rule.max_f<=0.5".

    Cells are numbered from 0; replicates and years from 1.
    """

    def __init__(self, folder: Path, catalog: Catalog, design: "Design | None" = None) -> None:
        self.folder = folder
        self.manifest = manifest.read(folder)
        """The experiment, versions, warnings, assumptions, citations and counts."""
        self._catalog, self._made = catalog, design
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

    def _read(self, table: str, **options: Any) -> Any:
        import pyarrow as pa
        import pyarrow.parquet as pq

        if manifest.read(self.folder) != self.manifest:
            raise InputError(
                f"another run has replaced the results in '{self.folder}'; open them again"
            )
        file = self.folder / f"{table}.parquet"
        try:
            if "filters" in options:
                return pq.read_table(file, **options)
            with pq.ParquetFile(file) as opened:
                return opened.read(**options)
        except (OSError, pa.ArrowException):
            raise InputError(
                f"'{file}' is missing or damaged; run it again with --overwrite"
            ) from None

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
        return np.asarray(self._cells["error"].notna())

    def _chosen(self, where: Where) -> Array:
        return np.flatnonzero(conditions.matching(self._cells, conditions.parse(where)))

    def _labels(self, metrics: Names) -> list[str]:
        names = [metrics] if isinstance(metrics, str) else metrics or self.metrics
        return list(dict.fromkeys(conditions.resolve("metric", n, self.metrics) for n in names))

    def _places(self, labels: Sequence[str]) -> Array:
        return np.array([self.metrics.index(label) for label in labels])

    def _design(self) -> "Design":
        from baranov.results.again import rebuild

        self._made = self._made or rebuild(self.manifest, self._catalog)
        return self._made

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

    def _statistic(self, name: str) -> Array:
        """`(cell, metric)`."""
        column = self._read("summary", columns=[name])[name]
        return np.asarray(column.to_numpy(), float).reshape(-1, len(self.metrics))

    def _values(self, cells: Array, labels: Sequence[str]) -> Array:
        """`(*cells.shape, metric, replicate)`; simulated again if they were not kept."""
        replicates = self.manifest["experiment"]["replicates"]
        needed, columns = np.unique(cells), self._places(labels)
        shape = (len(needed), len(labels), replicates)
        if "replicates" in self.manifest["tables"]:
            wanted = [("cell", "in", needed.tolist()), ("metric", "in", list(labels))]
            stored = self._read("replicates", columns=["value"], filters=wanted)["value"].to_numpy()
            values = np.asarray(stored, float).reshape(shape)[:, np.argsort(np.argsort(columns))]
        else:
            from baranov.results.again import outcomes

            values = np.empty(shape)
            for span, some, outcome in outcomes(self._design(), needed, (), replicates):
                rows = np.searchsorted(needed, span)
                values[rows, :, some.start : some.stop] = outcome["values"][:, columns]
            values[self._failed[needed]] = np.nan
        return np.asarray(values[np.searchsorted(needed, cells)])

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
        from baranov.results.comparing import compared

        cells, labels = self._chosen(where), self._labels(metrics)
        if baseline or split:
            groups, statistics = compared(self, cells, labels, baseline, split)
        else:
            groups, block = [], np.ix_(cells, self._places(labels))
            statistics = np.stack([self._statistic(name)[block] for name in STATISTICS], axis=-1)
        frame = self._named(cells, len(labels) * max(len(groups), 1))
        if groups:
            frame["split"] = np.tile(np.repeat(groups, len(labels)), len(cells))
        frame["metric"] = labels * (len(frame) // len(labels))
        for index, name in enumerate(STATISTICS):
            frame[name] = statistics[..., index].ravel().astype(int if name == "n" else float)
        return frame

    def replicates(self, metrics: Names = None, where: Where = None) -> "xr.Dataset":
        """Each metric by cell and replicate. Values that were not kept are simulated again."""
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
        cells, experiment = self._chosen(where), self.manifest["experiment"]
        names = [signals] if isinstance(signals, str) else list(signals or experiment["signals"])
        count = min(replicates or experiment["replicates"], experiment["replicates"])
        shape = (len(cells), count, experiment["years"])
        if math.prod(shape) * len(names) > 250_000_000:
            raise InputError("these trajectories would take over 2 GB; choose fewer cells")
        values = np.full((len(names), *shape), np.nan)
        if "trajectories" in self.manifest["tables"] and set(names) <= set(experiment["signals"]):
            wanted = [("cell", "in", cells.tolist()), ("replicate", "<=", count)]
            table = self._read("trajectories", filters=wanted)
            cell, replicate, year = (table[key].to_numpy() for key in ("cell", "replicate", "year"))
            for series, name in zip(values, names, strict=True):
                series[np.searchsorted(cells, cell), replicate - 1, year - 1] = table[
                    name
                ].to_numpy()
        else:
            from baranov.results.again import outcomes

            self._design().check_signals(names)
            for span, some, outcome in outcomes(self._design(), cells, names, count):
                for cell, error in zip(span, outcome["errors"], strict=True):
                    if error and not self._failed[cell]:
                        raise InputError(f"cannot give {', '.join(names)}: {error}")
                rows = np.searchsorted(cells, span)
                values[:, rows, some.start : some.stop] = outcome["trajectories"].swapaxes(0, 1)
            values[:, self._failed[cells]] = np.nan
        numbered = {"replicate": 1 + np.arange(count), "year": 1 + np.arange(shape[2])}
        return self._dataset(cells, dict(zip(names, values, strict=True)), **numbered)

    def to_xarray(self, metrics: Names = None, where: Where = None) -> "xr.Dataset":
        """The summary: each metric by cell and statistic, with settings as coordinates."""
        cells, labels = self._chosen(where), self._labels(metrics)
        statistics = np.stack([self._statistic(name)[cells] for name in STATISTICS], axis=-1)
        data = {label: statistics[:, self.metrics.index(label)] for label in labels}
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


def open_results(folder: str | Path, *, registry: str | Path | None = None) -> Results:
    """Open a results folder. `registry` is needed only to simulate a local plugin's cells again."""
    return Results(Path(folder), current(registry))


def opened(results: Results | str | Path) -> Results:
    """Results, or the folder that holds them."""
    return results if isinstance(results, Results) else open_results(results)
