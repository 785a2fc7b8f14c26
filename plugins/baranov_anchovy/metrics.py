"""The metrics of the anchovy study. They read the quota as the ABC, so they suit any rule."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Array, Metric, Preset, Signals, biology
from baranov_anchovy.fishery import LOW_BIOMASS

_SHARE = {"unit": "share of years", "better": "lower"}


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
        quotas = signals["quota"]
        above = np.zeros(quotas.shape[1], np.uint16)
        # Year by year, the true OFL stays in the processor's cache.
        for quota, e_msy, biomass in zip(
            quotas, signals["e_msy"], signals["biomass_age_1_plus"], strict=True
        ):
            above += biology.exceeds(quota, e_msy * biomass)
        return np.asarray(above / len(quotas))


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
        default_for=("anchovy",),
    ),
]
