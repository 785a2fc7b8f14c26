"""Plots of metrics."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.report import style
from baranov.results import conditions, featured
from baranov.results.comparing import paired_values
from baranov.results.conditions import Where
from baranov.results.grid import Grid
from baranov.results.naming import value_text, varying
from baranov.results.reading import NotStored

_BOX_KEY = "Median, mean (diamond), quartiles and middle 90% of the"
_MOST_BOXES = 60
_MOST_SCENARIOS = 16


def _over(grid: Grid) -> str:
    count = len(grid.scenarios)
    return f"averaged over {count:,} operating models" if count > 1 else grid.scenario_names[0]


def _two_metrics(grid: Grid, labels: Sequence[str]) -> tuple[Figure, Any]:
    figure = Figure(figsize=(9, 5.4))
    axes = figure.subplots()
    axes.set_xlabel(style.axis_label(grid.results._about(labels[0])))
    axes.set_ylabel(style.wrapped(style.axis_label(grid.results._about(labels[1])), 55))
    style.plain_numbers(axes)
    return figure, axes


def tradeoff(grid: Grid, metrics: Sequence[str]) -> Figure:
    """Each rule's means of two metrics, and the Pareto front."""
    labels = featured.axes(grid.results, metrics)
    values = grid.statistic("mean", labels).mean(axis=1)
    figure, axes = _two_metrics(grid, labels)
    names, group = style.groups(grid)
    size, alpha = (
        (70, 1.0)
        if len(group) <= style.FEW_POINTS
        else (22, 0.8)
        if len(group) <= 500
        else (7, 0.5)
    )
    for index in np.argsort(-np.bincount(group), kind="stable"):
        own = values[:, group == index]
        large = 30 if size < 30 and own.shape[1] <= 30 else size
        axes.scatter(*own, s=large, alpha=alpha, linewidths=0, zorder=3, **style.look(int(index)))
    title = f"{len(group):,} rules, {_over(grid)}"
    if len(group) <= style.FEW_POINTS:
        across, up = grid.statistic("se", labels).mean(axis=1)
        axes.errorbar(*values, xerr=across, yerr=up, fmt="none", ecolor="#aaaaaa", elinewidth=0.8)
        title += "\nBars: one Monte Carlo error of a mean"
    on_front = featured.front(grid.results, labels, values)
    best, front_key = values[:, on_front], ""
    if len(names) < len(group) and len(on_front) <= 16:
        for number, point in enumerate(best.T, 1):
            axes.annotate(
                str(number), tuple(point), (0, 9), textcoords="offset points", ha="center"
            )
        front_key = "\n".join(f"{i}: {n}" for i, n in enumerate(grid.rule_names(on_front), 1))
    (line,) = axes.plot(*best, color="#444444", linewidth=1, linestyle="--", zorder=4)
    axes.scatter(*best, s=size * 2.6, facecolors="none", edgecolors="#444444", linewidths=0.6)
    names, key = style.lettered(names[:20])
    handles = [Line2D([], [], linestyle="", **style.look(i)) for i in range(len(names))]
    style.legend(figure, [*handles, line], [*names, "Pareto front"])
    axes.set_title(title, loc="left")
    return style.add_key(figure, f"{key}\n{front_key}".strip())


def quartiles(grid: Grid, metrics: Sequence[str]) -> Figure:
    """A few rules in every operating model: boxes from the 25th to the 75th percentile."""
    labels = featured.axes(grid.results, metrics, spread=True)
    rules, note = featured.rules(grid.results, grid.cells, metrics)
    names, key = style.lettered(grid.rule_names(rules))
    some = np.unique(np.linspace(0, len(grid.scenarios) - 1, _MOST_SCENARIOS).round().astype(int))
    low, middle, high = (grid.statistic(q, labels)[:, some] for q in ("q25", "median", "q75"))
    for index, label in enumerate(labels):
        if featured.is_yes_or_no(grid.results, label):
            low[index] = middle[index] = high[index] = grid.statistic("mean", [label])[0, some]
            note += f"\n{label} is yes or no in each replicate, so its mean is shown"
    if len(some) < len(grid.scenarios):
        note += f"\n{len(some)} of {len(grid.scenarios):,} operating models"
    figure, axes = _two_metrics(grid, labels)
    handles = []
    for index, rule in enumerate(rules):
        look = style.look(index)
        for corner, far in zip(low[:, :, rule].T, high[:, :, rule].T, strict=True):
            box = {"facecolor": (look["color"], 0.12), "edgecolor": look["color"], "linewidth": 0.8}
            axes.add_patch(Rectangle(tuple(corner), *(far - corner), **box))
        handles += axes.plot(*middle[:, :, rule], linestyle="", **look)
    axes.autoscale_view()
    style.legend(figure, handles, names)
    title = "Medians and quartiles of the replicates, one box for each operating model"
    axes.set_title(f"{title}\n{note.strip()}".strip(), loc="left")
    return style.add_key(figure, key)


def _boxes(
    names: Sequence[str], samples: Sequence[Sequence[Array]], abouts: Sequence[Any]
) -> tuple[Figure, Any]:
    """One panel for each metric, with a box for each name."""
    if len(names) > _MOST_BOXES:
        raise InputError(f"that would be {len(names):,} boxes; choose some cells with --where")
    height = 0.2 * max(style.wrapped(name, 44).count("\n") for name in names) + 0.32
    figure = Figure(figsize=(3 + 3.6 * max(len(abouts), 1.5), 1.9 + height * len(names)))
    row = figure.subplots(1, len(abouts), sharey=True, squeeze=False)[0]
    for axes, sample, about in zip(row, samples, abouts, strict=True):
        axes.boxplot(
            [values[~np.isnan(values)] for values in sample],
            orientation="horizontal",
            positions=range(len(names)),
            whis=(5, 95),
            widths=0.6,
            showfliers=False,
            patch_artist=True,
            manage_ticks=False,
            showmeans=True,
            meanprops={"marker": "D", "markersize": 4, "mfc": "white", "mec": "black"},
            boxprops={"facecolor": (style.COLOURS[4], 0.5)},
            medianprops={"color": "black", "linewidth": 1.6},
        )
        axes.set_xlabel(style.wrapped(style.axis_label(about), 40))
        axes.locator_params(axis="x", nbins=5)
        axes.grid(axis="y", visible=False)
        style.plain_numbers(axes, "x")
    row[0].set_yticks(range(len(names)), [style.wrapped(name, 44) for name in names])
    row[0].set_ylim(len(names) - 0.5, -0.5)
    return figure, row


def _labels(grid: Grid, metrics: Sequence[str]) -> list[str]:
    return (
        grid.results._labels(metrics)
        if metrics
        else list(dict.fromkeys(featured.axes(grid.results, (), spread=True)))
    )


def box(grid: Grid, metrics: Sequence[str], by: str | None) -> Figure:
    """Metrics by the values of one factor."""
    results, cells, labels = grid.results, grid.cells.ravel(), _labels(grid, metrics)
    table, columns = results.cells().iloc[cells], results.manifest["columns"]
    factors = varying(table, columns) or ["rule"]
    usual = next((name for name in factors if name.startswith("rule")), factors[0])
    factor = conditions.resolve("column", by or usual, columns)
    levels = np.array([value_text(value) or "none" for value in table[factor]])
    names = list(dict.fromkeys(levels.tolist()))
    if len(cells) < 5 * len(names):
        try:
            values, what = results._values(cells, labels), "replicates"
        except NotStored:
            if not (held := np.isin(cells, results._excerpt["cells"])).any():
                raise
            values, levels = results._values(cells[held], labels), levels[held]
            names = list(dict.fromkeys(levels.tolist()))
            what = (
                f"replicates\nOnly the {held.sum()} of {len(cells)} cells whose values are stored"
            )
    else:
        values, what = grid.statistic("mean", labels).reshape(len(labels), -1).T, "cells' means"
    samples = [[values[levels == n, i].ravel() for n in names] for i in range(len(labels))]
    figure, row = _boxes(names, samples, [grid.results._about(label) for label in labels])
    row[0].set_ylabel(factor)
    figure.suptitle(f"{_BOX_KEY} {what}", size=10)
    return figure


def differences(grid: Grid, metrics: Sequence[str], baseline: Where) -> Figure:
    """Each rule less a baseline, in the same futures."""
    labels = _labels(grid, metrics)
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
    samples = [[values[:, r, i].ravel() for r in range(len(rules))] for i in range(len(labels))]
    abouts = [grid.results._about(label) for label in labels]
    abouts = [about | {"title": f"Difference in: {about['title']}"} for about in abouts]
    figure, row = _boxes(names, samples, abouts)
    for axes in row:
        axes.axvline(0, color=style.COLOURS[5], linewidth=1, zorder=1)
    pooled = f", in {len(cells):,} operating models" if len(cells) > 1 else ""
    title = f"Paired differences from {against}\n{_BOX_KEY} replicates"
    figure.suptitle(style.wrapped(f"{title}{pooled}\n{note}".strip(), 110), size=10)
    return style.add_key(figure, key)
