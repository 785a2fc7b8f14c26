"""A whole fit: the search from the last fit, or else several from the data alone."""

import numpy as np

from baranov import Array
from baranov_catchatage.fit import caution, starts
from baranov_catchatage.fit.likelihood import Data
from baranov_catchatage.fit.problem import only
from baranov_catchatage.fit.search import Fits, search

F_OVER_M = (1.0, 0.25, 3.0)
"""The guesses behind the starts from the data."""


def _put(fits: Fits, rows: Array, others: Fits) -> None:
    for kept, other in zip(fits, others, strict=True):
        kept[rows] = other


def _keep(fits: Fits, rows: Array, others: Fits) -> None:
    """Put `others` in these rows, where they converged to something better."""
    better = others.converged & ~(fits.converged[rows] & (fits.objective[rows] <= others.objective))
    _put(fits, rows[better], Fits._make(other[better] for other in others))


def fit_from_data(data: Data) -> Fits:
    """The best of the searches from each start."""
    fits = search(data, starts.from_data(data, F_OVER_M[0]))
    for guess in F_OVER_M[1:]:
        _keep(fits, np.arange(len(fits.steps)), search(data, starts.from_data(data, guess)))
    return fits


def _fit_from(data: Data, start: Array) -> Fits:
    fits = search(data, start)
    again = np.flatnonzero(~fits.converged)
    if len(again):
        _keep(fits, again, fit_from_data(only(data, again)))
    return fits


def _checked_fit(data: Data, start: Array) -> Fits:
    """A fit in which the latest age samples alone cannot make the last year's F leap.

    Where large catches or a falling survey call for a high F too, it stands.
    """
    fits, high = _fit_from(data, start), caution.high_f(data)
    rows = np.flatnonzero(fits.converged & (caution.last_f(fits) > high))
    if not len(rows):
        return fits
    blind = search(caution.blinded(only(data, rows)), start[rows])
    limit = np.maximum(caution.F_LEEWAY * caution.last_f(blind), high[rows])
    leapt = blind.converged & (caution.last_f(fits)[rows] > limit)
    if leapt.any():
        held = caution.limited(only(data, rows[leapt]), limit[leapt])
        _put(fits, rows[leapt], _fit_from(held, blind.parameters[leapt]))
    return fits


def first_fit(data: Data) -> Fits:
    """A trial fit from the data alone, and then one with the weight that the trial teaches."""
    fits = fit_from_data(data)
    good = np.flatnonzero(fits.converged)
    weighted = caution.weighted(data, caution.learn_weight(data, fits))
    _put(fits, good, _checked_fit(only(weighted, good), fits.parameters[good]))
    return fits


def refit(data: Data, parameters: Array, years_fitted: Array, weight: Array) -> Fits:
    """Fit with more years of data. `years_fitted` is 0 in a lane that has had no fit."""
    start = starts.from_last_fit(data, parameters, years_fitted)
    fits = _checked_fit(caution.weighted(data, weight), start)
    new = np.flatnonzero(years_fitted == 0)
    if len(new):
        _put(fits, new, first_fit(only(data, new)))
    return fits
