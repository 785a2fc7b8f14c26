"""A fit of SAM, the state-space assessment model of the R package stockassessment."""

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from baranov import Array
from baranov.formats import (
    AssessedFleet,
    AssessedStock,
    AssessedSurvey,
    RObject,
    Stated,
    StatedCurve,
    StatedUncertainty,
)
from baranov_stockfile.readers import tmb
from baranov_stockfile.readers.pooling import catch_weight_of, counted, ratio
from baranov_stockfile.readers.spawning import at_one_time

_CATCH, _CATCH_WITH_EFFORT, _SURVEY_AT_AGE, _INDEX, _SUM_OF_FLEETS = 0, 1, 2, 3, 7
_OF_SPAWNERS, _OF_FISHABLE, _OF_BIOMASS, _OF_NUMBERS = 0, 2, 5, 6
_RANDOM_WALK, _RICKER, _BEVERTON_HOLT, _MEAN, _HOCKEY_STICK, _AUTOREGRESSIVE = 0, 1, 2, 3, 61, 62
_SMOOTHED = {
    "stockMeanWeight": ("stockWeightModel", "logSW"),
    "catchMeanWeight": ("catchWeightModel", "logCW"),
    "natMor": ("mortalityModel", "logNM"),
    "propMat": ("matureModel", "logitMO"),
}


def is_fit(found: RObject) -> bool:
    return found.inherits("sam")


def _by_year(fit: RObject, name: str, shape: tuple[int, ...], fleet: int = 0) -> Array:
    """An input, or SAM's own estimate of it. Years that it lacks at the end repeat its last."""
    option, estimate = _SMOOTHED.get(name, ("", ""))
    if option and fit["conf"][option].number(0) > 0:
        values = np.exp(tmb.required(fit, f"pl${estimate}", 2, 3))
        values = values / (1 + values) if name == "propMat" else values
    else:
        values = tmb.required(fit, f"data${name}", 2, 3)
    values = values[..., min(fleet, values.shape[2] - 1)] if values.ndim == 3 else values
    if values.shape[1] != shape[1]:
        raise ValueError(f"data${name} has {values.shape[1]} ages, and the fit has {shape[1]}")
    years = np.flatnonzero(np.isfinite(values).any(axis=1)).max(initial=0)
    return np.asarray(np.nan_to_num(values[np.minimum(np.arange(shape[0]), years)]))


def _fleet(fit: RObject, place: int, name: str) -> AssessedFleet:
    states = tmb.required(fit, "conf$keyLogFsta", 2)[place].astype(int)
    f = np.exp(tmb.required(fit, "pl$logF", 2))[states].T * (states >= 0)
    weight, landed = _by_year(fit, "catchMeanWeight", f.shape, place), None
    if fit["data"]["landFrac"] and fit["data"]["landMeanWeight"]:
        share, own = (_by_year(fit, key, f.shape, place) for key in ("landFrac", "landMeanWeight"))
        landed = np.clip(share * ratio(own, weight, 1.0), 0, 1)
    return AssessedFleet(name=name, fishing_mortality=f, catch_weight=weight, landed=landed)


def stock(fit: RObject) -> AssessedStock:
    numbers, conf = np.exp(tmb.required(fit, "pl$logN", 2)).T, fit["conf"]
    kinds, shape = tmb.required(fit, "data$fleetTypes", 1), numbers.shape
    names = tmb.names_of(fit["data"].slot("fleetNames"), len(kinds), "fleet")
    fishing = np.flatnonzero(np.isin(kinds, (_CATCH, _CATCH_WITH_EFFORT))).tolist()
    if not (fleets := [_fleet(fit, place, names[place]) for place in fishing]):
        raise ValueError("this SAM fit has no catch fleet, so there is no fishery to simulate")
    f = np.sum([fleet.fishing_mortality for fleet in fleets], axis=0)
    before = sum(
        fleet.fishing_mortality * _by_year(fit, "propF", shape, place)
        for place, fleet in zip(fishing, fleets, strict=True)
    )
    values = {
        "numbers": numbers,
        "fishing_mortality": f,
        "natural_mortality": _by_year(fit, "natMor", shape),
        "maturity": _by_year(fit, "propMat", shape),
        "stock_weight": _by_year(fit, "stockMeanWeight", shape),
        "catch_weight": catch_weight_of(fleets),
    }
    of_f = ratio(np.asarray(before), f, _by_year(fit, "propF", shape))
    made = AssessedStock(
        first_year=int(tmb.required(fit, "data$years", 1)[0]),
        first_age=int(tmb.required(fit, "conf$minAge", 1)[0]),
        **at_one_time(values, of_f, _by_year(fit, "propM", shape)),
        fleets=fleets,
        source=f"a SAM fit with {counted(len(fleets), 'fleet')}",
    )
    recruitment, ssb = _recruitment(fit), np.exp(tmb.reported(fit, "logssb"))
    surveys = list(_surveys(fit, made, names))
    stated = Stated(
        spawning_biomass=ssb if len(ssb) == len(numbers) else None,
        plus_group=None if conf["maxAgePlusGroup"].number(1) else False,
        survival_sd=_survival_sd(fit),
        surveys=surveys,
        uncertainty=_uncertainty(fit, made, fishing),
        **recruitment,
    )
    warnings = tmb.convergence(fit)
    if not recruitment and (code := conf["stockRecruitmentModelCode"].number(0)) != _RANDOM_WALK:
        warnings.append(f"SAM's recruitment model {code:g} is not one of ours, so we fit a curve.")
    other = [
        name
        for name, kind in zip(names, kinds, strict=True)
        if kind not in (_CATCH, _CATCH_WITH_EFFORT, _SUM_OF_FLEETS)
        and all(name != survey.name for survey in surveys)
    ]
    assumptions = _assumptions(fit, made, other)
    return attrs.evolve(made, stated=stated, warnings=warnings, assumptions=assumptions)


def _assumptions(fit: RObject, made: AssessedStock, other_data: list[str]) -> list[str]:
    said = ["SAM states no units. We take thousands of fish and kg. Catch includes discards."]
    aux, kinds = tmb.required(fit, "data$aux", 2), tmb.required(fit, "data$fleetTypes")
    caught = np.isin(kinds[aux[:, 1].astype(int) - 1], (_CATCH, _SUM_OF_FLEETS))
    if aux[caught, 0].max(initial=0) < made.years[-1]:
        said.append(
            f"{made.years[-1]} has surveys but no catch data. Its F is SAM's prediction, and its "
            "catch weights are those of the year before."
        )
    if fit["pl"]["logScale"]:
        said.append("SAM estimates unreported catch in some years, and the catch here includes it.")
    if other_data:
        said.append(f"These data are not of a kind that is simulated: {', '.join(other_data)}.")
    return said


def _process_sds(fit: RObject) -> Array:
    keys = tmb.required(fit, "conf$keyVarLogN").astype(int).ravel()
    return np.asarray(np.exp(tmb.required(fit, "pl$logSdLogN", 1))[keys])


def _survival_sd(fit: RObject) -> float | None:
    return float(np.median(sds)) if len(sds := _process_sds(fit)[1:]) else None


def _recruitment(fit: RObject) -> dict[str, Any]:
    """Its curve and the variation about it, by Stated's names. A random walk has none."""
    code, pl = fit["conf"]["stockRecruitmentModelCode"].number(0), fit["pl"]
    logs = np.concatenate([pl[name].numbers() for name in ("rec_pars", "rec_loga", "rec_logb")])
    pars, sd, rho = np.exp(logs).tolist(), float(_process_sds(fit)[0]), 0.0
    if code in (_RICKER, _BEVERTON_HOLT):
        kind = "ricker" if code == _RICKER else "beverton-holt"
        curve = StatedCurve(kind=kind, a=pars[0], b=pars[1])
    elif code == _HOCKEY_STICK:
        curve = StatedCurve(kind="hockey-stick", recruits=pars[0], breakpoint=pars[1])
    elif code == _MEAN:
        curve = StatedCurve(kind="mean", recruits=pars[-1])
    elif code == _AUTOREGRESSIVE:
        curve, rho = StatedCurve(kind="mean", recruits=pars[0]), float(np.tanh(logs[1] / 2))
    else:
        return {}
    variation = {"recruitment_sd": sd / np.sqrt(1 - rho**2), "recruitment_autocorrelation": rho}
    return {
        "curve": curve,
        "bias_correction": fit["conf"]["logNMeanAssumption"].number(0) == 1,
        # Correlated deviations about a curve are left to be measured from the history.
        **({} if pl["rec_transphi"] else variation),
    }


def _uncertainty(fit: RObject, made: AssessedStock, fishing: list[int]) -> StatedUncertainty | None:
    """`covY` is of the last log N and the states of log F, which fleets and ages may share."""
    covariance, ages = fit["sdrep"]["covY"].numbers(), len(made.ages)
    states = len(tmb.required(fit, "pl$logF"))
    if covariance.shape == (ages + states,) * 2 and np.isfinite(covariance).all():
        slopes = np.eye(2 * ages, ages + states)
        slopes[ages:] = 0
        for keys, fleet in zip(
            fit["conf"]["keyLogFsta"].numbers()[fishing], made.fleets, strict=True
        ):
            share = ratio(fleet.fishing_mortality[-1], made.fishing_mortality[-1])
            slopes[ages + np.arange(ages), ages + keys.astype(int)] += share
        return StatedUncertainty(
            source=f"SAM's covariance of numbers and F at age in {made.years[-1]}",
            covariance=slopes @ covariance @ slopes.T,
        )
    return tmb.of_last_spawners(tmb.reported(fit, "logssb", "sd"), "SAM", int(made.years[-1]))


def _surveys(fit: RObject, made: AssessedStock, names: list[str]) -> Iterator[AssessedSurvey]:
    data, conf = fit["data"], fit["conf"]
    aux = tmb.required(fit, "data$aux", 2)[:, :3].astype(int)
    observed, fitted = (np.exp(each.numbers()) for each in (data["logobs"], fit["rep"]["predObs"]))
    if not len(aux) == len(observed) == len(fitted):
        return
    times = (data["sampleTimes"] or data["sampleTimesStart"]).numbers()
    for place, kind in enumerate(data["fleetTypes"].numbers()):
        rows = (aux[:, 1] == place + 1) & np.isfinite(observed)
        if kind not in (_SURVEY_AT_AGE, _INDEX) or not rows.any():
            continue
        cells = aux[rows, 0] - made.first_year, np.maximum(aux[rows, 2] - made.first_age, 0)
        found, expected = np.zeros((2, *made.maturity.shape))
        found[cells], expected[cells] = observed[rows], fitted[rows]
        survey: dict[str, Any] = {"name": names[place], "timing": float(times[place])}
        if kind == _SURVEY_AT_AGE:
            yield _at_age(fit, place, made, found, expected, survey)
        elif what := _counted(conf["keyBiomassTreat"].numbers()[place], made):
            index, predicted = (np.where(found.any(1), x.sum(1), np.nan) for x in (found, expected))
            yield AssessedSurvey(index=index, predicted=predicted, **survey | what)


def _counted(treatment: float, made: AssessedStock) -> dict[str, Any]:
    """What an index without ages counts, unless that is catch or F."""
    if treatment == _OF_SPAWNERS:
        spawners = {"selectivity": made.maturity, "weight": made.spawning_weight}
        return {**spawners, "units": "biomass", "timing": made.spawning_time}
    if treatment == _OF_FISHABLE:
        f = made.fishing_mortality
        fishable = {"selectivity": ratio(f, f.sum(axis=1)[:, None]), "weight": made.catch_weight}
        return {**fishable, "units": "biomass", "timing": 0.5}
    units = {_OF_BIOMASS: "biomass", _OF_NUMBERS: "numbers"}.get(int(treatment))
    return {"selectivity": np.ones(len(made.ages)), "units": units} if units else {}


def _at_age(
    fit: RObject,
    place: int,
    made: AssessedStock,
    found: Array,
    expected: Array,
    survey: dict[str, Any],
) -> AssessedSurvey:
    """The index is the sum over ages. An age that a year lacks counts in its fitted proportion."""
    assert made.numbers is not None
    z = made.natural_mortality + made.fishing_mortality
    met, plus = (
        made.numbers * np.exp(-survey["timing"] * z),
        fit["conf"]["maxAgePlusGroup"].numbers(),
    )
    oldest = int(np.flatnonzero(found.any(axis=0))[-1])
    if place < len(plus) and plus[place]:
        shares = ratio(met[:, oldest:], met[:, oldest:].sum(axis=1, keepdims=True))
        for values in (found, expected):
            values[:, oldest:] = values[:, [oldest]] * shares
    seen = found > 0
    # From the fit and not from logFpar, so that a power in the catchability is allowed for.
    q = ratio(expected, met)
    q = np.where(seen, q, ratio(q.sum(axis=0), seen.sum(axis=0)))
    level = ratio(found.sum(axis=1), expected.sum(axis=1), np.nan)
    predicted, whole = (q * met).sum(axis=1), (seen == seen.any(axis=0)).all(axis=1)
    return AssessedSurvey(
        index=predicted * level,
        predicted=predicted,
        selectivity=q,
        units="numbers",
        ages=np.where(whole[:, None], found, np.nan),
        **survey,
    )
