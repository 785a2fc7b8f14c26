"""`baranov foodweb`"""

import shutil
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from baranov import InputError
from baranov.console import (
    Format,
    FormatOption,
    check_picture,
    note,
    print_rows,
    progress,
    save_figure,
)

app = typer.Typer(
    help="Balance a food web, and see what a change in herring does to the other groups.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

Folder = Annotated[
    Path | None,
    Argument(help="A folder with your own groups.csv and diets.csv. Default: the Gulf of Maine."),
]


@app.command()
def balance(folder: Folder = None, format: FormatOption = Format.table) -> None:
    """Check the mass balance, and show where each living group's production goes."""
    from baranov_foodweb import tables, web

    read = tables.read_folder(folder)
    flows = web.balance(read)
    columns = {
        ("ecotrophic_efficiency", "EE"): flows.ecotrophic_efficiency,
        ("published_ecotrophic_efficiency", "published"): read.published_efficiency,
        ("production", "production"): flows.production,
        ("predation", "predation"): flows.predation,
        ("catch", "catch"): flows.catch,
        ("other_deaths", "other deaths"): flows.surplus,
    }
    values = (column[read.living].tolist() for column in columns.values())
    print_rows(
        ["group", *(short if format is Format.table else name for name, short in columns)],
        zip(read.living_groups, *values, strict=True),
        format,
        "Ecotrophic efficiency (EE), and flows in t/km² a year",
    )


@app.command()
def perturb(
    folder: Folder = None,
    biomass: Annotated[
        float | None,
        Option(help="Force the group to this multiple of its biomass over ten years, and hold it."),
    ] = None,
    production: Annotated[
        float | None,
        Option(help="1.1 takes a tenth of the group's P/B off its other mortality."),
    ] = None,
    mortality: Annotated[
        float | None,
        Option(
            help="Scale the group's losses to predators and to other mortality. 0.9 is the "
            "authors' own 10% scenario."
        ),
    ] = None,
    group: Annotated[
        str | None,
        Option(help="The group to change. Default: Commercial small pelagics, mostly herring."),
    ] = None,
    draws: Annotated[int, Option(help="Webs to draw; 0 runs the balanced web alone.")] = 32_000,
    seed: Annotated[int, Option(help="Seed of the draws.")] = 1,
    spread: Annotated[
        float, Option(help="Draw biomass, P/B and Q/B within this multiple of their uncertainty.")
    ] = 0.3,
    vulnerability_spread: Annotated[
        float, Option(help="Draw a predator's and a prey's effect on log(V - 1) within +/- this.")
    ] = 6.0,
    other_mortality: Annotated[
        str,
        Option(
            metavar="rebalanced|drawn",
            help="Take it as what is left of a draw's production, and at least 0; or draw it about "
            "its balanced rate, as the authors' code does.",
        ),
    ] = "rebalanced",
    vulnerability: Annotated[
        float, Option(help="V: the most that predation mortality can multiply by.")
    ] = 2.0,
    handling: Annotated[float, Option(help="D: the most that a ration can multiply by.")] = 1000.0,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Save a box plot by group: .png, .svg or .pdf.")
    ] = None,
    workers: Annotated[int | None, Option(help="Cores to use; by default all.")] = None,
    format: FormatOption = Format.table,
) -> None:
    """Change one group, and show the change in every group's production (0.1 is +10%).

    Each drawn web settles for 50 years, and is kept if no group strays by a factor of 1,000. It is
    then compared with its own unperturbed run, over the last 10 of 100 years. With --biomass, that
    run holds the group at its settled biomass.
    """
    import attrs

    from baranov_foodweb import drawing, ensemble, scenarios, tables

    web = tables.read_folder(folder)
    if group is None:
        try:
            web.find(group := tables.HERRING)
        except InputError:
            names = ", ".join(web.living_groups)
            raise InputError(f"name the group to change with --group: {names}") from None
    scenario = scenarios.Scenario(
        biomass=biomass, production=production, mortality=mortality, group=group
    )
    assumptions = drawing.Assumptions(
        vulnerability=vulnerability,
        handling=handling,
        spread=spread,
        vulnerability_spread=vulnerability_spread,
        other_mortality=other_mortality,
    )
    if plot is not None:
        check_picture(plot)
    if plot is not None and not plot.parent.is_dir():
        raise InputError(f"--plot: there is no folder '{plot.parent}'")
    if draws > 0 and not any(column.any() for column in attrs.astuple(web.uncertainty)):
        note("Warning: the table of groups gives no uncertainty, so only vulnerabilities vary.")

    with progress("Drawing webs", max(draws, 1)) as advance:
        result = ensemble.perturb(
            web,
            scenario,
            draws,
            seed=seed,
            assumptions=assumptions,
            workers=workers,
            advance=advance,
        )
    if draws:
        note(f"Kept {result.kept:,} of {draws:,} drawn webs ({result.kept / draws:.1%}).")
    if result.unfinished:
        note(
            f"Warning: {result.unfinished:,} web(s) are left out, as they grew without bound, "
            "lost a group altogether when unperturbed, or could not be solved."
        )
    title, quantiles = scenario.describe(web), result.quantiles()
    if format is Format.table:
        quantiles = quantiles.round(3)
    print_rows(
        ["group", *ensemble.QUANTILES],
        zip(result.groups, *quantiles.T.tolist(), strict=True),
        format,
        f"{title}: change in production",
    )
    if plot is not None:
        from baranov_foodweb.boxplot import boxplot

        save_figure(boxplot(result, title, web.groups[web.find(group)]), plot)
        note(f"Wrote {plot}")


@app.command()
def init(folder: Annotated[Path, Argument(help="The folder to write them in.")]) -> None:
    """Copy the Gulf of Maine's two tables, as a start for your own."""
    from baranov_foodweb.tables import GULF_OF_MAINE

    files = sorted(GULF_OF_MAINE.iterdir())
    if taken := [file.name for file in files if (folder / file.name).exists()]:
        raise InputError(f"'{folder}' already has {', '.join(taken)}. Name another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(file, folder / file.name)
    except OSError as error:
        raise InputError(f"cannot write in '{folder}': {error.strerror}") from None
    note(f"Wrote groups.csv and diets.csv, with their credit, in {folder}")
