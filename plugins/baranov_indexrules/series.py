"""Yearly observations with gaps, and the means, ratios and slopes that rules take of them.

Years are added one by one, so that a lane rounds alike however many lanes there are.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Self

import numpy as np

from baranov import Array, InputError, PerLane


def total(rows: Array) -> Array:
    return np.asarray(sum(rows[1:], rows[0]))


def divide(top: PerLane, bottom: PerLane) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.divide(top, bottom))


def or_else(values: Array, default: PerLane) -> Array:
    """`values`, with `default` where they are unknown."""
    unknown = np.isnan(values)
    return np.where(unknown, default, values) if unknown.any() else values


def mean(rows: Array) -> Array:
    """The mean over the years that have a value, or NaN."""
    whole = total(rows)
    if not np.isnan(whole).any():
        return whole / len(rows)
    known = ~np.isnan(rows)
    return divide(total(np.where(known, rows, 0.0)), known.sum(axis=0))


def log_slope(rows: Array) -> Array:
    """The least-squares slope of ln(value) on year. It is NaN with fewer than two values."""
    logs, years = np.log(rows), np.arange(len(rows), dtype=np.float64)[:, None]
    if (gaps := np.isnan(rows)).any():
        years, logs = np.where(gaps, np.nan, years), np.where(gaps, 0.0, logs)
    years = or_else(years - mean(years), 0.0)
    return divide(total(years * logs), total(years * years))


class Series:
    """One value for each year and lane. NaN and zero are both gaps.

    Only the years that are asked for are read, so a long history costs nothing. A span such as
    "the last three years" ends at each lane's `latest` year with a value.
    """

    def __init__(self, read: Callable[[int, int], Array], first: int, last: int, lanes: int):
        self._read, self.first, self.last, self.lanes = read, first, last, lanes

    @classmethod
    def of(cls, rows: Array, last: int, lag: int = 0) -> Self:
        """From `(year, lane)` rows that end in the year `last`, without the last `lag` years."""
        first = last - len(rows) + 1
        return cls(lambda a, b: rows[a - first : b - first + 1], first, last - lag, rows.shape[-1])

    def as_given(self, first: int, last: int) -> Array:
        """These years, with their zeros. Those outside the data are NaN."""
        if self.first <= first and last <= self.last:
            return self._read(first, last)
        rows = np.full((last - first + 1, self.lanes), np.nan)
        start, stop = max(first, self.first), min(last, self.last)
        if start <= stop:
            rows[start - first : stop - first + 1] = self._read(start, stop)
        return rows

    def years(self, first: int, last: int) -> Array:
        """These years, with NaN for every gap."""
        rows = self.as_given(first, last)
        return rows if rows.min() > 0 else np.where(rows > 0, rows, np.nan)

    def latest_by(self, year: int | Array) -> Array:
        """Each lane's last year with a value, up to `year`; or else the year before the data."""
        top = int(np.max(year))
        if np.size(year) == 1 and self.as_given(top, top).min() > 0:
            return np.full(1, top)
        for start in (top - 4, min(self.first, top)):
            years = np.arange(start, top + 1)[:, None]
            has_value = (self.as_given(start, top) > 0) & (years <= year)
            found = np.where(has_value, years, self.first - 1).max(axis=0)
            if found.min() >= self.first:
                break
        return np.asarray(found[:1] if found.min() == found.max() else found)

    @cached_property
    def latest(self) -> Array:
        return self.latest_by(self.last)

    def ending(self, year: Array, count: int) -> Array:
        """The `count` years up to each lane's `year`."""
        earliest = int(year.min())
        rows = self.years(earliest - count + 1, int(year.max()))
        if len(rows) == count:
            return rows
        return np.take_along_axis(rows, np.arange(count)[:, None] + (year - earliest), axis=0)

    def mean(self, count: int, skip: int = 0) -> Array:
        """The mean of the last `count` years, before the last `skip`.

        If none of them has a value, it is the last value before them.
        """
        end = self.latest - skip
        found = mean(self.ending(end, count))
        if skip and np.isnan(found).any():
            return or_else(found, self.ending(self.latest_by(end), 1)[0])
        return found

    def covered(self, years: tuple[int, int] | None) -> tuple[int, int]:
        """The first and last of some reference years, or of all, that lie within the data."""
        first, last = years or (self.first, self.last)
        if years and last < self.first:
            raise InputError(
                f"the reference years end {self.first - last} year(s) before the data start. "
                "Choose later ones, or give the model a longer past"
            )
        first = max(first, self.first)
        return first, max(min(last, self.last), first)

    def over(self, years: tuple[int, int] | None, count: int | None = None) -> Array:
        """The values of some reference years; by default of the last `count` years, or of all."""
        if years is None and count:
            return self.ending(self.latest, count)
        return self.years(*self.covered(years))


class Index(Series):
    """An index of abundance. Zeros are gaps, unless the series ends in `zeros_believed` of them.

    Then the stock has `collapsed`: its level and ratio are 0, and its slope is minus infinity.
    """

    zeros_believed = 2
    parts: tuple[Series, ...] = ()
    """The surveys, if it is an average of several."""

    @cached_property
    def collapsed(self) -> Array:
        first = int(self.latest.min()) + 1
        if first > self.last:
            return np.zeros(1, bool)
        since = np.arange(first, self.last + 1)[:, None] > self.latest
        zeros = (self.as_given(first, self.last) == 0) & since
        return np.asarray(zeros.sum(axis=0) >= self.zeros_believed)

    @property
    def settled(self) -> int:
        """The last year that no late survey can still change."""
        return min(int(part.latest.min()) for part in self.parts or (self,))

    def unless_collapsed(self, values: Array, then: float = 0.0) -> Array:
        return np.where(self.collapsed, then, values) if self.collapsed.any() else values

    def level(self, count: int = 1) -> Array:
        """The mean of the last `count` years."""
        return self.unless_collapsed(self.mean(count))

    def ratio(self, recent: int, earlier: int) -> Array:
        """The mean of the `recent` years over that of the `earlier` ones, or 1 if it is unknown."""
        return self.unless_collapsed(or_else(self.mean(recent) / self.mean(earlier, recent), 1.0))

    def slope(self, count: int) -> Array:
        """The slope of ln(index) over the last `count` years; or else between the last two values.

        With one value it is 0.
        """
        slope = log_slope(self.ending(self.latest, count))
        if np.isnan(slope).any():
            years = self.latest - self.latest_by(self.latest - 1)
            change = np.log(self.mean(1) / self.mean(1, skip=1))
            slope = or_else(slope, or_else(divide(change, years), 0.0))
        return self.unless_collapsed(slope, -np.inf)
