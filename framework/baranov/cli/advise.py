"""`baranov advise`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import baranov
from baranov.console import Format, FormatOption, SetOption, note, print_json, print_rows, settings


def _text(value: float | None) -> str:
    """Six figures, or all the whole digits."""
    if value is None:
        return ""
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"


def advise(
    rule: Annotated[str, Argument(help="The name of a rule.")],
    data: Annotated[Path, Argument(help="A table with a row for each year: catch, index, advice.")],
    changes: SetOption = None,
    year: Annotated[
        int | None, Option(help="The year to advise for; by default the one after the last row.")
    ] = None,
    lengths: Annotated[
        Path | None, Option(help="A table of the catch by length: year, length, numbers.")
    ] = None,
    assessment: Annotated[
        str | None, Option(help="An assessment to fit to the table, such as surplus-production.")
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """Give this year's advice from real data, by the same code that was simulated."""
    import attrs

    found = baranov.advise(
        rule, data, set=settings(changes), year=year, lengths=lengths, assessment=assessment
    )
    rows = [*found.steps.items(), ("quota", found.quota)]
    if format is Format.json:
        print_json(attrs.asdict(found))
    elif format is Format.csv:
        print_rows(["step", "value"], rows, format)
    else:
        data_used = f"from data up to {found.last_year_of_data}"
        print(f"{rule}: the advice for {found.year} is {found.quota:,.1f} t, {data_used}\n")
        print(f"{baranov.describe(rule, 'rule')['details']}\n")
        print_rows(["step", "value"], [(name, _text(value)) for name, value in rows])
    for sentence in found.notes:
        note(sentence)
