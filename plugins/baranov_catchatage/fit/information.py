"""Solving (Fisher information) x step = gradient, in a time that is linear in the years.

The information matrix is dense, since the plus group never forgets, and is never formed. A year
reaches the later ones only through its numbers at age. So, from the last year backwards, a small
matrix holds all that the later years say about

    [the shared parameters, this year's log numbers at age, its log F, next year's log recruits],

and the last two are eliminated before it steps back a year. This is the Riccati recursion of
optimal control, and is exact. Only the lower triangle of a matrix is kept up to date.
"""

from typing import NamedTuple

import numpy as np

from baranov import Array
from baranov.compiled import inline, kernel
from baranov_catchatage.fit.likelihood import (
    FIRST_YEAR_PRECISION,
    HIGH_F_PRECISION,
    MEAN_RECRUITS,
    RECRUIT_CORRELATION,
    SHARED,
    SURVEY_MIDPOINT,
    Data,
    Predicted,
)


class Factors(NamedTuple):
    """The factorised information, and the linearised dynamics that go with it."""

    rows: Array
    """For each parameter, its multipliers at elimination, and then one over its pivot."""
    deaths: Array
    """`(year, 4, age)`: dZ / d(the three selectivity parameters, log F)."""
    newcomers: Array


def blank_factors(years: int, ages: int) -> Factors:
    """Room for `factorise` to write in."""
    rows = np.zeros((SHARED + ages + 2 * years, SHARED + ages + 2))
    return Factors(rows, np.zeros((years, 4, ages)), np.zeros(years))


@inline
def _eliminate(matrix: Array, last: int, rows: Array, parameter: int) -> None:
    inverse = 1 / matrix[last, last]
    rows[parameter, last] = inverse
    for i in range(last):
        rows[parameter, i] = multiplier = matrix[last, i] * inverse
        for j in range(i + 1):
            matrix[i, j] -= multiplier * matrix[last, j]


@inline
def _make_younger(later: Array, matrix: Array, newcomers: float) -> None:
    """From next year's numbers to this year's survivors. Both triangles are filled."""
    size = len(matrix)
    f, recruits, oldest = size - 2, size - 1, size - 3
    for i in range(f):
        source = i if i < SHARED else min(i + 1, oldest)
        share = 1.0 if i < oldest - 1 else newcomers if i < oldest else 1 - newcomers
        for j in range(min(i + 1, SHARED)):
            matrix[i, j] = matrix[j, i] = share * later[source, j]
        for j in range(SHARED, min(i + 1, oldest - 1)):
            matrix[i, j] = matrix[j, i] = share * later[source, j + 1]
        for j in range(oldest - 1, i + 1):
            other = newcomers if j < oldest else 1 - newcomers
            matrix[i, j] = matrix[j, i] = share * other * later[oldest, oldest]
        with_recruits = share * later[max(source, SHARED), min(source, SHARED)]
        matrix[recruits, i] = matrix[i, recruits] = with_recruits
    for i in range(size):
        matrix[f, i] = matrix[i, f] = 0.0
    matrix[recruits, recruits] = later[SHARED, SHARED]


@inline
def _undo_deaths(matrix: Array, deaths: Array, t: int, cross: Array) -> None:
    """From survivors to numbers: d log survivors = d log numbers - dZ."""
    size, ages = len(matrix), deaths.shape[2]
    for i in range(size):
        peak = up = down = f = 0.0
        for a in range(ages):
            entry = matrix[i, SHARED + a]
            peak += entry * deaths[t, 0, a]
            up += entry * deaths[t, 1, a]
            down += entry * deaths[t, 2, a]
            f += entry * deaths[t, 3, a]
        cross[0, i], cross[1, i], cross[2, i], cross[3, i] = peak, up, down, f
    for k in range(4):
        slot = k if k < 3 else size - 2
        for i in range(slot + 1):
            matrix[slot, i] -= cross[k, i]
        for i in range(slot, size):
            matrix[i, slot] -= cross[k, i]
        for j in range(k + 1):
            both = 0.0
            for a in range(ages):
                both += deaths[t, k, a] * cross[j, SHARED + a]
            matrix[slot, j if j < 3 else slot] += both


@inline
def _add_observations(matrix: Array, data: Data, at: Predicted, t: int, means: Array) -> None:
    """A year's information, with J the derivatives of log catch or log index at age.

    An age sample of n with shares p gives n (sum of p J J' - mean J mean J'). A total gives its
    precision x mean J mean J', where the catch's mean is over shares of weight.
    """
    size, ages = len(matrix), data.catch_ages.shape[1]
    f = size - 2
    sampled = surveyed = 0.0
    for a in range(ages):
        sampled += data.catch_ages[t, a]
        surveyed += data.survey_ages[t, a]
    for i in range(size):
        means[0, i] = means[1, i] = means[2, i] = 0.0
    for a in range(ages):
        age, response = SHARED + a, at.response[t, a]
        caught, weight, seen = at.catch_share[t, a], at.weight_share[t, a], at.survey_share[t, a]
        means[0, age], means[1, age], means[2, age] = caught, weight, seen
        means[0, f] += caught * response
        means[1, f] += weight * response
        matrix[age, age] += sampled * caught + surveyed * seen
        matrix[f, age] += sampled * caught * response
        matrix[f, f] += sampled * caught * response * response
        for k in range(3):
            fishery, survey = response * at.fishery_slopes[k, a], at.survey_slopes[k, a]
            means[0, k] += caught * fishery
            means[1, k] += weight * fishery
            means[2, SURVEY_MIDPOINT + k] += seen * survey
            fishery, survey = fishery * sampled * caught, survey * surveyed * seen
            matrix[age, k] += fishery
            matrix[f, k] += fishery * response
            matrix[age, SURVEY_MIDPOINT + k] += survey
            for j in range(k + 1):
                matrix[k, j] += fishery * response * at.fishery_slopes[j, a]
                matrix[SURVEY_MIDPOINT + k, SURVEY_MIDPOINT + j] += survey * at.survey_slopes[j, a]
    of_catch = data.catch_precision if data.log_catch[t] > -np.inf else 0.0
    of_index = (data.index_precision if data.log_index[t] > -np.inf else 0.0) - surveyed
    for i in range(f + 1):
        caught, weight, seen = (
            -sampled * means[0, i],
            of_catch * means[1, i],
            of_index * means[2, i],
        )
        for j in range(i + 1):
            matrix[i, j] += caught * means[0, j] + weight * means[1, j] + seen * means[2, j]


@inline
def _add_recruit_penalty(matrix: Array, recruits: int, precision: float, carried: float) -> None:
    """For the gap: recruits - carried x the year before's - (1 - carried) x their mean."""
    rest = 1 - carried
    matrix[recruits, recruits] += precision
    matrix[recruits, SHARED] -= precision * carried
    matrix[recruits, MEAN_RECRUITS] -= precision * rest
    matrix[SHARED, SHARED] += precision * carried * carried
    matrix[SHARED, MEAN_RECRUITS] += precision * carried * rest
    matrix[MEAN_RECRUITS, MEAN_RECRUITS] += precision * rest * rest


@kernel
def factorise(x: Array, data: Data, at: Predicted, out: Factors) -> None:
    """Factorise the information at `x`."""
    years, ages = data.catch_ages.shape
    size = SHARED + ages + 2
    f, recruits = size - 2, size - 1
    matrix, later = np.zeros((size, size)), np.zeros((size, size))
    scratch = np.zeros((4, size))
    for t in range(years - 1, -1, -1):
        out.newcomers[t] = at.newcomers[t]
        for k in range(4):
            for a in range(ages):
                out.deaths[t, k, a] = at.fishing[t, a] * at.fishery_slopes[k, a]
        matrix, later = later, matrix
        _make_younger(later, matrix, at.newcomers[t])
        _undo_deaths(matrix, out.deaths, t, scratch)
        _add_observations(matrix, data, at, t, scratch)
        _add_recruit_penalty(matrix, recruits, data.recruit_precision, RECRUIT_CORRELATION)
        if x[f + 2 * t] > data.high_log_f[t]:
            matrix[f, f] += HIGH_F_PRECISION
        if data.log_catch[t] == -np.inf:
            matrix[f, f] += 1.0  # A closed year's log F is idle, so any pivot will do.
        _eliminate(matrix, recruits, out.rows, recruits + 2 * t)
        _eliminate(matrix, f, out.rows, f + 2 * t)

    _add_recruit_penalty(matrix, SHARED, data.recruit_precision, 0.0)
    for i in range(SHARED):
        matrix[i, i] += data.prior_precision[i]
    for i in range(SHARED + 1, f):
        matrix[i, i] += FIRST_YEAR_PRECISION
        matrix[i, i - 1] -= FIRST_YEAR_PRECISION
        matrix[i - 1, i - 1] += FIRST_YEAR_PRECISION
    for i in range(f - 1, -1, -1):
        _eliminate(matrix, i, out.rows, i)


@kernel
def solve(factors: Factors, vector: Array) -> None:
    """Multiply `vector`, in place, by the inverse of the information."""
    rows, deaths, newcomers = factors
    years, _, ages = deaths.shape
    f, recruits, oldest = SHARED + ages, SHARED + ages + 1, SHARED + ages - 1
    state = np.zeros(f + 2)
    for t in range(years - 1, -1, -1):
        at = f + 2 * t
        on_recruits, plus = vector[at + 1] + state[SHARED], state[oldest]
        for a in range(ages - 2):
            state[SHARED + a] = state[SHARED + a + 1]
        state[oldest - 1], state[oldest] = plus * newcomers[t], plus * (1 - newcomers[t])
        peak = up = down = 0.0
        on_f = vector[at] - rows[at + 1, f] * on_recruits
        for a in range(ages):
            survivors = state[SHARED + a]
            peak += survivors * deaths[t, 0, a]
            up += survivors * deaths[t, 1, a]
            down += survivors * deaths[t, 2, a]
            on_f -= survivors * deaths[t, 3, a]
        state[0], state[1], state[2] = state[0] - peak, state[1] - up, state[2] - down
        for i in range(f):
            state[i] -= rows[at + 1, i] * on_recruits + rows[at, i] * on_f
        vector[at], vector[at + 1] = on_f * rows[at, f], on_recruits * rows[at + 1, recruits]

    for i in range(f - 1, -1, -1):
        state[i] += vector[i]
        for j in range(i):
            state[j] -= rows[i, j] * state[i]
    for i in range(f):
        step = state[i] * rows[i, i]
        for j in range(i):
            step -= rows[i, j] * state[j]
        vector[i] = state[i] = step

    for t in range(years):
        at = f + 2 * t
        on_f, on_recruits = vector[at], vector[at + 1]
        for i in range(f):
            on_f -= rows[at, i] * state[i]
            on_recruits -= rows[at + 1, i] * state[i]
        vector[at], vector[at + 1] = on_f, on_recruits - rows[at + 1, f] * on_f
        peak, up, down = state[0], state[1], state[2]
        for a in range(ages):
            by_shape = deaths[t, 0, a] * peak + deaths[t, 1, a] * up + deaths[t, 2, a] * down
            state[SHARED + a] -= by_shape + deaths[t, 3, a] * on_f
        state[oldest] += newcomers[t] * (state[oldest - 1] - state[oldest])
        for i in range(oldest - 1, SHARED, -1):
            state[i] = state[i - 1]
        state[SHARED] = vector[at + 1]
