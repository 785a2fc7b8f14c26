"""Files for Excel, in which users' text stays text."""

import io
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from baranov.console import note, progress, write_csv
from baranov.errors import InputError
from baranov.files import refuse_foreign, replacing

_EXCEL_ROWS = 1_048_575
_LONG = 500_000
"""Values that take long enough to write for the user to be told."""


def rows(frame: Any) -> Iterator[tuple[Any, ...]]:
    """A pandas table's rows as plain values, with None where there is none."""
    for start in range(0, len(frame), 50_000):
        part = frame.iloc[start : start + 50_000]
        columns = (c.to_numpy(object, na_value=None).tolist() for _, c in part.items())
        yield from zip(*columns, strict=True)


def _rows_with_progress(frame: Any, file: Path) -> Generator[tuple[Any, ...], None, None]:
    if frame.size < _LONG:
        yield from rows(frame)
        return
    hint = " A .csv file is much quicker." * (file.suffix.lower() == ".xlsx")
    note(f"Writing {len(frame):,} rows to '{file}'.{hint}")
    with progress("Writing", len(frame)) as advance:
        for number, row in enumerate(rows(frame), 1):
            yield row
            if number % 1000 == 0:
                advance(1000)


def _workbook(columns: Iterable[str], values: Iterable[Iterable[Any]]) -> bytes:
    """The file is made in memory, since openpyxl does not recover from a failure to write it."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("results")
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
        text.data_type = "s"
        return text

    data = io.BytesIO()
    try:
        sheet.append([cell(name) for name in columns])
        for row in values:
            sheet.append([cell(value) for value in row])
        sheet.close()
    except BaseException:
        # Its rows go to a temporary file, on a disk that may be full. Left open, its writers would
        # each print a traceback as they are deleted.
        for writer in (sheet._rows, sheet._writer):
            with suppress(Exception):
                writer.close()
        raise
    book.save(data)
    return data.getvalue()


def check_name(file: Path) -> None:
    """Refuse a file's name before the work of making its table."""
    if file.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"cannot export to '{file}': the name must end in .csv or .xlsx")
    refuse_foreign(file)


def write(frame: Any, file: Path) -> None:
    """Write .xlsx, or .csv with the byte-order mark by which Excel knows UTF-8."""
    check_name(file)
    suffix = file.suffix.lower()
    if len(frame) > _EXCEL_ROWS and suffix == ".xlsx":
        raise InputError(
            f"{len(frame):,} rows do not fit a sheet; choose some with --metric or --where"
        )
    with replacing(file) as partial, closing(_rows_with_progress(frame, file)) as values:
        if suffix == ".xlsx":
            partial.write_bytes(_workbook(frame.columns, values))
        else:
            with partial.open("w", encoding="utf-8-sig", newline="") as opened:
                write_csv(opened, list(frame.columns), values)
