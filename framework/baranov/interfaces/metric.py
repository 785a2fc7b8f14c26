"""The metric: one number for each replicate."""

from abc import abstractmethod
from typing import ClassVar

import attrs

from baranov.arrays import Array
from baranov.interfaces.component import Component
from baranov.interfaces.signals import Signals


@attrs.frozen
class Metric(Component):
    """Sums up a window of years. The first line of its docstring is its plain name."""

    kind: ClassVar[str] = "metric"

    @property
    def unit(self) -> str:
        """The unit of its values."""
        return ""

    @property
    def better(self) -> str:
        """Which way is better: "higher", "lower" or "neither"."""
        return "neither"

    def own_window(self, years: int) -> tuple[int, int] | None:
        """The years it reads by definition, if not the experiment's window."""
        return None

    @abstractmethod
    def compute(self, signals: Signals) -> Array:
        """One value for each lane; NaN where the metric is undefined."""
