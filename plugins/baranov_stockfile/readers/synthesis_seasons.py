"""What a Stock Synthesis report says of each season and each part of the stock.

A part is one morph (a sex, growth pattern, platoon and settlement) in one area.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from baranov import Array
from baranov_stockfile.readers.pooling import dying, ratio
from baranov_stockfile.readers.synthesis_report import Report, Row

MOST_VALUES = 20_000_000
BYCATCH, _PREDATOR = 2, 4


class Settlement(NamedTuple):
    """When recruits enter the population."""

    age: int
    season: int
    """From 0."""
    delay: float
    """Years from the start of that season."""
    month: float


class Catch(NamedTuple):
    """What one fleet kills, each `(sex, year, age)`."""

    numbers: Array
    tonnes: Array
    landed: Array
    """In tonnes."""


def time_series(report: Report, era: str) -> list[Row]:
    """The rows of assessed years ("TIME") or of the forecast ("FORE")."""
    rows = report.table("TIME_SERIES", "SpawnBio", ragged=True)
    return [row for row in rows if row.text("Era") == era]


def fishing_fleets(report: Report, series: Sequence[Row]) -> list[int]:
    """Without those that stand for predators. What they kill is natural mortality."""
    columns = [name.removeprefix("dead(N):_") for name in series[0].cells]
    kinds = report.fleet_types
    return sorted(int(n) for n in columns if n.isdigit() and kinds.get(int(n)) != _PREDATOR)


class Seasons:
    """Arrays are `(part, year, season, age)`. Mortality is that of a whole season, not a rate."""

    def __init__(self, report: Report, durations: Array, series: list[Row]) -> None:
        """`series` has the rows of TIME_SERIES for the years that are wanted."""
        self.report, self.durations, self.series = report, durations, series
        years = [row.whole("Yr") for row in series]
        self.first_year, self._years = min(years), max(years) - min(years) + 1
        self.fleets: dict[int, Catch] = {}
        self._read()

    def _lay_out(self, rows: Sequence[Row], ages: int) -> None:
        first_rows = {(_area(row), row.whole("Morph")): row for row in reversed(rows)}
        self._parts = {key: index for index, key in enumerate(sorted(first_rows))}
        self.parts = [first_rows[key] for key in self._parts]
        self.areas, self.morphs = (len(set(each)) for each in zip(*self._parts, strict=True))
        self.area_of_parts = np.array([area for area, _ in self._parts])
        self.female = np.array([row.whole("Sex") == 1 for row in self.parts])
        self.shape = (len(self.parts), self._years, len(self.durations), ages)
        if np.prod(self.shape, dtype=float) > MOST_VALUES:
            raise ValueError(f"it has more than the limit of {MOST_VALUES:,} numbers at age")

    def _read(self) -> None:
        report = self.report
        if not (rows := self._wanted(report.table("NUMBERS_AT_AGE", "Beg/Mid"))):
            raise ValueError(
                f"line {report.last_line}: the file ends with NUMBERS_AT_AGE empty, so it has no "
                "history at age. Ask for detailed output in starter.ss and run the model again, or "
                "describe the stock by its life history."
            )
        self._lay_out(rows, sum(name.isdigit() for name in rows[0].cells))
        self.numbers = self._complete("NUMBERS_AT_AGE", rows, "B")
        middle = self._complete("NUMBERS_AT_AGE", rows, "M")
        if report.has("BIOMASS_AT_AGE", "Beg/Mid") or not report.is_old:
            biomass = self._wanted(report.table("BIOMASS_AT_AGE", "Beg/Mid"))
            self.biomass = self._complete("BIOMASS_AT_AGE", biomass, "B")
        else:
            weights = report.table(r"MEAN_BODY_WT\([Bb]egin\)", "Morph")
            self.biomass = self.numbers * np.nan_to_num(self.lasting(weights))

        # Every release prints numbers at the start and the middle of a season, while few print M
        # or F by year. So Z comes from the numbers, and the catch divides it. Fish move between
        # areas, and change sex, only as a season ends.
        self.z = -2 * np.log(np.clip(ratio(middle, self.numbers, 1.0), 1e-30, 1.0))
        usual = ratio(self.biomass, self.numbers)
        self._add_newborn(middle)
        share = ratio(self._add_catches(self._dead(), usual), self.numbers)
        if report.search(r"TIME_SERIES .*Pope"):
            # Survival is exp(-M) - share x exp(-M / 2), a quadratic in exp(-M / 2).
            m = -2 * np.log((share + np.sqrt(share**2 + 4 * np.exp(-self.z))) / 2)
        else:
            m = self.z - share / dying(self.z)
        if (m < -1e-3).any():
            raise ValueError("its CATCH_AT_AGE is more than the deaths in its NUMBERS_AT_AGE")
        self.m = np.clip(m, 0.0, self.z)

    def _wanted(self, rows: Iterable[Row]) -> list[Row]:
        """Those of these years, without the equilibria before the history."""
        years = {str(self.first_year + year) for year in range(self._years)}
        return [r for r in rows if r.text("Yr") in years and r.text("Era") in ("TIME", "FORE")]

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

    def _gather(self, rows: Iterable[Row]) -> Array:
        """The rows' values in their places, and NaN where there is no row."""
        values = np.full(self.shape, np.nan)
        for row in rows:
            (year, season), part = (
                self._time(row),
                self._parts.get((_area(row), row.whole("Morph"))),
            )
            if part is not None:
                values[part, year, season] = np.maximum(row.at_age(self.shape[3]), 0.0)
        return values

    def lasting(self, rows: Iterable[Row], always: bool = False) -> Array:
        """Values by morph, which hold in every area and until a later year has others.

        Old releases print a year only if it differs, or print zeros for it.
        """
        values, latest = np.full(self.shape, np.nan), {}
        morphs = np.array([morph for _, morph in self._parts])
        for row in sorted(rows, key=lambda row: row.whole("Yr")):
            year, season = self._time(row)
            if always or (year < self.shape[1] and not row.is_zero(self.shape[3])):
                latest[row.whole("Morph"), 0 if always else max(year, 0), season] = row
        for (morph, year, season), row in latest.items():
            values[morphs == morph, year:, season] = np.maximum(row.at_age(self.shape[3], 0.0), 0)
        return values

    def by_sex(self, rows: Iterable[Row]) -> Array:
        """Values by sex, which hold in every season and until a later year has others."""
        values = np.ones(self.shape)
        for row in sorted(rows, key=lambda row: row.whole("Yr")):
            year, sex = max(row.whole("Yr") - self.first_year, 0), row.whole("Sex") == 1
            values[self.female == sex, year:] = row.at_age(self.shape[3])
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

    def _dead(self) -> Iterator[tuple[int, Array]]:
        """Each fleet, and the numbers that it kills."""
        rows, table = defaultdict(list), self.report.table("CATCH_AT_AGE", "Morph")
        for row in self._wanted(table):
            if row.cells.get("Type", "dead") == "dead":
                rows[row.whole("Fleet")].append(row)
        assessed = {row.whole("Yr") for row in self.series if row.text("Era") == "TIME"}
        ahead = ~np.isin(self.first_year + np.arange(self._years), list(assessed))
        for fleet in fishing_fleets(self.report, self.series):
            dead = np.nan_to_num(self._gather(rows[fleet]))
            if ahead.any() and not dead[:, ahead].any():
                dead[:, ahead] = self._selected(fleet)[:, ahead]
            totals = self.totals(f"dead(N):_{fleet}")
            for year, _ in np.argwhere(abs(dead.sum(axis=(0, 3)) - totals) > 0.01 * totals + 1e-6):
                _refuse_negative(rows[fleet])
                line = table[-1].line if table else self.report.last_line
                raise ValueError(
                    f"line {line}: the CATCH_AT_AGE of fleet {fleet} in {self.first_year + year} "
                    "does not add up to its catch in TIME_SERIES. Is the file cut off?"
                )
            yield fleet, dead

    def _selected(self, fleet: int) -> Array:
        """Its catch by its forecast selectivity, since old releases print none for a forecast."""
        dead = np.nan_to_num(self.lasting(self.report.factor("dead_nums", fleet), always=True))
        dead *= self.numbers * dying(self.z)
        areas = self.area_of_parts
        for area in set(areas):
            totals, here = self.totals(f"dead(N):_{fleet}", area), dead[areas == area]
            dead[areas == area] = here * ratio(totals, here.sum(axis=(0, 3)))[:, :, None]
        return dead

    def _catch_weight(self, fleet: int) -> Array:
        return self.lasting(self.report.factor("bodywt", fleet))

    def _add_catches(self, killed: Iterable[tuple[int, Array]], usual: Array) -> Array:
        """Keep each fleet's catch and the tonnes of all. Returns the numbers that they kill."""
        numbers, self.catch = np.zeros((2, *self.shape))

        def scaled(mass: Array, column: str) -> Array:
            return mass * ratio(self.totals(column), mass.sum(axis=(0, 3)))[:, :, None]

        for fleet, dead in killed:
            weight = np.nan_to_num(self._catch_weight(fleet))
            # The fleet's weights are of the fish it selects, and some of those survive release.
            mass = scaled(dead * np.where(weight > 0, weight, usual), f"dead(B):_{fleet}")
            kept, all_dead = (
                np.nan_to_num(self.lasting(self.report.factor(name, fleet), always=True))
                for name in ("sel*ret*wt", "dead*wt")
            )
            landed = mass * ratio(kept, all_dead, 1.0)
            with suppress(ValueError):  # The history does not depend on what was landed.
                landed = scaled(landed, f"retain(B):_{fleet}")
            self.fleets[fleet] = Catch(*map(self._summed, (dead, mass, np.minimum(landed, mass))))
            numbers, self.catch = numbers + dead, self.catch + mass
        return np.asarray(numbers)

    def _summed(self, values: Array) -> Array:
        return np.array([values[sex].sum(axis=(0, 2)) for sex in (self.female, ~self.female)])

    def totals(self, column: str, area: int | None = None) -> Array:
        """A column of TIME_SERIES by year and season, for one area or summed over all."""
        values = np.zeros(self.shape[1:3])
        for row in self.series:
            if area in (None, _area(row)) and row.text(column) != "_":
                values[self._time(row)] += row.number(column)
        return values

    def _fecundity(self, season: int) -> Array:
        rows = self.report.factor("Fecund")
        if not rows:
            raise ValueError("its AGE_SELEX has no fecundity at age (rows 'Fecund')")
        return self.lasting(rows)[:, :, season]

    def spawning(self) -> tuple[int, Array, Array]:
        """The spawning season, females' fecundity `(part, year, age)`, and the file's own SSB."""
        own = self.totals("SpawnBio")
        season = int(own.sum(axis=0).argmax())
        fecundity = np.where(self.female[:, None, None], self._fecundity(season), 0.0)
        if np.isnan(fecundity[self.female]).all():
            raise ValueError("its AGE_SELEX has no fecundity at age (rows 'Fecund')")
        return season, np.nan_to_num(fecundity), own[:, season]

    def settlements(self) -> list[Settlement]:
        """Each part's settlement."""
        if self.report.is_old:  # Recruits are of age 0, and come at the start of a season.
            starts = np.cumsum(self.durations) - self.durations
            seasons = [row.whole("BirthSeas") - 1 for row in self.parts]
            if not 0 <= min(seasons) <= max(seasons) < len(starts):
                raise ValueError("its fish are born in a season that the model does not have")
            born = self.numbers.sum(axis=(1, 2, 3)) > 0
            used = [season for season, any_fish in zip(seasons, born, strict=True) if any_fish]
            seasons = [season if season in used or not used else used[0] for season in seasons]
            return [Settlement(0, season, 0.0, 1 + 12 * starts[season]) for season in seasons]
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
            return [*events.values()] * len(self.parts)
        for row in self.parts:
            if row.whole("Settlement") not in events:
                raise ValueError(f"line {row.line}: RECRUITMENT_DIST has no such settlement")
        return [events[row.whole("Settlement")] for row in self.parts]


def _refuse_negative(catches: Iterable[Row]) -> None:
    for row in catches:
        if any(age.isdigit() and row.number(age) < -1e-4 for age in row.cells):
            raise ValueError(
                f"line {row.line}: a catch in {row.text('Yr')} is negative, so the run did not "
                "converge. Import a run that did."
            )


def _area(row: Row) -> int:
    return row.whole("Area") if "Area" in row.cells else 1
