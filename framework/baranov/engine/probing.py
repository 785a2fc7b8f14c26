"""What a rule advises as the stock rises and falls."""

from typing import Any

import numpy as np

from baranov.arrays import Array
from baranov.engine.lanes import in_lanes
from baranov.engine.limiting import Limiter
from baranov.engine.tasks import TaskPlan
from baranov.interfaces.assessment import Estimate
from baranov.interfaces.driver import driver
from baranov.interfaces.limits import limits_of
from baranov.interfaces.rule import Situation
from baranov.interfaces.signals import History, Signals

STATUSES = np.linspace(0.005, 3, 300)
"""The values of SSB over SSB_MSY at which a rule is asked."""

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
    model, run = next(
        driver(model).as_drawn(driver(model).run(100, 1, range(1), settings=len(status)))
    )
    last = driver(model).start(run).past(0)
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
        if all(np.array_equal(advice[name], situation.previous.get(name, ())) for name in advice):
            break
    if limits := limits_of(rule):
        advice["quota"] = Limiter(limits).bounded(advice["quota"])
    f = stock.f_for(advice["quota"]) if "quota" in advice else advice["target_f"]
    return np.asarray(f / points.f_msy)


def shape(plan: TaskPlan, cell: int) -> Array | None:
    """F over F_MSY at each of STATUSES, or None for a rule that cannot be asked out of its run."""
    task = plan.task_for([cell], range(1))
    try:
        with np.errstate(all="ignore"):
            f = advised(task.scenarios[0].model, task.rules[0].components()[0], STATUSES)
    except Exception:
        # These stocks may lie outside all that the rule was written for, such as its table.
        return None
    return f if f is not None and f.shape == STATUSES.shape and np.isfinite(f).any() else None
