"""`baranov plot`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import baranov
from baranov.cli import options as o
from baranov.console import check_picture, note, save_figure


def plot(
    folder: o.Folder,
    kind: Annotated[
        str,
        Argument(
            help="tradeoff, fan, kobe, rules, quartiles, box, differences, histogram or lines."
        ),
    ],
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="A .png, .svg or .pdf; by default FOLDER/KIND.png."),
    ] = None,
    metric: Annotated[
        list[str] | None,
        Option(help="x and y, or the panels; by default yield and risk, or the first two."),
    ] = None,
    where: o.Where = None,
    by: Annotated[
        str | None,
        Option(metavar="COLUMN", help="The factor of a box plot, or the x axis of lines."),
    ] = None,
    baseline: o.Baseline = None,
    signal: Annotated[list[str] | None, Option(help="What a fan chart shows.")] = None,
    weight: o.Weight = None,
    lines: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="In the plot lines, a line for each value of these columns."),
    ] = None,
    panels: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="In histogram and lines, a row for each value of these."),
    ] = None,
) -> None:
    """Draw the results. What the folder lacks is simulated again, and checked against it.

    A histogram is of the cells' means, or of the replicates if cells are few, less those of any
    --baseline. The plot lines draws means along --by, which may name several columns with commas,
    and averages over the columns that it does not show. Its --baseline adds a dot for each line.
    """
    file = out or folder / f"{kind}.png"
    check_picture(file)
    figure = baranov.plot(
        baranov.open_results(folder),
        kind,
        metrics=o.split_commas(metric),
        where=where,
        by=by,
        baseline=baseline,
        signals=o.split_commas(signal),
        weights=weight or None,
        lines=lines,
        panels=panels,
    )
    save_figure(figure, file)
    note(f"Wrote '{file}'.")
