"""The sheets of a workbook that are for people to read: a summary, a decision table and years."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.report.phrases import measures, signal_words
from baranov.results import export, featured, yearly
from baranov.results.conditions import Where
from baranov.results.grid import Grid, sign
from baranov.results.naming import counted, first_years, varying, with_none
from baranov.results.reading import NotStored, StoredResults
from baranov.results.statistics import STATISTICS
from baranov.results.workbook import MOST_COLUMNS, Number, Sheet
from baranov.results.yearly import Yearly

MOST_VALUES = 300_000
"""In each of these sheets. More would take minutes to write, and nobody would read them."""
STATISTIC_WORDS = {
    "mean": "Mean",
    "se": "Monte Carlo error of the mean",
    "min": "Lowest",
    "q05": "5th percentile",
    "q25": "25th percentile",
    "median": "Median",
    "q75": "75th percentile",
    "q95": "95th percentile",
    "max": "Highest",
    "n": "Count",
}
_BY_YEAR = ("mean", *yearly.SPREAD)
_CHOOSE = f"Choose up to {featured.MOST} with --where."


def _number_format(values: Array, form: str = "amount") -> str:
    """One for a column. An amount or a ratio has about three digits in its usual value."""
    if form == "percent":
        return "0.0%"
    if form == "year":
        return "0" if (np.nan_to_num(values) % 1 == 0).all() else "0.0"
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    decimals = min(2 - math.floor(math.log10(np.median(sizes))), 8) if sizes.size else 0
    return "#,##0" + f".{'0' * decimals}" * (decimals > 0)


def _naming(names: Any) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The columns that tell these rows apart, with the labels of models and rules."""
    differing = varying(names, list(names.columns))
    columns = [name for name in names.columns if name in ("model", "rule", *differing)]
    columns = columns or list(names.columns)
    return columns, list(export.rows(with_none(names)[columns]))


def _left_out(name: str, why: str) -> Sheet:
    return Sheet(name, ["This sheet is empty"], [[why]], lacks=why)


def _too_large(name: str, values: int) -> Sheet:
    why = f"It would have {values:,} values, and the limit is {MOST_VALUES:,}."
    return _left_out(name, f"{why} Choose some with --metric or --where.")


def formatted(results: StoredResults, frame: Any) -> dict[str, list[str]]:
    """By column of statistics, a number format for each row of a summary."""
    found, metric = {}, frame["metric"].to_numpy()
    forms = {each.label: each.form for each in measures(results, list(set(metric)))}
    for name in (name for name in STATISTICS if name in frame and name != "n"):
        sized_by = frame["mean" if "mean" in frame and name != "se" else name].to_numpy(float)
        each = {m: _number_format(sized_by[metric == m], form) for m, form in forms.items()}
        found[name] = [each[label] for label in metric]
    return found


def summary(
    results: StoredResults, names: Any, labels: Sequence[str], values: Array, what: str | None
) -> Sheet:
    """A column for each metric. `what` the values are, or None if they count replicates."""
    columns, named = _naming(names)
    if (size := values.size + len(named) * len(columns)) > MOST_VALUES:
        return _too_large("summary", size)
    header, formats = [], []
    for measure, own in zip(measures(results, labels), values.T, strict=True):
        last = ", ".join(filter(None, (what, measure.unit))) if what else "Count of replicates"
        header.append(f"{measure.title}\n{measure.years}\n{last}")
        formats.append(_number_format(own, measure.form) if what else "0")
    rows = (
        [*name, *map(Number, row, formats)]
        for name, row in zip(named, values.tolist(), strict=True)
    )
    return Sheet("summary", [*columns, *header], rows, len(columns))


def decision_table(
    results: StoredResults, where: Where, labels: Sequence[str], statistic: str
) -> Sheet:
    """For each metric, rules down the side and scenarios across the top."""
    name, statistic = "decision table", "mean" if statistic in ("se", "n") else statistic
    try:
        grid = Grid(results, where)
    except InputError:
        return _left_out(name, "The cells that --where chose are not every rule in every scenario.")
    header = ["Metric", "Years", "Rule", "Statistic", "Unit", "Better"]
    if (size := len(labels) * len(grid.rules) * (len(header) + len(grid.cells))) > MOST_VALUES:
        return _too_large(name, size)
    values, average = grid.statistic(statistic, labels), grid.average(statistic, labels)
    scenarios, rules = grid.scenario_names, grid.rule_names()
    across = ["Weighted average" if grid.weights_note else "Average", "Worst case"]
    if len(header) + len(scenarios) + len(across) > MOST_COLUMNS:
        return _left_out(name, "Excel has too few columns; choose some scenarios with --where.")

    def rows() -> Iterator[list[Any]]:
        for measure, own, mean in zip(measures(results, labels), values, average, strict=True):
            worst = (own * (way := sign(measure.better))).min(axis=0) * way
            worst = np.full(len(rules), np.nan) if measure.better == "neither" else worst
            said = [STATISTIC_WORDS[statistic], measure.unit, measure.better]
            format = _number_format(own, measure.form)
            for rule, row in zip(rules, np.vstack([own, mean, worst]).T.tolist(), strict=True):
                numbers = (Number(value, format) for value in row)
                yield [measure.title, measure.years, rule, *said, *numbers]

    return Sheet(name, [*header, *scenarios, *across], rows(), 3)


def _by_year(results: StoredResults, chosen: Array) -> Yearly:
    """Of as many cells as the folder has and a sheet takes. Only a few are simulated again."""
    experiment, cells = results.manifest["experiment"], chosen[~results._failed[chosen]]
    most = MOST_VALUES // (max(len(experiment["signals"]), 1) * experiment["years"] * len(_BY_YEAR))
    whole = "trajectories" in results.manifest["tables"]
    traced = cells[np.isin(cells, results._excerpt["cells"]) | whole][:most]
    held = cells[yearly.held(results, cells)][:most]
    if len(held) < len(cells) <= min(featured.MOST, most):
        traced = cells
    if len(held) > len(traced) and (stored := yearly.stored(results, held)):
        return stored
    if not len(traced) or not experiment["signals"]:
        raise NotStored(f"they were not kept, or failed. {_CHOOSE.rstrip('.')}")
    return yearly.from_trajectories(results, traced, experiment["signals"])


def yearly_values(results: StoredResults, where: Where) -> Sheet:
    """A row for each cell, signal and year. A last heading says what is left out, if anything."""
    name, manifest, chosen = "yearly values", results.manifest, results._chosen(where)
    try:
        found = _by_year(results, chosen)
    except InputError as error:
        return _left_out(
            name, f"These cells have no yearly values: {results._shortened(str(error))}."
        )
    cells, count = found.rows, found.replicates
    kept = dict.fromkeys([*manifest["experiment"]["signals"], *yearly.SIGNALS])
    signals = [signal for signal in kept if signal in found.values]
    picked = [yearly.STATISTICS.index(statistic) for statistic in _BY_YEAR]
    values = np.stack([found.values[signal][:, picked] for signal in signals]).swapaxes(2, 3)
    columns, named = _naming(results._named(chosen, 1))
    replicates, notes = manifest["experiment"]["replicates"], []
    if len(cells) < len(chosen):
        notes.append(
            f"Only {len(cells):,} of the {counted(len(chosen), 'cell')} are here. {_CHOOSE}"
        )
    if count < replicates:
        notes.append(f"These are of the first {count:,} of the {replicates:,} replicates.")
    formats = list(map(_number_format, values))

    def rows() -> Iterator[list[Any]]:
        places = np.searchsorted(chosen, cells)
        each = zip(places, first_years(manifest, cells), values.swapaxes(0, 1), strict=True)
        for place, first, own in each:
            for signal, format, series in zip(signals, formats, own.tolist(), strict=True):
                text, unit = signal_words(manifest, signal)
                for year, row in enumerate(series, first or 1):
                    numbers = (Number(value, format) for value in row)
                    yield [*named[place], text, unit or None, year, *numbers]

    header = [*columns, "Quantity", "Unit", "Year", *(STATISTIC_WORDS[s] for s in _BY_YEAR), *notes]
    return Sheet(name, header, rows(), len(columns) + 3, " ".join(notes))
