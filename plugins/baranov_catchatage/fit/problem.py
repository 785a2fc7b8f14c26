"""From a model's observations to the fit's data and priors."""

import numpy as np

from baranov import Array, Signals
from baranov.population import KnownBiology
from baranov_catchatage.fit.likelihood import CATCHABILITY, MEAN_RECRUITS, Data

LEAST_SD = 0.02
"""Data without error are weighted as if they had this much."""
VAGUE_SD = 3.0
"""Of log mean recruitment. Without a prior on catchability, this keeps the scale finite."""
UNFISHED_SD = 0.3
"""Of log catchability, in a stock that was never fished: its data say nothing about its size."""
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


def _selectivity_priors(ages: int, domed: bool) -> list[tuple[float, float]]:
    """Means and sds that know only the number of ages. They keep a flat limb's width finite."""
    dome = [(ages / 2, ages / 2), (2 * np.log(ages / 4), 2.0), (2 * np.log(ages / 2), 3.0)]
    logistic = [(ages / 4, ages / 2), (np.log(ages / 8), 1.5)]
    return [*(dome if domed else [*logistic, (0.0, 3.0)]), *logistic]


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
    sampling, ages = known.sampling, known.at_age.ages
    if ages < 2:
        raise ValueError("catch-at-age needs a stock with two ages or more")
    catch = lane_first(signals["observed_catch"], lanes)
    weight = lane_first(signals["known_catch_weight"], lanes)
    mortality = lane_first(known.at_age.natural_mortality, lanes)

    stated = np.log(sampling.catchability * sampling.survey_selectivity.max())
    priors = np.array([*_selectivity_priors(ages, domed), (stated, np.inf), (0.0, VAGUE_SD)])
    means, sds = (np.tile(column, (len(lanes), 1)) for column in priors.T)
    if catchability_sd is not None:
        sds[:, [CATCHABILITY, MEAN_RECRUITS]] = catchability_sd, np.inf
    else:
        unfished = catch[:, : 1 - signals.first_year].max(axis=1) < NO_CATCH
        sds[unfished, CATCHABILITY], sds[unfished, MEAN_RECRUITS] = UNFISHED_SD, np.inf
    # The vague prior's centre: the mean catch is a tenth of the unfished biomass.
    per_recruit = (survivorship(mortality, known.at_age.plus_group) * weight[:, -1]).sum(axis=1)
    means[:, MEAN_RECRUITS] = np.log(np.maximum(catch.mean(axis=1), 1e-30) / (0.1 * per_recruit))

    return Data(
        log_catch=_corrected_log(catch, sampling.catch_sd),
        log_index=_corrected_log(lane_first(signals["survey_index"], lanes), sampling.survey_sd),
        catch_ages=lane_first(signals["catch_ages"], lanes),
        survey_ages=lane_first(signals["survey_ages"], lanes),
        catch_weight=weight,
        natural_mortality=mortality,
        high_log_f=np.full(catch.shape, np.log(HIGH_F)),
        prior_mean=means,
        prior_precision=sds**-2,
        catch_precision=max(sampling.catch_sd, LEAST_SD) ** -2.0,
        index_precision=max(sampling.survey_sd, LEAST_SD) ** -2.0,
        recruit_precision=recruitment_sd**-2.0,
        domed=domed,
        plus_group=known.at_age.plus_group,
    )
