"""The loop. Every study runs through it.

          observations             estimate             advice
model ───────────────► assessment ───────────► rule ───────────► model (next year)
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from baranov.arrays import Array
from baranov.engine.standing import Standing
from baranov.experiment.wiring import ADVICE, Wiring
from baranov.interfaces.assessment import Assessment, Estimate, Request
from baranov.interfaces.model import OperatingModel
from baranov.interfaces.rule import Rule, Situation
from baranov.interfaces.run import Run
from baranov.interfaces.signals import History, Signals

COUNTS = ("shortfall_years", "fits", "failed_fits")


class Simulated(NamedTuple):
    history: History
    counts: Array
    """`(count, lane)`, in the order of COUNTS."""


def simulate(
    model: OperatingModel, assessment: Assessment, rule: Rule, wiring: Wiring, run: Run
) -> Simulated:
    """Run the lanes through all the years. Advice for year y rests on data up to y - 1 - lag."""
    simulation, assess = model.start(run), assessment.start(run)
    history = History(run.years, run.lanes, memory=assessment.data_lag + 1)
    counts = np.zeros((len(COUNTS), run.lanes), np.int16)
    shortfall_years, fits, failed_fits = counts
    benchmarks = np.zeros(run.lanes, np.int32)
    start = 1 - run.past_years

    for year in range(min([0, *(max(first, start) for first in wiring.from_model.values())]), 1):
        signals = simulation.past(year)
        _record(history, year, signals, wiring.from_model)
    advised = [name for name in ADVICE if name in rule.provides]
    before = {name: signals["f" if name == "target_f" else name] for name in advised}
    standing = Standing(before, {*advised, *model.needs, *wiring.from_rule}, run.lanes)

    for year in range(1, run.years + 1):
        due = _in_lanes(year == 1 or rule.due(year), run.lanes)
        about_fit: dict[str, Any] = dict.fromkeys(wiring.from_loop, np.nan)
        if due.any():
            last = year - 1 - assessment.data_lag
            benchmarks = benchmarks + (
                due & _in_lanes(year == 1 or rule.benchmark_due(year), run.lanes)
            )
            data = Signals(history, wiring.assessment_data, start, last)
            estimate = assess(
                Request(data=data, wanted=wiring.estimates, due=due, benchmarks=benchmarks)
            )
            taken = due if estimate.failed is None else due & ~estimate.failed
            if estimate.failed is not None:
                fits += due
                failed_fits += due & estimate.failed
            estimate._check(wiring.estimates, taken)
            about_fit = _about_fit(wiring, history, last, estimate, due, taken)

            situation = Situation(
                year=year,
                previous=standing.in_force,
                standing=standing.coming,
                data=Signals(history, wiring.rule_data, start, last),
                record=Signals(history, wiring.rule_record, 1, year - 1),
                run=run,
            )
            standing.replace(rule.advise(estimate, situation), None if taken.all() else taken)

        committed = model.committed_catch[year - 1] if year <= len(model.committed_catch) else None
        signals = simulation.step(year, standing.advance(committed))
        shortfall_years += signals["shortfall"] > 0
        _record(history, year, signals, wiring.from_model)
        _record(history, year, standing.in_force, wiring.from_rule)
        _record(history, year, about_fit, wiring.from_loop)

    history.forbid_nan(wiring.from_model, model.kind)
    for follower, needs, wanted in wiring.followers:
        responses = follower.respond(Signals(history, needs, 1, run.years), wanted, run)
        for name, first in wanted.items():
            history.record_series(name, responses[name], first)
        history.forbid_nan(wanted, follower.kind)
    return Simulated(history, counts)


def _in_lanes(mask: bool | Array, lanes: int) -> Array:
    return np.asarray(mask, bool) if np.shape(mask) == (lanes,) else np.full(lanes, mask, bool)


def _record(
    history: History, year: int, values: Mapping[str, Any], read: Mapping[str, int]
) -> None:
    for name, first in read.items():
        # A model's past need not have every signal.
        if year >= first and (value := values[name] if year > 0 else values.get(name)) is not None:
            history.record(year, name, value)


def _about_fit(
    wiring: Wiring, history: History, last: int, estimate: Estimate, due: Array, taken: Array
) -> dict[str, Any]:
    """The loop's own signals, which are NaN in lanes that have no new estimate."""
    signals: dict[str, Any] = dict.fromkeys(wiring.from_loop, np.nan)
    if "fit_failed" in signals:
        signals["fit_failed"] = np.where(due, ~taken, np.nan)
    if "assessment_ratio" in signals and len(
        true := history.series("spawning_biomass", last, last)
    ):
        signals["assessment_ratio"] = np.where(
            taken, estimate.stock.spawning_biomass / true[0], np.nan
        )
    return signals
