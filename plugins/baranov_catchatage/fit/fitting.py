"""A whole fit: the search from the last fit, or else several from the data alone."""

import numpy as np

from baranov import Array
from baranov_catchatage.fit import starts
from baranov_catchatage.fit.likelihood import Data
from baranov_catchatage.fit.problem import only
from baranov_catchatage.fit.search import Fits, search

F_OVER_M = (1.0, 0.25, 3.0)
"""The guesses behind the starts from the data."""


def _keep(fits: Fits, rows: Array, others: Fits) -> None:
    """Put `others` in these rows, where they converged to something better."""
    better = others.converged & ~(fits.converged[rows] & (fits.objective[rows] <= others.objective))
    for kept, other in zip(fits, others, strict=True):
        kept[rows[better]] = other[better]


def fit_from_data(data: Data) -> Fits:
    """The best of the searches from each start."""
    fits = search(data, starts.from_data(data, F_OVER_M[0]))
    for guess in F_OVER_M[1:]:
        _keep(fits, np.arange(len(fits.steps)), search(data, starts.from_data(data, guess)))
    return fits


def refit(data: Data, parameters: Array, years_fitted: Array) -> Fits:
    """Fit with more years of data. `years_fitted` is 0 in a lane that has had no fit."""
    start = starts.from_last_fit(data, parameters, years_fitted)
    start[years_fitted == 0] = np.nan
    fits = search(data, start)
    again = np.flatnonzero(~fits.converged)
    if len(again):
        _keep(fits, again, fit_from_data(only(data, again)))
    return fits
