"""Results as a council sees them: rules down the side, and operating models across the top."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.results import averaging
from baranov.results.conditions import Where
from baranov.results.naming import cell_name, varying, with_none
from baranov.results.reading import NotStored, StoredResults


class Grid:
    """The chosen cells as `(scenario, rule)`. A scenario is a model with an assessment."""

    def __init__(self, results: StoredResults, where: Where = None) -> None:
        self.results = results
        rule_count = results.manifest["shape"][2]
        chosen = results._chosen(where)
        scenarios, rules = np.unique(chosen // rule_count), np.unique(chosen % rule_count)
        self.cells: Array = scenarios[:, None] * rule_count + rules
        if self.cells.size != len(chosen):
            raise InputError("the conditions must be on models, assessments and rules alone")
        self.weights = results._weights_of(self.cells[:, 0])
        columns, table = results.manifest["columns"], results.cells()
        of_rules = [name for name in columns if name.partition(".")[0] == "rule"]
        self.rules = table.iloc[self.cells[0]][of_rules].reset_index(drop=True)
        others = [name for name in columns if name not in of_rules]
        self.scenarios = table.iloc[self.cells[:, 0]][others].reset_index(drop=True)

    def rule_names(self, rules: Any = slice(None)) -> list[str]:
        """Names that tell these rules from all the others."""
        chosen = with_none(self.rules).iloc[rules]
        columns = varying(self.rules, list(self.rules.columns))
        swept = len(columns) == 1 and columns != ["rule"]
        return _names(chosen, columns if swept else list(dict.fromkeys(["rule", *columns])))

    @cached_property
    def scenario_names(self) -> list[str]:
        columns = varying(self.scenarios, list(self.scenarios.columns))
        return _names(with_none(self.scenarios), columns or ["model"])

    def statistic(self, name: str, labels: Sequence[str]) -> Array:
        """`(metric, scenario, rule)`."""
        values = self.results._statistic(name, labels)
        return np.asarray(values.T[:, self.cells])

    @property
    def weights_note(self) -> str:
        """The weights in words, if they differ among these scenarios."""
        return self.results._weights_note() if np.ptp(self.weights) else ""

    def average(self, name: str, labels: Sequence[str]) -> Array:
        """`(metric, rule)`: a statistic's weighted average over the scenarios."""
        return averaging.average(self.statistic(name, labels), self.weights, axis=1)

    def average_errors(
        self, labels: Sequence[str], rules: Any = slice(None), *, simulate: bool = False
    ) -> Array:
        """`(metric, rule)`: the standard errors of the average means.

        They need each replicate's values. Where those were not kept, and are not to be or cannot
        be simulated again, the average of the errors stands in, which is never smaller.
        """
        results, parts = self.results, averaging.shares(self.weights)
        cells, parts = self.cells[parts > 0][:, rules], parts[parts > 0] / parts.sum()
        errors = self.average("se", labels)[:, rules]
        if len(cells) > 1 and cells.size and (simulate or results._holder("replicates", cells)):
            with suppress(NotStored):
                exact = averaging.errors_of_averages(
                    lambda some: results._values(some, labels),
                    cells.ravel(),
                    np.tile(np.arange(cells.shape[1]), len(cells)),
                    np.repeat(parts, cells.shape[1])[:, None] * np.ones(len(labels)),
                    results.manifest["experiment"]["replicates"],
                )
                return np.asarray(exact.T)
        return np.asarray(errors)


def _names(table: Any, columns: Sequence[str]) -> list[str]:
    return [cell_name(row, columns) for row in table[columns].to_dict("records")]


def sign(better: str) -> float:
    """The factor that makes more of a metric better. One with no direction counts upwards."""
    return -1.0 if better == "lower" else 1.0


def pareto_front(x: Array, y: Array) -> Array:
    """True where no other point is as high in both and higher in one. NaN is never on the front."""
    front = np.zeros(len(x), bool)
    best: tuple[float, float] | None = None
    for index in np.lexsort((-y, -x)):
        point = (x[index], y[index])
        if not np.isnan(point).any() and (best is None or point[1] > best[1] or point == best):
            front[index], best = True, point
    return front
