"""The operating model: the true stock and its fishery."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import attrs

from baranov.arrays import Array
from baranov.biology import ReferencePoints
from baranov.interfaces.component import Component
from baranov.interfaces.driver import Driver
from baranov.interfaces.late_parameters import late
from baranov.interfaces.parameters import integer, numbers
from baranov.interfaces.run import Run


class Simulation(ABC):
    """A model in motion. Both methods return the year's signals by name.

    The loop reads only the signals it wants, before the next step, so the mapping may compute them
    on demand. Every year has `quota`, `f` and `shortfall`.
    """

    @abstractmethod
    def past(self, year: int) -> Mapping[str, Any]:
        """The signals of a year from `1 - past_years` to 0."""

    @abstractmethod
    def step(self, year: int, advice: Mapping[str, Array]) -> Mapping[str, Any]:
        """Fish and live through one year.

        `advice` holds `quota` or `target_f`, and the rule's extras. A catch that is already fixed
        comes as `quota` with the key `committed`, and is taken without implementation error.
        """


@attrs.frozen
class OperatingModel(Component):
    """The true stock and fishery. It samples data, and takes the advice."""

    kind: ClassVar[str] = "model"
    _baranov_driver: ClassVar[type[Driver]] = Driver

    committed_catch: tuple[float, ...] = numbers(
        (),
        unit="t",
        ge=0,
        help="Catches already fixed for years 1, 2, ...; they replace the advice",
    )

    first_year: int | None = late(
        integer(
            None,
            ge=1000,
            le=9999,
            help="The calendar year of year 1. A model with an assessed history knows it",
        )
    )

    @property
    def last_assessed_year(self) -> int | None:
        """The calendar year of year 0, if its past is a real one."""
        return None

    @property
    def observes(self) -> Sequence[str]:
        """The signals that managers can see. `provides` lists the rest, which are the truth."""
        return ()

    @property
    def past_years(self) -> int:
        """The number of years before year 1 that it can supply."""
        return 1

    @abstractmethod
    def reference_points(self, run: Run) -> ReferencePoints:
        """The true reference points in year 1, for each replicate or for all."""

    @abstractmethod
    def start(self, run: Run) -> Simulation:
        """Set up the lanes at the start of year 1."""
