"""The Gulf of Maine food web, for marine mammals and other predators."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import baranov


@baranov.hookimpl
def register_components() -> "Iterable[type[baranov.Component] | baranov.Preset]":
    from baranov_foodweb import predator

    return [predator.FoodWeb, *predator.metrics()]


@baranov.hookimpl
def register_experiments() -> Iterable[Path]:
    return sorted(Path(__file__).parent.glob("experiments/*.toml"))


@baranov.hookimpl
def register_commands() -> Mapping[str, Callable[..., Any]]:
    from baranov_foodweb.commands import app

    return {"foodweb": app}
