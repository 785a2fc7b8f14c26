"""`baranov init`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import baranov
from baranov.console import note


def init(
    name: Annotated[str, Argument(help="`baranov list experiment` shows the names.")] = "demo",
    out: Annotated[
        Path | None,
        Option(metavar="FOLDER", help="Write it there, with its tables. No file is replaced."),
    ] = None,
) -> None:
    """Copy a bundled experiment to change, or print it: baranov init demo --out mine"""
    if out is not None:
        experiment, *tables = baranov.copy_experiment(name, out)
        beside = f", with {', '.join(table.name for table in tables)}" if tables else ""
        note(f'Wrote {experiment}{beside}. Run it with: baranov run "{experiment}"')
        return
    from baranov.catalog.catalog import current
    from baranov.experiment.copying import tables_of

    print(baranov.experiment_text(name), end="")
    if named := tables_of(current().experiments[name.lower()]):
        note(f"It needs {', '.join(named)}. To get them too: baranov init {name} --out FOLDER")
