"""What the report and the plots draw, stored with the results so that they need nothing else.

Which rules are drawn depends on the summary, so their cells are simulated again when it is ready.
"""

import logging
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np

from baranov.arrays import Array
from baranov.engine import by_year, probing, scoring
from baranov.engine.resimulate import Results
from baranov.engine.tasks import TaskPlan
from baranov.errors import InputError
from baranov.results import featured, manifest, yearly
from baranov.results.folder import Folder
from baranov.results.grid import Grid
from baranov.results.reading import DRAWN_REPLICATES

_MOST_VALUES = 3_500_000
_SECONDS, _SHARE_OF_RUN = 1.0, 0.02
"""Cells beyond the report's own may take the longer of these, by the components' rough costs."""
_SECONDS_BY_YEAR, _SHARE_BY_YEAR = 2.0, 0.05
"""The same, for the report's yearly values where the trajectories do not give them."""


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
    each = size.years * (rules * simulated * plan.cost / 1e9 + by_year.SECONDS_A_YEAR)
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


def _store_years(plan: TaskPlan, folder: Folder, results: Results, cells: Array) -> None:
    from baranov.results.tables import writing_table

    seconds = max(_SECONDS_BY_YEAR, _SHARE_BY_YEAR * plan.design.stock_years * plan.cost / 1e9)
    known = partial(_saved_values, plan, folder) if plan.tasks_per_block > 1 else None
    found = by_year.simulated_years(results, cells, seconds, known)
    with writing_table(folder.staging / "excerpt/yearly.parquet") as table:
        for rows in yearly.table_rows(found, "cell", first_year=1):
            table.add(rows)


def _store_pasts(plan: TaskPlan, folder: Folder, cells: Array) -> list[str]:
    from baranov.results.tables import writing_table

    design = plan.design
    places = np.unique(cells * design.shape[0] // design.cells).tolist()
    if not (pasts := list(filter(None, (by_year.past_of(design, place) for place in places)))):
        return []
    with writing_table(folder.staging / "excerpt/past.parquet") as table:
        for past in pasts:
            first_year = 1 - design.models[past.rows[0]].past_years
            for rows in yearly.table_rows(past, "model", first_year):
                table.add(rows)
    return ["past"]


def _lacks_years(plan: TaskPlan, cells: Array, excerpt: dict[str, Any]) -> bool:
    """Whether the trajectories that are kept leave out some of these cells, or a drawn signal."""
    design = plan.design
    whole = bool(design.readers.trajectories) or np.isin(cells, excerpt["cells"]).all()
    return not (whole and set(by_year.drawn_signals(design)) <= set(design.written["signals"]))


def store_excerpt(plan: TaskPlan, folder: Folder, finished: dict[str, Any]) -> dict[str, Any]:
    """Add the excerpt to the staged tables, and return what it adds to the manifest."""
    design = plan.design
    manifest.save(folder.staging / manifest.MANIFEST, finished)
    results = Results(folder.staging, design.builder.catalog, design)
    grid, failed = Grid(results), results._failed
    drawn = featured.rules(results, grid.cells)[0]
    together = featured.side_by_side(grid, (), results._objectives())
    excerpt: dict[str, Any] = {"tables": [], "cells": []}
    words = {}
    try:
        words = manifest.in_words(design, together.tolist())
        cells = _chosen_cells(plan, drawn) if _values_of_a_cell(plan) else np.zeros(0, int)
        if len(cells := cells[~failed[cells]]):
            excerpt = {
                "tables": _store_cells(plan, folder, results, cells),
                "cells": cells.tolist(),
            }
        shaped = np.union1d(drawn, together)
        if len(shaped := shaped[~failed[shaped]]):
            _store_shapes(plan, folder, shaped)
            excerpt["tables"].append("shapes")
        cells = featured.by_year(grid, together)
        excerpt["tables"] += _store_pasts(plan, folder, cells[~failed[cells]])
        if not failed[cells].all() and _lacks_years(plan, cells[~failed[cells]], excerpt):
            _store_years(plan, folder, results, cells)
            excerpt["tables"].append("yearly")
    except InputError as error:
        logging.getLogger("baranov").warning(
            f"what the report draws could not be stored with the results: {error}"
        )
    return {"excerpt": excerpt, "descriptions": words}
