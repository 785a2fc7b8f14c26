"""From a model's own stock and the general settings, to the stock that is simulated."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import attrs
import numpy as np

from baranov.errors import InputError
from baranov.interfaces.driver import Note
from baranov.interfaces.run import Run
from baranov.interfaces.tables import item_names
from baranov.population import simulated_past, start
from baranov.population.change import BIOLOGY, Change
from baranov.population.simulation import Population
from baranov.population.stock import Scenario, Stock
from baranov.population.timeline import Timeline, ages_of

Settings = Mapping[str, Any]


@contextmanager
def about(name: str) -> Iterator[None]:
    """Start a refusal with the name of the setting."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _entries(settings: Settings, key: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Each table of a list, with what messages call it."""
    for place, (name, table) in enumerate(
        zip(item_names(settings[key]), settings[key], strict=True), 1
    ):
        yield f"{key}: entry {place}" + (f" ({name})" if name != str(place) else ""), table


def _change(table: Mapping[str, Any], stock: Stock, run: Run) -> Change:
    change, ages = Change(**table).counted(run), ages_of(stock)
    earliest = 1 - len(stock.past.f) if stock.past.simulated and change.what != "uptake" else 1
    if change.start < earliest:
        why = (
            "the first year of the simulated past" if earliest < 1 else "since the past is assessed"
        )
        why = "since the past has no quota" if stock.past.simulated and earliest == 1 else why
        raise InputError(
            f"`start` ({table['start']}) must be {run._named(earliest)} or later, {why}"
        )
    if change.ages and not ages.min() <= change.ages[0] <= change.ages[-1] <= ages.max():
        raise InputError(f"`ages` must lie within the stock's, {ages.min()} to {ages.max()}")
    if change.what == "catchability" and stock.sampling is None:
        raise InputError("this model has no survey, so it has no catchability to change")
    if change.survey is not None:
        raise InputError(
            f"there is no survey '{change.survey}'. Name one of `surveys`, or leave it out"
        )
    return change


def prepared(stock: Stock, settings: Settings, run: Run, max_f: float) -> Stock:
    """Apply the settings: first to the past, then to the numbers of year 1."""
    if settings["past_f"] is not None:
        with about("past_f"):
            if not stock.past.simulated:
                raise InputError(
                    "this model has a past of its own, which is not simulated. Leave past_f out, "
                    "and move the start with start_status or start_factor"
                )
            settled = settings["past_start"] == "equilibrium"
            stock = simulated_past.with_history(stock, settings["past_f"], settled, run)
    elif settings["past_start"] != "unfished":
        raise InputError("past_start needs a past_f to start")

    changes = []
    for name, table in _entries(settings, "changes"):
        with about(name):
            changes.append(_change(table, stock, run))
    if any(change.start < 1 for change in changes):
        stock = simulated_past.with_early_changes(stock, changes)

    if (status := settings["start_status"]) is not None:
        points = stock.reference_points_for(stock.changes.get(1, stock.at_age))
        if settings["start_by"] == "fishing":
            stock = start.fished_to(status, stock, points, max_f)
        stock = start.scaled_to(status, stock, points)

    scenario = Scenario(
        changes=tuple(changes),
        status_against=settings["status_against"],
        survival_sd=settings["survival_sd"],
    )
    stock = attrs.evolve(stock, scenario=scenario)
    factor = np.atleast_1d(settings["start_factor"])
    if np.any(cv := settings["start_cv"]):
        sd = np.sqrt(np.log1p(np.square(cv)))
        factor = factor * np.exp(
            sd * run.draw("starting numbers", lambda rng: rng.standard_normal()) - sd**2 / 2
        )
    if (factor == 1).all():
        return stock
    first = Population(stock, attrs.evolve(run, settings=1), max_f).numbers
    return attrs.evolve(
        stock,
        past=start.leading_to(first, factor, stock.past),
        scenario=attrs.evolve(scenario, first_recruits_final=True),
    )


def _check_years(settings: Settings, run: Run) -> None:
    for name, table in _entries(settings, "changes"):
        for key in ("start", "full", "end"):
            if key in table and run.counted(table[key]) > run.years:
                raise InputError(
                    f"{name}: `{key}` ({table[key]}) is after the run's last year, "
                    f"{run._named(run.years)}. Make it earlier, or raise `years`"
                )


def _doubts(stock: Stock, scenario: Scenario, run: Run) -> Iterator[str]:
    if any(change.known and change.what == "uptake" for change in scenario.changes):
        yield "uptake is always reported truly, so `known` changes nothing for it"
    if not any(change.what in BIOLOGY and change.end is None for change in scenario.changes):
        return
    view = Timeline(stock, attrs.evolve(run, settings=1)).at(run.years)
    before, after = view.unchanged.points, view.lasting.points
    if not (after.ssb_msy > 1e-6 * before.ssb_msy).all():
        remedy = ' Set status_against = "initial".' * (scenario.status_against == "current")
        yield f"After its changes the stock cannot replace itself, so its SSB_MSY is 0.{remedy}"
    elif view.lasting.effect.key and all(map(np.array_equal, *map(_values, (before, after)))):
        yield "Its reference points are fixed by the model, and do not follow the lasting changes."


def _values(points: Any) -> tuple[Any, ...]:
    return attrs.astuple(points, recurse=False)


def examined(stock: Stock, settings: Settings, run: Run) -> list[Note]:
    """Refuse years beyond the run. Return the settings in words, and any doubts."""
    _check_years(settings, run)
    scenario = stock._scenario or Scenario()
    said = [change.in_words(run) for change in scenario.changes]
    if scenario.status_against == "initial":
        said.append("Status is measured against the reference points of year 0.")
    if np.any(settings["start_factor"] != 1) or np.any(settings["start_cv"]):
        said.append(
            "The numbers of year 1 are scaled by start_factor and start_cv. Past catches are kept, "
            "and past numbers and F are worked back from them."
        )
    if settings["start_status"] is not None and settings["start_by"] == "scaling":
        said.append(
            "start_status scales past recruits too, and with them a fitted assessment's "
            'SSB_MSY, so that it cannot see the new status. With one, set start_by = "fishing".'
        )
    if settings["past_f"] is not None:
        before = (
            "unfished" if settings["past_start"] == "unfished" else "in equilibrium at its first F"
        )
        said.append(f"The past follows past_f, in place of its own. Before that it is {before}.")
    notes: list[Note] = [("assumption", text) for text in said]
    return notes + [("warning", text) for text in _doubts(stock, scenario, run)]
