"""Results on the screen. The table takes the shape that keeps it short."""

from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.console import Format, Year, note, print_rows, short_number, terminal
from baranov.engine.resimulate import Results
from baranov.errors import InputError
from baranov.results import comparing, conditions, export, grouping
from baranov.results.naming import (
    cell_name,
    counted,
    is_year,
    span,
    troubles,
    unlike_yardsticks,
    value_text,
    varying,
    with_none,
    year_offset,
)
from baranov.results.statistics import SPREAD, STATISTICS, summarise

_MOST_ROWS = 60


@attrs.frozen(kw_only=True)
class View:
    """Which part of the results to show."""

    metrics: Sequence[str] = ()
    where: Sequence[str] = ()
    by: Sequence[str] = ()
    statistic: str = attrs.field(default="mean", converter=conditions.statistic_named)
    baseline: Sequence[str] = ()
    split: str | None = None

    @property
    def is_error_of_average(self) -> bool:
        """Other statistics are averaged over a group's cells, but an average has its own error."""
        return bool(self.by) and self.statistic == "se"

    def _of_cells(self, results: Results, cells: Array, name: str) -> tuple[list[str], Array]:
        """The sides of any split, and a statistic as `(cell, side, metric)`."""
        labels = results._labels(self.metrics)
        if not (self.baseline or self.split):
            return [], results._statistic(name, labels)[cells, None]
        sides, statistics = comparing.compared(results, cells, labels, self.baseline, self.split)
        return sides, statistics[..., STATISTICS.index(name)]

    def grid(self, results: Results) -> tuple[Any, list[str], Array]:
        """A table that names the rows, the metrics, and the statistic as `(row, metric)`."""
        labels, columns = results._labels(self.metrics), results.manifest["columns"]
        names = results.cells(self.where)[columns]
        cells, of_average = names.index.to_numpy(), self.is_error_of_average
        sides, values = self._of_cells(results, cells, "mean" if of_average else self.statistic)
        if self.by:
            keys = list(dict.fromkeys(conditions.resolve("column", n, columns) for n in self.by))
            groups = names.groupby(keys, sort=False, dropna=False).ngroup().to_numpy()
            names = names[keys].iloc[np.unique(groups, return_index=True)[1]]
            given = results, cells, groups, labels, values
            values = (
                grouping.errors(*given, baseline=self.baseline, split=self.split)
                if of_average
                else grouping.averages(*given)
            )
        if sides:
            names = names.iloc[np.repeat(np.arange(len(names)), len(sides))]
            names = names.assign(split=sides * len(values))
        return names, labels, values.reshape(-1, len(labels))

    def frame(self, results: Results) -> Any:
        """What CSV and JSON hold."""
        if not self.by:
            return results.summary(
                self.metrics, self.where, baseline=self.baseline, split=self.split
            )
        names, labels, values = self.grid(results)
        frame = names.iloc[np.repeat(np.arange(len(names)), len(labels))]
        return frame.assign(metric=labels * len(names), **{self.statistic: values.ravel()})


def print_frame(frame: Any, format: Format) -> None:
    if format is Format.table and len(frame) > 1000:
        raise InputError(
            f"there are {len(frame):,} rows; choose some with --where, or use --format csv"
        )
    print_rows(list(frame.columns), export.rows(frame), format)


def as_years(values: Iterable[float]) -> Array:
    """Values for a table, of a metric that is a year."""
    return np.array([Year(value) for value in values], object)


def _metrics_down(names: Any, columns: list[str], labels: list[str], values: Array) -> None:
    titles = [cell_name(row, columns) or "value" for row in names.to_dict("records")]
    if len(titles) == 1:
        print(f"{titles[0]}\n")
        titles = ["value"]
    elif any(len(title) > 24 or len(word) > 14 for title in titles for word in title.split()):
        print("".join(f"  {i}: {title}\n" for i, title in enumerate(titles, 1)))
        titles = [str(i) for i in range(1, len(titles) + 1)]
    print_rows(
        ["metric", *titles], [[label, *row] for label, row in zip(labels, values.T, strict=True)]
    )


def _cells_down(names: Any, columns: list[str], labels: list[str], values: Array) -> None:
    """Metrics that do not fit the width go into further tables, up to a screenful or two."""
    keys = [[value_text(row[name]) for name in columns] for row in names.to_dict("records")]
    heads = [name.replace(".", ".\n") for name in columns]
    used = sum(
        2 + max(*map(len, head.split()), *(len(key[i]) for key in keys))
        for i, head in enumerate(heads)
    )
    widths = [
        2 + max(len(label), *(len(short_number(value)) for value in column))
        for label, column in zip(labels, values.T, strict=True)
    ]
    start, room, printed = 0, terminal().width - used, 0
    while start < len(labels) and (not printed or printed + len(keys) <= 2 * _MOST_ROWS):
        stop = start + max(int(np.searchsorted(np.cumsum(widths[start:]), room, "right")), 1)
        rows = [[*key, *row[start:stop]] for key, row in zip(keys, values, strict=True)]
        print_rows(heads + labels[start:stop], rows)
        print()
        start, printed = stop, printed + len(keys) + 4
    if start < len(labels):
        print(f"Choose other metrics with --metric: {', '.join(labels[start:])}")


def _ranges(columns: list[str], labels: list[str], values: Array, years: Sequence[int]) -> None:
    shown = [STATISTICS.index(name) for name in ("min", "q25", "median", "q75", "max")]
    spread = summarise(values.T)[:, shown].astype(object)
    for index in years:
        spread[index] = as_years(spread[index])
    heads = ["metric", "lowest cell", "25%", "median cell", "75%", "highest cell"]
    print_rows(heads, [[label, *row] for label, row in zip(labels, spread, strict=True)])
    print(f"\nNarrow it with `baranov show` and --by or --where, on: {', '.join(columns)}")


def _note_windows(results: Results, labels: list[str]) -> None:
    manifest = results.manifest
    usual = manifest["experiment"]["window"]
    own = [m for m in manifest["metrics"] if m["label"] in labels and m["window"] != usual]
    others = ", ".join(f"{m['label']} {span(manifest, m['window'])}" for m in own)
    if own or year_offset(manifest):
        note(f"Metrics read years {span(manifest, usual)}{f', but for {others}' * bool(own)}.")


def print_summary(results: Results, format: Format, view: View | None = None) -> None:
    view = view or View()
    if format is Format.table:
        names, labels, values = view.grid(results)
        experiment = results.manifest["experiment"]
        what = f"differences from {', '.join(view.baseline)} in " if view.baseline else ""
        shown = f"{view.statistic} of {what}{counted(experiment['replicates'], 'replicate')}"
        rows = counted(len(names), "group" if view.by else "cell")
        if view.by:
            how = "for the average" if view.is_error_of_average else "averaged"
            rows = f"{how} over the cells of {rows}"
        print(f"{experiment['title']}: {shown}, {rows}\n")
        columns = varying(names, list(names.columns)) or list(names.columns[:3])
        names = with_none(names)
        cells = values[: 4 * _MOST_ROWS].astype(object)
        dated = labels if view.statistic == "mean" else []
        years = [index for index, label in enumerate(dated) if is_year(results._about(label))]
        for index in years:
            cells[:, index] = as_years(cells[:, index])
        fits_across = len(names) <= (terminal().width - max(map(len, labels))) // 12
        if fits_across and len(labels) > len(names):
            _metrics_down(names, columns, labels, cells)
        elif len(names) <= _MOST_ROWS * (4 if view.by or view.metrics else 1):
            _cells_down(names, columns, labels, cells)
        else:
            _ranges(columns, labels, values, years)
        _note_windows(results, labels)
    else:
        print_frame(view.frame(results), format)
    part = results._labels(view.metrics), results._chosen(view.where).tolist()
    if view.statistic in SPREAD and (pooled := np.compress(results._pooled(part[0]), part[0])).size:
        note(
            f"There is no {view.statistic} of {', '.join(pooled)}: such a metric is one number for "
            "all the replicates, which --statistic mean shows."
        )
    for trouble in unlike_yardsticks(results.manifest, *part) + troubles(results.manifest):
        note(trouble)
