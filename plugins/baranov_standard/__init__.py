"""General assessments, rules, predators, markets and metrics, for any stock."""

from collections.abc import Iterable

import baranov


@baranov.hookimpl
def register_components() -> "Iterable[type[baranov.Component] | baranov.Preset]":
    from baranov_standard import (
        agency_metrics,
        assessments,
        market,
        metrics,
        named_metrics,
        p_star,
        pooled_metrics,
        predator,
        rules,
        survey,
    )

    return [
        assessments.Perfect,
        assessments.LognormalError,
        survey.Survey,
        rules.HockeyStick,
        rules.ConstantCatch,
        rules.ConditionalConstantCatch,
        rules.ConstantF,
        p_star.PStar,
        predator.DelayDifference,
        market.ConstantElasticity,
        metrics.Median,
        metrics.Mean,
        metrics.ShareBelow,
        metrics.ShareAbove,
        metrics.ShareAtLeast,
        metrics.Variation,
        metrics.Stationary,
        pooled_metrics.PooledMedian,
        pooled_metrics.PooledChange,
        *named_metrics.PRESETS,
        *agency_metrics.METRICS,
    ]
