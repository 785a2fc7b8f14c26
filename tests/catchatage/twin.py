"""The catch-at-age likelihood in plain NumPy, written from the equations in docs/catch-at-age.md.

Parameters may be complex, and have a second axis of trials. Derivatives then come from the complex
step, which is exact to rounding and shares nothing with the kernels' own calculus.
"""

import numpy as np

STEP = 1e-30


def _logistic(age, midpoint, log_width):
    curve = 1 / (1 + np.exp(-(age - midpoint) / np.exp(log_width)))
    return curve / curve[-1]


def model(x, data):
    """Log shares at age, `(year, age, trial)`, and every normal residual over its sd."""
    years, ages = data.catch_ages.shape
    shared = len(data.prior_mean)
    (peak, up, down, mean), of_surveys = x[:4], x[4:shared].reshape(len(data.timing), 3, -1)
    first, log_f, later = (
        x[shared : shared + ages],
        x[shared + ages :: 2],
        x[shared + ages + 1 :: 2],
    )
    age, m = np.arange(1, ages + 1)[:, None], data.natural_mortality[:, :, None]
    fishery = np.exp(-((age - peak) ** 2) / np.exp(np.where(age <= peak.real, up, down)))
    if not data.domed:
        fishery = _logistic(age, peak, up) * np.exp(down * (age == 1))
    fished = np.isfinite(data.log_catch)

    numbers, per_f, at_start, deaths = np.exp(first), [], [], []
    for year in range(years):
        z = m[year] + fishery * np.exp(log_f[year]) * fished[year]
        per_f.append(numbers * fishery / z * (1 - np.exp(-z)))
        at_start.append(numbers)
        deaths.append(z)
        left = numbers * np.exp(-z)
        oldest = left[-2] + left[-1] * data.plus_group
        numbers = np.vstack([np.exp(later[year]), left[:-2], oldest])
    per_f, seen, of_indices = np.array(per_f), [], []
    for k, (midpoint, width, log_q) in enumerate(of_surveys):
        held, found = data.held_selectivity[k, :, None], np.isfinite(data.log_index[k])
        curve = _logistic(age, midpoint, width) if np.isnan(held).any() else np.exp(held)
        seen.append(curve * at_start * np.exp(-data.timing[k] * np.array(deaths)))
        weight = data.stock_weight[:, :, None] if data.in_biomass[k] else 1
        index = log_q + np.log((seen[k] * weight).sum(axis=1))
        gaps = data.log_index[k, found, None] - index[found]
        of_indices.append(gaps * data.index_precision[k] ** 0.5)

    catch = log_f + np.log((per_f * data.catch_weight[:, :, None]).sum(axis=1))
    departures = np.vstack([first[0], later]) - mean
    excess = log_f - data.high_log_f[:, None]
    residuals = [
        (data.log_catch[fished, None] - catch[fished]) * data.catch_precision**0.5,
        *of_indices,
        departures[:1] * data.recruit_precision**0.5,
        (departures[1:] - 0.5 * departures[:-1]) * data.recruit_precision**0.5,
        (np.diff(first, axis=0) + m[0, :-1]) / 1.5,
        np.where(excess.real > 0, excess, 0) / 0.3,
        (x[:shared] - data.prior_mean[:, None]) * data.prior_precision[:, None] ** 0.5,
    ]
    shares = [np.log(part / part.sum(axis=1, keepdims=True)) for part in (per_f, *seen)]
    return np.concatenate(shares), np.concatenate(residuals)


def _counts(data):
    return np.concatenate([data.catch_ages, *data.survey_ages])


def _trials(x):
    return x[:, None] + STEP * 1j * np.eye(len(x))


def value_and_gradient(x, data):
    shares, residuals = model(_trials(x), data)
    total = (residuals**2).sum(axis=0) / 2 - np.tensordot(_counts(data), shares, 2)
    return total[0].real, total.imag / STEP


def information(x, data):
    """The expected information, as a dense matrix."""
    shares, residuals = model(_trials(x), data)
    expected = _counts(data).sum(axis=1, keepdims=True) * np.exp(shares[:, :, 0].real)
    of_samples = (np.sqrt(expected)[:, :, None] * shares.imag).reshape(-1, len(x))
    slopes = np.vstack([of_samples, residuals.imag]) / STEP
    return slopes.T @ slopes
