"""The contract suite: shapes, no NaN, only declared signals, repeatability, independent lanes."""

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
from baranov.engine.loop import simulate
from baranov.engine.work import cause_of, in_lanes, lane_fields
from baranov.errors import InputError, unknown
from baranov.experiment.wiring import wire
from baranov.interfaces.run import Run
from baranov.interfaces.signals import Signals
from baranov.testing.partners import Trial, trial_for

_YEARS = 14
_REPLICATES = 5


class ContractError(AssertionError):
    """A component breaks the contract."""


class Finding(NamedTuple):
    """The verdict on one component."""

    kind: str
    name: str
    verdict: Literal["passed", "failed", "skipped"]
    reason: str = ""


def _outputs(trial: Trial, rules: Sequence[Any], replicates: range, years: int) -> dict[str, Array]:
    """All that the trial computes, each as `(..., setting, replicate)`."""
    model, assessment, _, readers = trial
    run = Run(
        years=years, seed=7, replicates=replicates, past_years=model.past_years, settings=len(rules)
    )
    wiring = wire(model, assessment, rules[0], readers)
    history, _ = simulate(model, assessment, in_lanes(rules, len(replicates)), wiring, run)
    signals = Signals(history, readers.trajectories, 1, years)
    found = {name: signals[name] for name in readers.trajectories}
    for score in readers.scores:
        first, last = score.metric.own_window(years) or (1, years)
        if last <= years:
            found["value"] = score.metric.compute(Signals(history, score.metric.needs, first, last))
            if np.shape(found["value"]) != (run.lanes,):
                raise ContractError("compute must give one value for each lane")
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
        if not np.allclose(values, second[name], rtol=within, atol=0, equal_nan=True):
            raise ContractError(f"'{name}' {fault}")


def _exercise(trial: Trial) -> None:
    rule, replicates = trial.rule, range(_REPLICATES)
    alone = _outputs(trial, [rule], replicates, _YEARS)
    sent = cloudpickle.loads(cloudpickle.dumps(trial))
    again = _outputs(sent, [sent.rule], replicates, _YEARS)
    _compare(alone, again, 0, "differs between two equal runs. Take random numbers from `run`")

    fewer = _outputs(trial, [rule], range(2, 4), _YEARS)
    part = {name: values[..., 2:4] for name, values in alone.items()}
    _compare(part, fewer, 1e-9, "depends on the other replicates. No lane may affect another")
    together = _outputs(trial, [_neighbour(rule), rule], replicates, _YEARS)
    part = {name: values[..., 1:, :] for name, values in together.items()}
    _compare(alone, part, 1e-9, "depends on the rule in other lanes. No lane may affect another")
    _outputs(trial, [rule], range(1), 1)


def _check(component: Any, catalog: Catalog) -> None:
    trial = trial_for(component, catalog, _YEARS)
    if trial is None:
        needs = ", ".join(component.needs) or "nothing"
        raise ContractError(f"no installed components fit with it; it needs {needs}")
    try:
        with np.errstate(all="ignore"):
            _exercise(trial)
    except ContractError:
        raise
    except Exception as error:
        raise ContractError(cause_of(error)) from error


def check_component(component: Any, kind: str | None = None, /, **parameters: Any) -> None:
    """Run a component in the loop, and raise ContractError if it breaks the contract.

    `component` is a name, a class or an instance. Partners are found among the installed plugins.
    """
    made = Builder(current(), Path.cwd()).create(kind, {"use": component, **parameters})
    _check(made, current())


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
