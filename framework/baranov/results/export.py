"""Files for Excel, in which users' text stays text."""

from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any

from baranov.console import note, progress, write_csv
from baranov.errors import InputError
from baranov.files import refuse_foreign, replacing
from baranov.results.workbook import FIRST_SHEET, MOST_ROWS, Number, Sheet, as_bytes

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
    hint = " A .csv file is much quicker." * is_workbook(file)
    note(f"Writing {len(frame):,} rows to '{file}'.{hint}")
    with progress("Writing", len(frame)) as advance:
        for number, row in enumerate(rows(frame), 1):
            yield row
            if number % 1000 == 0:
                advance(1000)


def _with_formats(
    values: Iterable[Sequence[Any]], columns: Sequence[str], formats: Mapping[str, Sequence[str]]
) -> Iterator[list[Any]]:
    places = [(columns.index(name), each) for name, each in formats.items()]
    for number, row in enumerate(map(list, values)):
        for place, each in places:
            row[place] = None if row[place] is None else Number(row[place], each[number])
        yield row


def check_name(file: Path) -> None:
    """Refuse a file's name before the work of making its table."""
    if file.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"cannot export to '{file}': the name must end in .csv or .xlsx")
    refuse_foreign(file)


def is_workbook(file: Path) -> bool:
    return file.suffix.lower() == ".xlsx"


def write(
    frame: Any,
    file: Path,
    formats: Mapping[str, Sequence[str]] | None = None,
    sheets: Iterable[Sheet] = (),
) -> None:
    """Write .xlsx, or .csv with the byte-order mark by which Excel knows UTF-8.

    In a workbook, `formats` has a number format for each row of some columns, which a long table
    goes without for speed; and more `sheets` follow the table.
    """
    check_name(file)
    columns = list(frame.columns)
    if len(frame) > MOST_ROWS and is_workbook(file):
        raise InputError(
            f"{len(frame):,} rows do not fit a sheet of Excel, which has {MOST_ROWS:,} under its "
            "header; choose some with --metric or --where, or write a .csv file"
        )
    with replacing(file) as partial, closing(_rows_with_progress(frame, file)) as values:
        if is_workbook(file):
            shown = formats if formats and frame.size < _LONG else {}
            first = Sheet(FIRST_SHEET, columns, _with_formats(values, columns, shown))
            partial.write_bytes(as_bytes(chain([first], sheets)))
        else:
            with partial.open("w", encoding="utf-8-sig", newline="") as opened:
                write_csv(opened, columns, values)
