"""Sheets as an .xlsx file, in which users' text stays text."""

import io
import math
import textwrap
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import Any, NamedTuple

MOST_ROWS, MOST_COLUMNS = 1_048_575, 16_384
"""Excel's limits, less the header."""
FIRST_SHEET = "results"

_SAMPLED_ROWS = 20_000
"""The first ones, which decide the widths and alignment of the columns."""
_NARROWEST, _HEADER_WIDTH, _WIDEST = 9, 20, 90
_MOST_FROZEN_WIDTH = 70
_LINE_HEIGHT, _MOST_LINES = 15, 27


class Number(NamedTuple):
    """A value, kept in full, and how Excel is to show it."""

    value: float
    format: str


class Sheet(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Any]]
    """Of text, plain numbers, `Number` and None."""
    naming: int = 0
    """The columns that name a row, and so stay in view if there is room."""
    lacks: str = ""
    """Sentences on what is left out, which the sheet also shows."""


def _length(value: Any) -> int:
    if isinstance(value, Number):
        return len(f"{value.value:,.0f}") + 4
    return 0 if value is None else len(value if isinstance(value, str) else f"{value:.6g}")


def _widths(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[int]:
    """In letters. A long heading is wrapped."""
    lengths = [max(min(len(text), _HEADER_WIDTH), *map(len, text.split()), 0) for text in header]
    for row in rows:
        lengths[: len(row)] = map(max, lengths, map(_length, row))
    return [min(max(length + 3, _NARROWEST), _WIDEST) for length in lengths]


def _height(row: Sequence[Any], widths: Sequence[int]) -> int:
    """In points. Not every program makes room for wrapped text by itself."""
    lines = (
        sum(len(textwrap.wrap(line, width - 3)) for line in text.splitlines())
        for text, width in zip(row, widths, strict=False)
        if isinstance(text, str)
    )
    return _LINE_HEIGHT * min(max(lines), _MOST_LINES)


def _is_long(value: Any) -> bool:
    return isinstance(value, str) and len(value) > _WIDEST - 3


def _fill(page: Any, sheet: Sheet) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    wrapped = Alignment(wrap_text=True, vertical="top")

    def cell(value: Any) -> Any:
        if isinstance(value, Number):
            made = WriteOnlyCell(page, value.value if math.isfinite(value.value) else None)
            made.number_format = value.format
            return made
        if not isinstance(value, str):
            return value
        made = WriteOnlyCell(page, ILLEGAL_CHARACTERS_RE.sub(" ", value))
        made.data_type = "s"
        return made

    rows = iter(sheet.rows)
    first = list(islice(rows, _SAMPLED_ROWS))
    widths = _widths(sheet.header, first)
    for place, width in enumerate(widths, 1):
        page.column_dimensions[get_column_letter(place)].width = width
    frozen = sheet.naming * (sum(widths[: sheet.naming]) <= _MOST_FROZEN_WIDTH)
    page.freeze_panes = f"{get_column_letter(frozen + 1)}2"
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.sheet_properties.pageSetUpPr.fitToPage, page.print_title_rows = True, "1:1"
    header = [cell(text) for text in sheet.header]
    for place, each in enumerate(header):
        has_numbers = any(isinstance(v, Number | float | int) for r in first for v in r[place:][:1])
        each.font = Font(name="Calibri", size=11, bold=True)
        each.fill = PatternFill("solid", fgColor="DDEBF7")
        each.alignment = Alignment("right" if has_numbers else "left", "top", wrap_text=True)
    page.row_dimensions[1].height = _height(sheet.header, widths)
    page.append(header)
    for number, row in enumerate(chain(first, rows), 2):
        cells = [cell(value) for value in row]
        if number <= len(first) + 1 and any(map(_is_long, row)):
            page.row_dimensions[number].height = _height(row, widths)
            for value, each in zip(row, cells, strict=True):
                if isinstance(value, str):
                    each.alignment = wrapped
        page.append(cells)
    page.close()


def as_bytes(sheets: Iterable[Sheet]) -> bytes:
    """The file is made in memory, since openpyxl does not recover from a failure to write it."""
    from openpyxl import Workbook

    book, data = Workbook(write_only=True), io.BytesIO()
    pages: list[Any] = []
    try:
        for sheet in sheets:
            pages.append(book.create_sheet(sheet.name))
            _fill(pages[-1], sheet)
    except BaseException:
        # Rows go to a temporary file, on a disk that may be full. Left open, its writers would
        # each print a traceback as they are deleted.
        for page in pages:
            for writer in (page._rows, page._writer):
                with suppress(Exception):
                    writer.close()
        raise
    book.save(data)
    return data.getvalue()
