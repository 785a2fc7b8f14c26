"""Binned control, and five rules for recreational measures in a two-sector fishery (MAFMC 2022)."""

from collections.abc import Iterable
from pathlib import Path

import baranov


@baranov.hookimpl
def register_components() -> "Iterable[type[baranov.Component] | baranov.Preset]":
    from baranov_recreational import bin_rules, change_rules, metrics, two_sector
    from baranov_recreational.constant_recruitment import ConstantRecruitment
    from baranov_recreational.optimal_f import OptimalF

    return [
        *(ConstantRecruitment, OptimalF),
        two_sector.TwoSector,
        *two_sector.PRESETS,
        *(change_rules.StatusQuo, change_rules.PercentChange, change_rules.FixedMeasures),
        change_rules.TargetF,
        *(bin_rules.FisheryScore, bin_rules.ReferencePoint, bin_rules.BiomassMatrix),
        *metrics.METRICS,
    ]


@baranov.hookimpl
def register_experiments() -> Iterable[Path]:
    return sorted((Path(__file__).parent / "experiments").glob("*.toml"))
