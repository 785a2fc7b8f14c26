"""`baranov run`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import baranov
from baranov.cli import options as o
from baranov.console import Format, FormatOption, SetOption, note


def run(
    experiment: o.Experiment = None,
    out: Annotated[Path | None, Option(help="The folder to keep the results in.")] = None,
    replicates: o.Replicates = None,
    years: o.Years = None,
    seed: o.Seed = None,
    window: o.Window = None,
    changes: SetOption = None,
    model: o.Names = None,
    assessment: o.Names = None,
    rule: o.Names = None,
    predator: o.Names = None,
    economics: o.Names = None,
    metric: o.Names = None,
    keep: Annotated[
        list[str] | None, Option(help="Keep `replicates` or `trajectories`, however large.")
    ] = None,
    workers: o.Workers = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Start afresh, and replace the folder's results.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """Run an experiment, or resume it, and show the result."""
    from baranov.cli.views import print_summary

    parts = {"model": model, "assessment": assessment, "rule": rule, "predator": predator}
    settings = o.settings(
        experiment, changes, economics=economics, metrics=metric, window=window, keep=keep, **parts
    )
    try:
        results = baranov.run(
            experiment or {},
            out,
            replicates=replicates,
            years=years,
            seed=seed,
            set=settings,
            workers=workers,
            scheduler=scheduler,
            overwrite=overwrite,
            progress=True,
        )
    except KeyboardInterrupt:
        again = "the command without --overwrite" if overwrite else "the same command"
        note("Interrupted." + (f" Run {again} to resume." if out else ""))
        raise typer.Exit(130) from None
    print_summary(results, format)
    if out is None:
        note("These results were not saved. Add --out FOLDER to keep them.")
    else:
        note(f"Results are in '{out}'. See `baranov show` and `baranov report`.")
    if results.manifest["counts"]["failed_cells"]:
        raise typer.Exit(1)
