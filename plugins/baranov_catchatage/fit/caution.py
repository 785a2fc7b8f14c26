"""How far to trust the age samples.

The model holds selectivity constant, and a real fishery's varies. Its one way to explain a catch
that is younger than usual is an F so high that the older fish run out. In most years the next
year's data refute that, but nothing follows the last. Taken at face value, one such sample can
make a stock that was all but wiped out in its last year the likelihood's true optimum.
"""

import numpy as np

from baranov import Array
from baranov_catchatage.fit.likelihood import Data
from baranov_catchatage.fit.search import Fits

HIGHEST_CORRELATION = 0.8
HIGH_F, HIGH_F_OVER_M = 0.5, 1.5
"""A last year's F above both is checked against a fit without the latest age samples."""
BLIND_YEARS = 4
"""The years whose age samples that fit does not see."""
F_LEEWAY = 1.5
"""The samples may raise the last year's F this many times above that fit's, without penalty."""


def _mean_age_residuals(data: Data, fits: Fits) -> Array:
    """Each sample's mean age less the fitted one, in standard errors; NaN without a sample."""
    age, sizes = np.arange(data.catch_ages.shape[2]), data.catch_ages.sum(axis=2)
    z = fits.fishing + data.natural_mortality
    caught = fits.numbers * fits.fishing / z * -np.expm1(-z)
    shares = caught / caught.sum(axis=2, keepdims=True)
    mean = (shares * age).sum(axis=2)
    variance = (shares * (age - mean[:, :, None]) ** 2).sum(axis=2)
    observed = (data.catch_ages * age).sum(axis=2) / sizes
    return np.asarray((observed - mean) * np.sqrt(sizes / variance))


def sample_weight(residuals: Array) -> Array:
    """The weight, at most 1, that makes residuals `(lane, year)` look like those of fair samples.

    It is one over their mean square, much as in method TA1.8 of Francis (2011). Residuals with a
    correlation r from year to year repeat each other, so it is then scaled by (1 - r) / (1 + r).
    """
    sampled = np.isfinite(residuals)
    residuals = np.where(sampled, residuals, 0.0)
    squares = np.maximum((residuals**2).sum(axis=1), 1e-30)
    r = (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1) / squares
    r = np.clip(r, 0.0, HIGHEST_CORRELATION)
    weight = np.maximum(sampled.sum(axis=1), 1) / squares * (1 - r) / (1 + r)
    return np.asarray(np.minimum(weight, 1.0))


def learn_weight(data: Data, fits: Fits) -> Array:
    """Each lane's weight, from a fit and its data with the samples at their full size."""
    with np.errstate(all="ignore"):  # A failed fit may hold any numbers.
        return sample_weight(_mean_age_residuals(data, fits))


def weighted(data: Data, weight: Array) -> Data:
    """The data with each lane's samples of the catch scaled by its weight."""
    catch_ages = data.catch_ages * weight[:, None, None]
    # The last sample has no later ones to check it, so it is doubted twice over.
    catch_ages[:, -1] *= weight[:, None]
    return data._replace(catch_ages=catch_ages)


def last_f(fits: Fits) -> Array:
    """Each lane's highest F at age in the last year."""
    return np.asarray(fits.fishing[:, -1].max(axis=1))


def high_f(data: Data) -> Array:
    """Each lane's F above which a fit is checked."""
    return np.asarray(np.maximum(HIGH_F, HIGH_F_OVER_M * data.natural_mortality[:, -1, -1]))


def blinded(data: Data) -> Data:
    """The data without the latest age samples. The catches and the surveys' totals stay."""
    years = data.log_catch.shape[1]
    seen = (np.arange(years) < years - BLIND_YEARS)[:, None]
    return data._replace(catch_ages=data.catch_ages * seen, survey_ages=data.survey_ages * seen)


def limited(data: Data, limit: Array) -> Data:
    """The data with a penalty on the last year's F above each lane's limit."""
    high_log_f = data.high_log_f.copy()
    high_log_f[:, -1] = np.minimum(high_log_f[:, -1], np.log(limit))
    return data._replace(high_log_f=high_log_f)
