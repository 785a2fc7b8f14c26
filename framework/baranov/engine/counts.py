"""What the loop counts in each lane, so that nothing is dropped or patched in silence."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from baranov.arrays import Array

COUNTS = ("shortfall_years", "fits", "failed_fits", "held_shut_years", "off_aim_years")
FAR_FROM_AIM = 1.25


class Counts:
    """`values` is `(count, lane)`, in the order of COUNTS.

    An F that misses the rule's aim is counted only with `judge_aim`, since the error of an
    assessment is a fair reason to miss it.
    """

    def __init__(self, lanes: int, judge_aim: bool) -> None:
        self.values = np.zeros((len(COUNTS), lanes), np.int16)
        self._of = dict(zip(COUNTS, self.values, strict=True))
        self._judge_aim = judge_aim
        self._aimed_f: Array | None = None
        self._held_shut: Array | None = None

    def fit(self, due: Array, failed: Array | None) -> None:
        if failed is not None:
            self._of["fits"] += due
            self._of["failed_fits"] += due & failed

    def advice(self, remarks: Mapping[str, Array], taken: Array) -> None:
        if self._judge_aim and "aimed_f" in remarks:
            self._aimed_f = np.where(taken, remarks["aimed_f"], np.nan)
        if "held_shut" in remarks:
            before = False if self._held_shut is None else self._held_shut
            self._held_shut = np.where(taken, remarks["held_shut"], before)

    def year(self, signals: Mapping[str, Any], committed: bool) -> None:
        short, years = signals["shortfall"] > 0, self._of["shortfall_years"]
        if np.shape(short) != years.shape:
            years += short
        elif len(lanes := short.nonzero()[0]):
            years[lanes] += 1  # They are few, and adding truth values is slow.
        aim, self._aimed_f = self._aimed_f, None
        if committed:
            return
        if self._held_shut is not None:
            self._of["held_shut_years"] += self._held_shut
        if aim is not None:
            # Near enough, the F that the quota called for before any error in taking it.
            f = signals["f"] * signals["quota"] / signals.get("catch", signals["quota"])
            self._of["off_aim_years"] += (f > aim * FAR_FROM_AIM) | (f * FAR_FROM_AIM < aim)
