"""What each rule advises as the stock rises and falls."""

import numpy as np
from matplotlib.figure import Figure

from baranov.arrays import Array
from baranov.report import style
from baranov.report.time_plots import Series


def _asked(series: Series, index: int) -> tuple[Array, Array] | None:
    results, cell = series.grid.results, int(series.grid.cells[0, series.rules[index]])
    return (
        (np.array([0.0, 3.0]), np.full(2, np.nan))
        if results._failed[cell]
        else results._shape(cell)
    )


def _realised(series: Series, index: int) -> tuple[Array, Array]:
    """Medians of true status and F, in twelve groups of years ordered by status."""
    biomass, f = (values[index].ravel() for values in series.status())
    parts = [part for part in np.array_split(np.argsort(biomass), 12) if len(part)]
    return np.array([np.median(biomass[p]) for p in parts]), np.array(
        [np.median(f[p]) for p in parts]
    )


def shapes(series: Series) -> Figure:
    """F against biomass for each rule."""
    figure = Figure(figsize=(9, 4.8))
    axes = figure.subplots()
    handles, highest, any_realised = [], 1.0, False
    for index in range(len(series.rules)):
        look, asked = style.look(index), _asked(series, index)
        if asked is None:
            (x, y), any_realised = _realised(series, index), True
        else:
            (x, y), look = asked, look | {"marker": ""}
        handles += axes.plot(x, y, linewidth=2, linestyle=style.DASHES[index % 4], **look)
        highest = max(highest, float(np.quantile(np.nan_to_num(y), 0.8)))
    axes.axhline(1, color="#777777", linewidth=0.7)
    axes.axvline(1, color="#777777", linewidth=0.7)
    axes.set(xlim=(0, None), ylim=(-0.02, highest * 1.3))
    axes.set(xlabel="Spawning biomass over SSB_MSY", ylabel="F over F_MSY")
    how = "Lines with markers are medians of what happened in the run" if any_realised else ""
    title = f"The F of each rule ({series.caption})\n{how}".strip()
    axes.set_title(style.wrapped(title, 80), loc="left")
    style.legend(figure, handles, series.names)
    return style.add_key(figure, series.key)
