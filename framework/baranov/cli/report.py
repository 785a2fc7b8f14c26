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
    require: Annotated[
        list[str] | None,
        Option(metavar="OBJECTIVE", help='Such as "p_overfished<=0.1". May be repeated.'),
    ] = None,
    maximize: Annotated[str | None, Option(metavar="METRIC", help="Rank by this.")] = None,
    minimize: Annotated[str | None, Option(metavar="METRIC", help="Or by this.")] = None,
    across: Annotated[
        str | None,
        Option(help="Objectives hold in `every` operating model (the default), or on `average`."),
    ] = None,
) -> None:
    """Write a web page of the results: one file that works offline.

    An objective that is left out is taken from the experiment's `objectives`.
    """
    results = baranov.open_results(folder)
    file = baranov.write_report(
        results,
        out,
        metrics=o.split_commas(metric),
        where=where,
        weights=weight or None,
        require=require or (),
        maximize=maximize,
        minimize=minimize,
        across=across,
    )
    print(f"Open {file} in a browser.")
