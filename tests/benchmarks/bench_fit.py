"""The catch-at-age fit in the closed loop, beside SciPy's L-BFGS-B on the same data."""

import numpy as np
from scipy.optimize import minimize

import baranov
from baranov_catchatage.fit.search import search
from tests.benchmarks.timing import cpu_seconds
from tests.catchatage.helpers import compiled_objective, one_lane, recorded_searches
from tests.midatlantic.helpers import STOCKS, experiment
from tests.support import run

REPLICATES = 27


def scipy_fit(data, start, optimum):
    """The evaluations that it takes to come within 0.001 of our optimum, and whether it does.

    It has our start, and our compiled objective with its exact gradient. Being told when to stop
    favours it: our own search goes on to within about 0.000001.
    """

    def stop(intermediate_result):
        if intermediate_result.fun < optimum + 1e-3:
            raise StopIteration

    found = minimize(
        compiled_objective(data),
        start,
        jac=True,
        method="L-BFGS-B",
        callback=stop,
        options={"ftol": 0, "gtol": 0, "maxiter": 5000},
    )
    return found.nfev, found.fun < optimum + 1e-3


def measure(stock):
    name, results = f"mid-atlantic-{stock}", []
    baranov.run(name, replicates=1, years=4, workers=1)
    whole = cpu_seconds(lambda: results.append(baranov.run(name, replicates=REPLICATES, workers=1)))
    cells = results[0].cells()
    fits = cells["fits"].sum()

    with recorded_searches() as searches:
        baranov.run(name, replicates=3, workers=1, set={"rule.policy": "alt-1"})
    ours = cpu_seconds(lambda: [search(data, start) for data, start, _ in searches], repeats=3)
    problems = [
        (one_lane(data, lane), start[lane], found.objective[lane])
        for data, start, found in searches
        for lane in range(len(start))
    ]
    scipy_fit(*problems[0])  # Leave the loading of compiled code out of its time.
    outcomes = []
    theirs = cpu_seconds(lambda: outcomes.extend(scipy_fit(*problem) for problem in problems))
    evaluations, reached = np.mean(outcomes, axis=0)
    steps = np.concatenate([found.steps for _, _, found in searches]).mean()

    print(f"{stock}: {fits:,} fits in the loop, {cells['failed_fits'].sum()} failed")
    print(f"  whole run, with sampling, rule and results {whole / fits * 1e3:7.2f} ms a fit")
    print(f"  our search alone {ours / len(problems) * 1e3:33.2f} ms, {steps:.1f} steps")
    print(
        f"  SciPy's L-BFGS-B {theirs / len(problems) * 1e3:33.2f} ms, {evaluations:.0f} "
        f"evaluations, {theirs / ours:.0f} times ours; {reached:.0%} reach our optimum"
    )


def with_surveys(count):
    """Seconds for a fit in the loop, and for its search alone. The surveys are all alike."""
    surveys = [
        {"name": f"survey{place}", "timing": 0.5, "selectivity": {"a50": 1, "a95": 3}}
        for place in range(count)
    ]
    design = experiment({"use": "summer-flounder", "surveys": surveys}, replicates=REPLICATES)
    with recorded_searches() as searches:
        fits = run(design).cells()["fits"].sum()
    whole = cpu_seconds(lambda: run(design), repeats=3)
    alone = cpu_seconds(lambda: [search(data, start) for data, start, _ in searches], repeats=3)
    return np.array([whole, alone]) / fits


def compare_surveys():
    three = with_surveys(3)
    for name, count in (("one like them", 1), ("the model's own", 0)):
        whole, alone = three / with_surveys(count)
        print(f"three surveys cost {whole:.2f} times {name} in the loop, {alone:.2f} in the search")


def main():
    for stock in STOCKS:
        measure(stock)
    compare_surveys()
