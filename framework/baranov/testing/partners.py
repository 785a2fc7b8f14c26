"""Finding components that let the one under test run in the loop."""

import itertools
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import attrs
import numpy as np

from baranov.catalog.building import Builder
from baranov.catalog.catalog import Catalog
from baranov.errors import InputError
from baranov.experiment.wiring import Score, SignalReaders, wire
from baranov.interfaces.acting import is_stepped
from baranov.interfaces.assessment import Estimate
from baranov.interfaces.driver import driver
from baranov.interfaces.parameters import number
from baranov.interfaces.rule import Advice, PeriodicRule, Situation
from baranov.population import AgeStructuredModel


@attrs.frozen
class Witness(PeriodicRule):
    """Fishes at a share of the last quota, and passes on the estimates that it is told to read."""

    name: ClassVar[str] = "witness"

    share: float = number(0.9, ge=0, help="Of the last quota")
    reads: tuple[str, ...] = ()

    @property
    def needs(self) -> Sequence[str]:
        return self.reads

    @property
    def provides(self) -> Sequence[str]:
        return ("quota", *(f"seen_{name}" for name in self.reads))

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        seen = {}
        for name in self.reads:
            if name == "estimated_stock":
                value = estimate.stock.biomass
            elif name == "estimated_reference_points":
                value = estimate.reference_points.msy
            else:
                value = np.atleast_2d(estimate[name])[-1]
            seen[f"seen_{name}"] = value
        return Advice(quota=self.share * situation.previous["quota"], **seen)


class Trial(NamedTuple):
    model: Any
    assessment: Any
    rule: Any
    readers: SignalReaders


def _ready_made(catalog: Catalog, *kinds: str) -> list[Any]:
    made = []
    for entry in catalog.entries:
        if entry.kind in kinds and not entry.required:
            with suppress(Exception):  # Another plugin's fault is not this component's.
                made.append(
                    Builder(catalog, Path.cwd()).create(entry.kind, f"{entry.plugin}:{entry.name}")
                )
    return made


def _with_witness(model: Any, assessment: Any) -> Witness:
    """A witness of every estimate that this model lets the assessment make."""
    signals = {*model.observes, *(model.provides if assessment.reads_truth else ())}
    signals |= {name for name, own in driver(model).aliases.items() if signals.issuperset(own)}
    return Witness(
        reads=tuple(s for s in assessment.provides if signals >= {*assessment.needs_for(s)})
    )


def trial_for(component: Any, catalog: Catalog, years: int) -> Trial | None:
    """The first combination that fits, set to compute all that the component provides."""
    kind = component.kind
    follows = kind in ("predator", "economics")
    models = [component] if kind == "model" else _ready_made(catalog, "model")
    stock_signals: list[str] = []
    if follows and is_stepped(component):  # What it does to the stock is checked too.
        models = [model for model in models if isinstance(model, AgeStructuredModel)]
        stock_signals = ["spawning_biomass", "catch"]
    assessments = [component] if kind == "assessment" else _ready_made(catalog, "assessment")
    rules = [component] if kind == "rule" else [Witness(), *_ready_made(catalog, "rule")]
    followers = _ready_made(catalog, "predator", "economics")
    # A general predator has no default values, but its presets can take its default prefix.
    followers += [attrs.evolve(f, prefix=f.kind) for f in followers if hasattr(f, "prefix")]
    riders: list[list[Any]] = [[], *([follower] for follower in followers)]
    # A follower that gives what is needed comes first, to spare a search of all that cannot fit.
    riders.sort(key=lambda extra: all(set(component.needs).isdisjoint(f.provides) for f in extra))
    scores = [Score("metric", component, 1, years)] if kind == "metric" else []
    for extra, model, assessment, rule in itertools.product(riders, models, assessments, rules):
        if kind == "assessment":
            rule = _with_witness(model, assessment)
            if not rule.reads:
                continue
        source = rule if kind == "assessment" else component
        readers = SignalReaders(
            followers=extra + [component] * follows,
            scores=scores,
            trajectories=[*source.provides, *getattr(source, "observes", ()), *stock_signals],
        )
        with suppress(InputError):
            wire(model, assessment, rule, readers)
            return Trial(model, assessment, rule, readers)
    return None
