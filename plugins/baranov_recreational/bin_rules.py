"""The three options that put the fishery in a bin.

The default levels follow the council's risk policy, whose ABC is about 1, 0.9, 0.7 and 0.4 of the
OFL at 1.75, 1.25, 0.75 and 0.4 B_MSY. Each bad sign takes a further 0.1 or so.
"""

from collections.abc import Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import Array, integer, number, numbers, set_in_vain
from baranov_recreational import indicators
from baranov_recreational.bins import BinRule, ByBin, by_bin, read_bin
from baranov_recreational.council import SURVEY_SETTINGS
from baranov_recreational.indicators import TRENDS
from baranov_recreational.review import RHL_PLACES, Review
from baranov_recreational.tables import YES_OR_NO, Layout, Row, Rows, mentions, read_number

_VERY_HIGH: Row = {"status_from": 1.5}
_HIGH: Row = {"status_from": 1, "status_below": 1.5}
_LOW: Row = {"status_from": 0.5, "status_below": 1}
_OVERFISHED: Row = {"status_below": 0.5}
_NOT_FALLING, _NOT_RISING = ("stable", "rising"), ("falling", "stable")


def _recruitment_years() -> Any:
    return integer(
        3, unit="years", ge=1, per_lane=False, assumed=True, help="Recent recruitment is their mean"
    )


@attrs.frozen
class _WithTrend(BinRule):
    trend_years: int = integer(
        3, unit="years", ge=1, per_lane=False, help="Over which the trend in biomass is taken"
    )
    trend_threshold: float = number(
        0.04,
        unit="per year",
        gt=0,
        help="Biomass is rising at this rate or more, and falling at this rate or more downwards",
    )

    def idle_settings(self) -> list[str]:
        # An overage is judged by the reports as they stand, with no interval.
        overages = mentions(self.table, "rhl_exceeded")
        unread = ["restate_harvest", "confidence"] if overages else SURVEY_SETTINGS
        trend = self._unless_in_table("trend", "trend_years", "trend_threshold")
        return [*self._survey_unread(unread), *trend]

    def _unless_in_table(self, condition: str, *names: str) -> list[str]:
        if mentions(self.table, condition):
            return []
        return set_in_vain(self, names, f"since no row of its table has `{condition}`")

    def case(self, review: Review) -> dict[str, Array]:
        biomass = review.estimate["estimated_spawning_biomass"]
        return {
            "status": indicators.status(review.estimate),
            "trend": indicators.trend(biomass, self.trend_years, self.trend_threshold),
        }


def _liberal_unless_falling(name: int, case: Row) -> list[Row]:
    return [
        {**case, "trend": _NOT_FALLING, "bin": f"{name}-liberal"},
        {**case, "trend": "falling", "bin": f"{name}-restrictive"},
    ]


def _restrictive_unless_promising(name: int, case: Row) -> list[Row]:
    return [
        {**case, "trend": _NOT_FALLING, "recruitment": "high", "bin": f"{name}-liberal"},
        {**case, "trend": _NOT_FALLING, "recruitment": "low", "bin": f"{name}-restrictive"},
        {**case, "trend": "falling", "bin": f"{name}-restrictive"},
    ]


def _with_overfishing(name: int, status: Row) -> list[Row]:
    case = {**status, "overfishing": True}
    return [
        *_restrictive_unless_promising(name, {**case, "rhl_exceeded": False}),
        {**case, "rhl_exceeded": True, "bin": f"{name}-restrictive"},
    ]


@attrs.frozen
class ReferencePoint(_WithTrend):
    """Recreational measures by stock status and overfishing, with 13 outcomes.

    Bins 1, 2 and 3 begin at 1.5, 1 and 0.5 B_MSY without overfishing, and bins 4, 5 and 6 with it.
    Bin 7 is below 0.5. Bins 1 and 2 are liberal unless biomass is falling. Bins 3 to 6 are
    restrictive unless biomass is not falling and recruitment is at least its median; 4 to 6 are
    also restrictive if the harvest limit was exceeded.

    Our levels for bins 1 to 6 are 1, 0.9, 0.7, 0.9, 0.8 and 0.6 when liberal, and 0.1 less when
    restrictive. Bin 7 has 0.4.
    """

    name: ClassVar[str] = "rec-reference-point"
    reads: ClassVar[Sequence[str]] = ("estimated_spawning_biomass", "estimated_recruits")
    layout: ClassVar[Layout] = Layout(
        number="status",
        words={
            "overfishing": YES_OR_NO,
            "trend": TRENDS,
            "recruitment": ("low", "high"),
            "rhl_exceeded": YES_OR_NO,
        },
        outcomes={"bin": read_bin},
    )

    table: Rows = layout.parameter(
        [
            *_liberal_unless_falling(1, {**_VERY_HIGH, "overfishing": False}),
            *_liberal_unless_falling(2, {**_HIGH, "overfishing": False}),
            *_restrictive_unless_promising(3, {**_LOW, "overfishing": False}),
            *_with_overfishing(4, _VERY_HIGH),
            *_with_overfishing(5, _HIGH),
            *_with_overfishing(6, _LOW),
            {**_OVERFISHED, "bin": "7"},
        ],
        help="The bin for each case",
    )
    measures: ByBin = by_bin(
        {
            **{"1-liberal": 1.0, "1-restrictive": 0.9, "2-liberal": 0.9, "2-restrictive": 0.8},
            **{"3-liberal": 0.7, "3-restrictive": 0.6, "4-liberal": 0.9, "4-restrictive": 0.8},
            **{"5-liberal": 0.8, "5-restrictive": 0.7, "6-liberal": 0.6, "6-restrictive": 0.5},
            "7": 0.4,
        }
    )
    recruitment_years: int = _recruitment_years()

    def in_words(self) -> Sequence[str]:
        return self._told(
            f"One of {len(self.measures)} standing sets is chosen by the stock's status, "
            "whether there is overfishing, the trends in biomass and recruitment, and any overage."
        )

    def idle_settings(self) -> list[str]:
        return super().idle_settings() + self._unless_in_table("recruitment", "recruitment_years")

    def case(self, review: Review) -> dict[str, Array]:
        recruits = review.estimate["estimated_recruits"]
        return super().case(review) | {
            "overfishing": indicators.overfishing(review.estimate),
            "recruitment": indicators.recruitment_is_high(recruits, self.recruitment_years),
            "rhl_exceeded": review.rhl_exceeded,
        }


@attrs.frozen
class BiomassMatrix(_WithTrend):
    """Recreational measures by stock status and the trend in biomass, in six bins.

    From 1.5 B_MSY the bin is 1. Rising or not, it is 1 or 2 from B_MSY, 3 or 4 from half of it,
    and 5 or 6 below that. Our levels for the six are 1, 0.9, 0.7, 0.6, 0.4 and 0.3.
    """

    name: ClassVar[str] = "rec-biomass-matrix"
    reads: ClassVar[Sequence[str]] = ("estimated_spawning_biomass",)
    layout: ClassVar[Layout] = Layout(
        number="status", words={"trend": TRENDS}, outcomes={"bin": read_bin}
    )

    table: Rows = layout.parameter(
        [
            {**_VERY_HIGH, "bin": 1},
            {**_HIGH, "trend": "rising", "bin": 1},
            {**_HIGH, "trend": _NOT_RISING, "bin": 2},
            {**_LOW, "trend": "rising", "bin": 3},
            {**_LOW, "trend": _NOT_RISING, "bin": 4},
            {**_OVERFISHED, "trend": "rising", "bin": 5},
            {**_OVERFISHED, "trend": _NOT_RISING, "bin": 6},
        ],
        help="The bin for each case",
    )
    measures: ByBin = by_bin({"1": 1.0, "2": 0.9, "3": 0.7, "4": 0.6, "5": 0.4, "6": 0.3})

    def in_words(self) -> Sequence[str]:
        return self._told(
            f"One of {len(self.measures)} standing sets is chosen by the stock's status, and "
            f"by whether biomass has risen by {100 * self.trend_threshold:g}% a year over "
            f"{self.trend_years} years."
        )


def _steps(name: str, edges: Sequence[float], outcome: str, values: Sequence[int]) -> list[Row]:
    """Rows that give each value in turn, as the number passes each edge."""
    starts = [{}, *({f"{name}_from": edge} for edge in edges)]
    ends = [*({f"{name}_below": edge} for edge in edges), {}]
    return [{**a, **b, outcome: value} for a, b, value in zip(starts, ends, values, strict=True)]


def _read_points(value: Any) -> float:
    if read_number(value) < 0:
        raise ValueError(f"cannot be below 0, as {value!r} is")
    return float(value)


_POINTS = {"points": _read_points}
_STATUS = Layout(number="status", outcomes=_POINTS)
_F = Layout(number="f", outcomes=_POINTS)
_RECRUITMENT = Layout(number="rank", outcomes=_POINTS)
_RHL = Layout(words={"rhl": RHL_PLACES}, outcomes=_POINTS)


@attrs.frozen
class FisheryScore(BinRule):
    """Recreational measures by a weighted score of four signs, in four bins.

    The score is a weighted mean of points for B / B_MSY, F / F_MSY, recent recruitment, and the
    harvest limit against the survey's interval. The review gives only this outline, so every
    number here is assumed. Scores from 4, 3 and 2 give bins 1, 2 and 3, and lower ones bin 4.

    status        5, 4 and 3 points from 1.5, 1 and 0.5, and 1 below
    F / F_MSY     5 below 0.95, 3 below 1.05, and then 1
    recruitment   its quintile among all years, from 1 to 5
    the RHL       5 above the interval, 3 inside it and 1 below
    """

    name: ClassVar[str] = "rec-fishery-score"
    reads: ClassVar[Sequence[str]] = ("estimated_recruits",)
    layout: ClassVar[Layout] = Layout(number="score", outcomes={"bin": read_bin})

    table: Rows = layout.parameter(
        _steps("score", (2, 3, 4), "bin", (4, 3, 2, 1)), "The bin for each score", assumed=True
    )
    measures: ByBin = by_bin({"1": 1.0, "2": 0.9, "3": 0.7, "4": 0.4})
    weights: tuple[float, ...] = numbers(
        (0.4, 0.2, 0.2, 0.2), ge=0, assumed=True, help="Of status, F, recruitment and the RHL"
    )
    status_points: Rows = _STATUS.parameter(
        _steps("status", (0.5, 1, 1.5), "points", (1, 3, 4, 5)), "By B / B_MSY", assumed=True
    )
    f_points: Rows = _F.parameter(
        _steps("f", (0.95, 1.05), "points", (5, 3, 1)), "By F / F_MSY", assumed=True
    )
    recruitment_points: Rows = _RECRUITMENT.parameter(
        _steps("rank", (0.2, 0.4, 0.6, 0.8), "points", (1, 2, 3, 4, 5)),
        "By the share of all years that lie below recent recruitment",
        assumed=True,
    )
    rhl_points: Rows = _RHL.parameter(
        [
            {"rhl": "above", "points": 5},
            {"rhl": "inside", "points": 3},
            {"rhl": "below", "points": 1},
        ],
        "By where the RHL lies against the survey's interval",
        assumed=True,
    )
    recruitment_years: int = _recruitment_years()

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if len(self.weights) != 4 or not any(self.weights):
            raise ValueError("weights must be four numbers, of which one at least is above 0")

    def in_words(self) -> Sequence[str]:
        status, f, recruits, limit = (
            f"{weight / sum(self.weights):.0%}" for weight in self.weights
        )
        return self._told(
            f"One of {len(self.measures)} standing sets is chosen by a score of the stock's status "
            f"({status}), F ({f}), recent recruitment ({recruits}) and the harvest limit ({limit})."
        )

    def idle_settings(self) -> list[str]:
        by_sign = (
            ["status_points"],
            ["f_points"],
            ["recruitment_points", "recruitment_years"],
            ["rhl_points", *SURVEY_SETTINGS],
        )
        signs = zip(self.weights, by_sign, strict=True)
        unweighted = [name for weight, names in signs if not weight for name in names]
        return set_in_vain(self, unweighted, "since the sign that it bears on has a weight of 0")

    def case(self, review: Review) -> dict[str, Array]:
        estimate = review.estimate
        signs = {
            "status": indicators.status(estimate),
            "f": indicators.f_ratio(estimate),
            "rank": indicators.recruitment_rank(
                estimate["estimated_recruits"], self.recruitment_years
            ),
            "rhl": review.rhl_place,
        }
        tables = (self.status_points, self.f_points, self.recruitment_points, self.rhl_points)
        parts = zip(self.weights, (_STATUS, _F, _RECRUITMENT, _RHL), tables, strict=True)
        total = sum(
            weight * layout.look_up(rows, [row["points"] for row in rows], **signs)
            for weight, layout, rows in parts
        )
        return {"score": np.asarray(total / sum(self.weights))}
