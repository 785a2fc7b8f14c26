"""The metrics of the anchovy study. They read the quota as the ABC, so they suit any rule."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Array, Metric, Preset, Signals
from baranov_anchovy.fishery import LOW_BIOMASS

_SHARE = {"unit": "share of years", "better": "lower"}

# An ABC set exactly at the true OFL must not cross it through rounding.
_JUST_ABOVE = 1 + 1e-6


@attrs.frozen
class AbcAboveTrueOfl(Metric):
    """Years with the ABC above the true OFL.

    The true OFL is the true E_MSY times the true age-1+ biomass at the start of the year.
    """

    name: ClassVar[str] = "p_abc_above_true_ofl"
    cost: ClassVar[float] = 2.0

    @property
    def unit(self) -> str:
        return _SHARE["unit"]

    @property
    def better(self) -> str:
        return _SHARE["better"]

    @property
    def needs(self) -> Sequence[str]:
        return ("quota", "e_msy", "biomass_age_1_plus")

    def compute(self, signals: Signals) -> Array:
        limit = signals["e_msy"] * signals["biomass_age_1_plus"]
        limit *= _JUST_ABOVE
        above = signals["quota"] > limit
        return np.asarray(above.view(np.uint8).sum(axis=0, dtype=np.uint16) / len(above))


PRESETS = [
    Preset(
        kind="metric",
        name="p_low_biomass",
        of="share_below",
        summary="Years with age-1+ biomass below the unfished stock's 5th percentile",
        parameters={"signal": "biomass_age_1_plus", "over": LOW_BIOMASS, "threshold": 1, **_SHARE},
    ),
    Preset(
        kind="metric",
        name="p_abc_below",
        of="share_below",
        summary="Years with the ABC below a threshold in tonnes",
        parameters={"signal": "quota", "threshold": 25_000, **_SHARE},
    ),
]
