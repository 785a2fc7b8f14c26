"""Simulating, within a time, the past and the yearly values that the report draws."""

import logging
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from baranov.arrays import Array
from baranov.engine.causes import cause_of
from baranov.engine.resimulate import Results
from baranov.engine.tasks import TaskPlan
from baranov.errors import InputError
from baranov.experiment.design import Design
from baranov.interfaces.driver import driver
from baranov.results import yearly
from baranov.results.reading import DRAWN_REPLICATES, NotStored
from baranov.results.yearly import Yearly

SECONDS_A_YEAR = 5e-4
"""What a year of one operating model takes, however few its lanes."""
_FEWEST_REPLICATES = 25
_OF_PAST = ("spawning_biomass", "biomass", "catch", "f", "ssb_msy", "f_msy")


def drawn_signals(design: Design) -> list[str]:
    """Those that the report draws and that every cell can give, whether or not they were kept."""
    found = list(design.written["signals"])
    for name in (name for name in yearly.SIGNALS if name not in found):
        with suppress(InputError):
            design.check_signals([name])
            found.append(name)
    return yearly.drawn_signals(found)


def simulated_years(
    results: Results, cells: Array, seconds: float, known: Callable[[Array], Array] | None = None
) -> Yearly:
    """For cells as `(scenario, rule)`. To save time it takes fewer replicates, then scenarios.

    `known` gives the metrics of cells' replicates, where the folder does not.
    """
    design = results._design
    size, signals = design.size, drawn_signals(design)
    each = cells.shape[1] * size.years * TaskPlan(design).cost / 1e9
    afforded = max(int(seconds / (len(cells) * each)), _FEWEST_REPLICATES)
    checkable = results._holder("replicates", cells) and not results._pooled(results.metrics).all()
    count = min(size.replicates, DRAWN_REPLICATES)
    simulated = size.replicates
    if known or checkable:
        count = simulated = min(count, afforded)
    # The count was chosen with no thought for the time that any year takes, which is allowed twice.
    scenarios = max(int(2 * seconds / (simulated * each + size.years * SECONDS_A_YEAR)), 1)
    rows = np.unique(cells[:scenarios])
    parts = [
        yearly.summed_up(some.cells, dict(zip(signals, some.series, strict=True)))
        for some in results._simulated(rows, signals, count, known)
    ]
    if not parts:
        raise NotStored("these cells failed")
    return yearly.joined(parts, rows)


def _past_signals(model: Any, run: Any) -> dict[str, Array]:
    """`(year, replicate)`. A past need not have every signal, or have it in every year."""
    simulation, lanes = driver(model).start(run), run.lanes
    found = {name: np.full((run.past_years, lanes), np.nan) for name in _OF_PAST}
    for row, year in enumerate(range(1 - run.past_years, 1)):
        signals = simulation.past(year)
        for name in (name for name in _OF_PAST if name in driver(model).provides):
            found[name][row] = np.nan if (value := signals.get(name)) is None else value
    return found


def past_of(design: Design, place: int) -> Yearly | None:
    """The past of one of the design's models, if it has any."""
    size, driving = design.size, driver(design.models[place])
    run = driving.run(size.years, size.seed, range(min(size.replicates, DRAWN_REPLICATES)))
    try:
        with np.errstate(all="ignore"):
            parts = [
                _past_signals(*one) for one in islice(driving.as_drawn(run), _FEWEST_REPLICATES)
            ]
    except Exception as error:  # No component had to read these years, so they may never have run.
        logging.getLogger("baranov").debug(f"model {place} gives no past: {cause_of(error)}")
        return None
    series = {name: np.hstack([part[name] for part in parts]).T[None] for name in _OF_PAST}
    kept = yearly.drawn_signals([name for name, own in series.items() if np.isfinite(own).any()])
    return yearly.summed_up(np.array([place]), {n: series[n] for n in kept}) if kept else None
