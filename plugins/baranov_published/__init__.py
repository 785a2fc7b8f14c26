"""Two published evaluations, each of which is an experiment file and its tables."""

from collections.abc import Iterable
from pathlib import Path

import baranov


@baranov.hookimpl
def register_experiments() -> Iterable[Path]:
    return sorted((Path(__file__).parent / "experiments").glob("*.toml"))
