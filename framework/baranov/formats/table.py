"""A table whose columns are read as text or as checked numbers."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from baranov.errors import InputError, unknown
from baranov.formats.grids import Cell, Grid, Row
from baranov.formats.numerals import MISSING, marks_shown, readings

if TYPE_CHECKING:
    from baranov.arrays import Array


def column_key(header: Cell) -> str:
    """The name by which a column is asked for: `Stock weight (kg)` is `stock_weight_kg`."""
    words = unicodedata.normalize("NFKC", as_text(header))
    return "_".join(re.findall(r"[^\W_]+", words.casefold()))


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def place(path: Path, grid: Grid, line: int) -> str:
    """The words that lead a message about one line."""
    where = f"line {line}" if grid.sheet is None else f"sheet '{grid.sheet}', row {line}"
    return f"'{path}', {where}"


class Table:
    """What `read_table` returns. A column is asked for by its name, or by its place from 0.

    `headers` has each column's header as written, and `keys` its name; both are empty for a
    column without a header, such as R's row names. `lines` has each row's line in the file.
    """

    def __init__(
        self,
        path: Path,
        grid: Grid,
        header: Row,
        keys: Sequence[str],
        rows: Sequence[Row],
        units: Sequence[Cell] = (),
    ) -> None:
        self.path = path
        self.headers = tuple(as_text(cell) for cell in header[1])
        self.keys = tuple(keys)
        self.lines = tuple(line for line, _ in rows)
        self._grid = Grid([], iter(()), grid.separator, grid.sheet)
        self._units = tuple(as_text(cell) for cell in units)
        self._header_line = header[0]
        self._columns = list(zip(*(cells for _, cells in rows), strict=True))

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns that have one."""
        return tuple(key for key in self.keys if key)

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return column_key(column) in self.columns

    def _index(self, column: str | int) -> int:
        if isinstance(column, int):
            return column
        if column not in self:
            raise self.error(unknown("column", column, self.columns))
        return self.keys.index(column_key(column))

    def error(
        self, message: str, row: int | None = None, column: str | int | None = None
    ) -> InputError:
        """An error to raise, which names the file, the line of `row` (from 0) and the column."""
        where = place(self.path, self._grid, self._header_line if row is None else self.lines[row])
        if column is not None:
            index = self._index(column)
            where += f", column '{self.headers[index] or index + 1}'"
        return InputError(f"{where}: {message}")

    def unit(self, column: str | int) -> str:
        """What a row of units under the header says of the column; empty if there is none."""
        return self._units[self._index(column)] if self._units else ""

    def text(self, column: str | int, *, empty: str | None = None) -> list[str]:
        """The cells, trimmed. An empty one is an error, unless `empty` stands in for it."""
        cells = [" ".join(as_text(cell).split()) for cell in self._columns[self._index(column)]]
        if empty is None and "" in cells:
            raise self.error("the cell is empty", cells.index(""), column)
        return [cell or empty or "" for cell in cells]

    def numbers(
        self,
        column: str | int,
        *,
        minimum: float = -math.inf,
        maximum: float = math.inf,
        whole: bool = False,
        empty: float | None = None,
    ) -> "Array":
        """Finite floats. An empty or NA cell is an error, unless `empty` stands in for it."""
        import numpy as np

        index = self._index(column)
        cells = self._columns[index]
        marks = marks_shown(cells)
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            if isinstance(cell, str) and cell.casefold() in MISSING:
                if empty is None:
                    raise self.error("a number is missing", row, index)
                values[row] = empty
                continue
            value = self._number(cell, marks, row, index) if isinstance(cell, str) else cell
            if value < minimum:
                raise self.error(f"{value:g} is below the least allowed, {minimum:g}", row, index)
            if value > maximum:
                raise self.error(f"{value:g} is above the most allowed, {maximum:g}", row, index)
            if not math.isfinite(value) or (whole and not value.is_integer()):
                raise self.error(f"{value:g} is not a whole number", row, index)
            values[row] = value
        return values

    def _number(self, cell: str, marks: set[str], row: int, column: int) -> float:
        found = readings(cell)
        if not found:
            raise self.error(f"'{cell[:60]}' is not a number", row, column)
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        marks = marks or self._marks
        if not marks and ("," in cell) == (self._grid.separator == ";"):
            marks = {"," if "," in cell else "."}
        if len(marks) != 1:
            raise self.error(
                f"'{cell}' could be {found['.']:g} or {found[',']:g}. "
                "Save the table with one decimal mark and no thousands separators.",
                row,
                column,
            )
        return found[next(iter(marks))]

    @cached_property
    def _marks(self) -> set[str]:
        return marks_shown(cell for column in self._columns for cell in column)
