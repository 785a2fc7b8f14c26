"""Files for Excel, in which users' text stays text."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from baranov.console import write_csv
from baranov.errors import InputError
from baranov.files import replacing

_EXCEL_ROWS = 1_048_575


def rows(frame: Any) -> Iterator[tuple[Any, ...]]:
    """A pandas table's rows as plain values, with None where there is none."""
    for start in range(0, len(frame), 50_000):
        part = frame.iloc[start : start + 50_000]
        columns = (c.to_numpy(object, na_value=None).tolist() for _, c in part.items())
        yield from zip(*columns, strict=True)


def _write_workbook(frame: Any, file: Path) -> None:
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

    sheet.append([cell(name) for name in frame.columns])
    for row in rows(frame):
        sheet.append([cell(value) for value in row])
    book.save(file)


def write(frame: Any, file: Path) -> None:
    """Write .xlsx, or .csv with the byte-order mark by which Excel knows UTF-8."""
    suffix = file.suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise InputError(f"cannot export to '{file}': the name must end in .csv or .xlsx")
    if len(frame) > _EXCEL_ROWS and suffix == ".xlsx":
        raise InputError(
            f"{len(frame):,} rows do not fit a sheet; choose some with --metric or --where"
        )
    with replacing(file) as partial:
        if suffix == ".xlsx":
            _write_workbook(frame, partial)
        else:
            with partial.open("w", encoding="utf-8-sig", newline="") as opened:
                write_csv(opened, list(frame.columns), rows(frame))
