"""Harvest rules that read surveys, catches and lengths, and need no assessment."""

from collections.abc import Iterable

import baranov


@baranov.hookimpl
def register_components() -> "Iterable[type[baranov.Component] | baranov.Preset]":
    from baranov_indexrules import aim, iccat, ices_ratios, ices_rfb, ismooth, slope_and_target

    return [
        ismooth.Ismooth,
        slope_and_target.Islope,
        slope_and_target.Itarget,
        slope_and_target.Iratio,
        ices_ratios.TwoOverThree,
        ices_ratios.OneOverTwo,
        ices_rfb.Rfb,
        ices_rfb.Rb,
        ices_rfb.Chr,
        aim.Aim,
        iccat.IndexSteps,
        iccat.IndexRate,
    ]
