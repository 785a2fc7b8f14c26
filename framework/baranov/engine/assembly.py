"""Joining the outcomes of tasks into the folder's tables, one block at a time."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any

import numpy as np
import pyarrow as pa

from baranov.arrays import Array
from baranov.engine import scoring
from baranov.engine.counts import COUNTS
from baranov.engine.tasks import TaskPlan
from baranov.experiment.design import Design
from baranov.interfaces.driver import driver
from baranov.results import inputs
from baranov.results.folder import Folder
from baranov.results.statistics import STATISTICS
from baranov.results.tables import (
    draw_rows,
    numbers,
    replicate_rows,
    setting_columns,
    trajectory_rows,
    writing_table,
)

_MOST_YARDSTICKS, _SAMPLED_YARDSTICKS = 24, 8


def _yardsticks(design: Design) -> list[float | None]:
    """Each model's SSB_MSY as the window ends, if models are compared on it. Of many, only some."""
    found: list[float | None] = [None] * len(design.models)
    lasts = [score.last for score in design.readers.scores if "ssb_msy" in score.metric.needs]
    if lasts and len(found) > 1:
        count = len(found) if len(found) <= _MOST_YARDSTICKS else _SAMPLED_YARDSTICKS
        for place in set(np.linspace(0, len(found) - 1, count).round().astype(int)):
            driving, size = driver(design.models[place]), design.size
            run = driving.run(size.years, size.seed, range(min(size.replicates, 25)))
            with (
                suppress(Exception),
                np.errstate(all="ignore"),
            ):  # Its cells will say what is wrong.
                value = driving.median_points(run, max(lasts))["ssb_msy"]
                found[place] = float(f"{value:.6g}") if np.isfinite(value) else None
    return found


def assemble(plan: TaskPlan, folder: Folder, finish: Callable[[range], None]) -> dict[str, Any]:
    """Write the tables, and return what the manifest says of them. `finish` waits for tasks."""
    design, signals = plan.design, plan.design.readers.trajectories
    scores = design.readers.scores
    labels = [score.label for score in scores]
    naming = setting_columns(design)
    names = ["summary", "cells"] + ["replicates"] * design.keep_replicates
    names += ["trajectories"] if signals else []
    totals, undefined = np.zeros(len(COUNTS), np.int64), np.zeros(len(labels), np.int64)
    failed_cells, shortened = 0, inputs.shortener(design.builder.files.digests)

    def named(cells: Array) -> dict[str, Any]:
        settings = np.unravel_index(cells, design.shape)
        return {name: column.take(settings[axis]) for name, axis, column in naming}

    with ExitStack() as stack:
        tables = {
            n: stack.enter_context(writing_table(folder.staging / f"{n}.parquet")) for n in names
        }
        for block in plan.blocks():
            finish(block)
            cells, parts = plan.cells(block[0]), []
            ran = np.all([folder.load(i, ["errors"])["errors"] == "" for i in block], axis=0)
            for index in block:
                parts.append(folder.load(index))
                series = parts[-1].pop("trajectories")
                if signals:
                    series[~ran] = np.nan
                    rows = trajectory_rows(design, cells, plan.replicates(index), signals, series)
                    tables["trajectories"].add(rows)
            whole, statistics = parts[0], parts[0].get("statistics")
            if statistics is None:
                whole = scoring.joined(scores, parts)
                statistics = scoring.statistics_of(scores, whole)
                if design.keep_replicates:
                    tables["replicates"].add(replicate_rows(cells, labels, whole["values"]))
            errors = [shortened(error) if error else None for error in whole["errors"].tolist()]
            ran = whole["errors"] == ""
            counts = sum(part["counts"] for part in parts) * ran[:, None]

            n = statistics[..., -1].astype(np.int64)
            summary = named(np.repeat(cells, len(labels)))
            summary["metric"] = pa.array(labels).take(np.tile(np.arange(len(labels)), len(cells)))
            summary |= {name: numbers(statistics[..., i]) for i, name in enumerate(STATISTICS)}
            tables["summary"].add(summary | {"n": n.ravel()})
            tables["cells"].add(
                {"cell": np.array(cells, np.int32), **named(np.array(cells))}
                | dict(zip(COUNTS, counts.T, strict=True))
                | {"error": pa.array(errors, pa.string())}
            )
            totals += counts.sum(axis=0)
            undefined += (design.size.replicates - n[ran]).sum(axis=0)
            failed_cells += int((~ran).sum())

    if any(driver(m).drawn_values(driver(m).run(1, 1, range(1))) for m in design.models):
        names.append("draws")
        with writing_table(folder.staging / "draws.parquet") as table:
            for rows in draw_rows(design):
                table.add(rows)

    counted = dict(zip(COUNTS, totals.tolist(), strict=True)) | {"failed_cells": failed_cells}
    return {
        "tables": names,
        "columns": [name for name, _, _ in naming],
        "counts": counted,
        "ssb_msy": _yardsticks(design),
        "undefined": {label: int(n) for label, n in zip(labels, undefined, strict=True) if n},
    }
