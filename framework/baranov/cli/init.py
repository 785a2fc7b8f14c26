"""`baranov init`"""

from typing import Annotated

from typer import Argument

import baranov


def init(
    name: Annotated[str, Argument(help="`baranov list experiment` shows the names.")] = "demo",
) -> None:
    """Print a bundled experiment, to save and change: baranov init demo > mine.toml"""
    print(baranov.experiment_text(name), end="")
