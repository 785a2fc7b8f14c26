"""What each rule advises as the stock rises and falls."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from baranov.arrays import Array
from baranov.engine.tasks import Cut
from baranov.engine.work import in_lanes
from baranov.errors import InputError
from baranov.interfaces.assessment import Estimate
from baranov.interfaces.rule import Situation
from baranov.interfaces.run import Run
from baranov.interfaces.signals import History, Signals
from baranov.report import style
from baranov.report.time_plots import Series

_ESTIMATES = {"estimated_stock", "estimated_reference_points"}
_TRUTH = {"true_stock", "true_reference_points"}


def advised(model: Any, rule: Any, status: Array) -> Array | None:
    """The F over F_MSY that the rule asks of a stock settled at F_MSY, scaled to each status.

    None for a rule that reads more than the estimated stock and reference points.
    """
    if (
        not (set(rule.needs) - set(rule.provides) <= _ESTIMATES and set(model.provides) >= _TRUTH)
        or model.needs
    ):
        return None
    run = Run(
        years=100, seed=1, replicates=range(1), past_years=model.past_years, settings=len(status)
    )
    last = model.start(run).past(0)
    stock, points = last["true_stock"], last["true_reference_points"]
    # At this age structure, a rule that projects at F_MSY finds the status unchanged.
    stock = stock.fished_at(points.f_msy)
    for _ in range(100):
        stock = stock.next_year()
    stock = stock.scaled(status * points.ssb_msy / stock.spawning_biomass)
    estimate, rule = Estimate(stock=stock, reference_points=points), in_lanes([rule], run.lanes)
    nothing = Signals(History(1, run.lanes), rule.needs, 1, 0)
    advice: Any = {"quota": stock.catch_at(points.f_msy), "target_f": points.f_msy}
    # Asking again and again lets any limit on change run its course.
    for _ in range(60):
        situation = Situation(year=1, previous=advice, data=nothing, record=nothing, run=run)
        given = rule.advise(estimate, situation).values
        advice = {
            name: np.atleast_2d(value)[0] * np.ones(run.lanes) for name, value in given.items()
        }
    f = stock.f_for(advice["quota"]) if "quota" in advice else advice["target_f"]
    return np.asarray(f / points.f_msy)


def _probe(series: Series, index: int, status: Array) -> Array | None:
    cell = int(series.grid.cells[0, series.rules[index]])
    if series.grid.results._failed[cell]:
        return np.full(len(status), np.nan)
    try:
        task = Cut(series.grid.results._design()).task_for(range(cell, cell + 1), range(1))
    except InputError:
        return None
    with np.errstate(all="ignore"):
        return advised(task.model, task.rules[0].components()[0], status)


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
    status = np.linspace(0.005, 3, 300)
    handles, highest, any_realised = [], 1.0, False
    for index in range(len(series.rules)):
        look, x, y = style.look(index), status, _probe(series, index, status)
        if y is None:
            (x, y), any_realised = _realised(series, index), True
        else:
            look |= {"marker": ""}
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
