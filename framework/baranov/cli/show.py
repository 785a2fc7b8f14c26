"""`baranov show`"""

from pathlib import Path
from typing import Annotated

from typer import Option

import baranov
from baranov.cli import options as o
from baranov.console import Format, FormatOption, note


def show(
    folder: o.Folder,
    metric: Annotated[list[str] | None, Option(help="Only these metrics.")] = None,
    where: o.Where = None,
    by: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="Average over the cells that agree in these columns."),
    ] = None,
    weight: o.Weight = None,
    statistic: o.Statistic = "mean",
    baseline: o.Baseline = None,
    split: Annotated[
        str | None, Option(metavar="METRIC", help="Split the replicates by this metric's sign.")
    ] = None,
    cells: Annotated[
        bool, Option("--cells", help="List the cells, with shortfalls, failed fits and errors.")
    ] = False,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write a .csv or .xlsx file for Excel instead.")
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """Show or export the results in a folder.

    A workbook (--out FILE.xlsx) has five sheets: results, which is the CSV's table; summary, with a
    column for each metric; decision table, with each rule in each scenario, the average and the
    worst case; yearly values; and definitions. With --cells it has the first alone.
    """
    from baranov.cli import views
    from baranov.cli.exporting import write_workbook
    from baranov.results import export
    from baranov.results.naming import varying

    if out is not None and format is not Format.table and out.suffix.lower() != f".{format}":
        raise baranov.InputError("--out takes its format from the file's name; leave out --format")
    if out is not None:
        export.check_name(out)
    results = baranov.open_results(folder)._weighted(weight or None, where)
    for warning in results.manifest["warnings"]:
        note(f"Warning: {warning}")
    results._warn_of_failures()
    if cells and (metric or by or weight or baseline or split or statistic != "mean"):
        note("Warning: --cells lists no metrics, so it takes only --where, --out and --format")
    elif weight and not by:
        note("Warning: weights bear only on averages over operating models; add --by rule")
    elif by and (weights := results._weights_note()):
        note(f"{weights}.")
    if by and not cells and results._failed[results._chosen(where)].any():
        note("Warning: the averages leave out the cells that failed, so they cannot be compared")
    view = views.View(
        metrics=o.split_commas(metric),
        where=where or [],
        by=o.split_commas(by),
        statistic=statistic,
        baseline=baseline or [],
        split=split,
    )
    if out is not None:
        if cells or not export.is_workbook(out):
            export.write(results.cells(where) if cells else view.frame(results), out)
        else:
            write_workbook(results, view, out)
        note(f"Wrote '{out}'.")
    elif cells and format is Format.table:
        table, naming = results.cells(where), results.manifest["columns"]
        constant = set(naming) - set(varying(table, naming))
        views.print_frame(table.drop(columns=list(constant)), format)
    elif cells:
        views.print_frame(results.cells(where), format)
    else:
        views.print_summary(results, format, view)
