"""Fitting the production model to catches and indices, and judging whether a fit can be used."""

from typing import NamedTuple

import numpy as np

from baranov import Array
from baranov_production._kernels import END, HIGHEST, LOWEST, R, Settings, fit_lanes

FEWEST_SURVEYS = 5
WIDEST_SD = 2.0
"""A fit whose ln r or ln K is less sure than this says nothing of the stock."""


class Fits(NamedTuple):
    """One row for each lane."""

    points: Array
    """ln r, ln B_end, ln(B_1 / K) and ln K, with biomass in units of the largest catch."""
    unit: Array
    """That catch."""
    biomass: Array
    """At the start of each year and after the last, in the same units."""
    misfit: Array
    ofl_sd: Array
    status_sd: Array
    usable: Array

    @property
    def r(self) -> Array:
        return np.asarray(np.exp(self.points[:, R]))

    @property
    def k(self) -> Array:
        return np.asarray(np.exp(self.points[:, 3]) * self.unit)


def _search(catch: Array, logs: Array, settings: Settings, points: Array) -> Fits:
    unit = catch.max(axis=1)
    biomass, found = np.ones((len(catch), catch.shape[1] + 1)), np.full((len(catch), 6), np.nan)
    fit_lanes(catch / unit[:, None], logs, settings, points, biomass, found)
    misfit, converged, r_sd, k_sd, ofl_sd, status_sd = found.T.copy()
    # The lowest B_end is no failure: it says that the stock is gone.
    inside = (points[:, R] > LOWEST[R]) & (points[:, R] < HIGHEST[R])
    inside &= points[:, END] < HIGHEST[END]
    usable = (converged == 1) & inside & (np.maximum(r_sd, k_sd) < WIDEST_SD)
    return Fits(points, unit, biomass, misfit, ofl_sd, status_sd, usable)


def fit(catch: Array, indices: Array, settings: Settings, starts: Array | None = None) -> Fits:
    """Fit `(lane, year)` catches and `(lane, survey, year)` indices, whose zeros are gaps.

    A lane starts from its row of `starts`, an earlier fit's `points`. If that is NaN or leads to no
    usable fit, it is fitted afresh from several starts.
    """
    surveyed = indices > 0
    surveyed &= surveyed.sum(axis=2, keepdims=True) >= FEWEST_SURVEYS
    logs = np.ascontiguousarray(np.log(np.where(surveyed, indices, np.nan)))
    has_data = surveyed.any(axis=(1, 2)) & (catch.max(axis=1) > 0)
    catch = np.ascontiguousarray(np.where(has_data[:, None], catch, 1.0))
    afresh = np.full((len(catch), 4), np.nan)
    starts = afresh if starts is None else starts
    fits = _search(catch, logs, settings, starts.copy())
    if (again := has_data & ~fits.usable & ~np.isnan(starts[:, 3])).any():
        retried = _search(catch[again], logs[again], settings, afresh[again])
        for values, new in zip(fits, retried, strict=True):
            values[again] = new
    return fits._replace(usable=fits.usable & has_data)
