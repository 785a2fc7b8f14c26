"""The production fit in plain NumPy and SciPy, and the data that the loop gives it."""

import numpy as np
from scipy.optimize import minimize

import baranov
from tests.support import signals_of


def biomass(catch, r, k, shape=1.0, start=1.0):
    """At the start of each year and after the last; NaN once it has run out."""
    path = [np.asarray(start * k, float)]
    for taken in catch:
        left = path[-1] + r / shape * path[-1] * (1 - (path[-1] / k) ** shape) - taken
        path.append(np.where(left > 0, left, np.nan))
    return np.array(path)


def misfit(catch, indices, r, k, shape=1.0, start=1.0):
    """The sum over surveys of n ln(sigma)."""
    path = biomass(catch, r, k, shape, start)
    errors = [np.log(index[index > 0] / path[:-1][index > 0].T) for index in indices]
    found = sum(e.shape[-1] * np.log(e.var(axis=-1) + 1e-8) / 2 for e in errors)
    return np.where(np.isnan(path[-1]), 1e9, found)


def scipy_fit(catch, indices, shape=1.0, prior=lambda r: 0):
    """Nelder and Mead's search from the best of a grid: (misfit, r, K)."""

    def objective(logs):
        r, k = np.exp(logs)
        return misfit(catch, indices, r, k * catch.max(), shape) + prior(r)

    grid = np.log(np.meshgrid(np.geomspace(0.02, 1.5, 40), np.geomspace(2, 500, 300)))
    grid = grid.reshape(2, -1)
    start, bounds = grid[:, objective(grid).argmin()], np.log([[0.01, 2], [1, 1e4]])
    found = minimize(objective, start, method="Nelder-Mead", bounds=bounds, tol=1e-7)
    return found.fun, np.exp(found.x[0]), np.exp(found.x[1]) * catch.max()


def our_fit(catch, *indices, starts=None, **parameters):
    """`catch` and each index are (year,) or (year, lane)."""
    names = [f"s{place}" for place in range(len(indices))]
    assessment = baranov.create("surplus-production", "assessment", index=names, **parameters)
    columns = (np.reshape(np.asarray(v, float), (len(v), -1)) for v in (catch, *indices))
    data, run = signals_of(**dict(zip(assessment.needs, columns, strict=True)))
    return assessment.fit(data, np.arange(run.lanes), starts)


def simulated_past(replicates, **parameters):
    """Catch, index and true biomass, each (year, replicate)."""
    model = baranov.create("surplus-production", "model", **parameters)
    run = baranov.Run(years=1, seed=1, replicates=range(replicates), past_years=model.past_years)
    years = list(map(model.start(run).past, range(1 - model.past_years, 1)))
    names = ("observed_catch", "biomass_index", "biomass")
    return [np.array([year[name] for year in years]) for name in names]
