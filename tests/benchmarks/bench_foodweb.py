"""The food web's integrator beside SciPy's LSODA, the whole ensemble, and the closed loop."""

from functools import partial

import numpy as np

from baranov_foodweb.drawing import KEPT_WITHIN, SETTLING_YEARS, Assumptions, draw_rates
from baranov_foodweb.dynamics import TOLERANCE, simulate
from baranov_foodweb.ensemble import perturb
from baranov_foodweb.scenarios import Scenario
from baranov_foodweb.tables import read_folder
from tests.benchmarks.timing import cpu_seconds, report, stock_year_nanoseconds
from tests.foodweb.twin import lsoda

COMPARED, TIMED = 50, 2000


def settle_all(solver, drawn):
    return [solver(rates, [0, SETTLING_YEARS], within=KEPT_WITHIN) for rates in drawn]


def main():
    web = read_folder()
    drawn = [draw_rates(web, Assumptions(), seed=1, draw=draw) for draw in range(COMPARED)]
    pairs = list(zip(settle_all(simulate, drawn), settle_all(lsoda, drawn), strict=True))
    alike = sum((ours is None) == (theirs is None) for ours, theirs in pairs)
    worst = max(np.abs(ours[0] / theirs[0] - 1).max() for ours, theirs in pairs if ours and theirs)
    print(f"Settling {COMPARED} drawn webs, against LSODA at a tolerance of 1e-8:")
    print(f"  {alike} kept or rejected alike; biomass differs by {worst:.1e} at most")

    ours = cpu_seconds(lambda: settle_all(simulate, drawn), repeats=3)
    theirs = cpu_seconds(lambda: settle_all(partial(lsoda, tolerance=TOLERANCE), drawn))
    print(f"At a tolerance of {TOLERANCE:g}, CPU for one web:")
    print(f"  compiled {1e3 * ours / COMPARED:.2f} ms")
    print(f"  LSODA on NumPy {1e3 * theirs / COMPARED:.1f} ms, {theirs / ours:.0f} times as long")

    seconds = cpu_seconds(lambda: perturb(web, Scenario(biomass=1.5), TIMED, workers=1))
    print(f"{TIMED:,} draws and a scenario: {seconds:.1f} s of CPU")
    print(f"  so 32,000 take about {seconds * 32_000 / TIMED:.0f} s, shared among the cores")

    for name, uncertain in (("the balanced web", False), ("a web for each replicate", True)):
        cost = stock_year_nanoseconds("marine-mammals", {"predator.uncertain": uncertain})
        report(f"marine-mammals, {name}", cost)
