"""The herring study: the stock alone, the whole, and a plain NumPy loop."""

import numpy as np

import baranov
from tests import twins
from tests.benchmarks.timing import cpu_seconds, report, stock_year_nanoseconds


def numpy_nanoseconds():
    model = baranov.create("herring")
    run = baranov.Run(years=150, seed=1, replicates=range(100), settings=40)
    stock, points = model.stock(run), model.reference_points(run)
    max_f = np.repeat(np.linspace(0.1, 1, 40), 100)
    seconds = cpu_seconds(
        lambda: twins.hockey_stick_loop(stock, points, run, max_f, 0.1, 1.0, 3), 2
    )
    return seconds * 1e9 / (run.lanes * run.years)


def main():
    riders = ("tuna", "tern", "dogfish", "gross", "net")
    metrics = [name for name in baranov.check("herring").metrics if not name.startswith(riders)]
    alone = {"predator": [], "economics": [], "metrics": metrics}
    measures = {
        "stock and its 15 metrics": lambda: stock_year_nanoseconds("herring", alone, tasks=11),
        "with predators, economics and all 40 metrics": lambda: stock_year_nanoseconds(
            "herring", tasks=11
        ),
        "plain NumPy twin: stock, no metrics": numpy_nanoseconds,
    }
    for name, measure in measures.items():
        report(name, measure())
