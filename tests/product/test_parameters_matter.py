"""Every parameter of every bundled component changes some result, or warns that it does not.

A new component or parameter is covered as soon as it is registered. If it fails here, it is either
ignored, which is a fault, or needs a line in one of the tables of `parameter_trials`.
"""

from functools import cache

import attrs
import numpy as np
import pytest

import baranov
from baranov import number
from baranov.catalog.catalog import current
from baranov.catalog.entry import Entry
from baranov.engine.lanes import in_lanes
from baranov.engine.loop import simulate
from baranov.experiment.wiring import wire
from baranov.interfaces.signals import Signals
from baranov.testing.partners import trial_for
from tests.product import parameter_trials
from tests.product.test_bundled import VALUES

YEARS, REPLICATES = 12, 12
PARTNERS = ("model", "assessment", "rule")


def other_values(entry, name, value):
    """Values to try in place of `value`. One of them must matter."""
    parameter = entry.parameters[name]
    if (listed := parameter_trials.look_up(parameter_trials.VALUES, entry, name)) is not None:
        return [listed]
    if parameter.form == "flag":
        return [other for other in (True, False) if other is not value]
    if parameter.form == "text" and " or " in parameter.allowed:
        return [word for word in parameter.allowed.split(" or ") if word != value]
    if parameter.form == "integer":
        return [value + 1, value - 1, 1] if value else [2, 20]
    if parameter.form == "number":
        return [value * 0.7, value * 1.3, value * 0.01] if value else [0.3, 2.0, 20.0, 2e4]
    if parameter.form == "list":
        return [[x * 0.7 for x in value]] if value else [[0.3], [0.3, 0.6]]
    return []


def build(entry, values):
    required = {name: VALUES[name] for name in entry.required}
    use = f"{entry.plugin}:{entry.name}" if entry.plugin else entry.component
    return baranov.create(use, entry.kind, **required | values)


_usual_trial = cache(lambda entry: trial_for(build(entry, {}), current(), YEARS))


def results(entry, made, partners, computed):
    """All that `made` gives in the loop, as one row of numbers.

    Rules and metrics reuse the draws and the past that are in `computed`, as they do in a task.
    """
    trial = _usual_trial(entry)
    parts = {kind: getattr(trial, kind) for kind in PARTNERS}
    parts |= {kind: baranov.create(use, kind, **more) for kind, (use, more) in partners.items()}
    readers = trial.readers
    if entry.kind == "metric":
        readers = attrs.evolve(readers, scores=[attrs.evolve(readers.scores[0], metric=made)])
    elif entry.kind != "assessment":
        readers = attrs.evolve(
            readers, trajectories=[*made.provides, *getattr(made, "observes", ())]
        )
    if entry.kind in PARTNERS:
        parts[entry.kind] = made
    elif entry.kind != "metric":
        readers = attrs.evolve(readers, followers=[*readers.followers[:-1], made])

    model, assessment, rule = parts.values()
    run = baranov.Run(
        years=YEARS, seed=1, replicates=range(REPLICATES), past_years=model.past_years
    )
    if entry.kind in ("rule", "metric"):
        run = attrs.evolve(run, shared=computed.setdefault(repr(partners), {}))
    wiring = wire(model, assessment, rule, readers)
    with np.errstate(all="ignore"):
        history = simulate(model, assessment, in_lanes([rule], REPLICATES), wiring, run).history
        if entry.kind == "metric":
            first, last = made.own_window(YEARS) or (1, YEARS)
            values = made.compute(Signals(history, made.needs, first, last))
            pooled = [made.pool(values)] if isinstance(made, baranov.PooledMetric) else []
            return np.append(values, pooled)
    signals = Signals(history, readers.trajectories, 1 - model.past_years, YEARS)
    return np.concatenate([np.ravel(signals[name]) for name in readers.trajectories])


def ignored(entry):
    """The parameters that neither change a result nor bring a warning, each with what was tried."""
    found, baselines, computed = {}, {}, {}
    # One stock stands for all in the general parameters. tests/population tries them on each.
    shared = {n for n, p in entry.parameters.items() if p.inherited_late and entry.kind == "model"}
    skipped = parameter_trials.LABELS | (set() if entry.name == "herring" else shared)
    if entry.kind == "rule" and "quota" not in build(entry, {}).provides:
        skipped |= {"limits"}  # They are refused by name.
    for name in entry.parameters.keys() - skipped - parameter_trials.NEED_AN_ASSESSMENT:
        context = dict(parameter_trials.look_up(parameter_trials.CONTEXTS, entry, name) or {})
        key = repr(context)
        partners = {kind: context.pop(kind) for kind in PARTNERS if kind in context}
        if key not in baselines:
            usual = build(entry, context)
            baselines[key] = usual, results(entry, usual, partners, computed)
        usual, before = baselines[key]
        found[name] = tried = []
        for value in other_values(entry, name, getattr(usual, name)):
            try:
                changed = build(entry, context | {name: value})
            except baranov.InputError as refusal:
                tried.append(f"refused: {refusal}")
                continue
            if any(name in text for text in {*changed.warnings} - {*usual.warnings}):
                break
            after = results(entry, changed, partners, computed)
            if after.shape != before.shape or not np.allclose(after, before, 1e-9, 0, True):
                break
            tried.append(f"{value!r} changes nothing")
        else:
            continue
        del found[name]
    return found


# Presets share their class's code, so the first entry of each class stands for them.
ENTRIES = list({entry.component: entry for entry in reversed(current().entries)}.values())[::-1]


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: f"{entry.kind} {entry.name}")
def test_each_parameter_changes_a_result_or_says_that_it_does_not(entry):
    assert ignored(entry) == {}


def test_an_ignored_parameter_is_found():
    @attrs.frozen
    class Forgetful(baranov.Rule):
        quota: float = number(5000.0, help="Used")
        buffer: float = number(0.1, help="Forgotten")

        def advise(self, estimate, situation):
            return baranov.Advice(quota=self.quota)

    assert list(ignored(Entry.of_class(Forgetful))) == ["buffer"]
