"""How the framework sets up and starts a model.

This stands apart from `OperatingModel` so that it can grow without taking names from plugins.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, Protocol

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.interfaces.late_parameters import late_value
from baranov.interfaces.run import Run

TOLD = "as told: "
"""Before a signal's name: that signal without the changes that managers are not told of."""

APPLIED = "scenario applied"
"""Among what a run shares, once a model's `given` settings have taken effect."""

PLAIN_NAMES = {"landed_catch": "catch", "main_index": "biomass_index"}
"""What these stand for without fleets or surveys. A program or a subclass may also give a bundled
component the plain names, as it did in the first release."""

Note = tuple[Literal["assumption", "warning"], str]


class Member(Protocol):
    """A model that is ready to lie beside others in one pass."""

    def suits(self, other: Any) -> bool:
        """Whether the two differ in nothing but numbers."""

    def joined(self, members: Sequence[Any], copies: int) -> Any:
        """One model for these, which suit it, with each one's replicates so many times over."""


class Driver:
    """For a model with no general settings. The age-structured stock has a driver of its own."""

    asks_market = False
    """Whether the model itself asks an acting market what is worth catching."""

    def __init__(self, model: Any) -> None:
        self.model = model

    @property
    def first_year(self) -> int | None:
        """The calendar year of year 1."""
        last = self.model.last_assessed_year
        return late_value(self.model, "first_year") or (last + 1 if type(last) is int else None)

    @property
    def spawning_unit(self) -> str:
        return "t"

    @property
    def given(self) -> dict[str, Any]:
        """The general settings, but for `draws`, that are not at their defaults."""
        return {}

    @property
    def hides_changes(self) -> bool:
        """Whether managers' view of the truth, the `TOLD` signals, differs from it."""
        return False

    @property
    def yielding(self) -> frozenset[str]:
        """The signals that another component may also provide, and then replaces."""
        return frozenset()

    @property
    def provides(self) -> Sequence[str]:
        """The model's own, and those that its settings add."""
        return tuple(self.model.provides)

    @property
    def observes(self) -> Sequence[str]:
        return tuple(self.model.observes)

    @property
    def lags(self) -> Mapping[str, int]:
        """The observations that may have gaps, each with its own further lag in years."""
        return {}

    @property
    def aliases(self) -> Mapping[str, Sequence[str]]:
        """Names by which a component asks for signals whose own names depend on the model."""
        yearly = "known_natural_mortality" in self.model.observes
        return {
            "mortality_by_year": ["known_natural_mortality" if yearly else "known_biology"],
            **{alias: [name] for alias, name in PLAIN_NAMES.items()},
            "every_survey": ["survey_index", "survey_ages"],
            "quota_catch": ["observed_catch"],
        }

    def advice_from(self, rule: Any) -> Sequence[str]:
        """What the model reads of this rule's advice, beyond a quota or an F."""
        return tuple(self.model.needs)

    def run(self, years: int, seed: int, replicates: range, **more: Any) -> Run:
        """A run with the model's past and calendar."""
        calendar = {"past_years": self.model.past_years, "first_year": self.first_year}
        return Run(years=years, seed=seed, replicates=replicates, **calendar, **more)

    def settle(self) -> None:
        """Finish making the model, by reading any file that a worker may lack."""

    def examine(self, run: Run) -> list[Note]:
        """Refuse settings that do not suit the run, and say what the user should know of them."""
        for name, inner in attrs.asdict(self.model, recurse=False).items():
            if hasattr(inner, "_baranov_driver") and (lost := self._lost_on(driver(inner), run)):
                raise InputError(f"{name}: {', '.join(lost)} cannot apply inside this model")
        return self.calendar_notes()

    def _lost_on(self, inner: "Driver", run: Run) -> list[str]:
        """The settings of a model within this one that would have no effect."""
        if inner.drawn_values(run):
            return ["draws"]
        if inner.given:
            self.start(run)
        return [] if APPLIED in run._shared and not inner.hides_changes else list(inner.given)

    def calendar_notes(self) -> list[Note]:
        last, first = self.model.last_assessed_year, self.first_year
        if type(last) is int and first != last + 1:
            return [
                (
                    "warning",
                    f"Its history ends in {last}, and first_year calls the next year {first}.",
                )
            ]
        return []

    def drawn_values(self, run: Run) -> Mapping[str, Array]:
        """The parameters that have a value for each replicate."""
        return {}

    def as_drawn(self, run: Run) -> Iterator[tuple[Any, Run]]:
        """The model with its drawn parameters: once for all the replicates, or once for each."""
        yield self.model, run

    def member(self, run: Run) -> "Member | None":
        """The model as it can share a pass with others, or None if it must run alone."""
        return None

    def median_points(self, run: Run, year: int = 1) -> dict[str, float]:
        """Its true reference points in a year, as medians over the replicates."""
        found = [
            attrs.asdict(driver(model).points(part, year), recurse=False)
            for model, part in self.as_drawn(run)
        ]
        return {name: float(np.median([each[name] for each in found])) for name in found[0]}

    def points(self, run: Run, year: int) -> Any:
        """The `ReferencePoints` of a model whose draws are made. This one knows only year 1's."""
        return self.model.reference_points(run)

    def start(self, run: Run) -> Any:
        """The `Simulation` of a model whose draws are made."""
        return self.model.start(run)


def driver(model: Any) -> Driver:
    made: Driver = model._baranov_driver(model)
    return made
