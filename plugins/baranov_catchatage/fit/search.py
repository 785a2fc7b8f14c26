"""The search for the optimum: Fisher scoring, with quasi-Newton steps between factorisations.

While steps are long, the information is factorised anew for each. Once they are short it is kept,
and corrected by the latest changes in the gradient (L-BFGS). That is cheaper, and it learns the
curvature that scoring misses when the model is not the one that made the data.
"""

import math
from typing import NamedTuple

import numpy as np

from baranov import Array
from baranov.compiled import kernel
from baranov_catchatage.fit.information import Factors, blank_factors, factorise, solve
from baranov_catchatage.fit.likelihood import (
    CATCH,
    Data,
    Predicted,
    blank_prediction,
    objective,
)

TOLERANCE = 1e-6
"""Of gradient x step: the squared distance to the optimum, in standard errors."""
MOST_STEPS = 300
MEMORY = 8
SHORT_STEP = 0.3
LONGEST_STEP = 2.0
"""Both are the largest change in any parameter."""
LARGEST_SCALE_ERROR = 2.0
"""With a standard error of log catchability above this, the stock's size is only a guess."""


class Fits(NamedTuple):
    """The outcome in each lane. Where it has not converged, the rest means nothing."""

    parameters: Array
    objective: Array
    converged: Array
    steps: Array
    numbers: Array
    """`(lane, year, age)`."""
    fishing: Array
    selectivity: Array
    """`(lane, age)`, of the fishery."""


@kernel
def _dot(left: Array, right: Array) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@kernel
def _add(total: Array, base: Array, factor: float, change: Array) -> None:
    for i in range(len(total)):
        total[i] = base[i] + factor * change[i]


@kernel
def _scale_error(factors: Factors, column: Array, parameter: int) -> float:
    for i in range(len(column)):
        column[i] = i == parameter
    solve(factors, column)
    return math.sqrt(column[parameter])


@kernel
def _minimise(x: Array, data: Data, at: Predicted, factors: Factors) -> tuple[float, bool, int]:
    """Move `x` to the optimum. Returns the objective, whether it converged, and the steps taken."""
    size = len(x)
    gradient, new_gradient = np.zeros(size), np.zeros(size)
    step, trial = np.zeros(size), np.zeros(size)
    moves, turns = np.zeros((MEMORY, size)), np.zeros((MEMORY, size))
    curvatures, weights = np.zeros(MEMORY), np.zeros(MEMORY)
    value, kept = objective(x, data, at, gradient), MEMORY
    for steps in range(MOST_STEPS):
        if kept == MEMORY:
            factorise(x, data, at, factors)
            kept = 0
        _add(step, gradient, -2.0, gradient)
        for k in range(kept - 1, -1, -1):
            weights[k] = _dot(moves[k], step) / curvatures[k]
            _add(step, step, -weights[k], turns[k])
        solve(factors, step)
        for k in range(kept):
            _add(step, step, weights[k] - _dot(turns[k], step) / curvatures[k], moves[k])
        promised, longest = -_dot(gradient, step), 0.0
        if not promised >= 0:
            return value, False, steps
        if promised < TOLERANCE:
            error = _scale_error(factors, trial, data.scale_parameter)
            return value, error < LARGEST_SCALE_ERROR, steps
        for i in range(size):
            longest = max(longest, abs(step[i]))

        length = min(1.0, LONGEST_STEP / longest)
        for _ in range(30):
            _add(trial, x, length, step)
            new_value = objective(trial, data, at, new_gradient)
            if -np.inf < new_value <= value - 1e-4 * length * promised:
                break
            # The bottom of the parabola through what is known, within limits.
            shrink = length * promised / (2 * (new_value - value + length * promised))
            length *= min(shrink, 0.5) if shrink > 0.1 else 0.1
        else:
            return value, False, steps

        _add(moves[kept], trial, -1.0, x)
        _add(turns[kept], new_gradient, -1.0, gradient)
        curvatures[kept] = _dot(moves[kept], turns[kept])
        usable = length * longest < SHORT_STEP and curvatures[kept] > 0
        kept = kept + 1 if usable else MEMORY
        _add(x, x, length, step)
        value, gradient, new_gradient = new_value, new_gradient, gradient
    return value, False, MOST_STEPS


@kernel
def _minimise_lanes(data: Data, at: Predicted, factors: Factors, out: Fits) -> None:
    for i in range(len(out.parameters)):
        lane = Data(
            data.log_catch[i],
            data.log_index[i],
            data.catch_ages[i],
            data.survey_ages[i],
            data.catch_weight[i],
            data.stock_weight[i],
            data.natural_mortality[i],
            data.high_log_f[i],
            data.prior_mean[i],
            data.prior_precision[i],
            data.index_precision[i],
            data.timing[i],
            data.in_biomass[i],
            data.held_selectivity[i],
            data.scale_parameter,
            data.catch_precision,
            data.recruit_precision,
            data.domed,
            data.plus_group,
        )
        value, converged, steps = _minimise(out.parameters[i], lane, at, factors)
        out.objective[i], out.converged[i], out.steps[i] = value, converged, steps
        for a in range(at.numbers.shape[1]):
            out.selectivity[i, a] = at.selectivity[CATCH, a]
            for t in range(len(at.numbers)):
                out.numbers[i, t, a], out.fishing[i, t, a] = at.numbers[t, a], at.fishing[t, a]


def search(data: Data, start: Array) -> Fits:
    """Fit each lane from its row of `start`."""
    lanes, surveys, years, ages = data.survey_ages.shape
    fits = Fits(
        parameters=np.array(start, order="C"),
        objective=np.empty(lanes),
        converged=np.empty(lanes, bool),
        steps=np.empty(lanes, np.int64),
        numbers=np.empty((lanes, years, ages)),
        fishing=np.empty((lanes, years, ages)),
        selectivity=np.empty((lanes, ages)),
    )
    room = blank_prediction(surveys, years, ages), blank_factors(surveys, years, ages)
    _minimise_lanes(data, *room, fits)
    return fits
