"""A stock's real catches, indices and lengths, as a rule is given them."""

from collections.abc import Mapping
from pathlib import Path

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.formats.layout import read_table
from baranov.formats.table import Table

_IN_TONNES = {
    **dict.fromkeys(("catch", "catches", "observed_catch", "total_catch"), "catch"),
    **dict.fromkeys(("advice", "tac", "quota", "abc"), "advice"),
}
_TONNES = ("", "t", "mt", "tons", "tonnes", "in tonnes")
_ALIASES = {
    **dict.fromkeys(("yr", "years"), "year"),
    **{f"{other} {unit}": name for other, name in _IN_TONNES.items() for unit in _TONNES},
    **dict.fromkeys(("catch_mean_length", "lmean", "mean length (cm)"), "mean_length"),
}
_SIGNALS = {"catch": "observed_catch", "mean_length": "catch_mean_length"}
_NO_DATA = ("year", "advice", "notes", "note", "comment", "comments", "remarks", "x")
_NOT_READ = {"landings", "discards"}
_OF_AN_INDEX = {"index", "survey", "cpue", "lpue", "rate", "per"}
_LOOKS_LIKE = {**_IN_TONNES, "length": "mean_length"}
"""Words in a header which show that the column is no index."""
_MOST_YEARS = 1000


@attrs.frozen(kw_only=True, eq=False)
class Observations:
    """Each series has a value, or NaN, for each of `years`."""

    years: range
    series: Mapping[str, Array]
    """By the name of its signal. `catch_lengths` is `(year, length class)`."""
    advice: Array
    length_classes: Array | None = None

    @property
    def indices(self) -> list[str]:
        return [name for name in self.series if name.endswith("_index")]


def _years(table: Table) -> Array:
    years = table.numbers("year", minimum=0, maximum=9999, whole=True).astype(int)
    if np.ptp(years) >= _MOST_YEARS:
        message = f"the years span over {_MOST_YEARS:,}; check {years.min()} and {years.max()}"
        raise table.error(message, int(years.argmin()), "year")
    return years


def _refuse_repeats(table: Table, keys: Array, what: str) -> None:
    firsts = np.unique(keys, axis=0, return_index=True)[1]
    for row in np.setdiff1d(np.arange(len(keys)), firsts)[:1]:
        raise table.error(f"this {what} has a row already", int(row), "year")


def _signals(table: Table) -> dict[str, str]:
    """The column of each signal. A catch that passed for an index would give wrong advice."""
    found: dict[str, str] = {}
    for column in table.columns:
        words = [] if column in _SIGNALS else column.split("_")
        words = words if _OF_AN_INDEX.isdisjoint(words) else []
        if column in _NO_DATA or not _NOT_READ.isdisjoint(words):
            continue
        if meant := [_LOOKS_LIKE[word] for word in words if word in _LOOKS_LIKE]:
            unit = "" if meant[-1] == "mean_length" else " and give it in tonnes"
            raise table.error(
                f"to have this read as the {meant[-1].replace('_', ' ')}, call it '{meant[-1]}'"
                f"{unit}. If it is an index, end its name with 'index'. Otherwise remove it.",
                column=column,
            )
        signal = _SIGNALS.get(column, f"{column.removesuffix('_index')}_index")
        if (other := found.setdefault(signal, column)) != column:
            raise table.error(f"'{other}' names the same index. Rename one.", column=column)
    return found


def _lengths(path: Path, years: range) -> tuple[Array, Array]:
    aliases = {"yr": "year", "number": "numbers", "count": "numbers", "n": "numbers"}
    table = read_table(path, ("year", "length", "numbers"), aliases=aliases)
    year, length = _years(table), table.numbers("length", minimum=0)
    _refuse_repeats(table, np.column_stack([year, length]), "year and length")
    classes, places = np.unique(length, return_inverse=True)
    caught, inside = np.zeros((len(years), len(classes))), np.isin(year, years)
    if not inside.any():
        raise table.error(f"none of its years is from {years[0]} to {years[-1]}", column="year")
    numbers = table.numbers("numbers", minimum=0, empty=0.0)
    caught[year[inside] - years[0], places[inside]] = numbers[inside]
    return classes, caught


def read_observations(path: Path, lengths: Path | None = None) -> Observations:
    """A row for each year. Any column but the catch, the advice and the mean length is an index."""
    table = read_table(path, ("year",), optional=("index", "advice", *_SIGNALS), aliases=_ALIASES)
    given = _years(table)
    _refuse_repeats(table, given, "year")
    years = range(given.min(), given.max() + 1)

    def by_year(column: str) -> Array:
        values = np.full(len(years), np.nan)
        if column in table:
            # No number in a table is this one, so it can mark the empty cells.
            read = table.numbers(column, minimum=0, empty=-1.0)
            values[given - years[0]] = np.where(read < 0, np.nan, read)
        return values

    series = {signal: by_year(column) for signal, column in _signals(table).items()}
    classes = None
    if lengths is not None:
        classes, series["catch_lengths"] = _lengths(lengths, years)
    series = {name: values for name, values in series.items() if not np.isnan(values).all()}
    if not series:
        raise table.error("it has no catch and no index. Give columns such as year, catch, index")
    return Observations(
        years=years, series=series, advice=by_year("advice"), length_classes=classes
    )
