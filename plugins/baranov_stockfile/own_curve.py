"""Future recruitment on the assessment's own stock-recruit curve."""

import math
from typing import Any

import numpy as np

from baranov import PerLane, biology
from baranov.formats import AssessedStock, StatedCurve
from baranov_stockfile.productivity import (
    FEWEST_YEARS,
    USUAL_SD,
    Choices,
    Productivity,
    check_choices,
    first_given,
    spawners_and_recruits,
)
from baranov_stockfile.recruitment import CURVES, HOCKEY_STICK, Fit, steepness_and_size

FLAT = 0.985
"""Above this steepness, a Beverton-Holt curve is an assessment's way of fitting none."""
_WITH_POWER = {
    "shepherd": biology.Shepherd,
    "ricker-power": biology.RickerPower,
    "survival": biology.SurvivalBased,
}


def kind_of(curve: StatedCurve) -> str:
    return "beverton-holt" if curve.kind == "mean" else curve.kind


def is_replaced(curve: StatedCurve, choices: Choices, drawn: frozenset[str]) -> bool:
    """Whether the user asks for another curve, or for one that is fitted to chosen years."""
    given = first_given(choices.recruitment_years, choices.beverton_holt_a, choices.beverton_holt_b)
    other = choices.recruitment not in (None, kind_of(curve))
    return other or given is not None or bool(drawn & {"beverton_holt_a", "beverton_holt_b"})


def _parameters(curve: StatedCurve, per_recruit: PerLane) -> dict[str, Any]:
    """As `baranov.biology` names them. A curve with no S0 takes that of the future's biology."""
    steepness: Any = curve.steepness
    size: Any = curve.recruits
    unfished = curve.ssb_unfished
    if curve.kind == HOCKEY_STICK:
        return {"recruits_unfished": size, "breakpoint": curve.breakpoint}
    if curve.kind == "mean":
        steepness = 1.0
    elif curve.kind == "survival" and curve.a and curve.power and size and unfished:
        steepness = 0.2 * (unfished / size) ** (curve.a * (1 - 0.2**curve.power))
    elif curve.kind == "beverton-holt" and curve.a and curve.b:
        steepness, size = steepness_and_size(curve.a / curve.b, 1 / curve.b, per_recruit)
        unfished = None
    elif curve.kind == "ricker" and curve.a and curve.b:
        gain = curve.a * per_recruit
        steepness, size, unfished = 0.2 * gain**0.8, np.log(gain) / curve.b / per_recruit, None
    return {
        "steepness": steepness,
        "recruits_unfished": size,
        "ssb_unfished": unfished or (size and size * per_recruit),
    } | ({"power": curve.power} if curve.kind in _WITH_POWER else {})


def _made(kind: str, values: dict[str, Any], regime: float = 1.0) -> biology.Recruitment:
    kinds: dict[str, Any] = {**CURVES, **_WITH_POWER, HOCKEY_STICK: biology.HockeyStick}
    made: biology.Recruitment = kinds[kind](
        **values | {"recruits_unfished": regime * values["recruits_unfished"]}
    )
    return made


def recruitment_of(curve: StatedCurve, per_recruit: PerLane) -> biology.Recruitment | None:
    """The curve, or None if it lacks a value or the stock cannot replace itself on it."""
    try:
        values = _parameters(curve, per_recruit)
        if not all(value is not None and math.isfinite(value) for value in values.values()):
            return None
        made = _made(kind_of(curve), values, curve.regime)
    except (ValueError, OverflowError):
        return None
    return made if made.equilibrium(np.atleast_1d(per_recruit)).all() else None


def productivity(stock: AssessedStock, per_recruit: PerLane, choices: Choices) -> Productivity:
    """The file's curve, with any of its parameters that the user has set."""
    stated, curve = stock.stated, stock.stated.curve
    assert curve is not None
    kind, values = kind_of(curve), _parameters(curve, per_recruit)
    check_choices(kind, choices)
    if (size := choices.recruits_unfished) is not None:
        if "ssb_unfished" in values:
            values["ssb_unfished"] = values["ssb_unfished"] * size / values["recruits_unfished"]
        values["recruits_unfished"] = size
    shape = first_given(choices.steepness, choices.recruitment_breakpoint)
    if shape is not None:
        values["breakpoint" if kind == HOCKEY_STICK else "steepness"] = shape
    recruitment = _made(kind, values, curve.regime)

    years, spawners, recruits = spawners_and_recruits(stock, None)
    usable = (spawners > 0) & (recruits > 0)
    years, spawners, recruits = years[usable], spawners[usable], recruits[usable]
    own = _made(kind, _parameters(curve, per_recruit))
    residuals = np.log(recruits / (own.expected(spawners) + 1e-200))
    enough = len(years) >= FEWEST_YEARS
    sd = float(residuals.std()) if enough else USUAL_SD
    rho = float(Fit(None, None, sd, residuals, None).autocorrelation) if enough else 0.0
    last = math.exp(residuals[-1]) / curve.regime if years[-1] == stock.years[-1] else None

    name = "a hockey stick" if kind == HOCKEY_STICK else f"a {kind.title()} curve"
    said = [
        f"Recruitment is the assessment's own, {name}"
        + (", but for what is set." if first_given(shape, size) is not None else ".")
    ]
    if stated.recruitment_sd is None:
        said.append(f"It varies as the recruits of {years[0]}-{years[-1]} did about that curve.")
    if curve.regime != 1:
        said.append(
            f"As in the file's forecast, recruits are {curve.regime:.3g} times the curve's."
        )
    doubts = {}
    if shape is None and kind == "beverton-holt" and values["steepness"] > FLAT:
        doubts["steepness"] = (
            "In this assessment recruits do not fall however few the spawners, which understates "
            "the risk of fishing hard. Set, sweep or draw `steepness` to see how much it matters."
        )
    return Productivity(
        kind=kind,
        recruitment=recruitment,
        is_own=True,
        steepness=values.get("steepness"),
        breakpoint=values.get("breakpoint"),
        sd=first_given(stated.recruitment_sd, sd),
        autocorrelation=first_given(
            stated.recruitment_autocorrelation, rho if stated.recruitment_sd is None else 0.0
        ),
        bias_correction=first_given(choices.bias_correction, stated.bias_correction, True),
        last_deviation=first_given(curve.last_deviation, last),
        years=years,
        spawners=spawners,
        recruits=recruits,
        assumptions=tuple(said),
        doubts=doubts,
    )
