"""`baranov abc`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import baranov
from baranov import InputError
from baranov.console import Format, FormatOption, note, settings

app = typer.Typer(
    help="Work out ABCs by the P* approach, for one year or as a constant over several.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

_POLICY = "mafmc-2020"
PolicyOption = Annotated[
    str,
    Option(
        help="The risk policy: a name (mafmc-2020, alt-1 to alt-8), a constant P*, or points of "
        'B/B_MSY and P* as in "[[0.1, 0], [1, 0.4]]".'
    ),
]
CvOption = Annotated[
    str,
    Option(metavar="CV", help="The CV of the OFL: 0.6 or 60%, or one for each year: 0.6,1,1."),
]
RiskCvOption = Annotated[
    str | None,
    Option(metavar="CV", help="The CV for the realised P* of a constant ABC; by default --cv."),
]
YearsOption = Annotated[int, Option(help="The number of years that the ABCs are for.")]


@app.command()
def single(
    ofl: Annotated[float, Option(help="The overfishing limit, in any unit.")],
    status: Annotated[float, Option(help="B/B_MSY.")],
    cv: Annotated[str, Option(metavar="CV", help="The CV of the OFL: 0.6 or 60%.")],
    policy: PolicyOption = _POLICY,
    format: FormatOption = Format.table,
) -> None:
    """One year's P*, ABC and buffer, from its OFL."""
    from baranov_multiyear import calculator, printing

    printing.print_single(calculator.single(ofl, status, cv, policy), ofl, format)


@app.command()
def plan(
    cv: CvOption,
    years: YearsOption = 3,
    biomass: Annotated[float | None, Option(help="Biomass now, in any unit.")] = None,
    bmsy: Annotated[float | None, Option(help="B_MSY, in the same unit.")] = None,
    m: Annotated[float | None, Option(help="Natural mortality.")] = None,
    fmsy: Annotated[float | None, Option(help="F_MSY, or its proxy.")] = None,
    growth: Annotated[
        float | None, Option(help="1 + lambda: 1.25 adds a quarter to the biomass, before deaths.")
    ] = None,
    model: Annotated[
        str | None, Option(metavar="NAME", help="Project this model, instead of the five above.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="A parameter of --model: path=stock.csv."),
    ] = None,
    risk_cv: RiskCvOption = None,
    policy: PolicyOption = _POLICY,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw biomass, ABC and P* to .png, .svg or .pdf.")
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """Compare varying ABCs with two constant ones.

    The constants are the average of the varying ABCs, and the largest, up to that average, that
    keeps P* at or below 0.5 in every year. Give the stock as --biomass, --bmsy, --m, --fmsy and
    --growth, or as --model.
    """
    from baranov_multiyear import calculator, printing
    from baranov_multiyear.mass_balance import MassBalance

    values = {"biomass": biomass, "bmsy": bmsy, "m": m, "fmsy": fmsy, "growth": growth}
    given = {name: value for name, value in values.items() if value is not None}
    if model is not None:
        if given:
            raise InputError(
                f"--{next(iter(given))} does not go with --model, which has its own stock. "
                "Change a model's parameters with --set KEY=VALUE"
            )
        stock = baranov.create_model(model, settings(changes))
    elif changes:
        raise InputError("--set changes the parameters of a model: name one with --model")
    elif missing := [f"--{name}" for name in values if name not in given]:
        raise InputError(f"missing {', '.join(missing)}. Give all five values, or --model NAME")
    else:
        stock = MassBalance(**given)  # type: ignore[arg-type]

    made = calculator.plan(stock, cv=cv, years=years, risk_cv=risk_cv, policy=policy)
    label = "Biomass" if isinstance(stock, MassBalance) else "SSB"
    if plot is not None:
        from baranov_multiyear.drawing import draw

        draw(made, plot, title=model or "", biomass=label, unit="t" if model else "")
        note(f"Wrote {plot}")
    for warning in stock.warnings:
        note(f"Warning: {warning}")
    if stock.committed_catch:
        catches = ", ".join(f"{catch:g}" for catch in stock.committed_catch)
        note(f"Year 1 of this plan is the first after the committed catches ({catches}).")
    printing.print_plan(made, format, title=f"{model}, in tonnes" if model else "", biomass=label)


@app.command()
def grid(
    status: Annotated[
        str | None, Option(metavar="LIST", help="Starting B/B_MSY for each row: 0.5,1,2.")
    ] = None,
    growth: Annotated[
        str | None, Option(metavar="LIST", help="1 + lambda for each column: 1,1.25,1.5.")
    ] = None,
    m: Annotated[float, Option(help="Natural mortality.")] = 0.2,
    fmsy: Annotated[float, Option(help="F_MSY, or its proxy.")] = 0.422,
    cv: CvOption = "0.6",
    years: YearsOption = 3,
    risk_cv: RiskCvOption = None,
    policy: PolicyOption = _POLICY,
    format: FormatOption = Format.table,
) -> None:
    """Find where the average ABC puts P* above 0.5.

    It tries each starting status with each growth; by default those of Table 1 in Rago (2021).
    That table, as printed, needs --cv 0.6,1,1.
    """
    from baranov_multiyear import calculator, printing

    cells = calculator.grid(
        status=calculator.PAPER_STATUS if status is None else status,
        growth=calculator.PAPER_GROWTH if growth is None else growth,
        m=m,
        fmsy=fmsy,
        cv=cv,
        years=years,
        risk_cv=risk_cv,
        policy=policy,
    )
    printing.print_grid(cells, format)
