"""Advice from real data. The table stands in for a model's past, and the loop runs one year."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.biology import ReferencePoints
from baranov.engine.causes import cause_of
from baranov.engine.counts import COUNTS
from baranov.engine.lanes import in_lanes
from baranov.engine.loop import simulate
from baranov.errors import InputError, RunError
from baranov.experiment.wiring import MissingSignal, SignalReaders, wire
from baranov.formats.observations import Observations
from baranov.interfaces.driver import Driver, driver
from baranov.interfaces.limits import limits_of
from baranov.interfaces.model import OperatingModel, Simulation
from baranov.interfaces.run import Run
from baranov.interfaces.signals import Signals
from baranov.population import KnownLengths

_LENGTHS = "a table of lengths (--lengths), or the rule's `reference_length`"
_COLUMNS = {
    **dict.fromkeys(("observed_catch", "quota_catch"), "a column `catch`"),
    "main_index": "a column `index`",
    "catch_mean_length": "a column `mean_length`",
    **dict.fromkeys(("catch_lengths", "known_lengths"), _LENGTHS),
}


@attrs.frozen(kw_only=True)
class Advised:
    """One rule's advice for one year."""

    rule: str
    """The rule's name."""
    year: int
    """The calendar year that the advice is for."""
    last_year_of_data: int
    """The last calendar year that was read."""
    quota: float
    """In the unit of the table's catches."""
    steps: dict[str, float | None]
    """The values on the way to it, in order, under the names of the rule's signals."""
    notes: list[str]
    """Sentences on what was assumed, such as a catch that stood in for the last advice."""


class _TableDriver(Driver):
    @property
    def lags(self) -> Mapping[str, int]:
        return dict.fromkeys(self.model.data.series, 0)

    @property
    def aliases(self) -> Mapping[str, Sequence[str]]:
        indices = self.model.data.indices
        main = [name for name in indices if name == "index_index"] or indices[:1]
        found = dict.fromkeys(("main_index", "biomass_index"), main) if main else {}
        return found | {"quota_catch": ["observed_catch"]}


@attrs.frozen(kw_only=True)
class _Table(OperatingModel, Simulation):
    """The data as a past that ends in the year before the advice."""

    _baranov_driver: ClassVar[type[Driver]] = _TableDriver

    data: Observations
    year: int
    previous: float

    @property
    def provides(self) -> Sequence[str]:
        return ("quota", "f", "shortfall")

    @property
    def observes(self) -> Sequence[str]:
        return (*self.data.series, *["known_lengths"] * (self.data.length_classes is not None))

    @property
    def past_years(self) -> int:
        return self.year - self.data.years[0]

    @property
    def last_assessed_year(self) -> int:
        return self.year - 1

    def reference_points(self, run: Run) -> ReferencePoints:
        raise LookupError("real data have no true reference points")

    def start(self, run: Run) -> Simulation:
        return self

    def past(self, year: int) -> Mapping[str, Any]:
        row, signals = self.past_years - 1 + year, dict[str, Any]()
        for name, values in self.data.series.items():
            signals[name] = (values[row] if row < len(values) else values[0] * np.nan)[..., None]
        if (classes := self.data.length_classes) is not None:
            width = float(np.diff(classes).min(initial=classes[-1]))
            signals["known_lengths"] = KnownLengths(
                at_age=np.full((1, 1), np.nan), cv=0.0, edges=classes, width=width, linf=None
            )
        return signals | {
            "quota": np.full(1, self.previous),
            "f": np.zeros(1),
            "shortfall": np.zeros(1),
        }

    def step(self, year: int, advice: Mapping[str, Array]) -> Mapping[str, Any]:
        return {**self.past(1), "quota": advice["quota"]}


def _missing(missing: MissingSignal, data: Observations) -> InputError:
    name, who = missing.signal, f"{missing.reader.kind} '{missing.reader.name}'"
    if name.endswith("_index") and name != "main_index":
        have = ", ".join(index.removesuffix("_index") for index in data.indices) or "none"
        return InputError(
            f"{who} reads the survey '{name.removesuffix('_index')}'; the table has {have}"
        )
    if name in _COLUMNS:
        return InputError(f"{who} needs {_COLUMNS[name]}")
    return InputError(
        f"{who} needs '{name}', which a table of catches and indices does not give. Choose a rule "
        "that needs no assessment (see `baranov list rule`), or --assessment surplus-production"
    )


def _signals(model: _Table, assessment: Any, rule: Any) -> dict[str, float]:
    try:
        wiring = wire(model, assessment, rule, SignalReaders(trajectories=rule.provides))
    except MissingSignal as missing:
        raise _missing(missing, model.data) from None
    run = driver(model).run(1, 1, range(1))
    try:
        rule.check_years(run)
        with np.errstate(all="ignore"):
            history, counts = simulate(model, assessment, in_lanes([rule], 1), wiring, run)
    except ValueError as error:
        raise InputError(
            f"rule '{rule.name}' cannot advise from these data: {cause_of(error)}"
        ) from None
    if counts[COUNTS.index("failed_fits")].any():
        raise RunError(f"the assessment '{assessment.name}' could not be fitted to these data")
    signals = Signals(history, rule.provides, 1, 1)
    return {name: float(signals.latest(name)[0]) for name in rule.provides}


def _before(data: Observations, values: Array, year: int) -> tuple[int, float] | None:
    """The last year before `year` that has a value, and that value."""
    known = [(y, float(v)) for y, v in zip(data.years, values, strict=True) if y < year and v == v]
    return known[-1] if known else None


def advised(rule: Any, assessment: Any, data: Observations, year: int | None) -> Advised:
    """The advice for `year`, by default the one after the table's last row."""
    year = data.years[-1] + 1 if year is None else year
    if "quota" not in rule.provides:
        raise InputError(f"rule '{rule.name}' advises an F, and no catch")
    anything = np.nansum([v.reshape(len(v), -1).sum(axis=1) > 0 for v in data.series.values()], 0)
    latest = _before(data, np.where(anything, 1.0, np.nan), year)
    if latest is None or year - latest[0] > 100:
        raise InputError(f"the table has no data from the years just before {year}")
    assessment = attrs.evolve(assessment, data_lag=year - 1 - latest[0])
    advice = _before(data, data.advice, year)
    previous = advice or _before(data, data.series.get("observed_catch", data.advice), year)

    def under(last: float, asked: Any = rule) -> dict[str, float]:
        return _signals(_Table(data=data, year=year, previous=last), assessment, asked)

    last = previous[1] if previous else 1.0
    found, notes = under(last), list(rule.warnings)
    steps = {name: value for name, value in found.items() if name != "quota"}
    if found["quota"] != under(1.5 * last + 1)["quota"]:
        if previous is None:
            raise InputError(
                f"rule '{rule.name}' starts from the last advice, or these data are too few to "
                "change it. Give it in a column `advice`"
            )
        steps = {"last_advice": last} | steps
        source = "advice" if advice else "catch, since the table has no column `advice`"
        notes.append(f"The last advice is taken to be {previous[0]}'s {source}.")
    reads_main = {"main_index", "biomass_index"} & {*rule.needs, *assessment.needs}
    if reads_main and len(data.indices) > 1 and "index_index" not in data.indices:
        first = data.indices[0].removesuffix("_index")
        notes.append(
            f"The index is taken to be the column '{first}', which is the first of several."
        )
    if limits_of(rule):
        steps["quota_before_limits"] = under(last, attrs.evolve(rule, limits=None))["quota"]
    return Advised(
        rule=rule.name,
        year=year,
        last_year_of_data=latest[0],
        quota=found["quota"],
        steps={name: None if np.isnan(value) else value for name, value in steps.items()},
        notes=notes,
    )
