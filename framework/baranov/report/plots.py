"""The plots by name."""

import logging
from collections.abc import Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from baranov.engine.resimulate import Results, opened
from baranov.errors import InputError
from baranov.experiment.weights import Weights
from baranov.figures import fit_fonts
from baranov.report import (
    box_plots,
    histograms,
    line_plots,
    metric_plots,
    rule_shapes,
    style,
    time_plots,
)
from baranov.results import conditions
from baranov.results.conditions import Where
from baranov.results.folder import PLOTS as KINDS
from baranov.results.grid import Grid

_OVER_TIME = {"fan": time_plots.fan, "kobe": time_plots.kobe, "rules": rule_shapes.shapes}


def _listed(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def plot(
    results: Results | str | Path,
    kind: str,
    *,
    metrics: str | Sequence[str] = (),
    where: Where = None,
    by: str | None = None,
    baseline: Where = None,
    signals: str | Sequence[str] = (),
    weights: Weights = None,
    lines: str | Sequence[str] | None = None,
    panels: str | Sequence[str] | None = None,
) -> Figure:
    """Draw tradeoff, fan, kobe, rules, quartiles, box, differences, histogram or lines.

    `metrics` are x and y, or the panels; by default yield and risk for the trade-off, and otherwise
    the experiment's first two. `signals` are for the fan chart. Plots of a few rules take them from
    along the Pareto front, unless `where` leaves eight or fewer; fan, kobe and rules show the first
    operating model that it leaves. `weights` on operating models, as in "model=base:3", replace
    those of the experiment.

    `by` is the factor of a box plot, and `baseline` what differences are taken from. A histogram
    is of the cells' means, or of the replicates if cells are few, less those of any `baseline`.
    The plot "lines" has `by` along x, a line for each value of `lines`, and a dot for each line at
    any `baseline`; it averages over other columns. Both have a row for each value of `panels`. In
    these two, `by`, `lines` and `panels` may each name several columns, with commas.
    """
    kind = conditions.resolve("plot", kind.replace("-", ""), KINDS)
    for option, value, its_kinds in (
        ("by", by, ("box", "lines")),
        ("baseline", baseline, ("differences", "histogram", "lines")),
        ("signals", signals, ("fan",)),
        ("lines", lines, ("lines",)),
        ("panels", panels, ("histogram", "lines")),
    ):
        if value and kind not in its_kinds:
            named = " or ".join(f"'{name}'" for name in its_kinds)
            raise InputError(f"`{option}` is for the plot {named}, not '{kind}'")
    results = opened(results)._weighted(weights, where)
    grid, labels = Grid(results, where), _listed(metrics)
    results._labels(labels)
    if len(labels) > 2 and kind not in ("box", "differences", "histogram", "lines"):
        raise InputError(f"the plot '{kind}' takes two metrics at most")
    with matplotlib.rc_context(style.SETTINGS):
        if kind in _OVER_TIME:
            figure = _OVER_TIME[kind](time_plots.Series(grid, labels, _listed(signals)))
        elif kind == "box":
            figure = box_plots.box(grid, labels, by)
        elif kind == "differences":
            figure = box_plots.differences(grid, labels, baseline)
        elif kind == "histogram":
            figure = histograms.histogram(grid, box_plots.labels_of(grid, labels), baseline, panels)
        elif kind == "lines":
            labels = box_plots.labels_of(grid, labels)
            figure = line_plots.lines(grid, labels, by, lines, panels, baseline)
        else:
            draw = metric_plots.tradeoff if kind == "tradeoff" else metric_plots.quartiles
            figure = draw(grid, labels)
    if lack := fit_fonts(figure):
        logging.getLogger("baranov").warning(lack)
    return figure
