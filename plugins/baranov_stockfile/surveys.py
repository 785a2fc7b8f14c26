"""From an assessment's surveys to those that the simulation carries on."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from baranov import Array
from baranov.formats import AssessedStock, AssessedSurvey
from baranov.population import OwnSurvey
from baranov_stockfile.readers.pooling import ratio

FEWEST_OBSERVATIONS = 3
RECENT_OBSERVATIONS = 5
"""The last ones, whose selectivity, catchability and spacing go on."""
YEARS_OF_GRACE = 2
"""A survey that is overdue by more than this has ended."""
MOST_AUTOCORRELATION = 0.9
LEAST_SD = 0.1
"""Residuals below this show a fit that follows the survey, and not a survey without error."""
_TAKEN_NAMES = {"survey", "biomass", "catch", "main", "observed", "recruits", "landings", "index"}


@lru_cache(maxsize=16)
def own_surveys(stock: AssessedStock, past_years: int) -> tuple[OwnSurvey, ...]:
    """Those with observations in the years that give data. Any that have ended come last."""
    surveys = stock.stated.surveys
    made = (
        _carried_on(each, name, stock) for each, name in zip(surveys, _names(surveys), strict=True)
    )
    kept = (each for each in made if each and np.isfinite(each.index[-past_years:]).any())
    return tuple(sorted(kept, key=lambda each: each.ended))


def _names(surveys: Sequence[AssessedSurvey]) -> Iterator[str]:
    """The file's names as words that can start those of signals."""
    words = [re.sub(r"[\W_]+", "_", survey.name).strip("_").lower() for survey in surveys]
    for place, word in enumerate(words, 1):
        word = word if word[:1].isalpha() else f"survey_{word or place}"
        yield f"{word}_{place}" if word in _TAKEN_NAMES or words.count(word) > 1 else word


def _carried_on(survey: AssessedSurvey, name: str, stock: AssessedStock) -> OwnSurvey | None:
    assert stock.numbers is not None
    z = stock.natural_mortality + stock.fishing_mortality
    met = stock.numbers * np.exp(-survey.timing * z)
    selectivity = np.broadcast_to(survey.selectivity, met.shape)
    expected_ages, weight = met * selectivity, np.ones_like(met)
    if survey.units == "biomass":
        weight = stock.stock_weight
        # The simulation weighs with the stock's weights, so selectivity takes up any difference.
        if survey.weight is not None:
            selectivity = selectivity * ratio(survey.weight, weight)
    selected = (met * selectivity * weight).sum(axis=1)
    predicted = selected if survey.predicted is None else survey.predicted
    seen = np.flatnonzero((survey.index > 0) & (predicted > 0) & (selected > 0))
    if len(seen) < FEWEST_OBSERVATIONS:
        return None
    residuals = np.log(survey.index[seen] / predicted[seen])
    recent, sd = seen[-RECENT_OBSERVATIONS:], float(np.clip(residuals.std(ddof=1), LEAST_SD, 5))
    shape = selectivity[recent].mean(axis=0)
    shape = shape / shape.max()
    ours = (met * shape * weight)[recent].sum(axis=1)
    # The fit is to the median, and the simulated error has a mean of 1.
    log_q = np.log(predicted[recent] / ours).mean() + residuals.mean() + sd**2 / 2
    ages, size = _ages(survey.ages, expected_ages)
    every = int(np.median(np.diff(recent)))
    index = np.full(len(met), np.nan)
    index[seen] = survey.index[seen]
    settings = {
        "name": name,
        "selectivity": tuple(shape.tolist()),
        "timing": float(np.clip(survey.timing, 0, 1)),
        "units": survey.units,
        "catchability": float(np.exp(log_q)),
        "sd": sd,
        "autocorrelation": _autocorrelation(residuals - residuals.mean(), seen),
        "sample_size": size,
        "every": every,
    }
    ended = len(met) - seen[-1] > every + YEARS_OF_GRACE
    return OwnSurvey(settings=settings, index=index, ages=ages, ended=bool(ended))


def _autocorrelation(residuals: Array, years: Array) -> float:
    following = np.diff(years) == 1
    if following.sum() < FEWEST_OBSERVATIONS or not residuals.any():
        return 0.0
    found = (residuals[1:] * residuals[:-1])[following].mean() / np.square(residuals).mean()
    return float(np.clip(found, -MOST_AUTOCORRELATION, MOST_AUTOCORRELATION))


def _ages(found: Array | None, expected: Array) -> tuple[Array | None, int]:
    """The shares at age, and the size of a random sample that would miss by as much as they do.

    That size is sum p (1 - p) / sum (observed - p)^2, after McAllister and Ianelli (1997).
    """
    if found is None:
        return None, 0
    aged = (found.sum(axis=1) > 0) & (np.count_nonzero(expected, axis=1) > 1)
    if not aged.any():
        return None, 0
    shares = np.full(expected.shape, np.nan)
    shares[aged], p = (each[aged] / each[aged].sum(axis=1)[:, None] for each in (found, expected))
    size = (p * (1 - p)).sum() / max(np.square(shares[aged] - p).sum(), 1e-300)
    return shares, int(np.clip(np.round(size), 1, 10_000))
