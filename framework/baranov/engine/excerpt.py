"""What the report and the plots draw, stored with the results so that they need nothing else.

Which rules are drawn depends on the summary, so their cells are simulated again when it is ready.
"""

import logging
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np

from baranov.arrays import Array
from baranov.engine import probing
from baranov.engine.resimulate import Results
from baranov.engine.tasks import Cut
from baranov.errors import InputError
from baranov.results import featured, manifest
from baranov.results.folder import Folder
from baranov.results.reading import DRAWN_REPLICATES

_MOST_VALUES = 3_500_000
_SECONDS, _SHARE_OF_RUN = 1.0, 0.02
"""Cells beyond the report's own may take the longer of these, by the components' rough costs."""
_SECONDS_A_YEAR = 5e-4
"""What a year of one operating model takes, however few its lanes."""


def _replicates(cut: Cut) -> int:
    return min(cut.design.size.replicates, DRAWN_REPLICATES)


def _values_of_a_cell(cut: Cut) -> int:
    design = cut.design
    metrics = design.size.replicates * len(design.readers.scores)
    series = _replicates(cut) * design.size.years * len(design.written["signals"])
    return metrics * (not design.keep_replicates) + series * (not design.readers.trajectories)


def excerpt_values(cut: Cut) -> int:
    """The most numbers that an excerpt of this run can hold."""
    each = _values_of_a_cell(cut)
    least = min(cut.design.shape[2], featured.MOST) * each
    return max(min(cut.design.cells * each, _MOST_VALUES), least)


def _scenarios_afforded(cut: Cut, rules: int) -> int:
    """For how many operating models so many rules can be stored."""
    size = cut.design.size
    simulated = size.replicates if cut.tasks_per_block == 1 else _replicates(cut)
    each = size.years * (rules * simulated * cut.cost / 1e9 + _SECONDS_A_YEAR)
    seconds = max(_SECONDS, _SHARE_OF_RUN * cut.design.stock_years * cut.cost / 1e9)
    return int(min(seconds / each, _MOST_VALUES / (rules * _values_of_a_cell(cut))))


def _chosen_cells(cut: Cut, drawn: Array) -> Array:
    """Every cell if that is cheap; otherwise the drawn rules, in the first operating models."""
    rules = cut.design.shape[2]
    scenarios = cut.design.cells // rules
    if _scenarios_afforded(cut, rules) >= scenarios:
        return np.arange(cut.design.cells)
    scenarios = min(max(_scenarios_afforded(cut, len(drawn)), 1), scenarios)
    return np.asarray(np.arange(scenarios)[:, None] * rules + np.sort(drawn)).ravel()


def _saved_values(cut: Cut, folder: Folder, cells: Array) -> Array:
    """`(cell, metric, replicate)`, from tasks that split the replicates and so saved them all."""
    blocks: dict[range, list[int]] = {}
    for cell in cells.tolist():
        blocks.setdefault(cut.block_of(cell), []).append(cell)
    values = []
    for tasks, own in blocks.items():
        rows = np.subtract(own, cut.cells(tasks[0]).start)
        values.append(
            np.concatenate([folder.load(i, ["values"])["values"][rows] for i in tasks], -1)
        )
    return np.concatenate(values)


def _store_cells(cut: Cut, folder: Folder, results: Results, cells: Array) -> list[str]:
    from baranov.results.tables import replicate_rows, trajectory_rows, writing_table

    design, count = cut.design, _replicates(cut)
    signals = [] if design.readers.trajectories else design.written["signals"]
    names = ["replicates"] * (not design.keep_replicates) + ["trajectories"] * bool(signals)
    known = partial(_saved_values, cut, folder) if cut.tasks_per_block > 1 else None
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
                    trajectory_rows(some.cells, range(count), signals, series)
                )
    return names


def _store_shapes(cut: Cut, folder: Folder, cells: Array) -> None:
    from baranov.results.tables import shape_rows, writing_table

    with writing_table(folder.staging / "excerpt/shapes.parquet") as table:
        for cell in cells.tolist():
            table.add(shape_rows(cell, probing.STATUSES, probing.shape(cut, cell)))


def store_excerpt(cut: Cut, folder: Folder, finished: dict[str, Any]) -> dict[str, Any]:
    """Add the excerpt to the staged tables, and return what the manifest says of it."""
    design = cut.design
    manifest.save(folder.staging / manifest.MANIFEST, finished)
    results = Results(folder.staging, design.builder.catalog, design)
    drawn = featured.rules(results, np.arange(design.cells).reshape(-1, design.shape[2]))[0]
    excerpt: dict[str, Any] = {"tables": [], "cells": []}
    try:
        cells = _chosen_cells(cut, drawn) if _values_of_a_cell(cut) else np.zeros(0, int)
        if len(cells := cells[~results._failed[cells]]):
            excerpt = {"tables": _store_cells(cut, folder, results, cells), "cells": cells.tolist()}
        if len(drawn := drawn[~results._failed[drawn]]):
            _store_shapes(cut, folder, drawn)
            excerpt["tables"].append("shapes")
    except InputError as error:
        logging.getLogger("baranov").warning(
            f"what the report draws could not be stored with the results: {error}"
        )
    return excerpt
