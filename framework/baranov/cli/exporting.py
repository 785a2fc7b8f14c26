"""The workbook of `baranov show --out`."""

from collections.abc import Iterator
from pathlib import Path

from baranov.cli.views import View
from baranov.console import note
from baranov.engine.resimulate import Results
from baranov.report import sheets
from baranov.report.definitions_sheet import definitions
from baranov.results import export
from baranov.results.workbook import Sheet


def _options(view: View) -> str:
    given = {"where": view.where, "by": view.by, "baseline": view.baseline}
    given["split"] = [view.split] if view.split else []
    return " ".join(f"--{name} {value}" for name, values in given.items() for value in values)


def _sheets(results: Results, view: View) -> Iterator[Sheet]:
    names, labels, values = view.grid(results)
    what = sheets.STATISTIC_WORDS[view.statistic]
    what += f" of the difference from {', '.join(view.baseline)}" * bool(view.baseline)
    if view.by:
        what += f", {'for the average' if view.is_error_of_average else 'averaged'} over cells"
    for sheet in (
        sheets.summary(results, names, labels, values, None if view.statistic == "n" else what),
        sheets.decision_table(results, view.where, labels, view.statistic),
        sheets.yearly_values(results, view.where),
    ):
        if sheet.lacks:
            note(f"Sheet '{sheet.name}': {sheet.lacks}")
        yield sheet
    yield definitions(results, labels, _options(view))


def write_workbook(results: Results, view: View, file: Path) -> None:
    frame = view.frame(results)
    export.write(frame, file, sheets.formatted(results, frame), _sheets(results, view))
