"""The surplus production model, as a true stock and as an assessment, and a rule for its errors."""

from collections.abc import Iterable

import baranov


@baranov.hookimpl
def register_components() -> "Iterable[type[baranov.Component] | baranov.Preset]":
    from baranov_production import assessment, fractile, model

    return [model.ProductionModel, assessment.ProductionAssessment, fractile.Fractile]
