"""The layout of a Stock Synthesis Report.sso: labelled values, and tables under keywords."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from baranov import Array

_OLDER_NAMES = {
    **{"Year": "Yr", "year": "Yr", "Gender": "Sex", "gender": "Sex", "Season": "Seas"},
    **{"spawn_bio": "SpawnBio", "with_env": "with_regime"},
    **{name.lower(): name for name in ("Factor", "Fleet", "Seas", "Morph", "Sex", "Yr")},
}
_FACTORS = ("Fecund", "bodywt", "Asel", "Asel2", "dead_nums", "dead*wt", "sel*ret*wt")
_MOST_LINES_ABOVE = 400


class Row(NamedTuple):
    line: int
    cells: dict[str, str]

    def text(self, column: str) -> str:
        if column not in self.cells:
            raise ValueError(f"line {self.line}: its table has no column '{column}'")
        return self.cells[column]

    def number(self, column: str, undefined: float | None = None) -> float:
        cell = self.text(column)
        try:
            value = float(cell)
        except ValueError:
            value = math.nan
        if abs(value) < 1e30:
            return value
        if undefined is None:
            raise ValueError(f"line {self.line}: '{cell[:40]}' under '{column}' is not a number")
        return undefined

    def whole(self, column: str) -> int:
        return int(self.number(column))

    def at_age(self, ages: int, undefined: float | None = None) -> Array:
        return np.array([self.number(str(age), undefined) for age in range(ages)])

    def is_zero(self, ages: int) -> bool:
        return all(self.text(str(age)) == "0" for age in reversed(range(ages)))


class Report:
    """Columns are found by name, since nearly every release adds or moves some."""

    def __init__(self, text: str, is_old: bool = False) -> None:
        """`is_old` is for releases before 3.30."""
        self._text, self.is_old = text, is_old
        self._tables: dict[tuple[str, ...], list[Row]] = {}
        last = text[text.rfind("\n") + 1 :]
        if re.search(r"\d", last) and not re.match(r"\s*(#|Note)", last):
            before = text[: -len(last) - 1].rpartition("\n")[2]
            if len(last.split()) < len(before.split()):
                raise ValueError(f"line {self.last_line}: the file is cut off")

    @property
    def last_line(self) -> int:
        return self._text.rstrip().count("\n") + 1

    def search(self, pattern: str) -> re.Match[str] | None:
        """The first line that starts with `pattern`."""
        return re.search(rf"\n *{pattern}", self._text)

    def values(self, label: str) -> list[float]:
        """The numbers after a label at the start of a line; none if there is no such label."""
        found = self.search(rf"(?:{label}):?((?:[ \t]+-?\d+\.?\d*(?:e[-+]?\d\d?\d?)?(?!\S))+)")
        values = [float(word) for word in found[1].split()] if found else []
        return values if all(abs(value) < 1e30 for value in values) else []

    def value(self, label: str) -> float | None:
        return next(iter(self.values(label)), None)

    def parameters(self, label: str) -> list[float]:
        """The values of the parameters with such a label, in order."""
        found = re.findall(
            rf"\n *\d+ +(?:{label}) +(-?\d+\.?\d*(?:e[-+]?\d{{1,3}})?)\s", self._text
        )
        return [value for value in map(float, found) if abs(value) < 1e30]

    def parameter(self, label: str) -> float | None:
        return next(iter(self.parameters(label)), None)

    def factor(self, name: str, fleet: int | None = None) -> list[Row]:
        """The rows of AGE_SELEX with this factor."""
        return self._factors.get((name, "NA" if fleet is None else str(fleet)), [])

    @cached_property
    def _factors(self) -> dict[tuple[str, str], list[Row]]:
        found: dict[tuple[str, str], list[Row]] = {}
        for row in self.table("AGE_SELEX", "Factor", starts=[f"{name} " for name in _FACTORS]):
            name = row.text("Factor")
            found.setdefault((name, "NA" if name == "Fecund" else row.text("Fleet")), []).append(
                row
            )
        return found

    @cached_property
    def _fleets(self) -> list[Row]:
        listed = self.has("DEFINITIONS", "fleet_type")
        return self.table("DEFINITIONS", "fleet_type", ragged=True) if listed else []

    @cached_property
    def fleet_types(self) -> dict[int, int]:
        """By fleet: 1 fishes, 2 is bycatch, 3 a survey and 4 a predator."""
        older = re.findall(r"\n +(\d) [-. \de]+# Fleet:_(\d{1,4})_", self._text[:200_000])
        return {int(fleet): int(kind) for kind, fleet in older} | {
            row.whole("Fleet"): row.whole("fleet_type") for row in self._fleets
        }

    @cached_property
    def survey_units(self) -> dict[int, int]:
        """By fleet: 0 is numbers, 1 biomass and 30 spawning output. The others are not of fish."""
        older = re.findall(
            r"\n +\d [-. \de]+ (\d\d?) +\S+ +# Fleet:_(\d{1,4})_", self._text[:200_000]
        )
        oldest = enumerate(map(int, self.values(r"Survey_units\S*?")), 1)
        listed = (row for row in self._fleets if "survey_units" in row.cells)
        return (
            dict(oldest)
            | {int(fleet): int(units) for units, fleet in older}
            | {row.whole("Fleet"): row.whole("survey_units") for row in listed}
        )

    def fleet_name(self, fleet: int) -> str:
        listed = self.search(r"fleet_names:(.*)")
        names = dict(enumerate(listed[1].split() if listed else (), 1))
        names |= {row.whole("Fleet"): row.cells.get("Fleet_name", "") for row in self._fleets}
        return names.get(fleet) or f"fleet {fleet}"

    def _lines(self, start: int) -> Iterator[tuple[int, str]]:
        line = self._text.count("\n", 0, start)
        while start < len(self._text):
            end = self._text.find("\n", start)
            end = len(self._text) if end < 0 else end
            line += 1
            yield line, self._text[start:end].strip()
            start = end + 1

    def _after_header(
        self, keyword: str, column: str
    ) -> tuple[list[str], Iterator[tuple[int, str]]] | None:
        if found := self.search(rf"{keyword}(?!\S)"):
            lines = self._lines(found.start() + 1)
            for _, (_, text) in zip(range(_MOST_LINES_ABOVE), lines, strict=False):
                header = [_OLDER_NAMES.get(word, word) for word in text.split()]
                if column in header and not text.startswith("#"):
                    return header, lines
        return None

    def has(self, keyword: str, column: str) -> bool:
        return self._after_header(keyword, column) is not None

    def table(
        self, keyword: str, column: str, starts: Sequence[str] = (), ragged: bool = False
    ) -> list[Row]:
        """The rows under `keyword`, below the header that has `column`.

        Rows start with a number, unless `starts` lists the first words of the rows to keep. A
        `ragged` table may have rows of other lengths, and lines of words, which are passed over.
        """
        if (key := (keyword, column, *starts)) in self._tables:
            return self._tables[key]
        found = self._after_header(keyword, column)
        if found is None:
            raise ValueError(
                f"line {self.last_line}: the file ends with no table {keyword}. It is cut off, or "
                "was written without detailed output. Ask for that in starter.ss (1 for the "
                "detailed age-structured reports), and run the model again."
            )
        (header, lines), rows = found, []
        for line, text in lines:
            if not text or text.startswith("#") or re.match(r"[A-Z]{3,}_[A-Z]{2,}", text):
                break
            if starts and not text.startswith(tuple(starts)):
                continue
            if not starts and not text[0].isdigit():
                if ragged:
                    continue
                break
            cells = text.split()
            if len(cells) != len(header) and not ragged:
                raise ValueError(
                    f"line {line}: {len(cells)} values, where the header of {keyword} has "
                    f"{len(header)}. Is the file cut off?"
                )
            rows.append(Row(line, dict(zip(header, cells, strict=False))))
        self._tables[key] = rows
        return rows
