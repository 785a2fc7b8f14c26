"""The catch-at-age model of one lane: its negative log-likelihood, and the exact gradient.

The parameters are, in order: those that all years share, which are the four below and then three
for each survey; log numbers at age in the first year; then for each year its log F and the log of
the next year's recruits. A source of data is the catch, which comes first, or a survey.
docs/catch-at-age.md has the equations.
"""

import math
from typing import NamedTuple

import numpy as np

from baranov import Array
from baranov.compiled import decay, inline, kernel, logarithm

PEAK, WIDTH_UP, WIDTH_DOWN, MEAN_RECRUITS = range(4)
"""All but the peak are logs. A logistic fishery has its midpoint and width in the first two."""
FIRST_AGE = WIDTH_DOWN
"""In a logistic fishery: the log of a multiplier of the first age's selectivity."""
FIRST_SURVEY, PER_SURVEY = 4, 3
MIDPOINT, WIDTH, CATCHABILITY = range(PER_SURVEY)
"""The places among a survey's own parameters. The last two are logs."""
CATCH = 0
"""Among the sources."""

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
    """`(survey, year)`, likewise; minus infinity in a year without one."""
    catch_ages: Array
    """Counts, `(year, age)`."""
    survey_ages: Array
    """`(survey, year, age)`; zeros in a year without a sample."""
    catch_weight: Array
    stock_weight: Array
    """Read only for a survey `in_biomass`."""
    natural_mortality: Array
    """`(year, age)`."""
    high_log_f: Array
    """By year. Only a log F above it is penalised."""
    prior_mean: Array
    """Of the shared parameters."""
    prior_precision: Array
    """A precision is 1 / sd^2."""
    index_precision: Array
    """By survey, like the next two."""
    timing: Array
    in_biomass: Array
    held_selectivity: Array
    """`(survey, age)`: the log selectivity of a survey, or NaN where it is estimated."""
    scale_parameter: int
    """The place of the parameter whose error is that of the stock's size."""
    catch_precision: float
    recruit_precision: float
    domed: bool
    plus_group: bool
    """Without one, the oldest fish die at the end of the year."""


class Predicted(NamedTuple):
    """The model at one set of parameters."""

    numbers: Array
    """`(year, age)`, like the next two."""
    log_numbers: Array
    fishing: Array
    newcomers: Array
    """By year: the share of next year's plus group that has just entered it."""
    sampled: Array
    """`(source, year)`: the size of the age sample."""
    precision: Array
    """`(source, year)`: of the total, or 0 with no observation."""
    pull: Array
    """`(source, year)`: precision x (observed - predicted log total)."""
    age_share: Array
    """`(source, year, age)`, like the next two: the expected shares of the age sample."""
    total_share: Array
    """The shares of the total, which may be a weight."""
    response: Array
    """d log(fish caught or surveyed) / d log(F at age)."""
    selectivity: Array
    """`(source, age)`."""
    log_selectivity: Array
    slopes: Array
    """`(source, 3, age)`: d log(F at age, or a survey's fish) / d(its own three parameters)."""


def blank_prediction(surveys: int, years: int, ages: int) -> Predicted:
    """Room for `objective` to write in."""
    sources = 1 + surveys
    by_year, by_source, by_all = (years, ages), (sources, years), (sources, years, ages)
    zeros = [*[by_year] * 3, (years,), *[by_source] * 3, *[by_all] * 3]
    ones = [(sources, ages), (sources, ages), (sources, PER_SURVEY, ages)]
    return Predicted._make([*map(np.zeros, zeros), *map(np.ones, ones)])


@inline
def count_shared(surveys: int) -> int:
    """The parameters that all years share. Seeing its sign, numba need not check each index."""
    return FIRST_SURVEY + PER_SURVEY * min(max(surveys, 0), 1_000_000)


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
def _select(x: Array, data: Data, out: Predicted) -> None:
    logs, slopes = out.log_selectivity, out.slopes
    sources, ages = logs.shape
    if not data.domed:
        _logistic(x[PEAK], x[WIDTH_UP], logs[CATCH], slopes[CATCH])
        logs[CATCH, 0] += x[FIRST_AGE]
    for a in range(ages):
        slopes[CATCH, FIRST_AGE, a] = a == 0 and not data.domed
        if data.domed:
            beyond = a + 1 - x[PEAK]
            side = WIDTH_DOWN if beyond > 0 else WIDTH_UP
            width = math.exp(x[side])
            logs[CATCH, a] = -beyond * beyond / width
            slopes[CATCH, PEAK, a], slopes[CATCH, WIDTH_UP, a] = 2 * beyond / width, 0.0
            slopes[CATCH, side, a] = -logs[CATCH, a]
    for survey in range(sources - 1):
        source, own = survey + 1, FIRST_SURVEY + PER_SURVEY * survey
        if math.isnan(data.held_selectivity[survey, 0]):
            _logistic(x[own + MIDPOINT], x[own + WIDTH], logs[source], slopes[source])
        else:
            for a in range(ages):
                logs[source, a] = data.held_selectivity[survey, a]
                slopes[source, MIDPOINT, a] = slopes[source, WIDTH, a] = 0.0
    for source in range(sources):
        for a in range(ages):
            out.selectivity[source, a] = math.exp(logs[source, a])


@kernel
def _penalties(x: Array, data: Data, gradient: Array) -> float:
    """The priors and penalties. `gradient` becomes theirs."""
    years, ages = data.catch_ages.shape
    shared, total = count_shared(len(data.timing)), 0.0
    for i in range(len(x)):
        gradient[i] = 0.0
    for i in range(shared):
        gradient[i] = data.prior_precision[i] * (x[i] - data.prior_mean[i])
        total += gradient[i] * (x[i] - data.prior_mean[i])
    for i in range(shared + 1, shared + ages):
        gap = x[i] - x[i - 1] + data.natural_mortality[0, i - shared - 1]
        total += FIRST_YEAR_PRECISION * gap * gap
        gradient[i] += FIRST_YEAR_PRECISION * gap
        gradient[i - 1] -= FIRST_YEAR_PRECISION * gap
    # Recruits depart from their own fitted mean. A penalty on their level would set the scale.
    before = MEAN_RECRUITS
    for t in range(years + 1):
        i = shared + ages + 2 * t - 1 if t else shared
        gap = x[i] - RECRUIT_CORRELATION * x[before] - (1 - RECRUIT_CORRELATION) * x[MEAN_RECRUITS]
        pull = data.recruit_precision * gap
        total += pull * gap
        gradient[i] += pull
        gradient[before] -= RECRUIT_CORRELATION * pull
        gradient[MEAN_RECRUITS] -= (1 - RECRUIT_CORRELATION) * pull
        before = i
    for t in range(years):
        i = shared + ages + 2 * t
        excess = max(x[i] - data.high_log_f[t], 0.0)
        total += HIGH_F_PRECISION * excess * excess
        gradient[i] += HIGH_F_PRECISION * excess
    return total / 2


@kernel
def _fates(x: Array, data: Data, out: Predicted) -> tuple[Array, Array, Array]:
    """For each year and age in turn: survival, the mean share alive, and its log.

    They do not depend on the numbers, so they come from one long loop, which vectorises.
    """
    years, ages = data.catch_ages.shape
    first = count_shared(len(data.timing)) + ages
    survival, exposure = np.empty(years * ages), np.empty(years * ages)
    logs = np.empty(years * ages)
    for t in range(years):
        f = math.exp(x[first + 2 * t]) if data.log_catch[t] > -np.inf else 0.0
        for a in range(ages):
            out.fishing[t, a] = f * out.selectivity[CATCH, a]
    m, fishing = data.natural_mortality.ravel(), out.fishing.ravel()
    response = out.response[CATCH].ravel()
    for i in range(len(logs)):
        z = m[i] + fishing[i] + 1e-30
        alive, dead = decay(z)
        share = dead / z
        survival[i], exposure[i], logs[i] = alive, share, logarithm(share)
        response[i] = 1 + fishing[i] * (alive - share) / dead
    return survival, exposure, logs


@kernel
def _predict_catch(x: Array, data: Data, out: Predicted) -> float:
    """Run the stock through the years, and return the catches' negative log-likelihood."""
    years, ages = data.catch_ages.shape
    shared, selectivity, logs = count_shared(len(data.timing)), out.selectivity, out.log_selectivity
    log_n, n = np.empty(ages), np.empty(ages)
    for a in range(ages):
        log_n[a], n[a] = x[shared + a], math.exp(x[shared + a])
    total, (survival, exposure, log_exposure) = 0.0, _fates(x, data, out)
    for t in range(years):
        at = shared + ages + 2 * t
        fished = data.log_catch[t] > -np.inf
        caught = weight = sampled = 0.0
        for a in range(ages):
            out.numbers[t, a], out.log_numbers[t, a] = n[a], log_n[a]
            i = t * ages + a
            out.age_share[CATCH, t, a] = catch_per_f = n[a] * selectivity[CATCH, a] * exposure[i]
            out.total_share[CATCH, t, a] = weight_per_f = catch_per_f * data.catch_weight[t, a]
            caught, weight = caught + catch_per_f, weight + weight_per_f
            count = data.catch_ages[t, a]
            if count > 0:
                sampled += count
                total -= count * (log_n[a] + logs[CATCH, a] + log_exposure[i])
            n[a] *= survival[i]
            log_n[a] -= data.natural_mortality[t, a] + out.fishing[t, a]
        total += sampled * math.log(caught)
        per_fish, per_weight = 1 / caught, 1 / weight
        for a in range(ages):
            out.age_share[CATCH, t, a] *= per_fish
            out.total_share[CATCH, t, a] *= per_weight

        gap = data.log_catch[t] - x[at] - math.log(weight) if fished else 0.0
        out.sampled[CATCH, t] = sampled
        out.precision[CATCH, t] = data.catch_precision if fished else 0.0
        out.pull[CATCH, t] = data.catch_precision * gap
        total += out.pull[CATCH, t] * gap / 2

        plus = n[ages - 2] + (n[ages - 1] if data.plus_group else 0.0)
        out.newcomers[t] = n[ages - 2] / plus
        n[ages - 1], log_n[ages - 1] = plus, math.log(plus)
        for a in range(ages - 2, 0, -1):
            n[a], log_n[a] = n[a - 1], log_n[a - 1]
        n[0], log_n[0] = math.exp(x[at + 1]), x[at + 1]
    return total


@kernel
def _predict_surveys(x: Array, data: Data, out: Predicted) -> float:
    """The surveys' negative log-likelihood, once the stock has been run through the years."""
    surveys, years, ages = data.survey_ages.shape
    total = 0.0
    for survey in range(surveys):
        source, timing, weighed = survey + 1, data.timing[survey], data.in_biomass[survey]
        log_q = x[FIRST_SURVEY + PER_SURVEY * survey + CATCHABILITY]
        for t in range(years):
            fish = index = sampled = of_logs = 0.0
            for a in range(ages):
                seen = out.numbers[t, a] * out.selectivity[source, a]
                log_seen = out.log_numbers[t, a] + out.log_selectivity[source, a]
                if timing > 0:
                    deaths = timing * (data.natural_mortality[t, a] + out.fishing[t, a])
                    seen, log_seen = seen * decay(deaths)[0], log_seen - deaths
                counted = seen * data.stock_weight[t, a] if weighed else seen
                out.age_share[source, t, a], out.total_share[source, t, a] = seen, counted
                out.response[source, t, a] = -timing * out.fishing[t, a]
                fish, index = fish + seen, index + counted
                sampled += data.survey_ages[survey, t, a]
                of_logs += data.survey_ages[survey, t, a] * log_seen
            log_index = math.log(index)
            total += sampled * (math.log(fish) if weighed else log_index) - of_logs
            per_fish, per_index = 1 / fish, 1 / index
            for a in range(ages):
                out.age_share[source, t, a] *= per_fish
                out.total_share[source, t, a] *= per_index

            found = data.log_index[survey, t] > -np.inf
            gap = data.log_index[survey, t] - log_q - log_index if found else 0.0
            out.sampled[source, t] = sampled
            out.precision[source, t] = data.index_precision[survey] if found else 0.0
            out.pull[source, t] = data.index_precision[survey] * gap
            total += out.pull[source, t] * gap / 2
    return total


@kernel
def objective(x: Array, data: Data, out: Predicted, gradient: Array) -> float:
    """The penalised negative log-likelihood. It fills `out` and `gradient`.

    The gradient is found backwards in time. `later` holds the derivative of all later years' terms
    with respect to log numbers at age.
    """
    surveys, years, ages = data.survey_ages.shape
    shared = count_shared(len(data.timing))
    _select(x, data, out)
    total = _penalties(x, data, gradient) + _predict_catch(x, data, out)
    total += _predict_surveys(x, data, out)
    later, by_selectivity = np.zeros(ages), np.zeros((1 + surveys, ages))
    for t in range(years - 1, -1, -1):
        at = shared + ages + 2 * t
        gradient[at + 1] += later[0]
        plus = later[ages - 1]
        for a in range(ages - 2):
            later[a] = later[a + 1]
        later[ages - 2], later[ages - 1] = plus * out.newcomers[t], plus * (1 - out.newcomers[t])
        sampled, pull = out.sampled[CATCH, t], out.pull[CATCH, t]
        by_f = 0.0
        for a in range(ages):
            by_fish = sampled * out.age_share[CATCH, t, a] - data.catch_ages[t, a]
            by_fish -= pull * out.total_share[CATCH, t, a]
            by_fishing = by_fish * out.response[CATCH, t, a] - later[a] * out.fishing[t, a]
            by_f += by_fishing
            by_selectivity[CATCH, a] += by_fishing
            later[a] += by_fish
        for survey in range(surveys):
            source = survey + 1
            sampled, pull = out.sampled[source, t], out.pull[source, t]
            for a in range(ages):
                by_fish = sampled * out.age_share[source, t, a] - data.survey_ages[survey, t, a]
                by_fish -= pull * out.total_share[source, t, a]
                by_fishing = by_fish * out.response[source, t, a]
                by_f += by_fishing
                by_selectivity[CATCH, a] += by_fishing
                by_selectivity[source, a] += by_fish
                later[a] += by_fish
        gradient[at] += by_f
    for a in range(ages):
        gradient[shared + a] += later[a]
        for source in range(1 + surveys):
            own = PEAK if source == CATCH else FIRST_SURVEY + PER_SURVEY * (source - 1)
            for k in range(3):
                gradient[own + k] += by_selectivity[source, a] * out.slopes[source, k, a]
    return total
