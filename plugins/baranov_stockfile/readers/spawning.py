"""Spawning at a time that differs between years or ages, or between F and M."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from baranov import Array

RECENT_YEARS = 3


def at_one_time(
    values: Mapping[str, Array], of_f: Array, of_m: Array, time: float | None = None
) -> dict[str, Any]:
    """The values at age, with one spawning time that gives the same spawning biomass.

    `of_f` and `of_m` are the shares of F and of M that come before spawning. The time is by default
    the recent share of F. The spawning weights take up any difference in M, which so goes on.
    """
    f, m = values["fishing_mortality"], values["natural_mortality"]
    weight = values.get("spawning_weight", values["stock_weight"])
    spawners = (values["numbers"] * values["maturity"] * weight * (f + 1e-9))[-RECENT_YEARS:]
    recent = np.broadcast_to(of_f, f.shape)[-RECENT_YEARS:]
    if time is None:
        time = round(float((recent * spawners).sum() / max(spawners.sum(), 1e-300)), 9)
    return {
        **values,
        "spawning_time": time,
        "spawning_weight": weight * np.exp(-m * (of_m - time)),
        "season_correction": np.exp(-f * (of_f - time)),
    }
