"""The contract suite: shapes, no NaN, only declared signals, repeatability, independent lanes."""

import copy
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

import attrs
import cloudpickle
import numpy as np

from baranov.arrays import Array
from baranov.catalog.building import Builder
from baranov.catalog.catalog import Catalog, current
from baranov.engine import scoring
from baranov.engine.causes import cause_of
from baranov.engine.lanes import in_lanes, lane_fields
from baranov.engine.loop import simulate
from baranov.errors import InputError, unknown
from baranov.experiment.wiring import Score, wire
from baranov.interfaces.acting import Acting, ActingMarket
from baranov.interfaces.driver import driver
from baranov.interfaces.metric import PooledMetric
from baranov.interfaces.signals import History, Signals
from baranov.testing import unlike
from baranov.testing.partners import Trial, trial_for

_YEARS = 14
_REPLICATES = 5
_APART = "No lane may affect another"
_MIXES = f"depends on the other lanes, when their stocks differ widely in size and state. {_APART}"


class ContractError(AssertionError):
    """A component breaks the contract."""


class Finding(NamedTuple):
    """The verdict on one component."""

    kind: str
    """That of the component, such as "rule"."""
    name: str
    """That of the component."""
    verdict: Literal["passed", "failed", "skipped"]
    """"passed", "failed" or "skipped"."""
    reason: str = ""
    """Why it failed, or was skipped."""


def _simulate(trial: Trial, rules: Sequence[Any], replicates: range, years: int) -> History:
    model, assessment, _, readers = trial
    run = driver(model).run(years, 7, replicates, settings=len(rules))
    wiring = wire(model, assessment, rules[0], readers)
    return simulate(model, assessment, in_lanes(rules, len(replicates)), wiring, run).history


def _window(metric: Any, years: int) -> tuple[int, int] | None:
    """The years that the metric reads, if a run of this length has them."""
    first, last = metric.own_window(years) or (1, years)
    return (first, last) if 1 <= first <= last <= years else None


def _score(metric: Any, history: History, window: tuple[int, int]) -> Array:
    if isinstance(metric, PooledMetric):
        return scoring.of_lanes(Score(metric.name, metric, *window), history)
    values: Array = metric.compute(Signals(history, metric.needs, *window))
    if np.shape(values) != (history.lanes,):
        raise ContractError("compute must give one value for each lane")
    return values


def _outputs(trial: Trial, rules: Sequence[Any], replicates: range, years: int) -> dict[str, Array]:
    """All that the trial computes, each as `(..., setting, replicate)`."""
    history = _simulate(trial, rules, replicates, years)
    signals = Signals(history, trial.readers.trajectories, 1, years)
    found = {name: signals[name] for name in trial.readers.trajectories}
    for score in trial.readers.scores:
        if window := _window(score.metric, years):
            found["value"] = _score(score.metric, history, window)
    history.check_rest()
    return {
        n: np.reshape(v, (*v.shape[:-1], len(rules), len(replicates))) for n, v in found.items()
    }


def _neighbour(rule: Any) -> Any:
    """The rule with other numbers, wherever it accepts them."""
    aliases = {field.name: field.alias for field in attrs.fields(type(rule)) if field.init}
    for name in filter(aliases.__contains__, lane_fields(rule)):
        value = getattr(rule, name)
        for other in (value + 1, value - 1) if isinstance(value, int) else (value * 0.7 or 0.05,):
            with suppress(ValueError):
                changed = attrs.evolve(rule, **{aliases[name]: other})
                if (changed.needs, changed.provides) == (rule.needs, rule.provides):
                    rule = changed
                    break
    return rule


def _compare(first: dict[str, Array], second: dict[str, Array], within: float, fault: str) -> None:
    for name, values in first.items():
        # Rounding is measured against each lane's largest value, as a collapse leaves only noise.
        sizes = np.where(np.isfinite(values), np.abs(values), 0)
        floor = within * sizes.max(axis=tuple(range(values.ndim - 2)), initial=0)
        if not np.allclose(values, second[name], rtol=within, atol=floor, equal_nan=True):
            raise ContractError(f"'{name}' {fault}")


def _part(outputs: dict[str, Array], setting: int, replicates: range) -> dict[str, Array]:
    lanes = np.s_[..., setting : setting + 1, replicates.start : replicates.stop]
    return {name: values[lanes] for name, values in outputs.items()}


def _asked_twice(follower: Any) -> Any:
    """A market that is asked twice a year, as it is while a stock's recruits are being found."""
    if not isinstance(follower, ActingMarket):
        return follower

    def worth_landing(_: Any, state: Any, season: Any) -> Any:
        follower.worth_landing(state, season)
        return follower.worth_landing(state, season)

    members = {"__slots__": (), "worth_landing": worth_landing}
    again = copy.copy(follower)
    object.__setattr__(again, "__class__", type("Twice", (type(follower),), members))
    return again


def _exercise(trial: Trial, years: int) -> None:
    rule, replicates = trial.rule, range(_REPLICATES)
    alone = _outputs(trial, [rule], replicates, years)
    sent = cloudpickle.loads(cloudpickle.dumps(trial))
    again = _outputs(sent, [sent.rule], replicates, years)
    _compare(alone, again, 0, "differs between two equal runs. Take random numbers from `run`")

    if any(isinstance(each, ActingMarket) and each.acts for each in trial.readers.followers):
        twice = attrs.evolve(trial.readers, followers=[*map(_asked_twice, trial.readers.followers)])
        asked = _outputs(trial._replace(readers=twice), [rule], replicates, years)
        _compare(alone, asked, 0, "changes if `worth_landing` is asked twice. Keep state in `step`")

    fewer = _outputs(trial, [rule], range(2, 4), years)
    _compare(
        _part(alone, 0, range(2, 4)), fewer, 1e-9, f"depends on the other replicates. {_APART}"
    )
    rules = [_neighbour(rule), rule]
    together = _outputs(trial, rules, replicates, years)
    for setting, expected in enumerate([_outputs(trial, rules[:1], replicates, years), alone]):
        part = _part(together, setting, replicates)
        _compare(expected, part, 1e-9, f"depends on the rule in other lanes. {_APART}")
    shortest = _outputs(trial, [rule], range(1), 1)
    for score in trial.readers.scores:
        for outputs in (alone, shortest):
            if isinstance(score.metric, PooledMetric) and "value" in outputs:
                _exercise_pooling(score.metric, outputs["value"][:, 0])

    history = _simulate(trial, [rule], replicates, years)
    _exercise_unlike_stocks(trial, rules, history)
    for score in trial.readers.scores:
        if window := _window(score.metric, years):
            _exercise_unlike_signals(score.metric, history, window)


def _exercise_pooling(metric: PooledMetric, values: Array) -> None:
    """The metric of `(row, replicate)` values rests on nothing else, not even their order."""
    (first, stand_ins), again = scoring.of_cell(metric, values), scoring.of_cell(metric, values)
    if not np.array_equal([first, *stand_ins], [again[0], *again[1]], equal_nan=True):
        raise ContractError("`pool` or `influence` differs between two equal calls")
    if not np.allclose(first, scoring.of_cell(metric, values[:, ::-1])[0], 1e-9, 1e-12, True):
        raise ContractError("`pool` depends on the order of the replicates")


def _exercise_unlike_stocks(trial: Trial, rules: Sequence[Any], usual: History) -> None:
    """Each lane must give by itself what it gives among stocks of other sizes and states."""
    sizes, pressures = np.array(unlike.SIZES), np.array(unlike.PRESSURES)
    amounts = unlike.amounts(trial.model, usual)

    def outputs(settings: range, replicates: range) -> dict[str, Array]:
        size = np.tile(sizes[replicates], len(settings))
        pressure = pressures[np.ix_(settings, replicates)].ravel()
        changed = trial._replace(model=unlike.Stocks(trial.model, amounts, size, pressure))
        return _outputs(changed, [rules[i] for i in settings], replicates, usual.years)

    def each_alone(replicate: int) -> list[dict[str, Array]]:
        return [outputs(range(i, i + 1), range(replicate, replicate + 1)) for i in range(2)]

    alone = []
    for replicate in range(len(sizes)):
        try:
            alone.append(each_alone(replicate))
        except Exception:  # A component need not work on every stock; it must only not mix them.
            sizes[replicate] = pressures[:, replicate] = 1
            alone.append(each_alone(replicate))
    together = outputs(range(2), range(len(sizes)))
    for replicate, settings in enumerate(alone):
        for setting, expected in enumerate(settings):
            part = _part(together, setting, range(replicate, replicate + 1))
            _compare(expected, part, 1e-6, _MIXES)


def _exercise_unlike_signals(metric: Any, usual: History, window: tuple[int, int]) -> None:
    """A metric may have a threshold on any signal, in any unit, which no closed loop reaches."""
    series = unlike.series(usual, metric.needs)

    def score(lanes: list[int]) -> Array:
        history = History(usual.years, len(lanes))
        for name, values in series.items():
            history.record_series(name, values[..., lanes], usual.years + 1 - len(values))
        return _score(metric, history, window)

    alone = {}
    for lane in range(unlike.LANES):
        with suppress(Exception):
            alone[lane] = score([lane])
    if alone:
        expected = {"value": np.concatenate(list(alone.values()), axis=-1)[None]}
        _compare(expected, {"value": score(list(alone))[None]}, 1e-6, _MIXES)


def _years_for(component: Any) -> int:
    if component.kind != "metric":
        return _YEARS
    return next((years for years in (_YEARS, 50, 200) if _window(component, years)), _YEARS)


def _check(component: Any, catalog: Catalog) -> None:
    years = _years_for(component)
    trial = trial_for(component, catalog, years)
    if trial is None:
        needs = ", ".join(component.needs) or "nothing"
        raise ContractError(f"no installed components fit with it; it needs {needs}")
    try:
        with np.errstate(all="ignore"):
            _exercise(trial, years)
    except ContractError:
        raise
    except Exception as error:
        raise ContractError(cause_of(error)) from error


def check_component(component: Any, kind: str | None = None, /, **parameters: Any) -> None:
    """Run a component in the loop, and raise ContractError if it breaks the contract.

    `component` is a name, a class or an instance. Partners are found among the installed plugins.
    One that can act is run both acting and only following.
    """
    made = Builder(current(), Path.cwd()).create(kind, {"use": component, **parameters})
    _check(made, current())
    if isinstance(made, Acting):
        _check(attrs.evolve(made, acts=not made.acts), current())


def check_plugin(name: str, *, registry: str | Path | None = None) -> list[Finding]:
    """Check every component of a plugin at its defaults, or one component, by name."""
    catalog = current(registry)
    entries = [entry for entry in catalog.entries if entry.plugin == name]
    failures = [text for text in catalog.warnings if text.startswith(f"plugin '{name}'")]
    findings = [Finding("plugin", name, "failed", text) for text in failures]
    if not (entries or findings or name in catalog.plugins):
        try:
            entries = catalog.matching(name)
        except InputError:
            raise InputError(unknown("plugin", name, catalog.plugins)) from None
    for entry in entries:
        if entry.required:
            reason = f"it has no default for {', '.join(entry.required)}; use check_component"
            findings.append(Finding(entry.kind, entry.name, "skipped", reason))
            continue
        try:
            with catalog.active():
                check_component(f"{entry.plugin}:{entry.name}", entry.kind)
        except (ContractError, InputError) as error:
            findings.append(Finding(entry.kind, entry.name, "failed", str(error)))
        else:
            findings.append(Finding(entry.kind, entry.name, "passed"))
    return findings
