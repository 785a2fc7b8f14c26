"""Plots of one metric against another."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from baranov.report import phrases, style
from baranov.results import featured
from baranov.results.grid import Grid
from baranov.results.naming import counted

_MOST_SCENARIOS = 16


def _over(grid: Grid) -> str:
    count = len(grid.scenarios)
    return f"averaged over {count:,} operating models" if count > 1 else grid.scenario_names[0]


def _two_metrics(grid: Grid, labels: Sequence[str]) -> tuple[Figure, Any]:
    figure = Figure(figsize=(9, 5.4))
    axes = figure.subplots()
    x, y = phrases.measures(grid.results, labels)
    axes.set_xlabel(style.wrapped(style.axis_label(x), 90))
    axes.set_ylabel(style.wrapped(style.axis_label(y), 55))
    style.metric_numbers(axes, "x", x)
    style.metric_numbers(axes, "y", y)
    return figure, axes


def tradeoff(grid: Grid, metrics: Sequence[str]) -> Figure:
    """Each rule's means of two metrics, and the Pareto front."""
    labels = featured.axes(grid.results, metrics)
    values = grid.average("mean", labels)
    figure, axes = _two_metrics(grid, labels)
    names, group = featured.groups(grid)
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
    title = f"{counted(len(group), 'rule')}, {_over(grid)}"
    title += f"\n{style.wrapped(grid.weights_note, 80)}" * bool(grid.weights_note)
    if undrawn := int(np.isnan(values).any(axis=0).sum()):
        title += f"\nNot drawn, for want of a value: {counted(undrawn, 'rule')}"
    if len(group) <= style.FEW_POINTS:
        across, up = grid.average_errors(labels)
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
        if featured.has_no_spread(grid.results, label):
            low[index] = middle[index] = high[index] = grid.statistic("mean", [label])[0, some]
            note += (
                f"\n{label} is one value for all replicates"
                if grid.results._about(label).get("pooled")
                else f"\n{label} is yes or no in each replicate, so its mean is shown"
            )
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
