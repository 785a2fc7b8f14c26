"""A table with a row for each age and no years, for a stock with no history."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from baranov import InputError
from baranov.formats import AssessedStock, Table, read_table
from baranov_stockfile.gaps import Said
from baranov_stockfile.readers import table_columns
from baranov_stockfile.readers.table_rows import ages_of
from baranov_stockfile.readers.values import stock_of

_REQUIRED = ("age", "natural_mortality", "maturity", "selectivity", "stock_weight_kg")
_AT_AGE = (*_REQUIRED[1:], "catch_weight_kg", "spawning_weight_kg", "length_cm")
_KNOWN = ("age", *_AT_AGE, "spawning_time")
_ALIASES = {
    "m": "natural_mortality",
    "mat": "maturity",
    "sel": "selectivity",
    "length": "length_cm",
    **dict.fromkeys(("weight", "weight_kg", "stock_weight"), "stock_weight_kg"),
    **{name: f"{name}_kg" for name in ("catch_weight", "spawning_weight")},
}


def is_one(path: Path) -> bool:
    """Whether it has ages and a selectivity, and nothing of a history."""
    dated = ("year", "yr", "numbers_thousands")
    try:
        table = read_table(path, ("age", "selectivity"), optional=dated, aliases=_ALIASES)
    except InputError:
        return False
    return not any(column in table for column in dated)


def read(path: Path) -> AssessedStock:
    table, said = read_table(path, _REQUIRED, optional=_KNOWN, aliases=_ALIASES), Said([], [])
    if unused := table_columns.unused(table, _KNOWN):
        said.assumptions.append(f"These columns are not used: {', '.join(unused)}.")
    table_columns.check_units(table, _AT_AGE)
    if "kg" not in table.headers[table.keys.index("stock_weight_kg")].casefold():
        said.assumptions.append("The weights have no unit, and we take them as kg.")
    values = _values(table, np.arange(len(table)))
    values["spawning_time"] = table_columns.constant(table, "spawning_time", maximum=1)
    return stock_of(values, said)


def _values(table: Table, rows: Any) -> dict[str, Any]:
    """Those of these rows, in the order of age."""
    ages, marked_plus = ages_of(table)
    rows = rows[np.argsort(ages[rows], kind="stable")]
    for before, row in pairwise(rows):
        if ages[row] == ages[before]:
            raise table.error(f"age {ages[row]} is on line {table.lines[before]} too", row)
        if ages[row] > ages[before] + 1:
            raise table.error(f"there is no age {ages[before] + 1} before this one", row, "age")
        if marked_plus[before]:
            raise table.error("only the oldest age is a plus group", before, "age")
    values: dict[str, Any] = {"first_age": ages[rows[0]]}
    for column in _AT_AGE:
        if column in _REQUIRED or (column in table and any(table.text(column, empty=""))):
            most = 1.0 if column == "maturity" else np.inf
            values[column] = table.numbers(column, minimum=0, maximum=most)[rows]
    return values
