"""The harvest rules that agencies apply to an assessment, and a fixed catch."""

from collections.abc import Iterable

import baranov


@baranov.hookimpl
def register_components() -> "Iterable[type[baranov.Component] | baranov.Preset]":
    from baranov_agencies import (
        fixed_catch,
        forty_ten,
        harvest_guideline,
        ices,
        nefmc,
        projected_f,
        tier_3,
    )

    return [
        fixed_catch.FixedCatch,
        projected_f.ProjectedF,
        ices.IcesMsy,
        ices.Escapement,
        forty_ten.FortyTen,
        tier_3.Tier3,
        nefmc.NefmcGroundfish,
        harvest_guideline.HarvestGuideline,
        *projected_f.PRESETS,
    ]
