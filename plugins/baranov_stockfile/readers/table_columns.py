"""Checks on the columns of a stock's table."""

import re
from collections.abc import Collection
from difflib import get_close_matches
from itertools import product
from typing import Any

import numpy as np

from baranov.formats import Table

_OTHER_UNITS = {
    "_kg": ("kg", r"\b(g|gr|grams?|grammes?|t|mt|tonnes?|tons?|lbs?|pounds?|oz)\b"),
    "_thousands": (
        "thousands",
        r"illion|\b(1e|10\^)\+?0?[69]\b|000\W?000|^\W*(n|no|numbers?|fish|ind\w*)\W*$",
    ),
}
"""By the end of a column's name: its unit, and how a row of units may contradict that."""


def unused(table: Table, known: Collection[str]) -> list[str]:
    """The other columns. One that splits the stock, or looks misspelt, is refused."""
    others = [column for column in table.columns if column not in known]
    absent = [column for column in known if column not in table]
    for column in others:
        if column in ("season", "area", "stock") and len(set(table.text(column, empty=""))) > 1:
            remedy = "Keep the rows of one" if column == "stock" else "Combine those rows first"
            raise table.error(f"a table cannot be split by {column}. {remedy}.")
        if near := get_close_matches(column, absent, n=1, cutoff=0.85):
            raise table.error(
                f"is '{column}' meant for '{near[0]}'? Check its unit, and rename it."
            )
    return others


def check_units(table: Table, columns: Collection[str]) -> None:
    for column, (ending, (ours, others)) in product(columns, _OTHER_UNITS.items()):
        unit = table.unit(column) if column in table and column.endswith(ending) else ""
        if re.search(others, unit, re.IGNORECASE):
            raise table.error(f"its unit is given as '{unit}'. Convert it to {ours}.", None, column)


def constant(table: Table, column: str, **limits: Any) -> float | None:
    """The one value of a column that is filled in every row, or in some."""
    if column not in table:
        return None
    values = table.numbers(column, minimum=0, empty=np.nan, **limits)
    given = np.flatnonzero(~np.isnan(values))
    for row in given[values[given] != values[given[:1]]][:1]:
        raise table.error("a value that changes by year or age cannot be represented", row, column)
    return float(values[given[0]]) if len(given) else None
