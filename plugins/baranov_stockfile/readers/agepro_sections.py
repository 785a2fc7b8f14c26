"""The bracketed sections of AGEPRO's input file, and the numbers in them."""

import re
from collections import deque

import numpy as np

from baranov import Array

_HEADING = re.compile(r"\s*\[([A-Za-z_]+)\]")


def numbers_in(line: str, where: str) -> list[float]:
    try:
        values = [float(word) for word in line.split()]
    except ValueError:
        values = [np.nan]
    if not all(abs(value) < 1e30 for value in values):
        raise ValueError(f"{where}: '{line.strip()[:40]}' should hold only numbers")
    return values


class Section:
    """Its lines, each with its number in the file. They are used up as they are read."""

    def __init__(self, name: str) -> None:
        self.name, self.lines = name, deque[tuple[int, str]]()
        self._left_over = list[float]()

    def text(self) -> tuple[int, str]:
        if not self.lines:
            raise ValueError(f"its section [{self.name}] is cut off. Save it again from AGEPRO")
        return self.lines.popleft()

    def row(self, count: int) -> Array:
        """The first numbers of the next line. AGEPRO passes over any more."""
        number, line = self.text()
        values = numbers_in(" ".join(line.split()[:count]), f"line {number}")
        if len(values) < count:
            raise ValueError(f"line {number}: [{self.name}] needs {count} numbers here")
        return np.array(values)

    def rows(self, rows: int, count: int) -> Array:
        return np.array([self.row(count) for _ in range(rows)])

    def take(self, count: float) -> Array:
        """The next numbers, however they are spread over lines."""
        while len(self._left_over) < count:
            number, line = self.text()
            self._left_over += numbers_in(line, f"line {number}")
        size = max(int(count), 0)
        taken, self._left_over = self._left_over[:size], self._left_over[size:]
        return np.array(taken)


class Sections(dict[str, Section]):
    def __init__(self, text: str) -> None:
        section = Section("")
        for number, line in enumerate(text.split("\n"), 1):
            if heading := _HEADING.match(line):
                section = self[heading[1].upper()] = Section(heading[1].upper())
            elif line.strip():
                section.lines.append((number, line))

    def __missing__(self, name: str) -> Section:
        raise ValueError(f"it has no section [{name}]. Give the .INP file that AGEPRO runs")
