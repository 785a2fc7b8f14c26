"""Northern anchovy, and the flowchart for updating its OFL and ABC (Punt 2019)."""

from collections.abc import Iterable
from pathlib import Path

import baranov


@baranov.hookimpl
def register_components() -> "Iterable[type[baranov.Component] | baranov.Preset]":
    from baranov_anchovy import flowchart, metrics, model

    return [
        model.Anchovy,
        flowchart.Flowchart,
        metrics.AbcAboveTrueOfl,
        *metrics.PRESETS,
    ]


@baranov.hookimpl
def register_experiments() -> Iterable[Path]:
    return sorted((Path(__file__).parent / "experiments").glob("*.toml"))
