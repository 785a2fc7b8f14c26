"""Histograms of metrics, or of their differences from a baseline."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.report import factors, phrases, style
from baranov.results import averaging, conditions
from baranov.results.comparing import baseline_cells, paired_values
from baranov.results.conditions import Where
from baranov.results.grid import Grid
from baranov.results.naming import counted, varying
from baranov.results.reading import NotStored

_BINS = 50
_FEWEST_CELLS = 20
"""In a row, on average. Of fewer, the replicates are counted if they can be, and not the means."""


def _edges(values: Array, centred: bool) -> Array:
    """Round edges. Differences of about 0 get a bar of their own, which takes neither side."""
    known = np.append(values[np.isfinite(values)], [0.0] * centred)
    low, high = (known.min(), known.max()) if known.size else (0.0, 0.0)
    if np.isclose(low, high, rtol=1e-9, atol=0):
        low, high = low + np.array([-1, 1]) * (abs(low) / 10 or 1)
    edges = np.asarray(MaxNLocator(_BINS, steps=[1, 2, 5, 10]).tick_values(low, high))
    step = edges[1] - edges[0]
    if centred:
        return np.asarray(np.append(edges, edges[-1] + step) - step / 2)
    edges[[0, -1]] = min(edges[0], low), max(edges[-1], high)
    return edges


def _draw(axes: Any, values: Array, weights: Array, edges: Array) -> None:
    """`values` is `(cell, replicate)`, or the cells' means as one column."""
    weights = np.broadcast_to(averaging.shares(weights)[:, None], values.shape)
    known = np.isfinite(values) & (weights > 0)
    if not known.any():
        axes.text(0.5, 0.5, "No values", ha="center", transform=axes.transAxes)
        return
    shares = weights[known] / weights[known].sum()
    axes.hist(values[known], edges, weights=shares, color=style.COLOURS[0], ec="white", lw=0.3)


def histogram(
    grid: Grid, labels: Sequence[str], baseline: Where, panels: factors.Columns
) -> Figure:
    """A row for each level of `panels`: by default, of the columns that the baseline sets."""
    results, cells = grid.results, grid.cells.ravel()
    columns, against = results.manifest["columns"], conditions.parse(baseline)
    partners = baseline_cells(results, cells, baseline) if against else None
    if partners is not None:
        cells, partners = cells[cells != partners], partners[cells != partners]
        if not len(cells):
            raise InputError("only the baseline itself is chosen; choose other cells with --where")
    table = results.cells().iloc[cells]
    named = factors.resolved(panels or [condition.name for condition in against], columns)
    named = named or [name for name in varying(table, columns) if name == "rule"]
    rows = factors.factor(table, named, factors.MOST_ROWS, "rows of panels")
    values, what = None, "the replicates"
    if len(cells) < _FEWEST_CELLS * len(rows.levels) and not results._pooled(labels).any():
        with suppress(NotStored):
            values = paired_values(results, cells, labels, baseline)
    if values is None:
        means, what = (
            results._statistic("mean", labels),
            f"the means of {counted(len(cells), 'cell')}",
        )
        values = (means[cells] - (0 if partners is None else means[partners]))[:, :, None]
    measures, weights = phrases.measures(results, labels), results._weights_of(cells)
    figure, panel = factors.panels(rows, measures, share_y=False)
    for place, measure in enumerate(measures):
        edges = _edges(values[:, place], centred=bool(against))
        for level, axes in enumerate(panel[:, place]):
            own = rows.codes == level
            _draw(axes, values[own, place], weights[own], edges)
            axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
            axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
            axes.locator_params(axis="x", nbins=4)
            if against:
                axes.axvline(0, color=style.COLOURS[5], linewidth=1)
                style.plain_numbers(axes, "x")
            else:
                style.metric_numbers(axes, "x", measure)
        panel[-1, place].set_xlabel("Difference" if against else measure.unit)
    less = f", each minus its baseline ({', '.join(map(str, against))})" * bool(against)
    factors.add_title(figure, f"Histograms of {what}{less}", grid.weights_note)
    return figure
