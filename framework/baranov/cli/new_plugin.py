"""`baranov new-plugin`"""

from typing import Annotated

from typer import Argument, Option

import baranov

_KINDS = "model, assessment, rule, predator, economics or metric."


def new_plugin(
    name: Annotated[str, Argument(help="The name of the folder, the plugin and its component.")],
    kind: Annotated[str, Option(help=_KINDS)] = "rule",
    acts: Annotated[
        bool, Option("--acts", help="Make a predator eat the stock, or a market leave quota.")
    ] = False,
) -> None:
    """Write an installable plugin with a working component and a test."""
    folder = baranov.new_plugin(name, kind, acts=acts)
    print(f"Wrote '{folder}'. Its README.md says what to change. To install and check it:\n")
    print(f'    pip install -e "{folder.resolve()}"\n    baranov check-plugin {folder.name}')
