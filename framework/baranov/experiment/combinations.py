"""Checking that an experiment's components fit, and saying why where they do not."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs

from baranov.catalog.building import Builder
from baranov.catalog.catalog import Catalog
from baranov.errors import InputError, unknown
from baranov.experiment.wiring import RETROSPECTIVES, MissingSignal, Score, SignalReaders, wire
from baranov.interfaces.acting import PREDATION_DEATHS, UNPROFITABLE
from baranov.interfaces.driver import driver
from baranov.interfaces.limits import needs_with_limits
from baranov.population.curves import NO_LENGTHS
from baranov.population.sampling import OF_LENGTHS

Named = tuple[str, Any]
"""A component and its label."""


def _distinct(named: Sequence[Named]) -> list[Named]:
    def signature(part: Any) -> tuple[Any, ...]:
        sees = (
            (driver(part).provides, driver(part).observes, part.past_years)
            if part.kind == "model"
            else ()
        )
        further = [tuple(part.needs_for(signal)) for signal in part.provides]
        lag = getattr(part, "data_lag", 0)
        return type(part), needs_with_limits(part), tuple(part.provides), sees, tuple(further), lag

    return list({signature(part): (label, part) for label, part in reversed(named)}.values())[::-1]


class Combinations:
    """The combinations of model, assessment, rule and companions that differ in their signals."""

    def __init__(
        self,
        models: Sequence[Named],
        assessments: Sequence[Named],
        rules: Sequence[Named],
        companions: Iterable[Sequence[Named]],
    ) -> None:
        axes = map(_distinct, (models, assessments, rules))
        self._all = list(itertools.product(itertools.product(*axes), companions))

    def allow(self, readers: SignalReaders) -> bool:
        try:
            for combination, followers in self._all:
                _wire(combination, followers if readers.followers else (), readers)
        except MissingSignal:
            return False
        return True

    def check(self, readers: SignalReaders, catalog: Catalog) -> None:
        for combination, followers in self._all:
            parts = ", ".join(f"{part.kind} '{label}'" for label, part in combination)
            try:
                _wire(combination, followers, readers)
            except MissingSignal as missing:
                reader = _called(missing.reader, [*combination, *followers])
                raise InputError(
                    f"{reader} needs the signal '{missing.signal}', which it cannot get from "
                    f"{parts}. {missing.reason or _remedy(missing.signal, catalog)}"
                ) from None
            except InputError as error:
                raise InputError(f"with {parts}: {error}") from None


def _wire(combination: Sequence[Named], followers: Sequence[Named], readers: SignalReaders) -> None:
    (_, model), (_, assessment), (_, rule) = combination
    wire(model, assessment, rule, attrs.evolve(readers, followers=[f for _, f in followers]))


def _called(reader: Any, named: Sequence[Named]) -> str:
    if isinstance(reader, Score):
        return f"metric '{reader.label}'"
    found = (f"{part.kind} '{label}'" for label, part in named if part is reader)
    return next(found, "a trajectory")


def _offers(catalog: Catalog) -> Iterator[tuple[str, str]]:
    """Each signal of each component that can be made from its defaults."""
    builder = Builder(catalog, Path.cwd())
    for entry in catalog.entries:
        if entry.kind != "metric" and not entry.required:
            try:
                made = builder.create(entry.kind, f"{entry.plugin}:{entry.name}")
                signals = [*made.provides, *getattr(made, "observes", ())]
            except Exception:  # One broken component must not hide the message being written.
                continue
            yield from ((signal, f"{entry.kind} '{entry.name}'") for signal in signals)


def _remedy(signal: str, catalog: Catalog) -> str:
    if signal in OF_LENGTHS:
        return f"It {NO_LENGTHS}."
    if signal in (PREDATION_DEATHS, UNPROFITABLE):
        kind = "a predator" if signal == PREDATION_DEATHS else "a market"
        return f"It needs {kind} that has the parameter `acts`."
    if signal in RETROSPECTIVES:
        series = RETROSPECTIVES[signal]
        return f"It needs an assessment that gives '{series}'. {_remedy(series, catalog)}"
    offers = list(_offers(catalog))
    providers = [provider for name, provider in offers if name == signal]
    if providers:
        more = " and others" if len(providers) > 8 else ""
        return f"It is provided by {', '.join(providers[:8])}{more}."
    for entry in catalog.entries:
        if (
            entry.kind == "metric"
            and entry.name == signal
            and entry.preset.get("signal", signal) != signal
        ):
            return f"That is a metric; its signal is '{entry.preset['signal']}'."
    nearest = unknown("signal", signal, {name for name, _ in offers}).partition("Did you mean")
    return f"No installed component provides it. {nearest[1]}{nearest[2]}".strip()
