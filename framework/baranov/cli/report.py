"""`baranov report`"""

from pathlib import Path
from typing import Annotated

from typer import Option

import baranov
from baranov.cli import options as o


def report(
    folder: o.Folder,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="By default, report.html in the folder.")
    ] = None,
    metric: Annotated[
        list[str] | None, Option(help="The first axes of the trade-off plot.")
    ] = None,
    where: Annotated[
        list[str] | None, Option(metavar="CONDITION", help="The cells to draw year by year.")
    ] = None,
    weight: o.Weight = None,
) -> None:
    """Write a web page of the results: one file that works offline."""
    results = baranov.open_results(folder)
    file = baranov.write_report(
        results, out, metrics=o.split_commas(metric), where=where, weights=weight or None
    )
    print(f"Open {file} in a browser.")
