"""Three Mid-Atlantic stocks and the P* rule (Wiedenmann 2019)."""

from collections.abc import Iterable
from pathlib import Path

import baranov


@baranov.hookimpl
def register_components() -> "Iterable[type[baranov.Component] | baranov.Preset]":
    from baranov_midatlantic import metrics, models

    return [
        *(models.SummerFlounder, models.Scup, models.Butterfish),
        *metrics.METRICS,
    ]


@baranov.hookimpl
def register_experiments() -> Iterable[Path]:
    return sorted((Path(__file__).parent / "experiments").glob("*.toml"))
