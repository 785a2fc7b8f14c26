"""The rules that change the measures in force by a fraction of harvest, or not at all."""

from collections.abc import Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import Array, Estimate, choice, integer, number, set_in_vain
from baranov.biology import StockState
from baranov_recreational import indicators
from baranov_recreational.anglers import ratio
from baranov_recreational.council import SURVEY_SETTINGS, MeasuresRule
from baranov_recreational.measures import DAYS, Measures
from baranov_recreational.review import RHL_PLACES, Report, Review
from baranov_recreational.tables import Layout, Rows, mentions, read_number


def _to_rhl(review: Review) -> Array:
    """The fraction by which harvest must change to meet the RHL; 0 if there was no harvest."""
    return np.where(review.harvest > 0, ratio(review.rhl, review.harvest) - 1, 0.0)


@attrs.frozen
class StatusQuo(MeasuresRule):
    """Recreational measures that aim at the harvest limit (RHL) anew every year.

    Harvest is to be multiplied by RHL / recent harvest. With restate_harvest = false it corrects
    each overage several times, and swings for ever even with perfect data.
    """

    name: ClassVar[str] = "rec-status-quo"
    cost: ClassVar[float] = 1200.0
    decides: ClassVar[str] = "harvest_change"

    interval: int | Array = integer(1, unit="years", ge=1, help="Years between resets of measures")

    def in_words(self) -> Sequence[str]:
        return self._told("They are changed by as much as would bring the harvest to its limit.")

    def idle_settings(self) -> list[str]:
        return self._survey_unread(["confidence"])

    def reset(self, review: Review) -> tuple[Measures, Array]:
        change = _to_rhl(review)
        return review.changed_by(change), change


def _read_change(value: Any) -> float:
    if not -1 <= read_number(value) <= 5:
        raise ValueError(f"must be a fraction from -1 to 5, as in 0.2 for 20%, not {value!r}")
    return float(value)


_CHANGES = Layout(
    number="status",
    words={"rhl": RHL_PLACES},
    outcomes={"change": _read_change, "up_to": _read_change},
)
_VERY_HIGH, _HIGH = {"status_from": 1.5}, {"status_from": 1, "status_below": 1.5}
_LOW = {"status_below": 1}


@attrs.frozen
class PercentChange(MeasuresRule):
    """Recreational measures changed by a percentage, as the council adopted in 2023.

    The table reads B / B_MSY (`status`), and where the harvest limit lies against the survey's
    interval (`rhl`). A row gives a fixed `change`, or a change of d = |RHL - harvest| / harvest
    `up_to` a cap, whose sign is its direction. The ends of the interval are inside it.

    The RHL is             status from 1.5    from 1          below 1
    above the interval     +min(d, 40%)       +min(d, 20%)    +10%
    inside it              +10%               0               -10%
    below it               -10%               -min(d, 20%)    -min(d, 40%)
    """

    name: ClassVar[str] = "rec-percent-change"
    decides: ClassVar[str] = "harvest_change"

    table: Rows = _CHANGES.parameter(
        [
            {**_VERY_HIGH, "rhl": "above", "up_to": 0.4},
            {**_HIGH, "rhl": "above", "up_to": 0.2},
            {**_LOW, "rhl": "above", "change": 0.1},
            {**_VERY_HIGH, "rhl": "inside", "change": 0.1},
            {**_HIGH, "rhl": "inside", "change": 0.0},
            {**_LOW, "rhl": "inside", "change": -0.1},
            {**_VERY_HIGH, "rhl": "below", "change": -0.1},
            {**_HIGH, "rhl": "below", "up_to": -0.2},
            {**_LOW, "rhl": "below", "up_to": -0.4},
        ],
        help="The change in harvest for each case",
    )
    changes: str = choice(
        "capped",
        options=("capped", "fixed", "uncapped"),
        help="What `up_to` gives: the lesser of d and the cap (adopted), the cap, or d (the draft)",
    )

    def in_words(self) -> Sequence[str]:
        return self._told(
            "They are changed by a percentage, from a table of the stock's status and of "
            "whether the harvest limit is above, within or below the "
            f"{100 * self.confidence:g}% interval of the recent harvest."
        )

    def idle_settings(self) -> list[str]:
        capped, idle = mentions(self.table, "up_to"), []
        if not capped:
            idle += set_in_vain(self, ["changes"], "since no row of its table has `up_to`")
        if not mentions(self.table, "rhl"):
            reads_harvest = capped and self.changes != "fixed"
            idle += self._survey_unread(["confidence"] if reads_harvest else SURVEY_SETTINGS)
        return idle

    def reset(self, review: Review) -> tuple[Measures, Array]:
        case = {"status": indicators.status(review.estimate), "rhl": review.rhl_place}
        fixed, cap = (
            _CHANGES.look_up(self.table, [row.get(key, 0.0) for row in self.table], **case)
            for key in ("change", "up_to")
        )
        d = np.abs(_to_rhl(review))
        size = {"capped": np.minimum(d, np.abs(cap)), "fixed": np.abs(cap), "uncapped": d}
        change = np.maximum(fixed + np.sign(cap) * size[self.changes], -1.0)
        return review.changed_by(change), change


@attrs.frozen
class TargetF(PercentChange):
    """Recreational measures changed by a percentage, to manage anglers' F and not their harvest.

    It has the table of `rec-percent-change`, and compares anglers' recent F with the F that would
    take the harvest limit. With SSB from the latest assessment, those Fs are taken to go as

    recent F = reported harvest / SSB of the same year
    target F = RHL / SSB projected for the coming year
    """

    name: ClassVar[str] = "rec-target-f"
    reads: ClassVar[Sequence[str]] = ("estimated_spawning_biomass",)

    @property
    def assumptions(self) -> Sequence[str]:
        return (
            "The review proposes to compare Fs, and gives no details. Taking anglers' F to go as "
            "their harvest over spawning biomass is our reading.",
            *super().assumptions,
        )

    def in_words(self) -> Sequence[str]:
        return self._told(
            "They are changed by a percentage, from a table of the stock's status and of how "
            "anglers' recent F compares with the F that would take their harvest limit."
        )

    def as_compared(
        self, reports: Sequence[Report], estimate: Estimate, coming: StockState
    ) -> Sequence[Report]:
        """Each harvest becomes the one that its F would take from the coming year's stock."""
        series, now = estimate["estimated_spawning_biomass"], coming.spawning_biomass

        def at_its_f(report: Report) -> Report:
            if report.years_back < 0:  # No year of the run has been assessed yet.
                return report
            then = series[-min(report.years_back + 1, len(series))]
            return report._replace(harvest=report.harvest * ratio(now, then))

        return [at_its_f(report) for report in reports]


@attrs.frozen
class FixedMeasures(MeasuresRule):
    """Recreational measures that never change, as a baseline. The commercial quota still does.

    A measure that is left as none keeps the value that the other rules start with.
    """

    name: ClassVar[str] = "rec-fixed-measures"
    cost: ClassVar[float] = 600.0
    decides: ClassVar[str] = "harvest_change"

    season: float | None = number(None, unit="days", ge=0, le=DAYS, help="Open days in the year")
    size_limit: float | None = number(None, unit="cm", ge=0, help="The shortest fish to be kept")
    bag_limit: float | None = number(None, unit="fish", ge=0, help="The most kept on a trip")

    def in_words(self) -> Sequence[str]:
        fixed = (
            ("season", self.season, "days"),
            ("size limit", self.size_limit, "cm"),
            ("bag limit", self.bag_limit, "fish"),
        )
        return [
            "Anglers' season, size limit and bag limit never change, but the commercial quota "
            "does.",
            *(
                f"The {name} is {value:g} {unit}."
                for name, value, unit in fixed
                if value is not None
            ),
        ]

    def idle_settings(self) -> list[str]:
        return self._survey_unread()

    def first_measures(self, taking_rhl: Measures) -> Measures:
        given = {name: getattr(self, name) for name in Measures._fields}
        chosen = {name: value for name, value in given.items() if value is not None}
        return Measures.of(taking_rhl._asdict() | chosen)

    def reset(self, review: Review) -> tuple[Measures, Array]:
        return review.measures, np.zeros(1)
