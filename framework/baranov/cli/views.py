"""Results on the screen. The table takes the shape that keeps it short."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.console import Format, note, print_rows, short_number, terminal
from baranov.engine.resimulate import Results
from baranov.errors import InputError
from baranov.results import conditions, export
from baranov.results.naming import (
    cell_name,
    counted,
    span,
    troubles,
    unlike_yardsticks,
    value_text,
    varying,
    with_none,
    year_offset,
)
from baranov.results.statistics import summarise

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

    def _summary(self, results: Results) -> Any:
        return results.summary(self.metrics, self.where, baseline=self.baseline, split=self.split)

    def grid(self, results: Results) -> tuple[Any, list[str], Array]:
        """A table that names the rows, the metrics, and the statistic as `(row, metric)`."""
        labels, columns = results._labels(self.metrics), results.manifest["columns"]
        if self.baseline or self.split:
            summary = self._summary(results)
            names = summary[columns + ["split"] * bool(self.split)].iloc[:: len(labels)]
            values = summary[self.statistic].to_numpy(float).reshape(-1, len(labels))
        else:
            names = results.cells(self.where)[columns]
            values = results._statistic(self.statistic, labels)[names.index]
        if not self.by:
            return names, labels, values
        import pandas as pd

        keys = [conditions.resolve("column", name, columns) for name in self.by]
        keys = list(dict.fromkeys(keys + ["split"] * bool(self.split)))
        groups = [names[key].reset_index(drop=True) for key in keys]
        means = pd.DataFrame(values).groupby(groups, sort=False, dropna=False).mean()
        return means.index.to_frame(index=False), labels, means.to_numpy()

    def frame(self, results: Results) -> Any:
        """What CSV and JSON hold."""
        if not self.by:
            return self._summary(results)
        names, labels, values = self.grid(results)
        frame = names.iloc[np.repeat(np.arange(len(names)), len(labels))]
        return frame.assign(metric=labels * len(names), **{self.statistic: values.ravel()})


def print_frame(frame: Any, format: Format) -> None:
    if format is Format.table and len(frame) > 1000:
        raise InputError(
            f"there are {len(frame):,} rows; choose some with --where, or use --format csv"
        )
    print_rows(list(frame.columns), export.rows(frame), format)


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


def _ranges(names: Any, columns: list[str], labels: list[str], values: Array) -> None:
    spread = summarise(values.T)[:, [2, 4, 5, 6, 8]]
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
        rows = f"averaged over the cells of {rows}" if view.by else rows
        print(f"{experiment['title']}: {shown}, {rows}\n")
        columns = varying(names, list(names.columns)) or list(names.columns[:3])
        names = with_none(names)
        fits_across = len(names) <= (terminal().width - max(map(len, labels))) // 12
        if fits_across and len(labels) > len(names):
            _metrics_down(names, columns, labels, values)
        elif len(names) <= _MOST_ROWS * (4 if view.by or view.metrics else 1):
            _cells_down(names, columns, labels, values)
        else:
            _ranges(names, columns, labels, values)
        _note_windows(results, labels)
    else:
        print_frame(view.frame(results), format)
    part = results._labels(view.metrics), results._chosen(view.where).tolist()
    for trouble in unlike_yardsticks(results.manifest, *part) + troubles(results.manifest):
        note(trouble)
