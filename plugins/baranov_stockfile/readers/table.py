"""A table with a row for each year and age."""

import itertools
import re
from difflib import get_close_matches
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from baranov import Array
from baranov.formats import AssessedStock, StockReader, Table, read_table
from baranov_stockfile.readers.pooling import POOLED, Totals, counted, dying, pool, ratio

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
    name: ClassVar[str] = "a table by year and age (CSV or .xlsx)"

    def recognises(self, path: Path, start: str) -> bool:
        suffix = path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
        header = re.search(r"(fishing|natural)[ _.]mortality", start, re.IGNORECASE)
        return suffix or bool(header) or start.startswith("PK\x03\x04")

    def read(self, path: Path) -> AssessedStock:
        return _stock(read_table(path, _REQUIRED, optional=_KNOWN, aliases=_ALIASES))


def _unused_columns(table: Table) -> list[str]:
    if ("maturity" in table) == ("fecundity" in table):
        raise table.error("the header needs one of the columns 'maturity' and 'fecundity'")
    if "fecundity" in table and "spawning_weight_kg" in table:
        raise table.error("'fecundity' includes the weight, so leave out 'spawning_weight_kg'")
    unused = [column for column in table.columns if column not in _KNOWN]
    absent = [column for column in _KNOWN if column not in table]
    for column in unused:
        if column in ("season", "area", "stock") and len(set(table.text(column, empty=""))) > 1:
            raise table.error(f"a table cannot be split by {column}. Combine those rows first.")
        if near := get_close_matches(column, absent, n=1, cutoff=0.85):
            raise table.error(
                f"is '{column}' meant for '{near[0]}'? Check its unit, and rename it."
            )
    return unused


def _ages(table: Table) -> Array:
    found = [re.fullmatch(r"(\d{1,3})(?:[.,]0*)? ?(\+|plus)?", age) for age in table.text("age")]
    if None in found:
        row = found.index(None)
        raise table.error(f"'{table.text('age')[row][:40]}' is not an age, as 3 or 8+", row, "age")
    ages = np.array([int(age[1]) for age in found if age])
    for row, age in enumerate(found):
        if age and age[2] and ages[row] < ages.max():
            raise table.error(f"only the oldest age, {ages.max()}, is a plus group", row, "age")
    return ages


def _rows(table: Table, years: Array, ages: Array) -> Array:
    """The table's row for each fleet, sex, year and age."""
    axes: dict[str, list[Any]] = {
        name: [label.casefold() for label in table.text(name)]
        if name in table
        else [""] * len(table)
        for name in ("fleet", "sex")
    }
    axes |= {"year": years.tolist(), "age": ages.tolist()}
    levels = {name: sorted(set(labels)) for name, labels in axes.items()}
    for name in ("year", "age"):
        for before, after in zip(levels[name], levels[name][1:], strict=False):
            if after > before + 1:
                row = axes[name].index(after)
                raise table.error(f"there is no {name} {before + 1} before this one", row, name)

    def words(key: tuple[Any, ...]) -> str:
        return ", ".join(f"{name} {x}" for name, x in zip(axes, key, strict=True) if x != "")

    places: dict[tuple[Any, ...], int] = {}
    for row, key in enumerate(zip(*axes.values(), strict=True)):
        if (first := places.setdefault(key, row)) != row:
            raise table.error(f"{words(key)} is on line {table.lines[first]} too", row)
    rows = []
    for key in itertools.product(*levels.values()):
        if key not in places:
            last = int(np.flatnonzero(years == key[2])[-1])
            raise table.error(f"there is no row for {words(key)}. Is the file cut off?", last)
        rows.append(places[key])
    return np.reshape(rows, [len(labels) for labels in levels.values()])


def _constant(table: Table, column: str, **limits: Any) -> float | None:
    """The one value of a column that is filled in every row, or in some."""
    if column not in table:
        return None
    values = table.numbers(column, minimum=0, empty=np.nan, **limits)
    given = np.flatnonzero(~np.isnan(values))
    for row in given[values[given] != values[given[:1]]][:1]:
        raise table.error("a value that changes by year or age cannot be represented", row, column)
    return float(values[given[0]]) if len(given) else None


def _one_fleet(table: Table, rows: Array) -> dict[str, Array]:
    """The values by sex, year and age."""
    values = {"maturity": np.ones(rows.shape), "season_correction": np.ones(rows.shape)}
    for column, name in COLUMNS.items():
        if column in table:
            values[name] = table.numbers(column, minimum=0, maximum=_HIGHEST.get(name, 1e20))[rows]
            if name not in ("fishing_mortality", "catch_weight"):
                for row in rows[values[name] != values[name][0]][:1]:
                    raise table.error("each fleet's row must give the same value", row, column)
    for name in ("catch_weight", "spawning_weight"):
        values.setdefault(name, values["stock_weight"])
    merged = {name: by_fleet[0] for name, by_fleet in values.items()}
    if len(rows) > 1:
        f, weight = values["fishing_mortality"], values["catch_weight"]
        merged["fishing_mortality"] = total = f.sum(axis=0)
        merged["catch_weight"] = ratio((f * weight).sum(axis=0), total, weight.mean(axis=0))
    return merged


def _one_sex(values: dict[str, Array], spawning_time: float) -> dict[str, Any]:
    numbers, m, f = values["numbers"], values["natural_mortality"], values["fishing_mortality"]
    if len(numbers) == 1:
        return {name: by_sex[0] for name, by_sex in values.items()}
    fecundity = values["maturity"] * values["spawning_weight"]
    each = Totals(
        numbers=np.ones(1),
        survivors=np.exp(-m - f),
        biomass=values["stock_weight"],
        catch=f * dying(m + f) * values["catch_weight"],
        spawning_biomass=fecundity * np.exp(-spawning_time * (m + f)) * values["season_correction"],
        unfished_survivors=np.exp(-m),
        unfished_spawning_biomass=fecundity * np.exp(-spawning_time * m),
    )
    return pool(Totals(*((numbers * part).sum(axis=0) for part in each)), spawning_time)


def _stock(table: Table) -> AssessedStock:
    unused = _unused_columns(table)
    years = table.numbers("year", minimum=0, maximum=9999, whole=True).astype(int)
    ages = _ages(table)
    rows = _rows(table, years, ages)
    spawning_time = _constant(table, "spawning_time", maximum=1)
    lag = _constant(table, "recruitment_lag", maximum=100, whole=True)
    fleets, sexes = rows.shape[:2]
    notes = {
        f"These columns are not used: {', '.join(unused)}.": bool(unused),
        "Catch weight is stock weight.": "catch_weight_kg" not in table,
        "Spawners have the stock weight.": "maturity" in table
        and "spawning_weight_kg" not in table,
        "Fleets are one: F at age is their sum, and catch weight their mean by F.": fleets > 1,
        f"Sexes are combined, and each spawns as its maturity says. {POOLED}": sexes > 1,
    }
    parts = f" with {counted(fleets, 'fleet')}, {counted(sexes, 'sex', 'sexes')}"
    return AssessedStock(
        first_year=int(years.min()),
        first_age=int(ages.min()),
        **_one_sex(_one_fleet(table, rows), spawning_time or 0.0),
        spawning_time=spawning_time,
        recruitment_lag=None if lag is None else int(lag),
        source=f"a table by year and age{parts if fleets * sexes > 1 else ''}",
        assumptions=[sentence for sentence, holds in notes.items() if holds],
    )
