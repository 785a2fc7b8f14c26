"""Box plots of metrics, and of their paired differences."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
from matplotlib.cbook import boxplot_stats
from matplotlib.figure import Figure

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.report import phrases, style
from baranov.report.phrases import Measure
from baranov.results import averaging, conditions, featured
from baranov.results.comparing import paired_values
from baranov.results.conditions import Where
from baranov.results.grid import Grid
from baranov.results.naming import value_text, varying
from baranov.results.reading import NotStored

_BOX_KEY = "Median, mean (diamond), quartiles and middle 90% of the"
_POOLED_KEY = "One value for all replicates, with one Monte Carlo error"
_MOST_BOXES = 60
_QUANTILES = {"whislo": 0.05, "q1": 0.25, "med": 0.5, "q3": 0.75, "whishi": 0.95}
_DIAMOND: Any = {"marker": "D", "markersize": 4, "mfc": "white", "mec": "black"}


class _Sample(NamedTuple):
    """What one box is of."""

    values: Array
    """`(cell, replicate)`, or the cells' means as one column."""
    weights: Array
    """Of each cell."""


def _box(sample: _Sample) -> dict[str, Any]:
    weights = np.broadcast_to(averaging.shares(sample.weights)[:, None], sample.values.shape)
    counted = ~np.isnan(sample.values) & (weights > 0)
    values, weights = sample.values[counted], weights[counted]
    if (weights == weights[:1]).all():
        return dict(boxplot_stats([values], whis=(5, 95))[0])
    ends = np.quantile(values, list(_QUANTILES.values()), weights=weights, method="inverted_cdf")
    return dict(zip(_QUANTILES, ends, strict=True)) | {"mean": np.average(values, weights=weights)}


def _draw_boxes(axes: Any, samples: Sequence[_Sample]) -> None:
    axes.bxp(
        [_box(sample) for sample in samples],
        orientation="horizontal",
        positions=range(len(samples)),
        widths=0.6,
        showfliers=False,
        patch_artist=True,
        manage_ticks=False,
        showmeans=True,
        meanprops=_DIAMOND,
        boxprops={"facecolor": (style.COLOURS[4], 0.5)},
        medianprops={"color": "black", "linewidth": 1.6},
    )


def _draw_pooled(axes: Any, samples: Sequence[_Sample]) -> None:
    """The replicates of a pooled metric are stand-ins, whose spread is no spread of outcomes."""
    means = [
        averaging.average(np.ma.masked_invalid(values).mean(axis=1).filled(np.nan), weights)
        for values, weights in samples
    ]
    errors = [averaging.error_of_average(*sample) for sample in samples]
    axes.errorbar(means, range(len(samples)), xerr=errors, linestyle="", ecolor="black", **_DIAMOND)
    axes.set_title(style.wrapped(_POOLED_KEY, 40), size=9)


def _has_no_box(measure: Measure, samples: Sequence[_Sample]) -> bool:
    return measure.is_pooled and samples[0].values.shape[1] > 1


def _panels(
    names: Sequence[str],
    samples: Sequence[Sequence[_Sample]],
    measures: Sequence[Measure],
    title: str,
) -> tuple[Figure, Any]:
    """One panel for each metric, with a box for each name."""
    if len(names) > _MOST_BOXES:
        raise InputError(f"that would be {len(names):,} boxes; choose some cells with --where")
    height = 0.2 * max(style.wrapped(name, 44).count("\n") for name in names) + 0.32
    figure = Figure(figsize=(3 + 3.6 * max(len(measures), 1.5), 1.9 + height * len(names)))
    row = figure.subplots(1, len(measures), sharey=True, squeeze=False)[0]
    for axes, sample, measure in zip(row, samples, measures, strict=True):
        (_draw_pooled if _has_no_box(measure, sample) else _draw_boxes)(axes, sample)
        axes.set_xlabel(style.wrapped(style.axis_label(measure), 40))
        axes.locator_params(axis="x", nbins=5)
        axes.grid(axis="y", visible=False)
        style.metric_numbers(axes, "x", measure)
    row[0].set_yticks(range(len(names)), [style.wrapped(name, 44) for name in names])
    row[0].set_ylim(len(names) - 0.5, -0.5)
    figure.suptitle(style.wrapped(title.strip(), 110), size=10)
    return figure, row


def labels_of(grid: Grid, metrics: Sequence[str]) -> list[str]:
    return (
        grid.results._labels(metrics)
        if metrics
        else list(dict.fromkeys(featured.axes(grid.results, (), spread=True)))
    )


def _key(
    grid: Grid, measures: Sequence[Measure], samples: Sequence[Sequence[_Sample]], what: str
) -> str:
    boxes = f"{_BOX_KEY} {what}" * (not all(map(_has_no_box, measures, samples)))
    return "\n".join(filter(None, (boxes, grid.weights_note)))


def box(grid: Grid, metrics: Sequence[str], by: str | None) -> Figure:
    """Metrics by the values of one factor."""
    results, cells, labels = grid.results, grid.cells.ravel(), labels_of(grid, metrics)
    table, columns = results.cells().iloc[cells], results.manifest["columns"]
    factors = varying(table, columns) or ["rule"]
    usual = next((name for name in factors if name.startswith("rule")), factors[0])
    factor = conditions.resolve("column", by or usual, columns)
    levels = np.array([value_text(value) or "none" for value in table[factor]])
    measures, what, note = phrases.measures(results, labels), "replicates", ""
    if len(cells) < 5 * len(set(levels)):
        try:
            values = results._values(cells, labels)
        except NotStored:
            if not (held := np.isin(cells, results._excerpt["cells"])).any():
                raise
            note = f"Only the {held.sum()} of {len(cells)} cells whose values are stored"
            cells, levels = cells[held], levels[held]
            values = results._values(cells, labels)
    else:
        values, what = results._statistic("mean", labels)[cells, :, None], "cells' means"
    names, weights = list(dict.fromkeys(levels.tolist())), results._weights_of(cells)
    samples = [
        [_Sample(values[levels == name, i], weights[levels == name]) for name in names]
        for i in range(len(labels))
    ]
    figure, row = _panels(
        names, samples, measures, f"{_key(grid, measures, samples, what)}\n{note}"
    )
    row[0].set_ylabel(factor)
    return figure


def differences(grid: Grid, metrics: Sequence[str], baseline: Where) -> Figure:
    """Each rule less a baseline, in the same futures."""
    labels = labels_of(grid, metrics)
    rules, note = featured.rules(grid.results, grid.cells, metrics)
    cells = grid.cells[:, rules]
    try:
        values = paired_values(grid.results, cells.ravel(), labels, baseline)
    except NotStored:
        scenarios, rules = featured.stored(grid.results, grid.cells)
        if not len(rules):
            raise
        cells = grid.cells[np.ix_(scenarios, rules)]
        values = paired_values(grid.results, cells.ravel(), labels, baseline)
        note = f"Only the {cells.size:,} of {grid.cells.size:,} cells whose values are stored"
    names, key = style.lettered(grid.rule_names(rules))
    values = values.reshape(*cells.shape, len(labels), -1)
    against = ", ".join(map(str, conditions.parse(baseline)))
    if not baseline:
        values, against = values - values[:, :1], names[0]
    weights = grid.results._weights_of(cells[:, 0])
    samples = [
        [_Sample(values[:, r, i], weights) for r in range(len(rules))] for i in range(len(labels))
    ]
    measures = phrases.measures(grid.results, labels)
    measures = [attrs.evolve(each, title=f"Difference in: {each.title}") for each in measures]
    models = f", in {len(cells):,} operating models" if len(cells) > 1 else ""
    boxes = _key(grid, measures, samples, "replicates")
    lines = (f"Paired differences from {against}{models}", boxes, note)
    figure, row = _panels(names, samples, measures, "\n".join(filter(None, lines)))
    for axes in row:
        axes.axvline(0, color=style.COLOURS[5], linewidth=1, zorder=1)
    return style.add_key(figure, key)
