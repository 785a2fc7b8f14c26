"""From a model's own stock and the general settings, to the stock that is simulated."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import zip_longest
from typing import Any

import attrs
import numpy as np

from baranov.errors import InputError
from baranov.interfaces.driver import Note
from baranov.interfaces.run import Run
from baranov.interfaces.tables import called
from baranov.population import simulated_past, start
from baranov.population.change import BIOLOGY, Change
from baranov.population.curves import Frame
from baranov.population.fleet import Fishery, Fleet, shares_of
from baranov.population.sexes import with_sexes
from baranov.population.simulation import Population
from baranov.population.stock import Scenario, Stock
from baranov.population.survey import USUAL_SAMPLE, USUAL_SD, KnownSurvey, Survey, Surveying
from baranov.population.timeline import Timeline

_LENGTH_KEYS = re.compile("'(minimum_length|maximum_length|l50)':")
_SURVEYS_JUMP = (
    "The start is moved, and the surveys keep their real past, so they jump in year 1. "
    "List the surveys yourself to have their past simulated too."
)
_BEYOND = (
    "no F up to max_f reaches the stock's target, so F_MSY and the status that rests on it mean "
    "little."
)

Settings = Mapping[str, Any]


@contextmanager
def about(name: str) -> Iterator[None]:
    """Start a refusal with the name of the setting."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def entries(settings: Settings, key: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Each table of a list, with what messages call it."""
    return ((f"{key}: {name}", table) for name, table in called(settings[key]))


def _change(table: Mapping[str, Any], stock: Stock, surveys: list[str], run: Run) -> Change:
    change, ages = Change(**table).counted(run), stock.ages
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
    if change.what == "catchability" and stock.sampling is None and not surveys:
        raise InputError("this model has no survey, so it has no catchability to change")
    if change.survey is not None and change.survey.lower() not in surveys:
        raise InputError(
            f"there is no survey '{change.survey}'. Name one of `surveys`, or leave it out"
        )
    return change


def _fishery(settings: Settings, frame: Frame, max_f: float) -> Fishery:
    fleets, fates = [Fleet(**table) for table in settings["fleets"]], []
    shares, on_landings = shares_of(fleets), settings["quota_on"] == "landings"
    if (fixed := sum(fleet.f or 0.0 for fleet in fleets)) > np.min(max_f):
        raise InputError(
            f"fleets: the fixed Fs sum to {fixed:g}, which is above max_f ({np.min(max_f):g}). "
            "Lower them, or raise max_f"
        )
    for (name, _), fleet, share in zip(entries(settings, "fleets"), fleets, shares, strict=True):
        with about(name):
            fates.append(fleet.fates(frame))
            if share and fates[-1][on_landings].max() < 1e-6:
                raise InputError(
                    f"it {'lands' if on_landings else 'kills'} no fish, so it cannot take a share. "
                    "Check its selectivity, retention and lengths"
                )
    return Fishery(fleets, fates, shares, on_landings)


def _surveys(settings: Settings, stock: Stock, frame: Frame, run: Run) -> Iterator[Surveying]:
    own = stock.sampling
    for (name, table), real in zip_longest(entries(settings, "surveys"), settings["real_surveys"]):
        survey = Survey(**table)
        size = table.get("sample_size", own.survey_sample_size if own else USUAL_SAMPLE)
        known = KnownSurvey(
            name=survey.name,
            index_signal=f"{survey.name}_index",
            ages_signal=f"{survey.name}_ages" if size else None,
            timing=survey.timing,
            units=survey.units,
            sd=table.get("sd", own.survey_sd if own else USUAL_SD),
            sample_size=size,
            catchability=survey.catchability,
        )
        with about(name):
            selectivity = frame.by_age(survey.selectivity, "selectivity")
            if not selectivity.any():
                raise InputError("its selectivity is 0 at every age")
            missing = frozenset(run.counted(int(year)) for year in survey.missing)
        yield Surveying(survey, known, selectivity, missing, real)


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
            geometric = settings["past_shape"] == "geometric"
            stock = simulated_past.with_history(stock, settings["past_f"], settled, geometric, run)
    elif settings["past_start"] != "unfished":
        raise InputError("past_start needs a past_f to start")
    elif settings["past_shape"] != "straight":
        raise InputError("past_shape needs a past_f to shape")

    changes, surveys = [], [survey["name"].lower() for survey in settings["surveys"]]
    for name, table in entries(settings, "changes"):
        with about(name):
            changes.append(_change(table, stock, surveys, run))
    if any(change.start < 1 for change in changes):
        stock = simulated_past.with_early_changes(stock, changes, settings["keep_steepness"])

    if (status := settings["start_status"]) is not None:
        points = stock.reference_points_for(stock.changes.get(1, stock.at_age))
        if settings["start_by"] == "fishing":
            stock = start.fished_to(status, stock, points, max_f)
        stock = start.scaled_to(status, stock, points)

    if settings["female_share"] is not None or settings["male_factors"] is not None:
        with about("male_factors" if settings["male_factors"] is not None else "female_share"):
            stock = with_sexes(stock, settings["female_share"], settings["male_factors"])

    lengths, ages = settings["lengths"], stock.ages
    with about("lengths"):
        frame = Frame(stock.at_age, ages, lengths and lengths.of(stock.at_age, ages))
    scenario = Scenario(
        frame=frame,
        lengths=lengths,
        fishery=_fishery(settings, frame, max_f) if settings["fleets"] else None,
        surveys=tuple(_surveys(settings, stock, frame, run)),
        changes=tuple(changes),
        status_against=settings["status_against"],
        keep_steepness=settings["keep_steepness"],
        collapse_below=settings["collapse_below"],
        median_errors=settings["data_errors"] == "median-1",
        survival_sd=settings["survival_sd"],
    )
    stock = attrs.evolve(stock, scenario=scenario)
    factor = np.atleast_1d(settings["start_factor"])
    if np.any(cv := settings["start_cv"]):
        sd = np.sqrt(np.log1p(np.square(cv)))
        factor = factor * np.exp(
            sd * run.draw("starting numbers", lambda rng: rng.standard_normal()) - sd**2 / 2
        )
    if (uncertainty := settings["uncertainty"]) is not None:
        by_age = uncertainty.factors(run)
        factor = factor * (stock.at_age.for_each_sex(by_age) if len(by_age) > 1 else by_age)
    if (factor == 1).all():
        return stock
    first = Population(stock, attrs.evolve(run, settings=1), max_f).numbers
    return attrs.evolve(
        stock,
        past=start.leading_to(first, factor, stock.past),
        scenario=attrs.evolve(scenario, first_recruits_final=True),
    )


def _check_years(settings: Settings, run: Run) -> None:
    for name, table in entries(settings, "changes"):
        for key in ("start", "full", "end"):
            if key in table and run.counted(table[key]) > run.years:
                raise InputError(
                    f"{name}: `{key}` ({table[key]}) is after the run's last year, "
                    f"{run._named(run.years)}. Make it earlier, or raise `years`"
                )
    for name, table in entries(settings, "surveys"):
        for year in map(int, table.get("missing", ())):
            if not 1 - run.past_years <= run.counted(year) <= run.years:
                raise InputError(
                    f"{name}: the `missing` year {year} is outside the years with data, "
                    f"{run._named(1 - run.past_years)} to {run._named(run.years)}"
                )
        if table.get("lag", 0) >= run.past_years:
            raise InputError(
                f"{name}: its `lag` must be under the {run.past_years} years of the past"
            )


def _doubts(stock: Stock, scenario: Scenario, run: Run, max_f: float) -> Iterator[str]:
    if any(change.known and change.what == "uptake" for change in scenario.changes):
        yield "uptake is always reported truly, so `known` changes nothing for it"
    if scenario.fishery is not None:
        means = Timeline(stock, run).at(0).lasting
        if not (means.points.msy > 0).all():
            yield "The fixed Fs of its fleets leave no catch for the quota at F_MSY."
        if (means.points.f_msy > max_f).any():
            yield f"With its fleets {_BEYOND} A fleet may be unable to take its share."
    if not any(change.what in BIOLOGY and change.end is None for change in scenario.changes):
        return
    view = Timeline(stock, attrs.evolve(run, settings=1)).at(run.years)
    before, after = view.unchanged.points, view.lasting.points
    if (after.f_msy > max_f).any() and not (before.f_msy > max_f).any():
        yield f"After its changes {_BEYOND}"
    if not (after.ssb_msy > 1e-6 * before.ssb_msy).all():
        remedy = ' Set status_against = "initial".' * (scenario.status_against == "current")
        yield f"After its changes the stock cannot replace itself, so its SSB_MSY is 0.{remedy}"
    elif not (after.msy > 1e-6 * before.msy).all() and (before.msy > 0).all():
        yield "After its changes no fish can be caught, so its MSY is 0 and F_MSY means nothing."
    elif view.lasting.effect.key and all(map(np.array_equal, *map(_values, (before, after)))):
        yield "Its reference points are fixed by the model, and do not follow the lasting changes."


def _values(points: Any) -> tuple[Any, ...]:
    return attrs.astuple(points, recurse=False)


def examined(stock: Stock, settings: Settings, run: Run, max_f: float) -> list[Note]:
    """Refuse years beyond the run. Return the settings in words, and any doubts."""
    _check_years(settings, run)
    scenario = stock._scenario or Scenario()
    said = [change.in_words(run) for change in scenario.changes]
    said += [scenario.fishery.in_words()] if scenario.fishery else []
    if scenario.lengths is not None and _LENGTH_KEYS.search(
        str([settings["fleets"], settings["surveys"]])
    ):
        said.append(scenario.lengths.in_words())
    if scenario.status_against == "initial":
        said.append("Status is measured against the reference points of year 0.")
    if scenario.keep_steepness and scenario.changes:
        said.append("The stock-recruit curve keeps its steepness and unfished recruits throughout.")
    if np.any(scenario.collapse_below):
        said.append("A stock that falls below collapse_below has no fish or fishing after that.")
    if scenario.median_errors:
        said.append("The errors of the data have a median of 1, so their mean is above 1.")
    if np.any(settings["start_factor"] != 1) or np.any(settings["start_cv"]):
        said.append(
            "The numbers of year 1 are scaled by start_factor and start_cv. Past catches are kept, "
            "and past numbers and F are worked back from them."
        )
    if settings["uncertainty"] is not None:
        said.append(
            f"Each replicate draws its numbers of year 1 from {settings['uncertainty'].source}. "
            "Past catches are kept, and past numbers and F are worked back from them."
        )
    said += [real.in_words() for real in settings["real_surveys"]]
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
    moved = settings["start_status"] is not None or np.any(settings["start_factor"] != 1)
    if moved and settings["real_surveys"]:
        notes.append(("warning", _SURVEYS_JUMP))
    return notes + [("warning", text) for text in _doubts(stock, scenario, run, max_f)]
