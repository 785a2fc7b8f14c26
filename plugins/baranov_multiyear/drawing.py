"""A plan as a picture: biomass, ABC and P* by year."""

from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from baranov.console import COLOURS, save_figure
from baranov_multiyear.calculator import Plan

# Colours that colour-blind readers can tell apart, and marks that survive a grey photocopy. The
# optimal line is dashed and thinner because it often lies on the average.
_STYLES: dict[str, dict[str, Any]] = {
    "varying": {"color": COLOURS[0], "marker": "o"},
    "average": {"color": COLOURS[1], "marker": "s", "linewidth": 3, "markersize": 8},
    "optimal": {"color": COLOURS[2], "marker": "^", "linestyle": "--"},
}


def _limit(axes: Axes, level: float, label: str) -> None:
    axes.axhline(level, color="0.35", linestyle=":", linewidth=1.2, zorder=1)
    axes.annotate(
        label,
        (1, level),
        xycoords=("axes fraction", "data"),
        xytext=(3, 0),
        textcoords="offset points",
        va="center",
        color="0.35",
        parse_math=False,
    )


def figure(plan: Plan, title: str = "", biomass: str = "Biomass", unit: str = "") -> Figure:
    """Three panels, with a line for each way of setting the ABC."""
    drawn = Figure(figsize=(11, 4), layout="constrained")
    stock, catch, risk = drawn.subplots(1, 3)
    years = range(1, len(plan.cv) + 1)
    for name, schedule in plan.schedules.items():
        stock.plot([*years, len(years) + 1], schedule.biomass, **_STYLES[name])
        catch.plot(years, schedule.abc, **_STYLES[name])
        risk.plot(years, schedule.p_star, label=f"{name.capitalize()} ABC", **_STYLES[name])
    if over := plan.average.violation_years:
        heights = [plan.average.p_star[year - 1] for year in over]
        ring = {"s": 260, "facecolors": "none", "edgecolors": COLOURS[5], "linewidths": 1.8}
        risk.scatter(over, heights, label="P* above 0.5", zorder=3, **ring)
    _limit(stock, plan.bmsy, "SSB_MSY" if biomass == "SSB" else "B_MSY")
    _limit(risk, 0.5, "Limit")
    in_unit = f" ({unit})" if unit else ""
    for axes, heading in ((stock, biomass + in_unit), (catch, "ABC" + in_unit), (risk, "P*")):
        axes.set_title(heading, loc="left")
        axes.set_xlabel("Year")
        axes.set_xlim(0.7, len(years) + (axes is stock) + 0.3)
        axes.set_ylim(0, axes.get_ylim()[1] * 1.08)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.yaxis.set_major_formatter("{x:,.10g}")
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color="0.92")
    drawn.legend(loc="outside lower center", ncols=4, frameon=False)
    if title:
        drawn.suptitle(title, parse_math=False)
    return drawn


def draw(
    plan: Plan, file: str | Path, title: str = "", biomass: str = "Biomass", unit: str = ""
) -> None:
    """Save the plan's figure as a PNG, an SVG or a PDF."""
    save_figure(figure(plan, title, biomass, unit), Path(file))
