"""From a model's observations to the fit's data and priors."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from baranov import Array, Signals
from baranov.population import KnownBiology, KnownSurvey
from baranov_catchatage.fit.likelihood import (
    CATCHABILITY,
    FIRST_SURVEY,
    MEAN_RECRUITS,
    PER_SURVEY,
    Data,
)

LEAST_SD = 0.02
"""Data without error are weighted as if they had this much."""
VAGUE_SD = 3.0
"""Of log mean recruitment. Without a prior on catchability, this keeps the scale finite."""
UNFISHED_SD = 0.3
"""Of log catchability, in a stock that was never fished: its data say nothing about its size."""
LEAST_SELECTIVITY = 1e-12
"""Stands for 0 in a survey's held selectivity, whose log must be finite."""
LARGEST_FALL = 0.1
"""A selectivity that loses more of its peak than this, with age, is beyond a logistic curve."""
NO_CATCH = 1e-3  # t
HIGH_F = 4.0
"""An F above this is penalised. A catch that errs upwards may be more than any F can take."""


def lane_first(values: Array, lanes: Array) -> Array:
    """Some lanes of an array that has the lane last, or one column for all."""
    chosen = values[..., lanes if values.shape[-1] > 1 else np.zeros_like(lanes)]
    return np.ascontiguousarray(np.moveaxis(chosen, -1, 0), dtype=np.float64)


def only(data: Data, rows: Array) -> Data:
    """The data of some lanes."""
    return Data._make(item[rows] if isinstance(item, np.ndarray) else item for item in data)


def survivorship(z: Array, plus_group: bool) -> Array:
    """Equilibrium numbers at age for each recruit, `(lane, age)`."""
    numbers = np.exp(z - np.cumsum(z, axis=1))
    if plus_group:
        numbers[:, -1] /= -np.expm1(-z[:, -1])
    return np.asarray(numbers)


def _corrected_log(values: Array, sd: float) -> Array:
    return np.log(values, out=np.full_like(values, -np.inf), where=values > 0) + sd**2 / 2


def _priors(ages: int, domed: bool, surveys: Sequence[KnownSurvey]) -> Array:
    """The means and sds of the shared parameters, with none yet on catchability.

    Those of the curves know only the number of ages. They keep a flat limb's width finite.
    """
    dome = [(ages / 2, ages / 2), (2 * np.log(ages / 4), 2.0), (2 * np.log(ages / 2), 3.0)]
    logistic = [(ages / 4, ages / 2), (np.log(ages / 8), 1.5)]
    priors = [*(dome if domed else [*logistic, (0.0, 3.0)]), (0.0, VAGUE_SD)]
    for survey in surveys:
        stated = survey.catchability * _by_age(survey, ages).max()
        priors += [*logistic, (np.log(stated), np.inf)]
    return np.array(priors).T


def _by_age(survey: KnownSurvey, ages: int) -> Array:
    """Its true selectivity, as a mean over any sexes and replicates."""
    curve = survey.selectivity.mean(axis=1)
    return np.asarray(np.resize(curve, max(ages, len(curve))).reshape(-1, ages).mean(axis=0))


def _held_selectivity(survey: KnownSurvey, ages: int) -> Array:
    """The log of its true curve, if it has no ages, or is a named one that is no logistic."""
    curve = _by_age(survey, ages)
    named = survey.index_signal != "survey_index"
    falls = (np.maximum.accumulate(curve) - curve).max() > LARGEST_FALL * curve.max()
    if survey.ages_signal is not None and not (named and falls):
        return np.full(ages, np.nan)
    return np.asarray(np.log(np.maximum(curve / curve.max(), LEAST_SELECTIVITY)))


def mortality_by_year(signals: Signals) -> Array:
    """M as `(year, age, lane)`. A model that tells only its latest has that in every year."""
    if "known_natural_mortality" in signals:
        return signals["known_natural_mortality"]
    latest = signals.latest("known_biology").at_age.natural_mortality
    return np.broadcast_to(latest, (len(signals["observed_catch"]), *latest.shape))


def problem(
    signals: Signals,
    lanes: Array,
    *,
    domed: bool,
    recruitment_sd: float,
    catchability_sd: float | None,
) -> Data:
    """The data of these lanes."""
    known: KnownBiology = signals.latest("known_biology")
    sampling, surveys, ages = known.sampling, known.surveys, known.at_age.ages
    if ages < 2:  # A model that does not describe its stock is not refused before the run.
        raise ValueError("catch-at-age needs a stock with two ages or more")
    catch = lane_first(signals["observed_catch"], lanes)
    weight = lane_first(signals["known_catch_weight"], lanes)
    mortality = lane_first(mortality_by_year(signals), lanes)

    log_index = np.empty((len(lanes), len(surveys), catch.shape[1]))
    survey_ages = np.zeros((*log_index.shape, ages))
    for place, survey in enumerate(surveys):
        index = lane_first(signals[survey.index_signal], lanes)
        log_index[:, place] = _corrected_log(index, survey.sd)
        if survey.ages_signal is not None:  # `fmax` makes a gap an empty sample.
            np.fmax(lane_first(signals[survey.ages_signal], lanes), 0.0, out=survey_ages[:, place])

    def by_survey(values: Sequence[Any]) -> Array:
        return np.repeat(np.array([values]), len(lanes), axis=0)

    means, sds = (np.tile(row, (len(lanes), 1)) for row in _priors(ages, domed, surveys))
    log_q = FIRST_SURVEY + PER_SURVEY * np.arange(len(surveys)) + CATCHABILITY
    ran = np.isfinite(log_index).any(axis=2)
    sds[:, log_q] = np.where(ran, np.inf, 1.0)  # Until a survey has run, any pivot will do.
    scale = next(iter(log_q[ran.any(axis=0)]), MEAN_RECRUITS)
    if scale != MEAN_RECRUITS:
        unfished = catch[:, : 1 - signals.first_year].max(axis=1) < NO_CATCH
        told = unfished | (catchability_sd is not None)
        sds[told, scale], sds[told, MEAN_RECRUITS] = catchability_sd or UNFISHED_SD, np.inf
    # The vague prior's centre: the mean catch is a tenth of the unfished biomass.
    unfished_numbers = survivorship(mortality[:, -1], known.at_age.plus_group)
    per_recruit = (unfished_numbers * weight[:, -1]).sum(axis=1)
    means[:, MEAN_RECRUITS] = np.log(np.maximum(catch.mean(axis=1), 1e-30) / (0.1 * per_recruit))

    in_biomass = [survey.units == "biomass" for survey in surveys]
    return Data(
        log_catch=_corrected_log(catch, sampling.catch_sd),
        log_index=log_index,
        catch_ages=lane_first(signals["catch_ages"], lanes),
        survey_ages=survey_ages,
        catch_weight=weight,
        stock_weight=lane_first(signals["known_stock_weight"], lanes)
        if any(in_biomass)
        else weight,
        natural_mortality=mortality,
        high_log_f=np.full(catch.shape, np.log(HIGH_F)),
        prior_mean=means,
        prior_precision=sds**-2,
        index_precision=by_survey([max(survey.sd, LEAST_SD) ** -2.0 for survey in surveys]),
        timing=by_survey([float(survey.timing) for survey in surveys]),
        in_biomass=by_survey(in_biomass),
        held_selectivity=by_survey([_held_selectivity(survey, ages) for survey in surveys]),
        scale_parameter=int(scale),
        catch_precision=max(sampling.catch_sd, LEAST_SD) ** -2.0,
        recruit_precision=recruitment_sd**-2.0,
        domed=domed,
        plus_group=known.at_age.plus_group,
    )
