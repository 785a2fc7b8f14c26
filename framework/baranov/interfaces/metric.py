"""The metric: one number for each replicate, or one for all the replicates of a cell."""

from abc import abstractmethod
from typing import ClassVar

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.interfaces.component import Component
from baranov.interfaces.signals import Signals

_JACKKNIFE_GROUPS = 20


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


@attrs.frozen
class PooledMetric(Metric):
    """A metric that is no mean over replicates, such as the risk in the worst year.

    `compute` keeps what is needed of each lane, and `pool` makes one number of all the replicates
    of a cell. That number is given as the summary's `mean`, and has a standard error but no spread.

    >>> @attrs.frozen
    ... class LeanestYear(PooledMetric):
    ...     needs = ("catch",)
    ...     def compute(self, signals):
    ...         return signals["catch"]
    ...     def pool(self, values):
    ...         return values.mean(axis=1).min()
    >>> float(LeanestYear().pool(np.array([[4.0, 6.0], [1.0, 3.0]])))
    2.0
    """

    @abstractmethod
    def compute(self, signals: Signals) -> Array:
        """`(row, lane)`, with at most a row for each year. A small type, such as bool, is kept."""

    @abstractmethod
    def pool(self, values: Array) -> float:
        """The metric of a cell, from `(row, replicate)`; NaN if it is undefined."""

    def influence(self, values: Array) -> Array:
        """A number for each replicate, whose mean would vary from run to run as the metric does.

        Standard errors, of paired differences and averages too, are those of that mean. By default
        it is a jackknife that leaves out a twentieth of the replicates at a time.
        """
        count = values.shape[-1]
        groups = min(count, _JACKKNIFE_GROUPS)
        if groups < 2:
            return np.zeros(count)
        group = np.arange(count) % groups
        without = np.array([self.pool(values[:, group != i]) for i in range(groups)], float)
        share = (groups - 1) / groups * count * (count - 1) / np.bincount(group)
        return np.asarray(((without.mean() - without) * np.sqrt(share))[group])

    def caution(self, replicates: int) -> str:
        """What the user should be told if so many replicates are too few."""
        return ""
