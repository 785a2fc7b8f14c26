"""The loop. Every study runs through it.

          observations             estimate             advice
model ───────────────► assessment ───────────► rule ───────────► model (next year)
"""

from typing import NamedTuple

from baranov.arrays import Array
from baranov.engine.acting import Actors
from baranov.engine.counts import Counts
from baranov.engine.management import Management
from baranov.engine.recording import Recorder
from baranov.experiment.wiring import Wiring
from baranov.interfaces.assessment import Assessment
from baranov.interfaces.driver import driver
from baranov.interfaces.model import OperatingModel
from baranov.interfaces.rule import Rule
from baranov.interfaces.run import Run
from baranov.interfaces.signals import History


class Simulated(NamedTuple):
    history: History
    counts: Array
    """`(count, lane)`, in the order of COUNTS."""


def simulate(
    model: OperatingModel, assessment: Assessment, rule: Rule, wiring: Wiring, run: Run
) -> Simulated:
    """Run the lanes through all the years. Advice for year y rests on data up to y - 1 - lag."""
    simulation, assess = driver(model).start(run), assessment.start(run)
    recorder = Recorder(wiring, run, assessment.data_lag)
    counts = Counts(run.lanes, judge_aim=assessment.is_exact or assessment.data_lag > 0)
    year_0 = recorder.past(simulation)
    managers = Management(model, rule, wiring, run, recorder=recorder, counts=counts, year_0=year_0)
    actors = Actors(simulation, wiring, run, year_0)

    for year in range(1, run.years + 1):
        if request := managers.request(year):
            estimate = assess(request)
            situation = managers.situation(year, request, estimate)
            managers.adopt(rule.advise(estimate, situation), estimate, situation)
            del estimate, situation  # The next numbers can then use memory that is in the cache.
        orders = managers.orders(year)
        signals = actors.step(year, orders)
        recorder.year(year, signals, managers.in_force)
        actors.respond(year, recorder.history)
        counts.year(signals, "committed" in orders)

    return Simulated(recorder.follow(), counts.values)
