"""The cells of a CSV file or a workbook, before any of them is taken for a header."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from baranov.errors import InputError
from baranov.formats.text import decode, read_bytes

MOST_TABLE_BYTES = 20_000_000
MOST_CELLS = 2_000_000
MOST_COLUMNS = 2_000
MOST_ROWS_ABOVE = 100

Cell = str | float
Row = tuple[int, list[Cell]]
"""A line's number, from 1, and its cells."""

_PADDING = " \t\n\u00a0\u200b\ufeff\u3000"


class Grid(NamedTuple):
    """One way to see a file: a sheet of a workbook, or text cut at one separator."""

    top: list[Row]
    rest: Iterator[Row]
    separator: str | None = None
    sheet: str | None = None
    open_line: int | None = None
    """The last line, if no line end closes it."""


def read_grids(path: Path) -> list[Grid]:
    """Each way to see the file. Empty rows are left out."""
    data = read_bytes(path, MOST_TABLE_BYTES)
    if data.startswith(b"PK\x03\x04"):
        return _sheets(path, data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"'{path}' is an old or locked Excel file. Save it as .xlsx or .csv.")
    text = decode(data, path)
    separators = ",;\t| "
    if declared := re.match(r'"?sep=([,;\t|: ])"?[,;\t ]*\n', text, re.IGNORECASE):
        separators, text = declared[1], text[declared.end() - 1 :]
    open_line = None if text.endswith("\n") else text.count("\n") + 1
    grids, faults = [], []
    for separator in separators:
        rows = _rows(path, text, separator)
        try:
            grids.append(
                Grid(list(islice(rows, MOST_ROWS_ABOVE)), rows, separator, None, open_line)
            )
        except InputError as fault:
            faults.append(fault)
    if not grids:
        raise faults[0]
    return grids


def _rows(path: Path, text: str, separator: str) -> Iterator[Row]:
    # The added line shows whether a quotation was left open, which `csv` otherwise passes over.
    lines = io.StringIO(text + "\n\0")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line, count = 1, 0
    try:
        for cells in reader:
            if cells == ["\0"]:
                return
            if cells and cells[-1].endswith("\0"):
                break
            count += max(len(cells), 1)
            if count > MOST_CELLS:
                raise InputError(f"'{path}' has more than the limit of {MOST_CELLS:,} cells")
            trimmed: list[Cell] = [cell.strip(_PADDING) for cell in cells]
            if any(trimmed):
                yield line, trimmed
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise InputError(
        f"'{path}', line {line}: a quotation mark is never closed, or a cell is far too long. "
        "Is the file cut off?"
    )


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip(_PADDING)


def _sheets(path: Path, data: bytes) -> list[Grid]:
    import openpyxl

    grids, count = [], 0
    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > MOST_TABLE_BYTES:
            limit = f"{MOST_TABLE_BYTES / 1e6:g} MB"
            raise InputError(f"'{path}' unpacks to more than the limit of {limit}")
        # openpyxl warns of styles and extensions that it drops, none of which is a value.
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in book.worksheets:
                if sheet.sheet_state != "visible":
                    continue
                sheet.reset_dimensions()
                rows = []
                for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
                    count += max(len(values), 1)
                    if count > MOST_CELLS:
                        raise InputError(
                            f"'{path}' has more than the limit of {MOST_CELLS:,} cells"
                        )
                    cells = [_cell(value) for value in values]
                    if any(cell != "" for cell in cells):
                        rows.append((line, cells))
                top, rest = rows[:MOST_ROWS_ABOVE], iter(rows[MOST_ROWS_ABOVE:])
                grids.append(Grid(top, rest, sheet=sheet.title))
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in any of zipfile, xml and openpyxl.
        raise InputError(
            f"'{path}' is not an .xlsx workbook, or is damaged or cut off ({error})"
        ) from None
    return grids
