"""`baranov list`"""

from typing import Annotated

from typer import Argument

import baranov
from baranov.console import Format, FormatOption, print_rows

_KINDS = "model, assessment, rule, predator, economics, metric, experiment or plugin"


def list_names(
    kind: Annotated[str | None, Argument(help=f"One of {_KINDS}.")] = None,
    format: FormatOption = Format.table,
) -> None:
    """List the components, bundled experiments and plugins."""
    from baranov.catalog.catalog import current
    from baranov.catalog.describing import rules_by_need

    groups = {"": baranov.list_components(kind)}
    if format is Format.table and {row["kind"] for row in groups[""]} == {"rule"}:
        groups = rules_by_need(current())
    for title, rows in groups.items():
        print_rows(["kind", "name", "summary"], [list(row.values()) for row in rows], format, title)
