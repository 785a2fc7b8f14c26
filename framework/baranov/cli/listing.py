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
    rows = [list(row.values()) for row in baranov.list_components(kind)]
    print_rows(["kind", "name", "summary"], rows, format)
