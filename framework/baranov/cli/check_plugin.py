"""`baranov check-plugin`"""

from typing import Annotated

import typer

from baranov.console import Format, FormatOption, print_rows


def check_plugin(
    name: Annotated[str, typer.Argument(help="A plugin, or one component.")],
    format: FormatOption = Format.table,
) -> None:
    """Check that a plugin's components keep the contract."""
    from baranov import testing

    findings = testing.check_plugin(name)
    print_rows(testing.Finding._fields, findings, format)
    if any(finding.verdict == "failed" for finding in findings):
        raise typer.Exit(1)
