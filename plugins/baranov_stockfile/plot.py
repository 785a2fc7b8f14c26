"""The diagnostic plot of an imported stock."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from baranov import biology
from baranov.console import COLOURS, save_figure
from baranov_stockfile import history, sexes
from baranov_stockfile.comparison import points_of
from baranov_stockfile.importing import Imported
from baranov_stockfile.model import StockFile

_OURS, _OTHER, _GUIDE = COLOURS[0], COLOURS[5], COLOURS[7]


def _history(axes: Axes, imported: Imported) -> None:
    stock = imported.assessed
    axes.plot(stock.years, stock.spawning_biomass, ".-", color=_OURS, label="Ours", markersize=3)
    if stock.stated.spawning_biomass is not None:
        own = stock.stated.spawning_biomass
        axes.plot(stock.years, own, "o", color=_OTHER, fillstyle="none", label="The file's")
    axes.axhline(points_of(imported).ssb_msy[0], color=_GUIDE, ls="--", label="SSB at MSY")
    axes.set(title="Spawning biomass", xlabel="Year")


def _fishing(axes: Axes, imported: Imported) -> None:
    stock = imported.assessed
    f = history.full_f(stock)
    axes.plot(stock.years, f, ".-", color=_OURS, label="At the most fished age", markersize=3)
    axes.axhline(imported.reference_points.f_msy[0], color=_GUIDE, ls="--", label="F at MSY")
    axes.set(title="Fishing mortality (per year)", xlabel="Year")


def _recruits(axes: Axes, imported: Imported) -> None:
    stock, made = imported.assessed, imported.productivity
    assert stock.numbers is not None
    axes.bar(stock.years, stock.numbers[:, 0], color=_OURS, label="Assessed")
    axes.plot(made.years, made.recruitment.expected(made.spawners), color=_OTHER, label="Expected")
    axes.set(title=f"Recruits at age {stock.first_age} (thousands)", xlabel="Year")


def _curve(axes: Axes, imported: Imported) -> None:
    made = imported.productivity
    most = made.spawners.max() if len(made.years) else imported.reference_points.ssb_unfished[0]
    spawners = np.linspace(0, 1.15 * most, 300)
    label = made.kind.title() + (f", steepness {made.steepness:.2f}" if made.steepness else "")
    axes.plot(spawners, made.recruitment.expected(spawners), color=_OTHER, label=label)
    if len(made.years):
        axes.plot(
            made.spawners, made.recruits, "o", color=_OURS, fillstyle="none", label="Assessed"
        )
        axes.plot(made.spawners[-5:], made.recruits[-5:], "o", color=_OURS, label="The last five")
    axes.set(title="Mean recruits (thousands)", xlabel="Spawning biomass")


def _at_age(axes: Axes, imported: Imported) -> None:
    at_age, ages = imported.at_age, imported.assessed.ages
    for (sex, values), style in zip(sexes.split(at_age).items(), (".-", "x--"), strict=False):
        whose = f", {sex}s" if sex else ""
        axes.plot(ages, values["selectivity"], style, color=_OURS, label=f"Selectivity{whose}")
        if (fecundity := values["maturity"] * values["spawning_weight"]).any():
            relative = fecundity / at_age.fecundity.max()
            axes.plot(ages, relative, style, color=_OTHER, label=f"Fecundity{whose}")
    axes.set(title="From year 1, relative to the peak", xlabel="Age")


def _yield(axes: Axes, imported: Imported) -> None:
    points = imported.reference_points
    f = np.linspace(0, 3 * points.f_msy[0], 200)
    catch = biology.equilibrium(imported.at_age, imported.productivity.recruitment, f).catch
    axes.plot(f, catch, color=_OURS)
    axes.axvline(points.f_msy[0], color=_GUIDE, ls="--", label="F at MSY")
    axes.set(title="Equilibrium catch (t)", xlabel="F (per year)")


def draw(model: StockFile, file: Path) -> None:
    """Draw the history, if there is one, above what the future rests on."""
    stock = model.imported.assessed
    panels = [] if stock.numbers is None else [_history, _recruits, _fishing]
    panels += [_curve, _at_age, _yield]
    figure = Figure(figsize=(13, 0.4 + 1.25 * len(panels)), layout="constrained")
    figure.suptitle(f"{model.path.name}: {stock.source}", parse_math=False)
    for panel, axes in zip(panels, np.ravel(figure.subplots(len(panels) // 3, 3)), strict=True):
        panel(axes, model.imported)
        axes.set_ylim(0, axes.get_ylim()[1] * 1.2)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(fontsize="small")
        if axes.get_xlabel() in ("Year", "Age"):
            axes.xaxis.set_major_locator(
                MaxNLocator(6, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
            )
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_view_interval()[1] > 1e4:
                axis.set_major_formatter(EngFormatter(sep=""))
    save_figure(figure, file)
