"""The sheets of a workbook that are for people to read: a summary, a decision table and years."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.results import export, featured
from baranov.results.conditions import Where
from baranov.results.grid import Grid, sign
from baranov.results.naming import counted, first_years, is_year, span, varying, with_none
from baranov.results.reading import DRAWN_REPLICATES, StoredResults
from baranov.results.statistics import STATISTICS, summarise
from baranov.results.workbook import MOST_COLUMNS, Number, Sheet

MOST_VALUES = 500_000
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
_BY_YEAR = ("mean", "q05", "q25", "median", "q75", "q95")
_MOST_READ = 8_000_000
_SPAWNING = "the unit of spawning biomass"
_SIGNALS = {
    "spawning_biomass": ("Spawning biomass", _SPAWNING),
    "ssb_msy": ("SSB_MSY", _SPAWNING),
    "ssb_unfished": ("Unfished spawning biomass", _SPAWNING),
    "dynamic_ssb_unfished": ("Spawning biomass with no fishing", _SPAWNING),
    "biomass": ("Biomass", "t"),
    "recruits": ("Recruits", "thousands"),
    "f": ("Fishing mortality", "per year"),
    "f_msy": ("F_MSY", "per year"),
    **{name: (name.capitalize(), "t") for name in ("catch", "quota", "landings", "discards")},
    **{name: (name.upper(), "t") for name in ("msy", "abc", "ofl")},
}


def number_format(values: Array, about: Mapping[str, Any] | None = None) -> str:
    """One for a column: percentages for shares, and else about three digits of a usual value."""
    if about is not None and about["unit"].startswith(("share", "fraction")):
        return "0.0%"
    if about is not None and is_year(about):
        return "0" if (np.nan_to_num(values) % 1 == 0).all() else "0.0"
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    decimals = min(2 - math.floor(math.log10(np.median(sizes))), 8) if sizes.size else 0
    return "#,##0" + f".{'0' * decimals}" * (decimals > 0)


def title(about: Mapping[str, Any]) -> str:
    """A metric's title without its window, which is given beside it as calendar years."""
    return re.sub(r"(, )?window = \[\d+, \d+\](?(1)|(, )?)", "", about["title"]).removesuffix(" ()")


def years(results: StoredResults, about: Mapping[str, Any]) -> str:
    text = span(results.manifest, about["window"], " to ")
    return f"years {text}" if text.startswith(f"{about['window'][0]} ") else text


def _titles(results: StoredResults, labels: Sequence[str]) -> list[str]:
    """Two metrics that would read alike get their labels too."""
    abouts = [results._about(label) for label in labels]
    keys = [(title(about), about["window"]) for about in abouts]
    return [
        key[0] + f" ({label})" * (keys.count(key) > 1)
        for key, label in zip(keys, labels, strict=True)
    ]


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
    for name in (name for name in STATISTICS if name in frame and name != "n"):
        sized_by = frame["mean" if "mean" in frame and name != "se" else name].to_numpy(float)
        each = {m: number_format(sized_by[metric == m], results._about(m)) for m in set(metric)}
        found[name] = [each[label] for label in metric]
    return found


def summary(
    results: StoredResults, names: Any, labels: Sequence[str], values: Array, what: str | None
) -> Sheet:
    """A column for each metric. `what` the values are, or None if they count replicates."""
    if values.size > MOST_VALUES:
        return _too_large("summary", values.size)
    columns, named = _naming(names)
    abouts = [results._about(label) for label in labels]
    header = [
        f"{text}\n{years(results, about)}\n"
        + (f"{what}{', ' * bool(about['unit'])}{about['unit']}" if what else "Count of replicates")
        for text, about in zip(_titles(results, labels), abouts, strict=True)
    ]
    formats = list(map(number_format, values.T, abouts)) if what else ["0"] * len(labels)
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
    if (size := grid.cells.size * len(labels)) > MOST_VALUES:
        return _too_large(name, size)
    values, average = grid.statistic(statistic, labels), grid.average(statistic, labels)
    scenarios, rules = grid.scenario_names, grid.rule_names()
    across = ["Weighted average" if grid.weights_note else "Average", "Worst case"]
    header = ["Metric", "Years", "Rule", "Statistic", "Unit", "Better"]
    if len(header) + len(scenarios) + len(across) > MOST_COLUMNS:
        return _left_out(name, "Excel has too few columns; choose some scenarios with --where.")

    def rows() -> Iterator[list[Any]]:
        each = zip(labels, _titles(results, labels), values, average, strict=True)
        for label, text, own, mean in each:
            about = results._about(label)
            worst = (own * (way := sign(about["better"]))).min(axis=0) * way
            worst = np.full(len(rules), np.nan) if about["better"] == "neither" else worst
            said = [STATISTIC_WORDS[statistic], about["unit"], about["better"]]
            format, when = number_format(own, about), years(results, about)
            for rule, row in zip(rules, np.vstack([own, mean, worst]).T.tolist(), strict=True):
                yield [text, when, rule, *said, *(Number(value, format) for value in row)]

    return Sheet(name, [*header, *scenarios, *across], rows(), 3)


def _to_show_by_year(results: StoredResults, chosen: Array) -> tuple[Array, int]:
    """Cells, and how many of their replicates. Only a few cells are simulated again."""
    experiment = results.manifest["experiment"]
    count, cells = experiment["replicates"], chosen[~results._failed[chosen]]
    if "trajectories" not in results.manifest["tables"]:
        count, stored = min(count, DRAWN_REPLICATES), np.isin(cells, results._excerpt["cells"])
        cells = cells if len(cells) <= featured.MOST else cells[stored]
    each = len(experiment["signals"]) * experiment["years"] * len(_BY_YEAR)
    return cells[: MOST_VALUES // each], count


def _by_year(results: StoredResults, cells: Array, count: int) -> Array:
    """`(signal, cell, year, statistic)`."""
    experiment, parts = results.manifest["experiment"], []
    signals, places = experiment["signals"], [STATISTICS.index(name) for name in _BY_YEAR]
    step = max(_MOST_READ // (len(signals) * count * experiment["years"]), 1)
    for some in np.split(cells, range(step, len(cells), step)):
        series = results._stored_series(some, signals, count)
        series = results._missing_series(some, signals, count) if series is None else series
        series = np.where(np.isfinite(series), series, np.nan)
        parts.append(summarise(series.swapaxes(2, 3))[..., places])
    return np.concatenate(parts, axis=1)


def yearly_values(results: StoredResults, where: Where) -> Sheet:
    """A row for each cell, signal and year. A last heading says what is left out, if anything."""
    name, manifest, chosen = "yearly values", results.manifest, results._chosen(where)
    cells, count = _to_show_by_year(results, chosen)
    advice = f"Choose up to {featured.MOST} with --where."
    if not len(cells):
        return _left_out(name, f"The folder has no yearly values of these cells. {advice}")
    try:
        values = _by_year(results, cells, count)
    except InputError as error:
        return _left_out(name, f"There are no yearly values: {results._shortened(str(error))}.")
    columns, named = _naming(results._named(chosen, 1))
    replicates, notes = manifest["experiment"]["replicates"], []
    if len(cells) < len(chosen):
        notes.append(
            f"Only {len(cells):,} of the {counted(len(chosen), 'cell')} are here. {advice}"
        )
    if count < replicates:
        notes.append(f"These are of the first {count:,} of the {replicates:,} replicates.")
    formats = list(map(number_format, values))

    def rows() -> Iterator[list[Any]]:
        places = np.searchsorted(chosen, cells)
        each = zip(places, first_years(manifest, cells), values.swapaxes(0, 1), strict=True)
        for place, first, own in each:
            signals = zip(manifest["experiment"]["signals"], formats, own.tolist(), strict=True)
            for signal, format, series in signals:
                text, unit = _SIGNALS.get(signal, (signal, None))
                unit = manifest.get("spawning_unit", "t") if unit == _SPAWNING else unit
                for year, row in enumerate(series, first or 1):
                    yield [*named[place], text, unit, year, *(Number(v, format) for v in row)]

    header = [*columns, "Quantity", "Unit", "Year", *(STATISTIC_WORDS[s] for s in _BY_YEAR), *notes]
    return Sheet(name, header, rows(), len(columns) + 3, " ".join(notes))
