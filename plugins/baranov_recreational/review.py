"""What managers have before them when they reset measures."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from baranov import Array, Estimate, PerLane, Situation
from baranov_recreational.anglers import Prospects, ratio
from baranov_recreational.fishery import KnownFishery
from baranov_recreational.measures import Measures

RHL_PLACES = ("below", "inside", "above")


class Report(NamedTuple):
    """The survey's estimate for one year, with that year's limit and measures."""

    harvest: Array
    rhl: Array
    measures: Measures
    years_back: int
    """From the last year of data, to the year that was surveyed."""


def recent_reports(situation: Situation, years: int, lag: int) -> list[Report]:
    """The latest reports. A year before the first counts as having taken the first RHL."""
    record, last = situation.record, situation.data.last_year
    reports = []
    for published in range(last - years + 1, last + 1):
        row = max(published - lag, 1) - 1
        rhl = record["rhl"][row]
        harvest = (
            situation.data["reported_harvest"][published - last - 1] if published > lag else rhl
        )
        measures = Measures(*(record[name][row] for name in Measures._fields))
        reports.append(Report(harvest, rhl, measures, last - row - 1))
    return reports


def recent_harvest(reports: Sequence[Report], prospects: Prospects, now: Measures | None) -> Array:
    """The mean of the reports, restated to the measures `now` if these are given."""
    total = sum(report.harvest for report in reports)
    if now is None:
        return np.asarray(total / len(reports))
    then = sum(prospects.harvest(report.measures) for report in reports)
    return np.asarray(total * ratio(prospects.harvest(now), then))


def rhl_place(rhl: Array, harvest: Array, cv: PerLane, reports: int, confidence: PerLane) -> Array:
    """The place in RHL_PLACES of the limit, against the interval of a mean of independent reports.

    The ends of the interval are inside it.
    """
    from statistics import NormalDist

    levels = np.unique(confidence)
    z = np.array([NormalDist().inv_cdf(0.5 + level / 2) for level in levels])
    z = z[levels.searchsorted(confidence)]
    reach = harvest * (z * cv / np.sqrt(reports) + 1e-9)
    return np.where(rhl > harvest + reach, 2, np.where(rhl < harvest - reach, 0, 1))


@attrs.frozen(kw_only=True, eq=False)
class Review:
    """The facts on which a rule chooses measures."""

    estimate: Estimate
    known: KnownFishery
    prospects: Prospects
    """The managers' model of the anglers, on the estimate projected to the coming year."""
    measures: Measures
    """Those in force."""
    rhl: Array
    """The mean over the years for which the new measures will stand."""
    harvest: Array
    """Recent harvest, by the survey."""
    rhl_place: Array
    rhl_exceeded: Array
    """Whether the reports add up to more than the limits of their own years."""

    def changed_by(self, change: Array) -> Measures:
        """The measures expected to change harvest by this fraction.

        No fraction can reopen a closed fishery, so there they are those expected to take the RHL.
        """
        now = self.prospects.harvest(self.measures)
        fished = (now > 0) & (self.harvest > 0)
        target = np.where(fished, now * (1 + change), self.rhl)
        found = self.prospects.measures_for(target, self.known.ladder)
        return self.measures.where(fished & (np.abs(change) < 1e-9), found)
