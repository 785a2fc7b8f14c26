"""Means with their Monte Carlo errors, and which of them can be told apart.

Every cell meets the same random numbers. Where replicates were kept, a difference is judged
replicate by replicate. Elsewhere its error is taken as the sum of the two errors, which is the most
that it can be.
"""

from contextlib import suppress
from functools import cached_property
from typing import Literal, TypeAlias

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.results import averaging
from baranov.results.grid import Grid, sign
from baranov.results.reading import NotStored

View: TypeAlias = int | Literal["average", "worst"]
"""One scenario, the weighted average of them all, or the worst for each rule."""

_MOST_VALUES = 8_000_000
_MOST_PAIRS = 100
"""The settings of a larger sweep are so alike that they give chance few more openings."""
_ROUNDING = 1e-6
_UNSEEN = 3.0
"""What is never seen in n replicates may still have a chance of 3 / n, at 95% confidence."""


@attrs.frozen(eq=False)
class Estimates:
    """One metric, for each of some rules or scenarios."""

    mean: Array
    se: Array
    departures: Array | None
    """Each replicate's part in each error, if replicates were kept."""
    replicates: int
    direction: float
    """1 if more is better, and -1 if less is."""
    unseen: float
    """The margin of a share that is the same in every replicate, although others vary."""

    def _margin(self, se: Array, chances: int = 1) -> Array:
        from scipy.special import stdtrit

        margin = se * stdtrit(self.replicates - 1, 1 - 0.025 / chances)
        return np.nan_to_num(np.where(se == 0, self.unseen, margin), nan=np.inf)

    @property
    def margin(self) -> Array:
        """Half the width of each 95% interval. It is infinite where it cannot be known."""
        return self._margin(self.se)

    def apart_from(self, one: int, *, picked: bool = False) -> Array:
        """Which means differ from that one by more than Monte Carlo error.

        Some pair among many will differ by chance, so for a pair that is `picked` for its large
        difference the 5% is shared among all the pairs (Bonferroni).
        """
        se, count = self.se + self.se[one], len(self.mean)
        if self.departures is not None:
            paired = np.linalg.norm(self.departures - self.departures[one], axis=-1)
            se = np.where(se == 0, 0.0, np.maximum(paired, 1e-300))
        pairs = min(max(count * (count - 1) // 2, 1), _MOST_PAIRS)
        margin = self._margin(se, pairs if picked else 1)
        return np.asarray(np.abs(self.mean - self.mean[one]) > margin + _ROUNDING * abs(self.mean))

    def ranked(self) -> Array:
        """Those that have a value, best first."""
        order = np.argsort(-self.direction * self.mean, kind="stable")
        return np.asarray(order[~np.isnan(self.mean[order])])

    def level_with(self, one: int) -> Array:
        """The others that have a value, and cannot be told from that one."""
        others = (np.arange(len(self.mean)) != one) & ~np.isnan(self.mean)
        return np.flatnonzero(others & ~self.apart_from(one))

    def differ(self) -> bool:
        """Whether the best and the worst can be told apart."""
        order = self.ranked()
        return len(order) > 1 and bool(self.apart_from(order[0], picked=True)[order[-1]])

    def only(self, which: Array) -> "Estimates":
        departures = None if self.departures is None else self.departures[which]
        return attrs.evolve(self, mean=self.mean[which], se=self.se[which], departures=departures)


class Evidence:
    """What the tables of a grid say of its metrics. Nothing is simulated again."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.labels = grid, grid.results.metrics
        self.replicates: int = grid.results.manifest["experiment"]["replicates"]
        self.mean, self.se = (grid.statistic(name, self.labels) for name in ("mean", "se"))
        """`(metric, scenario, rule)`."""
        self.has_chance = bool(np.any(self.se > 0)) or self.replicates < 2

    @cached_property
    def values(self) -> Array | None:
        """`(metric, scenario, rule, replicate)`, if they were kept and are not too many."""
        results, cells = self.grid.results, self.grid.cells
        if self.mean.size * self.replicates <= _MOST_VALUES and results._holder(
            "replicates", cells
        ):
            with suppress(NotStored):
                return np.moveaxis(results._values(cells, self.labels), 2, 0)
        return None

    @cached_property
    def _departures(self) -> Array | None:
        return None if self.values is None else averaging.departures(self.values)

    def _estimates(self, label: str, mean: Array, se: Array, departures: Array | None) -> Estimates:
        about = self.grid.results._about(label)
        is_chance = about["unit"].startswith("share") and self.has_chance
        unseen = _UNSEEN / self.replicates * is_chance
        return Estimates(mean, se, departures, self.replicates, sign(about["better"]), unseen)

    def _averaged(self, label: str, weights: Array, axis: int) -> Estimates:
        metric = self.labels.index(label)
        mean, se = (averaging.average(v[metric], weights, axis) for v in (self.mean, self.se))
        if self._departures is None:
            return self._estimates(label, mean, se, None)
        departures = averaging.average(self._departures[metric], weights, axis)
        return self._estimates(label, mean, np.linalg.norm(departures, axis=-1), departures)

    def of_rules(self, label: str, view: View = "average") -> Estimates:
        """A metric with no better direction has no worst case, and gives its average."""
        metric, better = self.labels.index(label), self.grid.results._about(label)["better"]
        if view == "average" or (view == "worst" and better == "neither"):
            return self._averaged(label, self.grid.weights, axis=0)
        rules = np.arange(self.mean.shape[2])
        at = (sign(better) * self.mean[metric]).argmin(axis=0) if view == "worst" else view
        departures = None if self._departures is None else self._departures[metric][at, rules]
        mean, se = self.mean[metric][at, rules], self.se[metric][at, rules]
        return self._estimates(label, mean, se, departures)

    def of_scenarios(self, label: str) -> Estimates:
        """Averaged over the rules that have a value in every scenario."""
        whole = ~np.isnan(self.mean[self.labels.index(label)]).any(axis=0)
        return self._averaged(label, whole.astype(float), axis=1)
