"""Gathering what the report draws year by year: from the folder, or else by simulating it."""

import logging
from contextlib import suppress

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.engine import by_year
from baranov.engine.resimulate import Results
from baranov.errors import InputError
from baranov.report.briefing import Briefing
from baranov.results import featured, yearly
from baranov.results.conditions import Where
from baranov.results.grid import Grid
from baranov.results.reading import NotStored
from baranov.results.yearly import Yearly

_SECONDS = 10.0
"""By the components' rough costs."""


@attrs.frozen(eq=False)
class Years:
    """Scenarios and rules are numbered as in all the results."""

    scenarios: Array
    rules: Array
    together: Array
    """The rules that are drawn side by side."""
    future: Yearly | None
    """For those scenarios and rules, with the rule changing fastest."""
    pasts: dict[int, Yearly]
    """By the model's place."""
    note: str


def _held(results: Results, cells: Array) -> Array:
    """As many of these `(scenario, rule)` cells as the folder has, in the same form."""
    held, ran = yearly.held(results, cells), ~results._failed[cells]
    rules = (held & ran).any(axis=0) | ~ran.any(axis=0)
    cells = cells[held[:, rules].all(axis=1)][:, rules]
    return cells[:, :0] if results._failed[cells].all() else cells


def _future(results: Results, chosen: Array, wanted: Array, simulate: bool) -> Yearly:
    """The wanted cells, or else those of the chosen ones that the folder has."""
    lack: InputError = NotStored("no yearly values of these cells were kept")
    has_all = yearly.held(results, wanted).all()
    if has_all and (stored := yearly.stored(results, wanted.ravel())):
        return stored
    if simulate or has_all:
        try:
            return by_year.simulated_years(results, wanted, _SECONDS)
        except InputError as error:
            lack = error
    held = _held(results, chosen)[: len(wanted), : max(wanted.shape[1], featured.MOST_SIDE_BY_SIDE)]
    if held.size and (stored := yearly.stored(results, held.ravel())):
        return stored
    raise lack


def _pasts(results: Results, cells: Array) -> dict[int, Yearly]:
    """One that was not stored is shown only if today's model still gives the stored results."""
    shape, found = results.manifest["shape"], yearly.stored_pasts(results)
    cells = cells[~results._failed[cells]]
    places, firsts = np.unique(cells // (shape[1] * shape[2]), return_index=True)
    for place, cell in zip(places.tolist(), cells[firsts], strict=True):
        if place not in found:
            with suppress(InputError):
                if results._made is None:
                    results._check(np.array([cell]))
                if past := by_year.past_of(results._design, place):
                    found[place] = past
    return {place: found[place] for place in places.tolist() if place in found}


def _note(briefing: Briefing, scenarios: Array, rules: Array, replicates: int) -> str:
    said = []
    if len(scenarios) * len(rules) < briefing.grid.cells.size:
        of_rules, of_scenarios = (
            f"every {noun}"
            if len(some) == len(names)
            else f"{len(some):,} of the {len(names):,} {noun}s"
            for noun, some, names in (
                ("rule", rules, briefing.rules),
                ("scenario", scenarios, briefing.scenarios),
            )
        )
        said.append(
            f"This page holds the yearly values of {of_rules}, in {of_scenarios}. To see others, "
            "write the report again with --where, on a computer that has the experiment's files."
        )
    if replicates < briefing.evidence.replicates:
        said.append(
            f"These pictures rest on the first {replicates:,} of the "
            f"{briefing.evidence.replicates:,} replicates, so they differ a little from the tables."
        )
    return " ".join(said)


def gather(briefing: Briefing, where: Where) -> Years:
    results, count = briefing.results, len(briefing.rules)
    grid = Grid(results, where) if where else briefing.grid
    picked = featured.side_by_side(grid, briefing.chosen_metrics, briefing.objectives)
    together, wanted = grid.cells[0, picked] % count, featured.by_year(grid, picked)
    # What the run could not afford to store, the report does not simulate unasked.
    simulate = bool(where) or not yearly.held(results, wanted[0]).all()
    try:
        future = _future(results, grid.cells, wanted, simulate)
    except InputError as error:
        logging.getLogger("baranov").warning(f"the report lacks its yearly pictures: {error}")
        return Years(picked[:0], picked[:0], together, None, {}, f"Not drawn: {error}.")
    scenarios, rules = np.unique(future.rows // count), np.unique(future.rows % count)
    if not np.isin(together, rules).all():
        together = rules[: featured.MOST_SIDE_BY_SIDE]
    note = _note(briefing, scenarios, rules, future.replicates)
    return Years(scenarios, rules, together, future, _pasts(results, future.rows), note)
