"""The box plot of an ensemble."""

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from baranov import Array
from baranov.console import COLOURS
from baranov_foodweb.ensemble import Ensemble


def boxplot(ensemble: Ensemble, title: str, marked: str) -> Figure:
    """A box for each group, in the order of the table. The `marked` group has its own colour."""
    keys = ("whislo", "q1", "med", "q3", "whishi")
    boxes = [
        dict(zip(keys, values, strict=True), label=group)
        for group, values in zip(ensemble.groups, ensemble.quantiles(), strict=True)
    ]
    legend = "The balanced web alone"
    if ensemble.draws:
        legend = (
            f"{len(ensemble.changes):,} of {ensemble.draws:,} drawn webs. "
            "Boxes hold 50% of them, and whiskers 90%"
        )
    # Users' names may hold dollar signs.
    with matplotlib.rc_context({"text.parse_math": False}):
        figure = Figure(figsize=(8, 1.6 + 0.24 * len(boxes)), layout="constrained")
        axes = figure.subplots()
        drawn = axes.bxp(
            boxes,
            positions=range(len(boxes), 0, -1),
            widths=0.6,
            showfliers=False,
            patch_artist=True,
            medianprops={"color": "black", "linewidth": 1.5},
            orientation="horizontal",
        )
        for group, box in zip(ensemble.groups, drawn["boxes"], strict=True):
            box.set(facecolor=COLOURS[1] if group == marked else COLOURS[4], linewidth=0.6)
        for label in axes.get_yticklabels():
            label.set_fontweight("bold" if label.get_text() == marked else "normal")
        _cut_long_whiskers(axes, ensemble.quantiles())
        axes.axvline(0, color="0.4", linewidth=0.8, zorder=1)
        axes.grid(color="0.92")
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.set_xlabel("Change in production from the unperturbed run, years 91 to 100")
        axes.set_title(legend, fontsize="medium")
        figure.suptitle(title, fontweight="bold")
    return figure


def _cut_long_whiskers(axes: Axes, quantiles: Array) -> None:
    """A group near extinction can gain a thousandfold. Write such ends, to keep boxes legible."""
    reach = max(2.5 * abs(quantiles[:, 1:4]).max(), 0.01)
    low, high = max(min(quantiles.min(), 0), -reach), min(max(quantiles.max(), 0), reach)
    margin = max(0.04 * (high - low), 1e-4)
    low, high = low - margin, high + margin
    axes.set_xlim(low, high)
    for place, row in enumerate(quantiles[::-1], start=1):
        for end, side in ((row[0], "left"), (row[-1], "right")):
            if not low <= end <= high:
                words = f"to {end:+,.0%}" if end < 1e4 else f"to {end + 1:.2g} x"
                axes.annotate(
                    words,
                    (low if side == "left" else high, place),
                    ha=side,
                    va="center",
                    fontsize="small",
                    bbox={"facecolor": "white", "linewidth": 0, "pad": 1.5},
                )
