"""Plain sentences on the settings that any rule, assessment or model can have."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from baranov.interfaces.driver import driver
from baranov.interfaces.limits import limits_of
from baranov.interfaces.rule import PeriodicRule
from baranov.interfaces.run import Run
from baranov.population.change import Change
from baranov.population.driver import StockDriver
from baranov.population.fleet import Fleet, shares_of

_LIMITS = {
    "max_increase": "The quota rises by at most {percent} a year.",
    "max_decrease": "The quota falls by at most {percent} a year.",
    "suspend_below": "Changes are not limited while the stock is under {percent} of SSB_MSY.",
    "suspend_below_trigger": "Changes are not limited while the stock is under the trigger.",
    "min_quota": "The quota is at least {tonnes}.",
    "max_quota": "The quota is at most {tonnes}.",
    "reopen_at": "After a closure, the first quota is at most {tonnes}.",
    "banking": "In turn, {percent} of the quota is banked one year and borrowed the next.",
}


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%" if share < 10 else f"{share:,.0%}"


def _step(factor: float) -> str:
    if factor == 1:
        return "unchanged"
    return f"{_percent(abs(factor - 1))} {'higher' if factor > 1 else 'lower'}"


def _of_rule(rule: Any) -> Iterator[str]:
    limits = limits_of(rule)
    for key, sentence in _LIMITS.items():
        if (value := limits.get(key)) is not None and value is not False:
            yield sentence.format(percent=_percent(value), tonnes=f"{value:,.10g} t")
    if type(rule).due is PeriodicRule.due:
        yield f"Advice is given every {'year' if rule.interval == 1 else f'{rule.interval} years'}."


def _of_assessment(assessment: Any) -> Iterator[str]:
    lag = assessment.data_lag + 1
    when = "the year" if lag == 1 else f"{lag} years"
    yield f"The latest data are from {when} before the year that is advised on."


def _changes(settings: Mapping[str, Any], run: Run) -> Iterator[str]:
    for table in settings["changes"]:
        change = Change(**table).counted(run)
        real = f" So the real catch is {_step(1 / (change.factor or 1))} than the reported catch."
        hides_catch = change.what == "reporting" and change.factor != 1
        yield change.in_words(run, _step(change.factor)) + real * hides_catch
    if settings["status_against"] == "initial":
        yield "Status is judged against the reference points from before any change."


def _start(settings: Mapping[str, Any]) -> Iterator[str]:
    if settings["start_factor"] != 1:
        yield f"The numbers of fish at the start are {_step(settings['start_factor'])}."
    if settings["start_status"] is not None:
        yield f"The stock is made to start at {_percent(settings['start_status'])} of SSB_MSY."
    if settings["start_from"] == "file":
        yield "Each replicate starts from its own draw of the assessment's uncertainty."
    if settings["start_cv"]:
        yield f"The size at the start has an uncertainty (CV) of {_percent(settings['start_cv'])}."


def _discarding(fleet: Fleet) -> str:
    limits = (("under", fleet.minimum_length), ("over", fleet.maximum_length))
    which = [f"fish {side} {length:g} cm" for side, length in limits if length]
    if not isinstance(fleet.retention, Mapping | None) and np.ptp(fleet.retention) == 0:
        if share := 1 - float(np.max(fleet.retention)):
            which.append(f"{_percent(share)} of {'the rest' if which else 'its catch'}")
    elif fleet.retention is not None:
        which.append(f"some of {'the rest' if which else 'its catch'}")
    dying = f"{_percent(fleet.discard_mortality)} of those die"
    return f"The fleet {fleet.name} discards {' and '.join(which)}; {dying}." if which else ""


def _fishery(settings: Mapping[str, Any]) -> Iterator[str]:
    if fleets := [Fleet(**table) for table in settings["fleets"]]:
        parts = (
            f"{fleet.name} ({_percent(share)} of the quota)"
            if fleet.f is None
            else f"{fleet.name} (a fixed F of {fleet.f:.3g})"
            for fleet, share in zip(fleets, shares_of(fleets), strict=True)
        )
        yield f"It is fished by {', '.join(parts)}."
        yield from filter(None, map(_discarding, fleets))
    if settings["quota_on"] == "landings":
        yield "The quota counts landings, and not dead discards."
    for survey in settings["surveys"]:
        if survey.get("every", 1) > 1:
            yield f"The survey {survey['name']} runs every {survey['every']} years."
        if missing := survey.get("missing"):
            years = ", ".join(f"{year:.0f}" for year in missing)
            yield f"The survey {survey['name']} misses these years: {years}."


def _of_model(model: Any, run: Run) -> Iterator[str]:
    if isinstance(driving := driver(model), StockDriver):
        inner = driver(driving._of_stock)
        settings = inner.resolved if isinstance(inner, StockDriver) else driving.resolved
        yield from _changes(settings, run)
        yield from _start(settings)
        if settings["collapse_below"]:
            level = _percent(settings["collapse_below"])
            yield f"A stock that falls under {level} of its unfished size is lost for good."
        yield from _fishery(settings)
        yield from driving.draws.in_words()
    if model.committed_catch:
        catches = "; ".join(f"{catch:,.10g} t" for catch in model.committed_catch)
        yield f"Whatever the rule, the first years' catch is already fixed: {catches}."


def general_words(made: Any, years: int) -> list[str]:
    """For a component of a run of so many years."""
    if made.kind == "model":
        return list(_of_model(made, driver(made).run(years, 1, range(1))))
    if made.kind == "rule":
        return list(_of_rule(made))
    return list(_of_assessment(made)) if made.kind == "assessment" else []
