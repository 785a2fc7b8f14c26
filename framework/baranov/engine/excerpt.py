"""What the report and the plots draw, stored with the results so that they need nothing else.

Which rules are drawn depends on the summary, so their cells are simulated again when it is ready.
"""

import logging
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np

from baranov.arrays import Array
from baranov.engine import probing, scoring
from baranov.engine.resimulate import Results
from baranov.engine.tasks import TaskPlan
from baranov.errors import InputError
from baranov.results import featured, manifest
from baranov.results.folder import Folder
from baranov.results.reading import DRAWN_REPLICATES

_MOST_VALUES = 3_500_000
_SECONDS, _SHARE_OF_RUN = 1.0, 0.02
"""Cells beyond the report's own may take the longer of these, by the components' rough costs."""
_SECONDS_A_YEAR = 5e-4
"""What a year of one operating model takes, however few its lanes."""


def _replicates(plan: TaskPlan) -> int:
    return min(plan.design.size.replicates, DRAWN_REPLICATES)


def _values_of_a_cell(plan: TaskPlan) -> int:
    design = plan.design
    metrics = design.size.replicates * len(design.readers.scores)
    series = _replicates(plan) * design.size.years * len(design.written["signals"])
    return metrics * (not design.keep_replicates) + series * (not design.readers.trajectories)


def excerpt_values(plan: TaskPlan) -> int:
    """The most numbers that an excerpt of this run can hold."""
    each = _values_of_a_cell(plan)
    least = min(plan.design.shape[2], featured.MOST) * each
    return max(min(plan.design.cells * each, _MOST_VALUES), least)


def _scenarios_afforded(plan: TaskPlan, rules: int) -> int:
    """For how many operating models so many rules can be stored."""
    size = plan.design.size
    simulated = size.replicates if plan.tasks_per_block == 1 else _replicates(plan)
    each = size.years * (rules * simulated * plan.cost / 1e9 + _SECONDS_A_YEAR)
    seconds = max(_SECONDS, _SHARE_OF_RUN * plan.design.stock_years * plan.cost / 1e9)
    return int(min(seconds / each, _MOST_VALUES / (rules * _values_of_a_cell(plan))))


def _chosen_cells(plan: TaskPlan, drawn: Array) -> Array:
    """Every cell if that is cheap; otherwise the drawn rules, in the first operating models."""
    rules = plan.design.shape[2]
    scenarios = plan.design.cells // rules
    if _scenarios_afforded(plan, rules) >= scenarios:
        return np.arange(plan.design.cells)
    scenarios = min(max(_scenarios_afforded(plan, len(drawn)), 1), scenarios)
    return np.asarray(np.arange(scenarios)[:, None] * rules + np.sort(drawn)).ravel()


def _saved_values(plan: TaskPlan, folder: Folder, cells: Array) -> Array:
    """`(cell, metric, replicate)`, from tasks that split the replicates and so saved them all."""
    blocks: dict[range, list[int]] = {}
    for cell in cells.tolist():
        blocks.setdefault(plan.block_of(cell), []).append(cell)
    values = []
    for tasks, own in blocks.items():
        rows = np.subtract(own, plan.cells(tasks[0]).start)
        parts = [
            {key: saved[rows] for key, saved in folder.load(i).items() if key != "trajectories"}
            for i in tasks
        ]
        values.append(scoring.joined(plan.design.readers.scores, parts)["values"])
    return np.concatenate(values)


def _store_cells(plan: TaskPlan, folder: Folder, results: Results, cells: Array) -> list[str]:
    from baranov.results.tables import replicate_rows, trajectory_rows, writing_table

    design, count = plan.design, _replicates(plan)
    signals = [] if design.readers.trajectories else design.written["signals"]
    names = ["replicates"] * (not design.keep_replicates) + ["trajectories"] * bool(signals)
    known = partial(_saved_values, plan, folder) if plan.tasks_per_block > 1 else None
    with ExitStack() as stack:
        tables = {
            name: stack.enter_context(writing_table(folder.staging / f"excerpt/{name}.parquet"))
            for name in names
        }
        for some in results._simulated(cells, signals, count, known):
            if "replicates" in tables:
                tables["replicates"].add(replicate_rows(some.cells, results.metrics, some.values))
            if signals:
                series = some.series.swapaxes(0, 1)
                tables["trajectories"].add(
                    trajectory_rows(design, some.cells, range(count), signals, series)
                )
    return names


def _store_shapes(plan: TaskPlan, folder: Folder, cells: Array) -> None:
    from baranov.results.tables import shape_rows, writing_table

    with writing_table(folder.staging / "excerpt/shapes.parquet") as table:
        for cell in cells.tolist():
            table.add(shape_rows(cell, probing.STATUSES, probing.shape(plan, cell)))


def store_excerpt(plan: TaskPlan, folder: Folder, finished: dict[str, Any]) -> dict[str, Any]:
    """Add the excerpt to the staged tables, and return what the manifest says of it."""
    design = plan.design
    manifest.save(folder.staging / manifest.MANIFEST, finished)
    results = Results(folder.staging, design.builder.catalog, design)
    drawn = featured.rules(results, np.arange(design.cells).reshape(-1, design.shape[2]))[0]
    excerpt: dict[str, Any] = {"tables": [], "cells": []}
    try:
        cells = _chosen_cells(plan, drawn) if _values_of_a_cell(plan) else np.zeros(0, int)
        if len(cells := cells[~results._failed[cells]]):
            excerpt = {
                "tables": _store_cells(plan, folder, results, cells),
                "cells": cells.tolist(),
            }
        if len(drawn := drawn[~results._failed[drawn]]):
            _store_shapes(plan, folder, drawn)
            excerpt["tables"].append("shapes")
    except InputError as error:
        logging.getLogger("baranov").warning(
            f"what the report draws could not be stored with the results: {error}"
        )
    return excerpt
