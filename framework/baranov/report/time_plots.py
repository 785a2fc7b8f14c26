"""Plots of trajectories, for a few rules in the first chosen operating model."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.numerics.rounding import exceeds, falls_below
from baranov.report import phrases, style
from baranov.results import featured
from baranov.results.grid import Grid
from baranov.results.naming import year_offset
from baranov.results.reading import DRAWN_REPLICATES

_REFERENCES = {"spawning_biomass": "ssb_msy", "f": "f_msy"}
STATUS = ("spawning_biomass", "ssb_msy", "f", "f_msy")


class Series:
    """Trajectories of the featured rules or, if those cannot be had, of rules that are stored."""

    def __init__(self, grid: Grid, metrics: Sequence[str], signals: Sequence[str] = ()) -> None:
        self.grid, self.signals = grid, list(signals)
        self._kept = grid.results.manifest["experiment"]["signals"]
        self.rules, note = featured.rules(grid.results, grid.cells, metrics)
        self._values = self._fetched(self.rules)
        if isinstance(self._values, InputError):
            stored = featured.stored(grid.results, grid.cells[:1])[1]
            if len(stored) and not isinstance(values := self._fetched(stored), InputError):
                self.rules, self._values = stored, values
                note = f"{len(stored)} of {len(grid.rules):,} rules, whose trajectories are stored"
        self.year_offset = year_offset(grid.results.manifest, grid.cells[0])
        names, self.key = style.lettered(grid.rule_names(self.rules))
        failed = grid.results._failed[grid.cells[0, self.rules]].tolist()
        self.names = [name + " (failed)" * has for name, has in zip(names, failed, strict=True)]
        self.caption = "; ".join(filter(None, (grid.scenario_names[0], note)))

    def _fetched(self, rules: Array) -> dict[str, Array] | InputError:
        cells, names = self.grid.cells[0, rules], list(dict.fromkeys([*self._kept, *self.signals]))
        try:
            data = self.grid.results.trajectories(
                names, {"cell": cells.tolist()}, replicates=DRAWN_REPLICATES
            )
        except InputError as error:
            return error
        return {name: data[name].sel(cell=cells).to_numpy() for name in names}

    def has(self, name: str) -> bool:
        return name in self._kept or name in self.signals

    def __getitem__(self, name: str) -> Array:
        """`(rule, replicate, year)`."""
        if isinstance(self._values, InputError):
            raise self._values
        return self._values[name]

    def status(self) -> tuple[Array, Array]:
        """SSB over SSB_MSY and F over F_MSY."""
        if missing := [name for name in STATUS if not self.has(name)]:
            raise InputError(f"this plot needs the signals {', '.join(missing)}")
        with np.errstate(divide="ignore", invalid="ignore"):
            return self["spawning_biomass"] / self["ssb_msy"], self["f"] / self["f_msy"]


def fan(series: Series) -> Figure:
    """Signals by year: the median, the middle 50% and 90%, and three single replicates."""
    stock = "spawning_biomass" if series.has("spawning_biomass") else "biomass"
    signals = series.signals or [name for name in (stock, "catch", "f") if series.has(name)]
    signals = signals or series.grid.results.manifest["experiment"]["signals"][:3]
    figure = Figure(figsize=(1.6 + 3.1 * max(len(signals), 2), 1.3 + 1.7 * len(series.rules)))
    panels = figure.subplots(
        len(series.rules), len(signals), sharex=True, sharey="col", squeeze=False
    )
    blue, single = style.COLOURS[0], style.COLOURS[1]
    for column, name in zip(panels.T, signals, strict=True):
        bands = np.quantile(series[name], [0.05, 0.25, 0.5, 0.75, 0.95], axis=1)
        years = series.year_offset + 1 + np.arange(bands.shape[-1])
        reference = _REFERENCES.get(name, "")
        for rule, axes in enumerate(column):
            axes.fill_between(years, *bands[[0, 4], rule], color=blue, alpha=0.18, linewidth=0)
            axes.fill_between(years, *bands[[1, 3], rule], color=blue, alpha=0.3, linewidth=0)
            axes.plot(years, series[name][rule, :3].T, color=single, linewidth=0.5)
            axes.plot(
                years, bands[2, rule], color=blue, linewidth=1.6, marker="." * (len(years) < 2)
            )
            if series.has(reference):
                level = np.median(series[reference][rule], axis=0)
                axes.plot(years, level, color="black", linestyle="--", linewidth=0.9)
            axes.margins(x=0)
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
            style.plain_numbers(axes, "y")
        tops = np.nan_to_num(bands[4]).max(axis=1)
        # One rule that collapses the stock must not flatten the others.
        top = 1.25 * min(tops.max(), 3 * np.median(tops) or tops.max())
        if series.has(reference):
            top = max(top, 1.15 * np.nan_to_num(np.median(series[reference], axis=1)).max())
        if top > 0 and not (bands[0] < 0).any():
            column[0].set_ylim(0, top)
        title, unit = phrases.signal_words(series.grid.results.manifest, name)
        column[0].set_title(f"{title} ({unit})" if unit else title.replace("_", " ").capitalize())
        column[-1].set_xlabel("Year")
    for axes, name in zip(panels[:, 0], series.names, strict=True):
        axes.set_ylabel(style.wrapped(name, 20), weight="bold", size=9)
    keys = {
        "Median": Line2D([], [], color=blue),
        "Middle 50%": Patch(color=blue, alpha=0.43, linewidth=0),
        "Middle 90%": Patch(color=blue, alpha=0.18, linewidth=0),
        "Single replicates": Line2D([], [], color=single, linewidth=0.8),
    }
    if any(series.has(_REFERENCES.get(name, "")) for name in signals):
        keys["At MSY"] = Line2D([], [], color="black", linestyle="--", linewidth=0.9)
    title = style.wrapped(series.caption, 110)
    figure.legend(keys.values(), list(keys), loc="outside upper center", ncols=5, title=title)
    return style.add_key(figure, series.key)


def kobe(series: Series) -> Figure:
    """Stock status at the end of the window, and the share of its years in each quadrant."""
    biomass, f = series.status()
    first, last = series.grid.results.manifest["experiment"]["window"]
    figure, panels = style.panels(len(series.rules), 2.7, 2.7)
    right, top = (
        min(max(float(np.quantile(np.nan_to_num(v[..., last - 1]), 0.97)) * 1.1, 2), most)
        for v, most in ((biomass, 6), (f, 4))
    )
    for rule, axes in enumerate(panels):
        x, y = biomass[rule], f[rule]
        known = ~np.isnan(x + y)
        known[:, : first - 1] = known[:, last:] = False
        low, over = falls_below(x[known], 1), exceeds(y[known], 1)
        for is_low in (True, False):
            for is_over in (True, False):
                colour = (style.COLOURS[0], "#F0E442", style.COLOURS[5])[is_low + is_over]
                span = (0, 1) if is_low else (1, right)
                axes.fill_between(
                    span, *((1, top) if is_over else (0, 1)), color=colour, alpha=0.22, lw=0
                )
                axes.annotate(
                    f"{np.mean((low == is_low) & (over == is_over)):.0%}" if known.any() else "",
                    (0.02 if is_low else 0.98, 0.97 if is_over else 0.03),
                    xycoords="axes fraction",
                    ha="left" if is_low else "right",
                    va="top" if is_over else "bottom",
                    weight="bold",
                    zorder=6,
                    bbox={"color": "white", "alpha": 0.75, "pad": 1},
                )
        ends = np.minimum(x[:, last - 1], right), np.minimum(y[:, last - 1], top)
        axes.scatter(*ends, s=7, color="#555555", alpha=0.5, linewidths=0, clip_on=False)
        path = np.median(x[:, :last], axis=0), np.median(y[:, :last], axis=0)
        axes.plot(*path, color="black", linewidth=1.2)
        axes.plot(path[0][0], path[1][0], "o", color="white", markeredgecolor="black")
        axes.set(xlim=(0, right), ylim=(0, top), title=style.wrapped(series.names[rule], 28))
        axes.grid(visible=False)
    for axes in panels[-len({axes.get_position().x0 for axes in panels}) :]:
        axes.set_xlabel("SSB over SSB_MSY")
    figure.supylabel("F over F_MSY", size=10)
    start, first, last = (year + series.year_offset for year in (1, first, last))
    key = (
        f"Dots: replicates in year {last}. Line: the median from year {start} (ring). "
        f"Shares: years {first} to {last}."
    )
    figure.suptitle(
        style.wrapped(f"{series.caption}\n{key}", int(figure.get_figwidth() * 12)), size=10
    )
    return style.add_key(figure, series.key)
