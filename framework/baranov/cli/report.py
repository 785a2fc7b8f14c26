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
        list[str] | None, Option(help="The two sides of the trade-off; by default yield and risk.")
    ] = None,
    where: Annotated[
        list[str] | None, Option(metavar="CONDITION", help="The cells to draw year by year.")
    ] = None,
    weight: o.Weight = None,
    require: o.Require = None,
    maximize: o.Maximize = None,
    minimize: o.Minimize = None,
    across: o.Across = None,
) -> None:
    """Write a web page of the results: one file that works offline.

    An objective that is left out is taken from the experiment's `objectives`.
    """
    highest, lowest = o.goal(maximize, minimize)
    results = baranov.open_results(folder)
    file = baranov.write_report(
        results,
        out,
        metrics=o.split_commas(metric),
        where=where,
        weights=weight or None,
        require=require or (),
        maximize=highest,
        minimize=lowest,
        across=across,
    )
    print(f"Open {file} in a browser.")
