"""Which row of a stock table holds each fleet, sex, year and age."""

import itertools
import re
from typing import Any

import numpy as np

from baranov import Array, InputError
from baranov.formats import Table

NO_ROW = -1


class Rows:
    """`places` is `(fleet, sex, year, age)`. Only a year's oldest ages may have `NO_ROW`."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._years = table.numbers("year", minimum=0, maximum=9999, whole=True).astype(int)
        ages, self.marked_plus = ages_of(table)
        axes: dict[str, list[Any]] = {
            name: [label.casefold() for label in table.text(name)]
            if name in table
            else [""] * len(table)
            for name in ("fleet", "sex")
        }
        axes |= {"year": self._years.tolist(), "age": ages.tolist()}
        levels = self._levels = {name: sorted(set(labels)) for name, labels in axes.items()}
        for name in ("year", "age"):
            for before, after in itertools.pairwise(levels[name]):
                if after > before + 1:
                    row = axes[name].index(after)
                    raise table.error(f"there is no {name} {before + 1} before this one", row, name)
        self.fleets, self.sexes = levels["fleet"], levels["sex"]
        self.years, self.ages = np.array(levels["year"]), np.array(levels["age"])

        found: dict[tuple[Any, ...], int] = {}
        oldest: dict[int, int] = {}
        for row, key in enumerate(zip(*axes.values(), strict=True)):
            if (first := found.setdefault(key, row)) != row:
                raise table.error(f"{self._words(key)} is on line {table.lines[first]} too", row)
            oldest[key[2]] = max(oldest.get(key[2], 0), key[3])
        places = []
        for key in itertools.product(*levels.values()):
            if key not in found and key[3] <= oldest[key[2]]:
                raise self._no_row(key)
            places.append(found.get(key, NO_ROW))
        self.places = np.reshape(places, [len(labels) for labels in levels.values()])

    def _words(self, key: tuple[Any, ...]) -> str:
        return ", ".join(
            f"{name} {x}" for name, x in zip(self._levels, key, strict=True) if x != ""
        )

    def _no_row(self, key: tuple[Any, ...]) -> InputError:
        last = int(np.flatnonzero(self._years == key[2])[-1])
        return self.table.error(
            f"there is no row for {self._words(key)}. Is the file cut off? If a year ends in a "
            "younger plus group, write that age with a +.",
            last,
        )

    def leave_out_last_year(self) -> None:
        self.years, self.places = self.years[:-1], self.places[:, :, :-1]

    def numbers(self, column: str, maximum: float) -> Array:
        """The column's values in their places, with NaN for NA and where there is no row."""
        values = self.table.numbers(column, minimum=0, maximum=maximum, empty=np.nan)
        return np.where(self.places == NO_ROW, np.nan, values[self.places])

    def refuse_missing(self, missing: Array, column: str, remedy: str = "") -> None:
        for place in np.argwhere(missing)[:1]:
            if (row := self.places[*place]) == NO_ROW:
                labels = zip(self._levels.values(), place, strict=True)
                raise self._no_row(tuple(level[index] for level, index in labels))
            raise self.table.error(f"a number is missing{remedy}", row, column)


def ages_of(table: Table) -> tuple[Array, Array]:
    """Each row's age, and whether it is written as a plus group."""
    found = [re.fullmatch(r"(\d{1,3})(?:[.,]0*)? ?(\+|plus)?", age) for age in table.text("age")]
    if None in found:
        row = found.index(None)
        raise table.error(f"'{table.text('age')[row][:40]}' is not an age, as 3 or 8+", row, "age")
    ages, plus = zip(*((int(age[1]), bool(age[2])) for age in found if age), strict=True)
    return np.array(ages), np.array(plus)
