"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from baranov import console
from baranov.errors import InputError

Experiment = Annotated[
    str | None, Argument(help="An experiment file, or the name of a bundled experiment.")
]
Folder = Annotated[Path, Argument(help="A results folder.")]
Replicates = Annotated[int | None, Option(help="Futures to simulate for each cell.")]
Years = Annotated[int | None, Option(help="Years to simulate.")]
Seed = Annotated[int | None, Option(help="Seed of all random streams.")]
Window = Annotated[
    tuple[int, int] | None, Option(metavar="FIRST LAST", help="The years that metrics read.")
]
Names = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="Use this instead of the file's. May be repeated."),
]
Workers = Annotated[int | None, Option(help="Processes to use; by default one for each core.")]
Where = Annotated[
    list[str] | None,
    Option(metavar="CONDITION", help='Only cells such as "rule.max_f<=0.5". May be repeated.'),
]
Weight = Annotated[
    list[str] | None,
    Option(
        metavar="CONDITION:WEIGHT",
        help='Weigh operating models in averages, as in "model=base:3". May be repeated.',
    ),
]
Require = Annotated[
    list[str] | None,
    Option(metavar="OBJECTIVE", help='Such as "p_overfished<=0.1". May be repeated.'),
]
Maximize = Annotated[list[str] | None, Option(metavar="METRIC", help="Rank by this.")]
Minimize = Annotated[list[str] | None, Option(metavar="METRIC", help="Or by this.")]
Across = Annotated[
    str | None,
    Option(help="Objectives hold in `every` operating model (the default), or on `average`."),
]
Baseline = Annotated[
    list[str] | None,
    Option(metavar="CONDITION", help="Paired differences from a baseline: rule=status-quo."),
]
Statistic = Annotated[
    str, Option(help="Over replicates: mean, median, min, max, q05, q25, q75 or q95.")
]


def split_commas(names: list[str] | None) -> list[str]:
    """Take `--metric a,b` as `--metric a --metric b`."""
    return [name.strip() for given in names or () for name in given.split(",") if name.strip()]


def goal(maximize: list[str] | None, minimize: list[str] | None) -> tuple[str | None, str | None]:
    """They are taken as lists, or a second --maximize would replace the first in silence."""
    if len([*(maximize or ()), *(minimize or ())]) > 1:
        raise InputError("rules are ranked by one metric; put limits on others with --require")
    return maximize[0] if maximize else None, minimize[0] if minimize else None


def settings(experiment: str | None, changes: list[str] | None, **flags: Any) -> dict[str, Any]:
    """Flags and --set, as the library's `set` takes them."""
    given = {
        key: split_commas(value) if isinstance(value, list) else value
        for key, value in flags.items()
        if value is not None and value != []
    }
    if experiment is None and not given.keys() & {"model", "rule"}:
        raise InputError("name an experiment, as in `baranov run demo`, or give --model and --rule")
    return {**console.settings(changes), **given}
