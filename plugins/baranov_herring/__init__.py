"""Atlantic herring, three of its predators, and its market (Deroba, Gaichas and Lee 2017)."""

from collections.abc import Iterable
from pathlib import Path

import baranov


@baranov.hookimpl
def register_components() -> "Iterable[type[baranov.Component] | baranov.Preset]":
    from baranov_herring import ecosystem, metrics, model

    return [model.Herring, *ecosystem.PRESETS, *metrics.PRESETS]


@baranov.hookimpl
def register_experiments() -> Iterable[Path]:
    return sorted((Path(__file__).parent / "experiments").glob("*.toml"))
