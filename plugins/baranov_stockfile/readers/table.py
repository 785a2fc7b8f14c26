"""A table with a row for each year and age."""

import re
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from baranov import Array, InputError
from baranov.formats import AssessedStock, Stated, StockReader, Table, read_table
from baranov_stockfile import gaps, plus_group
from baranov_stockfile.gaps import Said
from baranov_stockfile.readers import table_by_age, table_columns
from baranov_stockfile.readers.pooling import POOLED, counted, one_sex, ratio
from baranov_stockfile.readers.table_rows import NO_ROW, Rows

COLUMNS = {
    "numbers_thousands": "numbers",
    "fishing_mortality": "fishing_mortality",
    "natural_mortality": "natural_mortality",
    "maturity": "maturity",
    "stock_weight_kg": "stock_weight",
    "catch_weight_kg": "catch_weight",
    "spawning_weight_kg": "spawning_weight",
    "fecundity": "spawning_weight",
    "season_correction": "season_correction",
}
"""The columns of values at age, and the record's names for them."""

_REQUIRED = (
    *("year", "age", "numbers_thousands", "fishing_mortality", "natural_mortality"),
    "stock_weight_kg",
)
_KNOWN = (*_REQUIRED, *COLUMNS, "spawning_time", "recruitment_lag", "sex", "fleet")
_ALIASES = {
    "yr": "year",
    "f": "fishing_mortality",
    "m": "natural_mortality",
    "weight_kg": "stock_weight_kg",
}
_HIGHEST = {"maturity": 1.0, "fishing_mortality": 100.0, "natural_mortality": 100.0}


class StockTable(StockReader):
    name: ClassVar[str] = "a table by year and age, or by age alone (CSV or .xlsx)"

    def recognises(self, path: Path, start: str) -> bool:
        suffix = path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
        header = re.search(
            r"(fishing|natural)[ _.]mortality|maturity.+selectivity", start, re.IGNORECASE
        )
        return suffix or bool(header) or start.startswith("PK\x03\x04")

    def read(self, path: Path) -> AssessedStock:
        try:
            table = read_table(path, _REQUIRED, optional=_KNOWN, aliases=_ALIASES)
        except InputError:
            if table_by_age.is_by_age(path):
                return table_by_age.read(path)
            raise
        return _stock(table)


def _columns(rows: Rows, said: Said) -> dict[str, Array]:
    """The values by fleet, sex, year and age, with NaN for NA. An empty column is left out."""
    table, values = rows.table, {}
    unfished = np.asarray(np.isnan(rows.numbers("fishing_mortality", np.inf)).all(axis=(0, 1, 3)))
    if len(unfished) > 1 and unfished[-1] and not unfished[-2]:
        said.warnings.append(
            f"{rows.years[-1]} has no F, so that year is left out. If it was closed, write 0."
        )
        rows.leave_out_last_year()
    for column, name in COLUMNS.items():
        if column not in table:
            continue
        by_fleet = rows.numbers(column, _HIGHEST.get(name, 1e20))
        if np.isnan(by_fleet).all():
            continue
        if name not in ("fishing_mortality", "catch_weight"):
            first = np.take_along_axis(by_fleet, np.isnan(by_fleet).argmin(axis=0)[None], axis=0)
            for row in rows.places[abs(by_fleet - first) > 0][:1]:
                raise table.error("each fleet's row must give the same value", row, column)
            by_fleet = np.broadcast_to(first, by_fleet.shape)
        values[column] = by_fleet
    for column in _REQUIRED[2:]:
        if column not in values:
            raise table.error("the column is empty", None, column)
    if ("maturity" in values) == ("fecundity" in values):
        raise table.error("the table needs one of the columns 'maturity' and 'fecundity'")
    if "fecundity" in values and "spawning_weight_kg" in values:
        raise table.error("'fecundity' includes the weight, so leave out 'spawning_weight_kg'")
    return values


def _youngest_plus_group(rows: Rows, values: dict[str, Array]) -> int | None:
    """Check that numbers are missing only above a year's plus group, and give the youngest."""
    numbers = values["numbers"]
    missing, present = np.isnan(numbers), np.nan_to_num(numbers[0]).sum(axis=0)
    marked = rows.marked_plus[rows.places] & (rows.places != NO_ROW)
    ends, columns = plus_group.oldest(present)[:, None], np.arange(len(rows.ages))
    for row in rows.places[marked & (columns < ends) & present.any(axis=1, keepdims=True)][:1]:
        oldest = rows.ages[ends[np.argwhere(rows.places == row)[0, 2], 0]]
        raise rows.table.error(f"only the oldest age, {oldest}, is a plus group", row, "age")
    z = np.nan_to_num(values["natural_mortality"][0]) + np.nansum(values["fishing_mortality"], 0)
    pooled_z = ratio((np.nan_to_num(numbers[0]) * z).sum(axis=0), present)
    blank = np.asarray(missing.all(axis=(0, 1)) | ~(values["stock_weight"] > 0).any(axis=(0, 1)))
    shown = plus_group.shown_by(present, pooled_z, blank)
    plus = marked.any(axis=(0, 1)) | (np.isin(columns, shown) & (columns == ends))
    plus[:, 0] = False
    above = np.cumsum(plus, axis=1) > plus
    rows.refuse_missing(missing & ~above, "numbers_thousands")
    return int(rows.ages[plus.any(axis=0)][0]) if above.any() else None


def _no_fishing(rows: Rows, values: dict[str, Array], said: Said) -> None:
    """Check that F is missing only where the survivors show that it was 0."""
    numbers, f = values["numbers"][0], values["fishing_mortality"]
    missing = np.isnan(f) & (numbers > 0)
    if not missing.any():
        return
    left = numbers * np.exp(-values["natural_mortality"][0] - np.nansum(f, axis=0))
    follows = np.zeros(numbers.shape, dtype=bool)
    follows[:, :-1, :-1] = np.isclose(left[:, :-1, :-1], numbers[:, 1:, 1:], rtol=0.005)
    for year, end in enumerate(plus_group.oldest(numbers.sum(axis=0))[:-1]):
        if end:
            together = left[:, year, end - 1 :].sum(axis=1), numbers[:, year + 1, end:].sum(axis=1)
            gathered = np.isclose(*together, rtol=0.005)
            follows[:, year, end - 1 : end + 1] |= gathered[:, None]
    # The last year has no survivors to show, so it needs the same age to be unfished before it.
    unfished = np.broadcast_to(follows, f.shape).copy()
    if len(rows.years) > 1:
        unfished[:, :, -1] = ~(f[:, :, -2] > 0)
    rows.refuse_missing(missing & ~unfished, "fishing_mortality", ". Write 0 for no fishing.")
    where = gaps.Labels(rows.years, rows.ages).of(missing.any(axis=(0, 1)))
    said.assumptions.append(f"F is missing {where}. We take it as 0, as the survivors show.")


def _one_fleet(rows: Rows, values: dict[str, Array], sex: int, said: Said) -> dict[str, Array]:
    """The values of one sex by year and age, with their gaps filled."""
    fleets = []
    for fleet, name in enumerate(rows.fleets):
        part = f" ({rows.sexes[sex]})" if len(rows.sexes) > 1 else ""
        own = f" ({name})" if len(rows.fleets) > 1 else ""
        given = {key: by_part[fleet, sex] for key, by_part in values.items()}
        found = gaps.fill(given, gaps.Labels(rows.years, rows.ages, part, own))
        said.assumptions.extend(found.assumptions)
        said.warnings.extend(found.warnings)
        fleets.append(found.values)
    merged = fleets[0]
    for name in ("catch_weight", "spawning_weight"):
        merged.setdefault(name, merged["stock_weight"])
    if len(fleets) > 1:
        f = np.array([fleet["fishing_mortality"] for fleet in fleets])
        weight = np.array([fleet.get("catch_weight", merged["stock_weight"]) for fleet in fleets])
        merged["fishing_mortality"] = total = f.sum(axis=0)
        merged["catch_weight"] = ratio((f * weight).sum(axis=0), total, weight.mean(axis=0))
    return merged


def _stock(table: Table) -> AssessedStock:
    if "maturity" not in table and "fecundity" not in table:
        raise table.error("the header needs one of the columns 'maturity' and 'fecundity'")
    unused, said = table_columns.unused(table, _KNOWN), Said([], [])
    table_columns.check_units(table, COLUMNS)
    rows = Rows(table)
    spawning_time = table_columns.constant(table, "spawning_time", maximum=1)
    lag = table_columns.constant(table, "recruitment_lag", maximum=100, whole=True)
    columns = _columns(rows, said)
    values = {"maturity": np.ones(rows.places.shape), "season_correction": np.ones(1)}
    values |= {COLUMNS[column]: by_part for column, by_part in columns.items()}
    youngest = _youngest_plus_group(rows, values)
    values["numbers"] = np.nan_to_num(values["numbers"])
    _no_fishing(rows, values, said)
    values["fishing_mortality"] = np.nan_to_num(values["fishing_mortality"])
    correction = np.broadcast_to(values["season_correction"], rows.places.shape)
    values["season_correction"] = np.nan_to_num(correction, nan=1.0)

    fleets, sexes = len(rows.fleets), len(rows.sexes)
    by_sex: list[dict[str, Any]] = [_one_fleet(rows, values, sex, said) for sex in range(sexes)]
    notes = {
        f"These columns are not used: {', '.join(unused)}.": bool(unused),
        "Catch weight is stock weight.": "catch_weight_kg" not in columns,
        "Spawners have the stock weight.": "maturity" in columns
        and "spawning_weight_kg" not in columns,
        "Fleets are one: F at age is their sum, and catch weight their mean by F.": fleets > 1,
        "Each sex spawns as its maturity says.": sexes > 1,
        f"More than two sexes are combined. {POOLED}": sexes > 2,
    }
    parts = f" with {counted(fleets, 'fleet')}, {counted(sexes, 'sex', 'sexes')}"
    stock_of = partial(
        AssessedStock,
        first_year=int(rows.years[0]),
        first_age=int(rows.ages[0]),
        spawning_time=spawning_time,
    )
    each = zip(rows.sexes, by_sex, strict=True)
    return stock_of(
        **one_sex(by_sex, spawning_time or 0.0),
        recruitment_lag=None if lag is None else int(lag),
        stated=Stated(youngest_plus_group=youngest),
        source=f"a table by year and age{parts if fleets * sexes > 1 else ''}",
        assumptions=[*(note for note, holds in notes.items() if holds), *said.assumptions],
        warnings=said.warnings,
        sexes={name: stock_of(**sex) for name, sex in each} if sexes > 1 else {},
    )
