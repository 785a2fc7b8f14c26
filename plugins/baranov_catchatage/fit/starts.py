"""Where a search starts: from the data alone, or from the lane's last fit."""

import numpy as np

from baranov import Array, biology
from baranov_catchatage.fit.likelihood import (
    CATCHABILITY,
    MEAN_RECRUITS,
    PEAK,
    SHARED,
    SURVEY_MIDPOINT,
    WIDTH_UP,
    Data,
)
from baranov_catchatage.fit.problem import survivorship

_HIGHEST_LOG_F = np.log(2.0)


def _mean(values: Array) -> Array:
    """Of each lane's finite values, as a column; 0 if it has none."""
    finite = np.isfinite(values)
    total = np.where(finite, values, 0.0).sum(axis=1, keepdims=True)
    return np.asarray(total / np.maximum(finite.sum(axis=1, keepdims=True), 1))


def from_data(data: Data, f_over_m: float) -> Array:
    """A stock near equilibrium at this F / M, of the size that gives the mean catch.

    Recruits follow the survey, and F follows the catch over the survey.
    """
    lanes, years, ages = data.catch_ages.shape
    x = np.zeros((lanes, SHARED + ages + 2 * years))
    x[:, :SHARED] = data.prior_mean
    commonest = 1 + data.catch_ages.sum(axis=1).argmax(axis=1)
    x[:, PEAK] = commonest + 0.5 if data.domed else commonest - 0.5
    x[:, SURVEY_MIDPOINT] = data.survey_ages.sum(axis=1).argmax(axis=1)
    age, peak, up = np.arange(1.0, ages + 1), x[:, [PEAK]], np.exp(x[:, [WIDTH_UP]])
    rising = biology.dome(age, peak, up, np.inf) if data.domed else biology.logistic(age, peak, up)

    f = f_over_m * data.natural_mortality.mean(axis=1, keepdims=True)
    z = data.natural_mortality + f * rising + 1e-30
    numbers = survivorship(z, data.plus_group)
    caught = numbers * data.catch_weight[:, -1] * f * rising / z * -np.expm1(-z)
    recruits = _mean(data.log_catch) - np.log(caught.sum(axis=1, keepdims=True))
    index = _mean(data.log_index) - np.log(numbers.sum(axis=1, keepdims=True))
    # A stated catchability says more about the scale than a guess at F does.
    stated = data.prior_precision[:, [CATCHABILITY]] > 0
    scale = np.where(stated, index - data.prior_mean[:, [CATCHABILITY]], recruits)

    trend = np.where(np.isfinite(data.log_index), data.log_index - _mean(data.log_index), 0.0)
    log_f = np.log(f) + recruits - scale + data.log_catch - _mean(data.log_catch) - trend
    x[:, [MEAN_RECRUITS]], x[:, [CATCHABILITY]] = scale, index - scale
    x[:, SHARED : SHARED + ages] = scale + trend[:, :1] + np.log(numbers)
    x[:, SHARED + ages :: 2] = np.where(np.isfinite(log_f), np.minimum(log_f, _HIGHEST_LOG_F), 0.0)
    x[:, SHARED + ages + 1 :: 2] = scale + trend
    return x


def from_last_fit(data: Data, parameters: Array, years_fitted: Array) -> Array:
    """The last fit, with mean recruits in the new years, and F in proportion to their catch."""
    lanes, years, ages = data.catch_ages.shape
    x = parameters[:, : SHARED + ages + 2 * years].copy()
    log_f, recruits = x[:, SHARED + ages :: 2], x[:, SHARED + ages + 1 :: 2]
    new, fished = np.arange(years) >= years_fitted[:, None], np.isfinite(data.log_catch)
    latest = np.arange(lanes), np.where(fished & ~new, np.arange(years), 0).argmax(axis=1)
    log_catch = np.where(fished, data.log_catch, 0.0)
    guess = np.minimum(log_catch + (log_f - log_catch)[latest][:, None], _HIGHEST_LOG_F)
    np.copyto(log_f, np.where(fished, guess, 0.0), where=new)
    np.copyto(recruits, x[:, [MEAN_RECRUITS]], where=new)
    return x
