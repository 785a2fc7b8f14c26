"""What the plots have in common: colours, axes and labels."""

import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from baranov.console import COLOURS as COLOURS
from baranov.report.phrases import Measure

MARKERS = "os^Dv<>P"
FEW_POINTS = 50
DASHES = ("-", "--", "-.", ":")

SETTINGS: Any = {
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "text.parse_math": False,  # A label with $ in it is text.
}


def look(index: int) -> dict[str, Any]:
    """A colour and marker; the pair does not repeat for 64 series."""
    return {"color": COLOURS[index % 8], "marker": MARKERS[(index + index // 8) % 8]}


def wrapped(text: str, width: int = 30) -> str:
    return "\n".join(
        textwrap.fill(line, width, break_on_hyphens=False) for line in text.split("\n")
    )


def axis_label(measure: Measure) -> str:
    title = measure.title + f", {measure.years}" * (not measure.is_of_whole_run)
    direction = "" if measure.better == "neither" else f"{measure.better} is better"
    notes = "; ".join(filter(None, (measure.unit, direction)))
    return f"{title}\n({notes})" if notes else title


def _tick(axis: Any, value: float, _: Any) -> str:
    in_millions = value and np.abs(axis.get_view_interval()).max() >= 2e6
    return f"{value / 1e6:,.6g} M" if in_millions else f"{round(value, 12) + 0:,.7g}"


def plain_numbers(axes: Axes, which: str = "xy") -> None:
    for name in which:
        axis = getattr(axes, f"{name}axis")
        axis.set_major_formatter(FuncFormatter(partial(_tick, axis)))


def metric_numbers(axes: Axes, which: str, measure: Measure) -> None:
    """Number an axis for a metric. Years have no comma."""
    plain_numbers(axes, which)
    if measure.form == "year":
        axes.locator_params(axis=which, integer=True, min_n_ticks=1)  # type: ignore[arg-type]
        getattr(axes, f"{which}axis").set_major_formatter("{x:g}")


def panels(count: int, width: float, height: float, across: int = 4) -> tuple[Figure, list[Axes]]:
    """Small multiples that share their scales."""
    rows = -(-count // across)
    columns = -(-count // rows)
    figure = Figure(figsize=(max(width * columns + 0.8, 6), height * rows + 0.9))
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for index, spare in enumerate(grid[count:], count):
        spare.remove()
        grid[index - columns].tick_params(labelbottom=True)
    return figure, list(grid[:count])


def lettered(names: Sequence[str]) -> tuple[list[str], str]:
    """Names short enough for a panel or a legend, and the key to any that became letters."""
    if max(map(len, names)) <= 48:
        return list(names), ""
    letters = [f"Rule {chr(ord('A') + index)}" for index in range(len(names))]
    return letters, "\n".join(f"{a}: {name}" for a, name in zip(letters, names, strict=True))


def add_key(figure: Figure, key: str) -> Figure:
    """Make room under the figure for a key."""
    if key:
        text = wrapped(key, int(figure.get_figwidth() * 15))
        room = 0.15 * (text.count("\n") + 2)
        figure.set_figheight(figure.get_figheight() + room)
        share = room / figure.get_figheight()
        figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))
        figure.text(0.01, share * 0.9, text, size=8, va="top")
    return figure


def legend(figure: Figure, handles: Sequence[Any], names: Sequence[str]) -> None:
    figure.legend(handles, [wrapped(name, 28) for name in names], loc="outside right center")
