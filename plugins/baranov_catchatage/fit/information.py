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
    CATCH,
    CATCHABILITY,
    FIRST_SURVEY,
    FIRST_YEAR_PRECISION,
    HIGH_F_PRECISION,
    MEAN_RECRUITS,
    MIDPOINT,
    PER_SURVEY,
    RECRUIT_CORRELATION,
    WIDTH,
    Data,
    Predicted,
    count_shared,
)


class Factors(NamedTuple):
    """The factorised information, and the linearised dynamics that go with it."""

    rows: Array
    """For each parameter, its multipliers at elimination, and then one over its pivot."""
    deaths: Array
    """`(year, 4, age)`: dZ / d(the three selectivity parameters, log F)."""
    newcomers: Array


def blank_factors(surveys: int, years: int, ages: int) -> Factors:
    """Room for `factorise` to write in."""
    shared = FIRST_SURVEY + PER_SURVEY * surveys
    rows = np.zeros((shared + ages + 2 * years, shared + ages + 2))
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
def _make_younger(later: Array, matrix: Array, newcomers: float, shared: int) -> None:
    """From next year's numbers to this year's survivors. The ages' columns are filled whole."""
    size = len(matrix)
    f, recruits, oldest = size - 2, size - 1, size - 3
    for i in range(shared):
        for j in range(i + 1):
            matrix[i, j] = later[i, j]
        matrix[recruits, i] = later[shared, i]
    for i in range(shared, f):
        source = min(i + 1, oldest)
        share = 1.0 if i < oldest - 1 else newcomers if i < oldest else 1 - newcomers
        for j in range(shared):
            matrix[i, j] = matrix[j, i] = share * later[source, j]
        for j in range(shared, min(i + 1, oldest - 1)):
            matrix[i, j] = matrix[j, i] = share * later[source, j + 1]
        for j in range(oldest - 1, i + 1):
            other = newcomers if j < oldest else 1 - newcomers
            matrix[i, j] = matrix[j, i] = share * other * later[oldest, oldest]
        matrix[recruits, i] = matrix[i, recruits] = share * later[source, shared]
    for i in range(size):
        matrix[f, i] = matrix[i, f] = 0.0
    matrix[recruits, recruits] = later[shared, shared]


@inline
def _undo_deaths(matrix: Array, deaths: Array, t: int, shared: int, cross: Array) -> None:
    """From survivors to numbers: d log survivors = d log numbers - dZ."""
    size, ages = len(matrix), deaths.shape[2]
    for i in range(size):
        peak = up = down = f = 0.0
        for a in range(ages):
            entry = matrix[i, shared + a]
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
                both += deaths[t, k, a] * cross[j, shared + a]
            matrix[slot, j if j < 3 else slot] += both


@inline
def _add_observations(matrix: Array, at: Predicted, t: int, shared: int, column: Array) -> None:
    """A year's information, J' W J for each source.

    W is the information about the logs of the fish that are caught or surveyed at each age. An age
    sample of n with shares p gives n (diag(p) - p p'), and a total with shares w its precision x
    w w'. J is their derivatives: 1 for that age's log numbers, and a row of `column` for each of
    the fishery's three parameters, log F, and a survey's own three.
    """
    ages = max(at.numbers.shape[1], 2)
    f = shared + ages
    for source in range(len(at.sampled)):
        sampled, precision = at.sampled[source, t], at.precision[source, t]
        if sampled + precision == 0:
            continue
        responds = False
        for a in range(ages):
            of_ages = sampled * at.age_share[source, t, a]
            of_total = precision * at.total_share[source, t, a]
            for b in range(a + 1):
                both = of_total * at.total_share[source, t, b]
                matrix[shared + a, shared + b] += both - of_ages * at.age_share[source, t, b]
            matrix[shared + a, shared + a] += of_ages
            column[3, a] = response = at.response[source, t, a]
            responds = responds or response != 0
            for k in range(3):
                column[k, a] = response * at.slopes[CATCH, k, a]
                column[4 + k, a] = at.slopes[source, k, a]

        own = FIRST_SURVEY + PER_SURVEY * max(source - 1, 0)
        for k in range(0 if responds else 4, 4 if source == CATCH else 7):
            of_ages = of_total = 0.0
            for a in range(ages):
                of_ages += at.age_share[source, t, a] * column[k, a]
                of_total += at.total_share[source, t, a] * column[k, a]
            slot = k if k < 3 else f if k == 3 else own + k - 4
            peak = up = down = by_f = midpoint = width = by_q = 0.0
            for a in range(ages):
                entry = sampled * at.age_share[source, t, a] * (column[k, a] - of_ages)
                entry += precision * of_total * at.total_share[source, t, a]
                if k == 3:
                    matrix[f, shared + a] += entry
                else:
                    matrix[shared + a, slot] += entry
                if responds:
                    peak += entry * column[0, a]
                    up += entry * column[1, a]
                    down += entry * column[2, a]
                    by_f += entry * column[3, a]
                if k > 3:
                    midpoint += entry * column[4 + MIDPOINT, a]
                    width += entry * column[4 + WIDTH, a]
                    by_q += entry
            matrix[slot, 0] += peak  # Some of these fall in the upper triangle, which is not read.
            matrix[slot, 1] += up
            matrix[slot, 2] += down
            if k >= 3:
                matrix[f, slot] += by_f
            if k > 3:
                matrix[slot, own + MIDPOINT] += midpoint
                matrix[slot, own + WIDTH] += width
                matrix[slot, own + CATCHABILITY] += by_q


@inline
def _add_recruit_penalty(
    matrix: Array, recruits: int, shared: int, precision: float, carried: float
) -> None:
    """For the gap: recruits - carried x the year before's - (1 - carried) x their mean."""
    rest = 1 - carried
    matrix[recruits, recruits] += precision
    matrix[recruits, shared] -= precision * carried
    matrix[recruits, MEAN_RECRUITS] -= precision * rest
    matrix[shared, shared] += precision * carried * carried
    matrix[shared, MEAN_RECRUITS] += precision * carried * rest
    matrix[MEAN_RECRUITS, MEAN_RECRUITS] += precision * rest * rest


@kernel
def factorise(x: Array, data: Data, at: Predicted, out: Factors) -> None:
    """Factorise the information at `x`."""
    if len(data.timing) == 1:  # The usual case gets code of its own, with its short loops unrolled.
        _factorise(x, data, at, out, count_shared(1))
    else:
        _factorise(x, data, at, out, count_shared(len(data.timing)))


@inline
def _factorise(x: Array, data: Data, at: Predicted, out: Factors, shared: int) -> None:
    years, ages = data.catch_ages.shape
    size = shared + max(ages, 2) + 2
    f, recruits = size - 2, size - 1
    matrix, later = np.zeros((size, size)), np.zeros((size, size))
    scratch = np.zeros((4 + PER_SURVEY, size))
    for t in range(years - 1, -1, -1):
        out.newcomers[t] = at.newcomers[t]
        for a in range(ages):
            out.deaths[t, 3, a] = at.fishing[t, a]
            for k in range(3):
                out.deaths[t, k, a] = at.fishing[t, a] * at.slopes[CATCH, k, a]
        matrix, later = later, matrix
        _make_younger(later, matrix, at.newcomers[t], shared)
        _undo_deaths(matrix, out.deaths, t, shared, scratch)
        _add_observations(matrix, at, t, shared, scratch)
        _add_recruit_penalty(matrix, recruits, shared, data.recruit_precision, RECRUIT_CORRELATION)
        if x[f + 2 * t] > data.high_log_f[t]:
            matrix[f, f] += HIGH_F_PRECISION
        if data.log_catch[t] == -np.inf:
            matrix[f, f] += 1.0  # A closed year's log F is idle, so any pivot will do.
        _eliminate(matrix, recruits, out.rows, recruits + 2 * t)
        _eliminate(matrix, f, out.rows, f + 2 * t)

    _add_recruit_penalty(matrix, shared, shared, data.recruit_precision, 0.0)
    for i in range(shared):
        matrix[i, i] += data.prior_precision[i]
    for i in range(shared + 1, f):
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
    shared = count_shared((rows.shape[1] - ages - 2 - FIRST_SURVEY) // PER_SURVEY)
    f = shared + max(ages, 2)
    recruits, oldest = f + 1, f - 1
    state = np.zeros(f + 2)
    for t in range(years - 1, -1, -1):
        at = f + 2 * t
        on_recruits, plus = vector[at + 1] + state[shared], state[oldest]
        for a in range(ages - 2):
            state[shared + a] = state[shared + a + 1]
        state[oldest - 1], state[oldest] = plus * newcomers[t], plus * (1 - newcomers[t])
        peak = up = down = 0.0
        on_f = vector[at] - rows[at + 1, f] * on_recruits
        for a in range(ages):
            survivors = state[shared + a]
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
            state[shared + a] -= by_shape + deaths[t, 3, a] * on_f
        state[oldest] += newcomers[t] * (state[oldest - 1] - state[oldest])
        for i in range(oldest - 1, shared, -1):
            state[i] = state[i - 1]
        state[shared] = vector[at + 1]
