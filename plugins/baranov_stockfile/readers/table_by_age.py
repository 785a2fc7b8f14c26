"""A table with a row for each age and no years, for a stock with no history."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from baranov import Array, InputError
from baranov.formats import AssessedStock, Table, read_bytes, read_table
from baranov_stockfile import sexes
from baranov_stockfile.gaps import Said
from baranov_stockfile.readers import table_columns
from baranov_stockfile.readers.keys import LISTS, named
from baranov_stockfile.readers.table_rows import ages_of
from baranov_stockfile.readers.values import stock_of

_REQUIRED = ("age", "natural_mortality", "maturity", "selectivity", "stock_weight_kg")
_OF_CURVE = ("steepness", "recruits_unfished", "ssb_unfished", "beverton_holt_a", "beverton_holt_b")
_CONSTANTS = (*_OF_CURVE, "linf", "lw_a", "lw_b")
"""One value for the stock, as `spawning_time` is, so that one table can say all that is its own."""
_KNOWN = ("age", *LISTS, "spawning_time", "sex", *_CONSTANTS)
_ALIASES = {
    "m": "natural_mortality",
    "mat": "maturity",
    "sel": "selectivity",
    "length": "length_cm",
    "spawn_time": "spawning_time",
    "bh_a": "beverton_holt_a",
    "bh_b": "beverton_holt_b",
    **dict.fromkeys(("weight", "weight_kg", "stock_weight"), "stock_weight_kg"),
    **{name: f"{name}_kg" for name in ("catch_weight", "spawning_weight")},
}


def is_by_age(path: Path) -> bool:
    """Whether it has ages and a selectivity, and nothing of a history."""
    dated = ("year", "yr", "numbers_thousands")
    try:
        table = read_table(path, ("age", "selectivity"), optional=dated, aliases=_ALIASES)
    except InputError:
        # A faulty one should be refused for its fault, and not for its lack of years.
        start = read_bytes(path)[:2000].replace(b"\0", b"").lower()
        return b"selectivity" in start and not (b"numbers" in start or b"fishing" in start)
    return not any(column in table for column in dated)


def read(path: Path) -> AssessedStock:
    table, said = read_table(path, _REQUIRED, optional=_KNOWN, aliases=_ALIASES), Said([], [])
    if unused := table_columns.unused(table, _KNOWN):
        said.assumptions.append(f"These columns are not used: {', '.join(unused)}.")
    table_columns.check_units(table, LISTS)
    if "kg" not in table.headers[table.keys.index("stock_weight_kg")].casefold():
        said.assumptions.append("The weights have no unit, and we take them as kg.")
    shared: dict[str, Any] = {
        "spawning_time": table_columns.constant(table, "spawning_time", maximum=1)
    }
    for column in _CONSTANTS:
        if (value := table_columns.constant(table, column)) is not None:
            shared[column] = value
    named({column: value for column, value in shared.items() if column in _OF_CURVE})  # No rivals.
    by_sex = {
        sex: _with_lengths(_values(table, rows) | shared, table)
        for sex, rows in _rows_by_sex(table).items()
    }
    if len({(values["first_age"], len(values["maturity"])) for values in by_sex.values()}) > 1:
        raise table.error("the sexes must have the same ages", None, "sex")
    return stock_of(by_sex, said)


def _with_lengths(values: dict[str, Any], table: Table) -> dict[str, Any]:
    """With lengths from the weights, if the table has a relation of grams = lw_a x cm ^ lw_b."""
    a, b = values.pop("lw_a", None), values.pop("lw_b", None)
    if (a, b) != (None, None) and "length_cm" not in values:
        if not (a and b and 1 <= b <= 5):
            raise table.error("lengths need both an lw_a above 0, and an lw_b from 1 to 5")
        weight = values.get("catch_weight_kg", values["stock_weight_kg"])
        values["length_cm"] = (1000 * weight / a) ** (1 / b)
    if "linf" in values and "length_cm" not in values:
        raise table.error("it needs length_cm too, or else lw_a and lw_b", None, "linf")
    return values


def _rows_by_sex(table: Table) -> dict[str, Array]:
    labels = [label.casefold() for label in table.text("sex")] if "sex" in table else []
    if len({label[0] for label in labels}) < 2:
        return {"": np.arange(len(table))}
    rows = {sex: np.isin(labels, (sex[0], sex, f"{sex}s")) for sex in sexes.NAMES}
    for row in np.flatnonzero(~(rows["female"] | rows["male"]))[:1]:
        raise table.error("write the sex as female or male", row, "sex")
    return {sex: np.flatnonzero(each) for sex, each in rows.items()}


def _values(table: Table, rows: Array) -> dict[str, Any]:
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
    values: dict[str, Any] = {"first_age": ages[rows[0]], "max_age": ages[rows[-1]]}
    for column in LISTS:
        filled = column in table and not np.isnan(table.numbers(column, empty=np.nan)).all()
        if column in _REQUIRED or filled:
            most = 1.0 if column == "maturity" else np.inf
            values[column] = table.numbers(column, minimum=0, maximum=most)[rows]
    return values
