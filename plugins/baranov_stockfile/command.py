"""`baranov import`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import baranov
from baranov.console import Format, FormatOption, SetOption, note, print_json, settings


def import_stock(
    file: Annotated[
        Path,
        Argument(help="A table (CSV, xlsx), values at age (TOML), or an assessment's own file."),
    ],
    changes: SetOption = None,
    out: Annotated[
        Path | None, Option(help="A folder for an editable table, an experiment and the plot.")
    ] = None,
    plot: Annotated[
        Path | None, Option(help="Draw the diagnostic plot: .png, .pdf or .svg.")
    ] = None,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Replace the files of an earlier --out.")
    ] = False,
    format: FormatOption = Format.table,
    stock: Annotated[
        str | None, Option(help="Which stock to take, if the file holds several.")
    ] = None,
) -> None:
    """Show what the model stock-file finds in a stock's file, and what it assumes.

    With --out it writes a first evaluation, to edit and run: five rules (the recent F, F_MSY, 75%
    of it, a ramp, and one that needs only a survey) in four scenarios (base, poor recruitment,
    hidden natural mortality, and retrospective bias or unreported catch), for 30 years. Its
    comments say which values are from your file and which are our assumptions.
    """
    from baranov_stockfile import editable, summary

    named = {} if stock is None else {"stock_name": stock}
    model = baranov.create_model(
        {"use": "stockfile:stock-file", "path": file, **named}, settings(changes)
    )
    out = out and out.expanduser()
    written = [] if out is None else editable.write(model, out, overwrite)
    for picture in ([] if out is None else [out / editable.PLOT]) + ([plot] if plot else []):
        from baranov_stockfile.plot import draw

        draw(model, picture)
        written.append(picture)
    if format is Format.json:
        print_json(summary.facts(model))
    else:
        summary.show(model, format)
    for warning in model.warnings:
        note(f"Warning: {warning}")
    for path in written:
        note(f"Wrote {path}")
