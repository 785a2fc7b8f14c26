"""The production fit in the closed loop, beside the catch-at-age fit, and checked by SciPy."""

from unittest import mock

import numpy as np

import baranov
from baranov_production import fitting
from tests.benchmarks.timing import cpu_seconds
from tests.production.helpers import scipy_fit

NAME, CHECKED = "surplus-production", 40
FREE_START = {"use": NAME, "estimate_depletion": True, "r_prior": 0.5}


def experiment(model, assessment, replicates):
    chosen = {"model": model, "assessment": assessment, "rule": "p-star"}
    return chosen | {"years": 30, "replicates": replicates, "metrics": ["yield"]}


def per_fit(label, model, assessment, replicates):
    baranov.run(experiment(model, assessment, 1) | {"years": 3}, workers=1)
    whole, results = experiment(model, assessment, replicates), []
    seconds = cpu_seconds(lambda: results.append(baranov.run(whole, workers=1)))
    fits, failed = results[0].cells()[["fits", "failed_fits"]].sum()
    print(f"{label:<52}{seconds / fits * 1e3:7.3f} ms a fit; {failed:,} of {fits:,} failed")
    return seconds / fits


def against_scipy(model):
    """How far the fits that the loop used lie above SciPy's optimum, in log likelihood."""
    used, fit = [], fitting.fit

    def recorded(catch, indices, *more):
        fits = fit(catch, indices, *more)
        used.extend(zip(*(x[fits.usable] for x in (catch, indices, fits.misfit)), strict=True))
        return fits

    with mock.patch.object(fitting, "fit", recorded):
        baranov.run(experiment(model, NAME, 20), workers=1)
    some = [used[i] for i in np.linspace(0, len(used) - 1, CHECKED).astype(int)]
    above = np.array([ours - scipy_fit(catch, indices)[0] for catch, indices, ours in some])
    print(
        f"{model}: SciPy is better by over 0.001 in {(above > 1e-3).sum()} of {CHECKED} fits (at "
        f"most by {above.max():.1g}), and worse in {(above < -1e-3).sum()}"
    )


def main():
    model = "summer-flounder"
    aged = per_fit(f"{model}, catch-at-age", model, "catch-at-age", 27)
    for label, assessment in (("defaults", NAME), ("a prior on r, B_1 estimated", FREE_START)):
        ours = per_fit(f"{model}, {label}", model, assessment, 200)
        print(f"  {ours / aged:.3f} of a catch-at-age fit")
    per_fit(f"{NAME}, defaults", NAME, NAME, 200)
    for model in (NAME, "summer-flounder"):
        against_scipy(model)
