"""The catch-at-age model of one lane: its negative log-likelihood, and the exact gradient.

The parameters are, in order: the seven below, which all years share; log numbers at age in the
first year; then for each year its log F and the log of the next year's recruits.
docs/catch-at-age.md has the equations.
"""

import math
from typing import NamedTuple

import numpy as np

from baranov import Array
from baranov.compiled import decay, kernel

PEAK, WIDTH_UP, WIDTH_DOWN, SURVEY_MIDPOINT, SURVEY_WIDTH, CATCHABILITY, MEAN_RECRUITS = range(7)
"""All but the two ages are logs. A logistic fishery has its midpoint and width in the first two."""
FIRST_AGE = WIDTH_DOWN
"""In a logistic fishery: the log of a multiplier of the first age's selectivity."""
SHARED = 7

RECRUIT_CORRELATION = 0.5
FIRST_YEAR_PRECISION = 1 / 1.5**2
"""Of the log ratio of neighbouring ages in the first year, about what M alone would leave."""
HIGH_F_PRECISION = 1 / 0.3**2
"""Of the excess of a year's log F over its `high_log_f`."""


class Data(NamedTuple):
    """What one lane is fitted to. With a leading lane axis on each array, it serves for many."""

    log_catch: Array
    """By year, corrected for the lognormal bias; minus infinity in a closed year."""
    log_index: Array
    catch_ages: Array
    """Counts, `(year, age)`."""
    survey_ages: Array
    catch_weight: Array
    natural_mortality: Array
    high_log_f: Array
    """By year. Only a log F above it is penalised."""
    prior_mean: Array
    """Of the shared parameters."""
    prior_precision: Array
    """A precision is 1 / sd^2."""
    catch_precision: float
    index_precision: float
    recruit_precision: float
    domed: bool
    plus_group: bool
    """Without one, the oldest fish die at the end of the year."""


class Predicted(NamedTuple):
    """The model at one set of parameters. Arrays are `(year, age)` unless they say otherwise."""

    numbers: Array
    fishing: Array
    catch_share: Array
    weight_share: Array
    survey_share: Array
    response: Array
    """d log(catch at age) / d log(F at age)."""
    newcomers: Array
    """By year: the share of next year's plus group that has just entered it."""
    catch_pull: Array
    """By year: precision x (observed - predicted log), or 0 with no observation."""
    index_pull: Array
    selectivity: Array
    """`(2, age)`: of the fishery and the survey."""
    log_selectivity: Array
    fishery_slopes: Array
    """`(4, age)`: d log(F at age) / d(PEAK, WIDTH_UP, WIDTH_DOWN, log F)."""
    survey_slopes: Array
    """`(3, age)`: d log(index at age) / d(SURVEY_MIDPOINT, SURVEY_WIDTH, CATCHABILITY)."""


def blank_prediction(years: int, ages: int) -> Predicted:
    """Room for `objective` to write in."""
    return Predicted(
        *(np.zeros((years, ages)) for _ in range(6)),
        *(np.zeros(years) for _ in range(3)),
        *(np.ones((rows, ages)) for rows in (2, 2, 4, 3)),
    )


@kernel
def _logistic(midpoint: float, log_width: float, logs: Array, slopes: Array) -> None:
    """The log of a logistic curve over its value at the last age, and its two derivatives."""
    width, last = math.exp(log_width), len(logs) - 1
    for a in range(last + 1):
        z = (a + 1 - midpoint) / width
        logs[a] = min(z, 0.0) - math.log1p(math.exp(-abs(z)))
        missed = math.exp(logs[a] - z)
        slopes[0, a], slopes[1, a] = -missed / width, -missed * z
    for a in range(last + 1):
        logs[a] -= logs[last]
        slopes[0, a] -= slopes[0, last]
        slopes[1, a] -= slopes[1, last]


@kernel
def _select(x: Array, domed: bool, out: Predicted) -> None:
    logs, slopes = out.log_selectivity, out.fishery_slopes
    _logistic(x[SURVEY_MIDPOINT], x[SURVEY_WIDTH], logs[1], out.survey_slopes)
    if not domed:
        _logistic(x[PEAK], x[WIDTH_UP], logs[0], slopes)
        logs[0, 0] += x[FIRST_AGE]
    for a in range(logs.shape[1]):
        slopes[FIRST_AGE, a] = a == 0 and not domed
        if domed:
            beyond = a + 1 - x[PEAK]
            side = WIDTH_DOWN if beyond > 0 else WIDTH_UP
            width = math.exp(x[side])
            logs[0, a] = -beyond * beyond / width
            slopes[PEAK, a], slopes[WIDTH_UP, a] = 2 * beyond / width, 0.0
            slopes[side, a] = -logs[0, a]
        out.selectivity[0, a], out.selectivity[1, a] = math.exp(logs[0, a]), math.exp(logs[1, a])


@kernel
def _penalties(x: Array, data: Data, gradient: Array) -> float:
    """The priors and penalties. `gradient` becomes theirs."""
    years, ages = data.catch_ages.shape
    total = 0.0
    for i in range(len(x)):
        gradient[i] = 0.0
    for i in range(SHARED):
        gradient[i] = data.prior_precision[i] * (x[i] - data.prior_mean[i])
        total += gradient[i] * (x[i] - data.prior_mean[i])
    for i in range(SHARED + 1, SHARED + ages):
        gap = x[i] - x[i - 1] + data.natural_mortality[i - SHARED - 1]
        total += FIRST_YEAR_PRECISION * gap * gap
        gradient[i] += FIRST_YEAR_PRECISION * gap
        gradient[i - 1] -= FIRST_YEAR_PRECISION * gap
    # Recruits depart from their own fitted mean. A penalty on their level would set the scale.
    before = MEAN_RECRUITS
    for t in range(years + 1):
        i = SHARED + ages + 2 * t - 1 if t else SHARED
        gap = x[i] - RECRUIT_CORRELATION * x[before] - (1 - RECRUIT_CORRELATION) * x[MEAN_RECRUITS]
        pull = data.recruit_precision * gap
        total += pull * gap
        gradient[i] += pull
        gradient[before] -= RECRUIT_CORRELATION * pull
        gradient[MEAN_RECRUITS] -= (1 - RECRUIT_CORRELATION) * pull
        before = i
    for t in range(years):
        i = SHARED + ages + 2 * t
        excess = max(x[i] - data.high_log_f[t], 0.0)
        total += HIGH_F_PRECISION * excess * excess
        gradient[i] += HIGH_F_PRECISION * excess
    return total / 2


@kernel
def _predict(x: Array, data: Data, out: Predicted) -> float:
    """Run the stock through the years, and return the data's negative log-likelihood."""
    years, ages = data.catch_ages.shape
    selectivity, logs = out.selectivity, out.log_selectivity
    log_n, n = np.empty(ages), np.empty(ages)
    for a in range(ages):
        log_n[a], n[a] = x[SHARED + a], math.exp(x[SHARED + a])
    total = 0.0
    for t in range(years):
        at = SHARED + ages + 2 * t
        fished = data.log_catch[t] > -np.inf
        f = math.exp(x[at]) if fished else 0.0
        index = caught = weight = surveyed = sampled = 0.0
        for a in range(ages):
            out.numbers[t, a] = n[a]
            out.fishing[t, a] = fishing = f * selectivity[0, a]
            z = data.natural_mortality[a] + fishing + 1e-30
            survival, dead = decay(z)
            exposure = dead / z
            out.response[t, a] = 1 + fishing * (survival - exposure) / dead
            out.survey_share[t, a] = seen = n[a] * selectivity[1, a]
            out.catch_share[t, a] = catch_per_f = n[a] * selectivity[0, a] * exposure
            out.weight_share[t, a] = weight_per_f = catch_per_f * data.catch_weight[t, a]
            index, caught, weight = index + seen, caught + catch_per_f, weight + weight_per_f
            surveyed += data.survey_ages[t, a]
            sampled += data.catch_ages[t, a]
            total -= data.survey_ages[t, a] * (log_n[a] + logs[1, a])
            total -= data.catch_ages[t, a] * (log_n[a] + logs[0, a] + math.log(exposure))
            n[a] *= survival
            log_n[a] -= z
        log_index = math.log(index)
        total += surveyed * log_index + sampled * math.log(caught)
        index, caught, per_weight = 1 / index, 1 / caught, 1 / weight
        for a in range(ages):
            out.survey_share[t, a] *= index
            out.catch_share[t, a] *= caught
            out.weight_share[t, a] *= per_weight

        gap = data.log_catch[t] - x[at] - math.log(weight) if fished else 0.0
        out.catch_pull[t] = data.catch_precision * gap
        total += out.catch_pull[t] * gap / 2
        found = data.log_index[t] > -np.inf
        gap = data.log_index[t] - x[CATCHABILITY] - log_index if found else 0.0
        out.index_pull[t] = data.index_precision * gap
        total += out.index_pull[t] * gap / 2

        plus = n[ages - 2] + (n[ages - 1] if data.plus_group else 0.0)
        out.newcomers[t] = n[ages - 2] / plus
        n[ages - 1], log_n[ages - 1] = plus, math.log(plus)
        for a in range(ages - 2, 0, -1):
            n[a], log_n[a] = n[a - 1], log_n[a - 1]
        n[0], log_n[0] = math.exp(x[at + 1]), x[at + 1]
    return total


@kernel
def objective(x: Array, data: Data, out: Predicted, gradient: Array) -> float:
    """The penalised negative log-likelihood. It fills `out` and `gradient`.

    The gradient is found backwards in time. `later` holds the derivative of all later years' terms
    with respect to log numbers at age.
    """
    years, ages = data.catch_ages.shape
    _select(x, data.domed, out)
    total = _penalties(x, data, gradient) + _predict(x, data, out)
    later, by_fishing, by_survey = np.zeros(ages), np.zeros(ages), np.zeros(ages)
    for t in range(years - 1, -1, -1):
        at = SHARED + ages + 2 * t
        gradient[at + 1] += later[0]
        plus = later[ages - 1]
        for a in range(ages - 2):
            later[a] = later[a + 1]
        later[ages - 2], later[ages - 1] = plus * out.newcomers[t], plus * (1 - out.newcomers[t])
        sampled = surveyed = by_f = 0.0
        for a in range(ages):
            sampled += data.catch_ages[t, a]
            surveyed += data.survey_ages[t, a]
        for a in range(ages):
            catch = sampled * out.catch_share[t, a] - data.catch_ages[t, a]
            catch -= out.catch_pull[t] * out.weight_share[t, a]
            index = (surveyed - out.index_pull[t]) * out.survey_share[t, a] - data.survey_ages[t, a]
            fishing = catch * out.response[t, a] - later[a] * out.fishing[t, a]
            by_f += fishing
            by_fishing[a] += fishing
            by_survey[a] += index
            later[a] += catch + index
        gradient[at] += by_f
    for a in range(ages):
        gradient[SHARED + a] += later[a]
        for k in range(3):
            gradient[PEAK + k] += by_fishing[a] * out.fishery_slopes[k, a]
            gradient[SURVEY_MIDPOINT + k] += by_survey[a] * out.survey_slopes[k, a]
    return total
