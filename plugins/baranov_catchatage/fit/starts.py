"""Where a search starts: from the data alone, or from the lane's last fit."""

import numpy as np

from baranov import Array, biology
from baranov_catchatage.fit.likelihood import (
    CATCHABILITY,
    FIRST_SURVEY,
    MEAN_RECRUITS,
    MIDPOINT,
    PEAK,
    PER_SURVEY,
    WIDTH_UP,
    Data,
)
from baranov_catchatage.fit.problem import survivorship

_HIGHEST_LOG_F = np.log(2.0)


def _mean(values: Array, axis: int = -1) -> Array:
    """Of the finite values along an axis, which is kept; 0 if there are none."""
    finite = np.isfinite(values)
    total = np.where(finite, values, 0.0).sum(axis=axis, keepdims=True)
    return np.asarray(total / np.maximum(finite.sum(axis=axis, keepdims=True), 1))


def _surveyed(data: Data, numbers: Array, z: Array) -> Array:
    """Roughly what each survey counts of these fish, `(lane, survey)`."""
    logs = np.nan_to_num(data.held_selectivity) - data.timing[:, :, None] * z[:, None]
    weight = np.where(data.in_biomass[:, :, None], data.stock_weight[:, -1:], 1.0)
    return np.asarray((numbers[:, None] * np.exp(logs) * weight).sum(axis=2))


def from_data(data: Data, f_over_m: float) -> Array:
    """A stock near equilibrium at this F / M, of the size that gives the mean catch.

    Recruits follow the surveys, and F follows the catch over the surveys.
    """
    lanes, years, ages = data.catch_ages.shape
    shared = data.prior_mean.shape[1]
    x = np.zeros((lanes, shared + ages + 2 * years))
    x[:, :shared] = data.prior_mean
    commonest = 1 + data.catch_ages.sum(axis=1).argmax(axis=1)
    x[:, PEAK] = commonest + 0.5 if data.domed else commonest - 0.5
    own = np.arange(FIRST_SURVEY, shared, PER_SURVEY)
    midpoints, log_q = data.survey_ages.sum(axis=2).argmax(axis=2), own + CATCHABILITY
    estimated = np.isnan(data.held_selectivity[:, :, 0])
    x[:, own + MIDPOINT] = np.where(estimated, midpoints, x[:, own + MIDPOINT])
    age, peak, up = np.arange(1.0, ages + 1), x[:, [PEAK]], np.exp(x[:, [WIDTH_UP]])
    rising = biology.dome(age, peak, up, np.inf) if data.domed else biology.logistic(age, peak, up)

    mortality = data.natural_mortality[:, -1]
    f = f_over_m * mortality.mean(axis=1, keepdims=True)
    z = mortality + f * rising + 1e-30
    numbers = survivorship(z, data.plus_group)
    caught = numbers * data.catch_weight[:, -1] * f * rising / z * -np.expm1(-z)
    recruits = _mean(data.log_catch) - np.log(caught.sum(axis=1, keepdims=True))
    level, ran = _mean(data.log_index), np.isfinite(data.log_index).any(axis=2)
    index = level[:, :, 0] - np.log(_surveyed(data, numbers, z))
    # A stated catchability says more about the scale than a guess at F does.
    stated = ran & (data.prior_precision[:, log_q] > 0)
    by_stated = _mean(np.where(stated, index - data.prior_mean[:, log_q], np.nan))
    scale = np.where(stated.any(axis=1, keepdims=True), by_stated, recruits)

    trend = _mean(data.log_index - level, axis=1)[:, 0]
    log_f = np.log(f) + recruits - scale + data.log_catch - _mean(data.log_catch) - trend
    x[:, [MEAN_RECRUITS]], x[:, log_q] = scale, np.where(ran, index - scale, x[:, log_q])
    x[:, shared : shared + ages] = scale + trend[:, :1] + np.log(numbers)
    x[:, shared + ages :: 2] = np.where(np.isfinite(log_f), np.minimum(log_f, _HIGHEST_LOG_F), 0.0)
    x[:, shared + ages + 1 :: 2] = scale + trend
    return x


def from_last_fit(data: Data, parameters: Array, years_fitted: Array) -> Array:
    """The last fit, with mean recruits in the new years, and F in proportion to their catch."""
    lanes, years, ages = data.catch_ages.shape
    shared = data.prior_mean.shape[1]
    x = parameters[:, : shared + ages + 2 * years].copy()
    log_f, recruits = x[:, shared + ages :: 2], x[:, shared + ages + 1 :: 2]
    new, fished = np.arange(years) >= years_fitted[:, None], np.isfinite(data.log_catch)
    latest = np.arange(lanes), np.where(fished & ~new, np.arange(years), 0).argmax(axis=1)
    log_catch = np.where(fished, data.log_catch, 0.0)
    guess = np.minimum(log_catch + (log_f - log_catch)[latest][:, None], _HIGHEST_LOG_F)
    np.copyto(log_f, np.where(fished, guess, 0.0), where=new)
    np.copyto(recruits, x[:, [MEAN_RECRUITS]], where=new)
    return x
