"""The least-squares fit of the production model, one lane at a time.

The search is over ln r, ln B_end (the biomass after the last catch) and ln(B_1 / K), and K is
solved from those. In r and K, a depleted stock's optimum lies in a thin curved valley, beside
values at which the catches could not have been taken. In r and B_end every point is possible, and
the valley is wide. Catches are in units of the largest.
"""

import math
from typing import NamedTuple

import numpy as np

from baranov import Array
from baranov.compiled import kernel

R, END, START = 0, 1, 2
LOWEST = np.log(np.array([0.01, 1e-4, 0.01]))
HIGHEST = np.log(np.array([2.0, 1e4, 1.5]))

_SCANNED = np.log(np.linspace(0.03**0.5, 1.5**0.5, 16) ** 2)
_FIRST_ENDS = np.log(np.array([20.0, 4.0, 1.5]))
_LEAST_VARIANCE = 1e-8
_MOST_STEPS = 60
_GAIN_AT_OPTIMUM = 1e-9


class Settings(NamedTuple):
    shape: float
    start: float
    """ln(B_1 / K), or its first guess."""
    start_is_free: bool
    prior_mean: float
    """Of ln r."""
    prior_weight: float
    """1 / variance, or 0 with no prior."""


@kernel
def _grow(catch: Array, point: Array, log_k: float, p: float, path: Array) -> bool:
    """Fill `path` with B and its derivatives in ln r, ln K and ln(B_1 / K). False if B runs out."""
    r, k = math.exp(point[R]), math.exp(log_k)
    b = k * math.exp(point[START])
    by_r, by_k, by_start, per_k, rate = 0.0, b, b, 1 / k, r / p
    for year in range(len(catch) + 1):
        path[year, 0], path[year, 1], path[year, 2], path[year, 3] = b, by_r, by_k, by_start
        if not b > 0:
            return False
        if year < len(catch):
            crowding = b * per_k if p == 1 else (b * per_k) ** p
            surplus = rate * b * (1 - crowding)
            carried = 1 + rate * (1 - (1 + p) * crowding)
            by_r, by_k = carried * by_r + surplus, carried * by_k + r * b * crowding
            by_start *= carried
            b += surplus - catch[year]
    return True


@kernel
def _solve_k(
    catch: Array, point: Array, log_k: float, p: float, path: Array, within: float
) -> float:
    """The ln K that ends at B_end, by Newton's method within a bracket; or NaN. Fills `path`."""
    end, low, high = math.exp(point[END]), -np.inf, np.inf
    reach = max(min(within * 10, 0.05), 1e-5)
    for _ in range(50):
        proposed = np.nan
        if _grow(catch, point, log_k, p, path):
            miss = path[-1, 0] - end
            step = -miss / path[-1, 2]
            if abs(miss) < within * end or (abs(step) < 1e-14 and abs(miss) < 1e-3 * end):
                return log_k
            low, high = (low, log_k) if miss > 0 else (log_k, high)
            proposed = log_k + min(max(step, -1.0), 1.0)
        else:
            low = log_k
        if not low < proposed < high:
            proposed = low + reach if high == np.inf else max((low + high) / 2, high - 0.3)
            reach = min(reach * 5, 0.3)
        if proposed == log_k:
            break
        log_k = proposed
    return np.nan


@kernel
def _k_slopes(path: Array) -> tuple[float, float, float]:
    """The derivatives of ln K in the three parameters."""
    return -path[-1, 1] / path[-1, 2], path[-1, 0] / path[-1, 2], -path[-1, 3] / path[-1, 2]


@kernel
def _misfit(logs: Array, point: Array, settings: Settings, path: Array, normal: Array) -> float:
    """The sum over surveys of n ln(sigma), with q and sigma at their best, and the prior.

    Fills `normal` with the Gauss-Newton matrix, and its last row with minus the gradient.
    """
    k_r, k_end, k_start = _k_slopes(path)
    normal[:] = 0
    away = settings.prior_mean - point[R]
    misfit = settings.prior_weight * away * away / 2
    normal[R, R], normal[3, R] = settings.prior_weight, settings.prior_weight * away
    for survey in logs:
        # Sums of the error e in ln(index), of the derivatives a, b and c of ln B, and of products.
        n = first = e = a = b = c = ee = ea = eb = ec = aa = ba = bb = ca = cb = cc = 0.0
        for year in range(len(survey)):
            if not math.isnan(survey[year]):
                per_b, by_k = 1 / path[year, 0], path[year, 2]
                error = survey[year] + math.log(per_b)
                first = first if n else error
                error -= first  # Sums about a typical value lose no digits.
                by_r, by_end = (path[year, 1] + by_k * k_r) * per_b, by_k * k_end * per_b
                by_start = (path[year, 3] + by_k * k_start) * per_b
                n, e, a, b, c = n + 1, e + error, a + by_r, b + by_end, c + by_start
                ee, ea = ee + error * error, ea + error * by_r
                eb, ec = eb + error * by_end, ec + error * by_start
                aa, ba, bb = aa + by_r * by_r, ba + by_end * by_r, bb + by_end * by_end
                ca, cb, cc = ca + by_start * by_r, cb + by_start * by_end, cc + by_start * by_start
        if n:
            variance = (ee - e * e / n) / n + _LEAST_VARIANCE
            misfit += n * math.log(variance) / 2
            sums = (a, b, c, e)
            products = ((aa, ba, ca), (ba, bb, cb), (ca, cb, cc), (ea, eb, ec))
            for i in range(4):
                for j in range(3):
                    normal[i, j] += (products[i][j] - sums[i] * sums[j] / n) / variance
    return float(misfit)


@kernel
def _inverse(normal: Array, free: Array, damping: float, out: Array) -> None:
    """Invert the damped matrix over the free parameters; the others' rows and columns are 0."""
    for i in range(3):
        for j in range(i + 1):
            out[i, j] = out[j, i] = normal[i, j] if free[i] and free[j] else 0.0
        out[i, i] += damping
    for pivot in range(3):
        scale = 1 / out[pivot, pivot] if free[pivot] else 0.0
        out[pivot, pivot] = 1.0
        for j in range(3):
            out[pivot, j] *= scale
        for i in range(3):
            if i != pivot:
                factor, out[i, pivot] = out[i, pivot], 0.0
                for j in range(3):
                    out[i, j] -= factor * out[pivot, j]


@kernel
def _times_gradient(inverse: Array, normal: Array, i: int) -> float:
    return float(
        inverse[i, 0] * normal[3, 0] + inverse[i, 1] * normal[3, 1] + inverse[i, 2] * normal[3, 2]
    )


@kernel
def _learn_curvature(old: Array, new: Array, step: Array) -> None:
    """Give `new` the BFGS update of `old`: Gauss and Newton's matrix is poor if the fit is."""
    change, foreseen = old[3] - new[3], old[0] * step[0] + old[1] * step[1] + old[2] * step[2]
    along, along_foreseen = (change * step).sum(), (foreseen * step).sum()
    if along > 0.01 * along_foreseen > 0:
        for i in range(3):
            for j in range(3):
                learnt = change[i] * change[j] / along
                new[i, j] = old[i, j] + learnt - foreseen[i] * foreseen[j] / along_foreseen


@kernel
def _descend(
    catch: Array, logs: Array, settings: Settings, point: Array, log_k: float, path: Array
) -> tuple[float, float, bool]:
    """Move `point` downhill by Levenberg and Marquardt's method: (misfit, ln K, converged)."""
    normal, tried_normal, inverse = np.empty((4, 3)), np.empty((4, 3)), np.empty((3, 3))
    tried, free = np.empty(3), np.empty(3, np.bool_)
    log_k = _solve_k(catch, point, log_k, settings.shape, path, 1e-9)
    if math.isnan(log_k):
        return np.inf, log_k, False
    misfit, damping = _misfit(logs, point, settings, path, normal), 0.01
    slopes = _k_slopes(path)
    for _ in range(_MOST_STEPS):
        for i in range(3):
            held = point[i] <= LOWEST[i] if normal[3, i] < 0 else point[i] >= HIGHEST[i]
            free[i] = not held and (i != START or settings.start_is_free)
        _inverse(normal, free, 1e-4, inverse)
        gain = 0.0
        for i in range(3):
            gain += normal[3, i] * _times_gradient(inverse, normal, i) / 2
        if gain < _GAIN_AT_OPTIMUM:
            return misfit, log_k, True
        for i in range(3):  # Damp the step in ln K too.
            for j in range(3):
                tried_normal[i, j] = normal[i, j] + damping * slopes[i] * slopes[j]
        _inverse(tried_normal, free, damping, inverse)
        k_step = foreseen = 0.0
        for i in range(3):
            step = _times_gradient(inverse, normal, i)
            foreseen += step * (normal[3, i] + damping * step) / 2
            tried[i] = min(max(point[i] + step, LOWEST[i]), HIGHEST[i]) if free[i] else point[i]
            k_step += slopes[i] * (tried[i] - point[i])
        tried_k, found = log_k + min(max(k_step, -3.0), 3.0), np.inf
        # Where B_end hardly answers to K there is no thin valley, and K may have no solution.
        if abs(slopes[END]) < 0.1 or not _grow(catch, tried, tried_k, settings.shape, path):
            within = min(gain, 1.0) * 1e-3 + 1e-10
            tried_k = _solve_k(catch, tried, tried_k, settings.shape, path, within)
        if not math.isnan(tried_k):
            if path[-1, 0] > 1.01 * math.exp(LOWEST[END]):
                tried[END] = math.log(path[-1, 0])
            found = _misfit(logs, tried, settings, path, tried_normal)
        if found < misfit:
            damping *= max(1 - (2 * (misfit - found) / foreseen - 1) ** 3, 0.2)
            if misfit - found < 0.1 and 0.8 < _k_slopes(path)[END] / slopes[END] < 1.25:
                _learn_curvature(normal, tried_normal, tried - point)
            misfit, log_k, slopes = found, tried_k, _k_slopes(path)
            point[:] = tried
            normal, tried_normal = tried_normal, normal
        elif gain < 1e-6:  # What is left is below the rounding of the misfit.
            return misfit, log_k, True
        else:
            damping = max(damping * 5, 0.01)
    return misfit, log_k, False


@kernel
def _log_sd(covariance: Array, by_r: float, by_end: float, by_start: float) -> float:
    slopes, variance = (by_r, by_end, by_start), 0.0
    for i in range(3):
        for j in range(3):
            variance += slopes[i] * covariance[i, j] * slopes[j]
    return math.sqrt(variance)


@kernel
def _scan(
    catch: Array, logs: Array, settings: Settings, point: Array, path: Array
) -> tuple[float, float]:
    """Give `point` the best of many values of r, and return its misfit and ln K."""
    tried, normal = point.copy(), np.empty((4, 3))
    least, best_k, log_k, slope = np.inf, 4.0, 4.0, 0.0
    for log_r in _SCANNED:
        guess, tried[R] = log_k + slope * (log_r - tried[R]), log_r
        log_k = _solve_k(catch, tried, guess, settings.shape, path, 0.1)
        if math.isnan(log_k):  # A higher r would be still more chaotic.
            break
        misfit, slope = _misfit(logs, tried, settings, path, normal), _k_slopes(path)[R]
        slope = min(max(slope, -1.0), 0.0)
        if misfit < least:
            least, best_k, point[R] = misfit, log_k, log_r
    return least, best_k


@kernel
def fit_lanes(
    catches: Array, logs: Array, settings: Settings, points: Array, biomass: Array, found: Array
) -> None:
    """Fit each lane, from its row of `points` (the parameters and ln K), or afresh if that is NaN.

    Fills `points`, `biomass` and `found`: the misfit, whether the search converged, and the log sds
    of r, K, F_MSY x B_end and B_end / K.
    """
    path, normal, covariance = (
        np.empty((catches.shape[1] + 1, 4)),
        np.empty((4, 3)),
        np.empty((3, 3)),
    )
    free, tried = np.array([True, True, settings.start_is_free]), np.empty(3)
    for lane in range(len(catches)):
        catch, index, point = catches[lane], logs[lane], points[lane, :3]
        misfit, log_k, converged = np.inf, points[lane, 3], False
        warm, ends = not math.isnan(log_k), _FIRST_ENDS.copy()
        if warm:
            misfit, log_k, converged = _descend(catch, index, settings, point, log_k, path)
            ends = np.full(1, max(point[END], 0.0))
        # A model that suits the stock badly has several optima, and new data can favour another.
        for end in ends:
            tried[R], tried[END], tried[START] = 0.0, end, point[START] if warm else settings.start
            scanned, guess = _scan(catch, index, settings, tried, path)
            if not warm or (scanned < misfit + 5 and abs(tried[R] - point[R]) > 0.15):
                other, other_k, done = _descend(catch, index, settings, tried, guess, path)
                if (done and not converged) or (done == converged and other < misfit - 1e-6):
                    misfit, log_k, converged = other, other_k, done
                    point[:] = tried
        points[lane, 3], found[lane, 0], found[lane, 1] = log_k, misfit, converged
        if misfit < np.inf:
            _grow(catch, point, log_k, settings.shape, path)
            _misfit(index, point, settings, path, normal)
            _inverse(normal, free, 1e-6, covariance)
            k_r, k_end, k_start = _k_slopes(path)
            found[lane, 2] = _log_sd(covariance, 1.0, 0.0, 0.0)
            found[lane, 3] = _log_sd(covariance, k_r, k_end, k_start)
            found[lane, 4] = _log_sd(covariance, 1.0, 1.0, 0.0)
            found[lane, 5] = _log_sd(covariance, -k_r, 1 - k_end, -k_start)
            for year in range(len(path)):
                biomass[lane, year] = path[year, 0]
