"""What a Stock Synthesis report says of each morph (sex, growth pattern, platoon) and season."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from baranov import Array
from baranov_stockfile.readers.pooling import dying, ratio
from baranov_stockfile.readers.report import Report, Row

MOST_VALUES = 20_000_000
_PREDATOR = "4"


class Settlement(NamedTuple):
    """When recruits enter the population."""

    age: int
    season: int
    """From 0."""
    delay: float
    """Years from the start of that season."""
    month: float


class Seasons:
    """Arrays are `(morph, year, season, age)`. Mortality is that of a whole season, not a rate."""

    def __init__(self, report: Report, durations: Array) -> None:
        self.report, self.durations = report, durations
        self.series = _history(report.table("TIME_SERIES", "SpawnBio", ragged=True))
        rows = _history(report.table("NUMBERS_AT_AGE", "Beg/Mid"))
        if not (rows and self.series):
            raise ValueError("its TIME_SERIES or NUMBERS_AT_AGE has no assessed years")
        if (areas := max(row.whole("Area") for row in rows)) > 1:
            raise ValueError(several_areas(areas))
        years = [row.whole("Yr") for row in self.series]
        self.first_year = min(years)
        first_rows = {row.whole("Morph"): row for row in reversed(rows)}
        self._morphs = {morph: index for index, morph in enumerate(sorted(first_rows))}
        self.morphs = [first_rows[morph] for morph in self._morphs]
        self.female = np.array([row.whole("Sex") == 1 for row in self.morphs])
        ages = sum(name.isdigit() for name in rows[0].cells)
        self.shape = (len(self.morphs), max(years) - min(years) + 1, len(durations), ages)
        if np.prod(self.shape, dtype=float) > MOST_VALUES:
            raise ValueError(f"it has more than the limit of {MOST_VALUES:,} numbers at age")

        self.numbers = self._complete("NUMBERS_AT_AGE", rows, "B")
        middle = self._complete("NUMBERS_AT_AGE", rows, "M")
        biomass = _history(report.table("BIOMASS_AT_AGE", "Beg/Mid"))
        self.biomass = self._complete("BIOMASS_AT_AGE", biomass, "B")
        self._factors = report.table("AGE_SELEX", "Factor", starts=("Fecund ", "bodywt "))
        caught, self.catch, self.fleets = self._catches()

        # Every release prints numbers at the start and the middle of a season, while few print M
        # or F by year. So Z comes from the numbers, and the catch divides it.
        self.z = -2 * np.log(np.clip(ratio(middle, self.numbers, 1.0), 1e-30, 1.0))
        self._add_newborn(middle)
        share = ratio(caught, self.numbers)
        if report.search(r"TIME_SERIES .*Pope"):
            # Survival is exp(-M) - share x exp(-M / 2), a quadratic in exp(-M / 2).
            m = -2 * np.log((share + np.sqrt(share**2 + 4 * np.exp(-self.z))) / 2)
        else:
            m = self.z - share / dying(self.z)
        if (m < -1e-3).any():
            raise ValueError("its CATCH_AT_AGE is more than the deaths in its NUMBERS_AT_AGE")
        self.m = np.clip(m, 0.0, self.z)

    def _add_newborn(self, middle: Array) -> None:
        """Fish spawned and settled within one season may be printed only from its middle."""
        newborn = (self.numbers == 0) & (middle > 0)
        after = np.zeros(self.shape)
        after[:, :, :-1] = self.numbers[:, :, 1:]
        after[:, :-1, -1, :-1] = self.numbers[:, 1:, 0, 1:]
        z = -2 * np.log(np.clip(ratio(after, middle, 1.0), 1e-30, 1.0))
        z[:, -1, -1] = z[:, max(self.shape[1] - 2, 0), -1]
        self.z = np.where(newborn, z, self.z)
        self.numbers = np.where(newborn, middle * np.exp(z / 2), self.numbers)

    def _time(self, row: Row) -> tuple[int, int]:
        if not 1 <= row.whole("Seas") <= self.shape[2]:
            raise ValueError(f"line {row.line}: the model has no season {row.text('Seas')}")
        return row.whole("Yr") - self.first_year, row.whole("Seas") - 1

    def _gather(self, rows: Iterable[Row], undefined: float | None = None) -> Array:
        """The rows' values in their places, and NaN where there is no row."""
        values = np.full(self.shape, np.nan)
        for row in rows:
            (year, season), morph = self._time(row), self._morphs.get(row.whole("Morph"))
            if morph is not None and 0 <= year < self.shape[1]:
                values[morph, year, season] = np.maximum(row.at_age(self.shape[3], undefined), 0.0)
        return values

    def _complete(self, keyword: str, rows: list[Row], moment: str) -> Array:
        values = self._gather(row for row in rows if row.text("Beg/Mid") == moment)
        for _, year, *_ in np.argwhere(np.isnan(values))[:1]:
            line = rows[-1].line if rows else self.report.last_line
            raise ValueError(
                f"line {line}: {keyword} lacks a row for {self.first_year + year}. "
                "Is the file cut off?"
            )
        return values

    def _catches(self) -> tuple[Array, Array, int]:
        """The numbers and tonnes that fishing kills, and how many fleets do so."""
        rows, weights = defaultdict(list), defaultdict(list)
        table = self.report.table("CATCH_AT_AGE", "Morph")
        for row in _history(table):
            if row.cells.get("Type", "dead") == "dead":
                rows[row.whole("Fleet")].append(row)
        for row in self._factors:
            if row.text("Factor") == "bodywt":
                weights[row.whole("Fleet")].append(row)
        columns = [name.removeprefix("dead(N):_") for name in self.series[0].cells]
        fleets = {int(name) for name in columns if name.isdigit()} - self._predators()
        numbers, tonnes, usual = *np.zeros((2, *self.shape)), ratio(self.biomass, self.numbers)
        for fleet in sorted(fleets):
            dead = np.nan_to_num(self._gather(rows[fleet]))
            totals = self._totals(f"dead(N):_{fleet}")
            for year, _ in np.argwhere(abs(dead.sum(axis=(0, 3)) - totals) > 0.01 * totals + 1e-6):
                line = table[-1].line if table else self.report.last_line
                raise ValueError(
                    f"line {line}: the CATCH_AT_AGE of fleet {fleet} in {self.first_year + year} "
                    "does not add up to its catch in TIME_SERIES. Is the file cut off?"
                )
            weight = np.nan_to_num(self._gather(weights[fleet], undefined=0.0))
            mass = dead * np.where(weight > 0, weight, usual)
            # The fleet's weights are of the fish it selects, and some of those survive release.
            scale = ratio(self._totals(f"dead(B):_{fleet}"), mass.sum(axis=(0, 3)))
            numbers, tonnes = numbers + dead, tonnes + mass * scale[:, :, None]
        return numbers, tonnes, len(fleets)

    def _predators(self) -> set[int]:
        """Fleets that stand for predators. What they kill is natural mortality."""
        if not self.report.has("DEFINITIONS", "fleet_type"):
            return set()
        rows = self.report.table("DEFINITIONS", "fleet_type", ragged=True)
        return {row.whole("Fleet") for row in rows if row.cells.get("fleet_type") == _PREDATOR}

    def _totals(self, column: str) -> Array:
        values = np.zeros(self.shape[1:3])
        for row in self.series:
            values[self._time(row)] = row.number(column)
        return values

    def spawning(self) -> tuple[int, Array, Array]:
        """The spawning season, females' fecundity `(morph, year, age)`, and the file's own SSB."""
        rows = [row for row in self._factors if row.text("Factor") == "Fecund"]
        if not rows:
            raise ValueError("its AGE_SELEX has no fecundity at age (rows 'Fecund')")
        season = self._time(rows[0])[1]
        fecundity = np.where(self.female[:, None, None], self._gather(rows)[:, :, season], 0.0)
        for _, year, _ in np.argwhere(np.isnan(fecundity))[:1]:
            raise ValueError(
                f"line {rows[-1].line}: AGE_SELEX has no fecundity for {self.first_year + year}"
            )
        own = np.zeros(self.shape[1])
        for row in self.series:
            if self._time(row)[1] == season:
                own[self._time(row)[0]] = row.number("SpawnBio")
        return season, fecundity, own

    def settlements(self) -> list[Settlement]:
        """Each morph's settlement."""
        events = {}
        for row in self.report.table("RECRUITMENT_DIST", "Settle_Month"):
            if not 0 <= row.whole("Age") < self.shape[3] or not (
                1 <= row.whole("Seas") <= self.shape[2]
            ):
                raise ValueError(f"line {row.line}: the model has no such age or season")
            timing = row.whole("settle_timing#" if "settle_timing#" in row.cells else "Settle#")
            delay, month = row.number("Time_w/in_seas"), row.number("Settle_Month")
            events[timing] = Settlement(row.whole("Age"), row.whole("Seas") - 1, delay, month)
        if len(events) == 1:
            return [*events.values()] * len(self.morphs)
        for row in self.morphs:
            if row.whole("Settlement") not in events:
                raise ValueError(f"line {row.line}: RECRUITMENT_DIST has no such settlement")
        return [events[row.whole("Settlement")] for row in self.morphs]


def several_areas(areas: float) -> str:
    return f"the model has {areas:g} areas, and spatial structure cannot be represented"


def _history(rows: list[Row]) -> list[Row]:
    """The rows of assessed years, without the equilibria before them and the forecast after."""
    return [row for row in rows if row.text("Era") == "TIME"]
