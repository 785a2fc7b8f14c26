"""Three Mid-Atlantic stocks, the P* rule and a fitted assessment (Wiedenmann 2019)."""

from collections.abc import Iterable
from pathlib import Path

import baranov


@baranov.hookimpl
def register_components() -> "Iterable[type[baranov.Component] | baranov.Preset]":
    from baranov_midatlantic import assessment, metrics, models, rule

    return [
        *(models.SummerFlounder, models.Scup, models.Butterfish),
        assessment.CatchAtAge,
        rule.PStar,
        *metrics.METRICS,
    ]


@baranov.hookimpl
def register_experiments() -> Iterable[Path]:
    return sorted((Path(__file__).parent / "experiments").glob("*.toml"))
