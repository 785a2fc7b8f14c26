"""Metrics along one factor, with a line for each value of another, in panels by a third."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.report import factors, phrases, style
from baranov.report.factors import Columns, Factor
from baranov.results import conditions, grouping
from baranov.results.comparing import baseline_cells
from baranov.results.conditions import Where
from baranov.results.grid import Grid
from baranov.results.naming import varying
from baranov.results.reading import StoredResults

_MOST_LINES, _MOST_POINTS, _MOST_TICKS = 20, 200, 8


def _averages(
    results: StoredResults, cells: Array, labels: Sequence[str], by: Sequence[Factor]
) -> Array:
    """`(*levels of each factor, metric)`: weighted averages of means; NaN where no cell is."""
    shape = [len(each.levels) for each in by]
    places, groups = np.unique(
        np.ravel_multi_index([each.codes for each in by], shape), return_inverse=True
    )
    means = results._statistic("mean", labels)[cells, None]
    found = np.full((np.prod(shape), len(labels)), np.nan)
    found[places] = grouping.averages(results, cells, groups, labels, means)[:, 0]
    return found.reshape(*shape, -1)


def _look(lines: Factor, level: int) -> dict[str, Any]:
    """Values that have an order go from dark to light, and so keep it without colour."""
    look = style.look(level)
    if lines.numbers is not None and len(lines.levels) > 2:
        look["color"] = matplotlib.colormaps["viridis"](0.9 * level / (len(lines.levels) - 1))
    return look | {"markersize": 4, "linewidth": 1.2}


def _chosen(table: Any, columns: list[str], *given: Columns) -> list[list[str]]:
    """The columns of x, the lines and the panels. The first two default to others that vary."""
    x, lines, panels = (factors.resolved(each, columns) for each in given)
    if len({*x, *lines, *panels}) < len(x + lines + panels):
        raise InputError("`by`, `lines` and `panels` must name different columns")
    free = [name for name in varying(table, columns) if name not in x + lines + panels]
    # Swept numbers make the best axis, and the rules' are the likeliest to be of interest.
    free.sort(key=lambda name: not name.startswith("rule"))
    x = x or sorted(free, key=lambda name: table[name].dtype.kind not in "if")[:1]
    return [x, lines or [name for name in free if name not in x][:1], panels]


def _mark_x(axes: Any, x: Factor, places: Array, aside: float | None) -> None:
    step = -(-len(places) // _MOST_TICKS) if x.numbers is not None else 1
    names = [", ".join(level) for level in x.levels][::step] + ["baseline"] * (aside is not None)
    axes.set_xticks([*places[::step], *([] if aside is None else [aside])], names, size=8)
    if sum(map(len, names)) > 24:
        axes.tick_params(axis="x", labelrotation=90)
    axes.set_xlabel(style.wrapped(x.title, 32), size=9)


def lines(
    grid: Grid,
    labels: Sequence[str],
    by: Columns,
    lines: Columns,
    panels: Columns,
    baseline: Where,
) -> Figure:
    """With a baseline, each line has a dot beside it: the same cells, moved to meet that."""
    results, cells = grid.results, grid.cells.ravel()
    table, columns = results.cells().iloc[cells], results.manifest["columns"]
    of_x, of_lines, of_rows = _chosen(table, columns, by, lines, panels)
    x = factors.factor(table, of_x, _MOST_POINTS, "points on a line")
    if x.numbers is None:
        x = factors.factor(table, of_x, 3 * _MOST_TICKS, "names on the x axis")
    series = factors.factor(table, of_lines, _MOST_LINES, "lines")
    rows = factors.factor(table, of_rows, factors.MOST_ROWS, "rows of panels")
    values, against = (
        _averages(results, cells, labels, (rows, series, x)),
        conditions.parse(baseline),
    )
    places = np.arange(len(x.levels)) if x.numbers is None else x.numbers
    aside = places[-1] + (np.ptp(places) / 5 or 1) if against else None
    if against:
        dots = _averages(results, baseline_cells(results, cells, baseline), labels, (rows, series))
    measures = phrases.measures(results, labels)
    figure, panel = factors.panels(rows, measures, share_y=True)
    for (row, metric), axes in np.ndenumerate(panel):
        for level, own in enumerate(values[row, :, :, metric]):
            axes.plot(places, own, **_look(series, level))
            if against:
                axes.plot(aside, dots[row, level, metric], **_look(series, level))
        style.metric_numbers(axes, "y", measures[metric])
    for axes in panel[-1]:
        _mark_x(axes, x, places, aside)
    if of_lines:
        names = [", ".join(level) for level in series.levels]
        style.legend(figure, panel[0, 0].get_lines()[:: 1 + bool(against)], names)
        figure.legends[-1].set_title(style.wrapped(series.title, 20))
    within = table.groupby([each.codes for each in (rows, series, x)])
    others = [n for n in varying(table, columns) if within[n].nunique(dropna=False).max() > 1]
    factors.add_title(
        figure,
        "Means over the replicates" + f", averaged over {', '.join(others)}" * bool(others),
        f"The baseline has {', '.join(map(str, against))}" * bool(against),
        grid.weights_note,
    )
    return figure
