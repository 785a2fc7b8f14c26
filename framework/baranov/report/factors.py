"""Plots in panels by the columns that name cells: a metric across, and a factor's levels down."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.report import style
from baranov.report.phrases import Measure
from baranov.results import conditions
from baranov.results.naming import value_text

Columns = str | Sequence[str] | None
"""One column, or several in a list or with commas between them."""

MOST_ROWS = 16


class Factor(NamedTuple):
    """The combinations of some columns' values. With no column, there is one level."""

    columns: list[str]
    levels: list[tuple[str, ...]]
    codes: Array
    """Each cell's level."""
    numbers: Array | None
    """The levels as numbers, if they are those of one column."""

    @property
    def title(self) -> str:
        return ", ".join(column.split(".", 1)[-1] for column in self.columns)

    def name(self, level: int) -> str:
        """Such as "buffer = 0.25", with a line for each column. A label stands alone."""
        pairs = zip(self.columns, self.levels[level], strict=True)
        return "\n".join(f"{c.split('.', 1)[1]} = {v}" if "." in c else v for c, v in pairs)


def resolved(given: Columns, columns: Sequence[str]) -> list[str]:
    texts = [given] if isinstance(given, str) else given or ()
    names = (name.strip() for text in texts for name in text.split(",") if name.strip())
    return list(dict.fromkeys(conditions.resolve("column", name, columns) for name in names))


def factor(table: Any, columns: Sequence[str], most: int, what: str) -> Factor:
    """Numbers are sorted, and other values keep the experiment's order."""
    if not columns:
        return Factor([], [()], np.zeros(len(table), int), None)
    numeric = [table[name].dtype.kind in "if" for name in columns]
    ranks = [
        table[name].factorize(sort=is_number, use_na_sentinel=False)[0]
        for name, is_number in zip(columns, numeric, strict=True)
    ]
    _, firsts, codes = np.unique(ranks, axis=1, return_index=True, return_inverse=True)
    if len(firsts) > most:
        raise InputError(
            f"{', '.join(columns)} would give {len(firsts):,} {what}, and at most {most} can be "
            "read; choose some cells with --where"
        )
    rows = table[list(columns)].iloc[firsts]
    levels = [tuple(value_text(v) or "none" for v in row) for row in rows.to_numpy(object)]
    are_numbers = numeric == [True] and rows.notna().to_numpy().all()
    numbers = rows.to_numpy(float)[:, 0] if are_numbers else None
    return Factor(list(columns), levels, codes.ravel(), numbers)


def panels(rows: Factor, measures: Sequence[Measure], share_y: bool) -> tuple[Figure, Any]:
    """The figure, and its axes as `(row, metric)`. Those of a metric have the same scales."""
    count = len(rows.levels)
    height = 3.4 if count == 1 else 1.7 if count < 7 else 1.25
    figure = Figure(figsize=(max(2.9 * len(measures), 5) + 2.2, height * count + 1.9))
    grid = figure.subplots(
        count, len(measures), sharex="col", sharey="col" if share_y else "none", squeeze=False
    )
    for axes, measure in zip(grid[0], measures, strict=True):
        axes.set_title(style.wrapped(style.axis_label(measure), 32), size=9)
    for level, axes in enumerate(grid[:, 0] if rows.columns else ()):
        name = style.wrapped(rows.name(level), 24)
        axes.set_ylabel(name, size=9, rotation=0, ha="right", va="center")
    return figure, grid


def add_title(figure: Figure, *lines: str) -> None:
    text = "\n".join(filter(None, lines))
    figure.suptitle(style.wrapped(text, int(figure.get_figwidth() * 11)), size=10)
