"""Decision tables: rows of conditions, each with an outcome, that cover every case exactly once.

A row limits a number with `NAME_from` (included) and `NAME_below` (not included), and a word with
one value or a list. A condition that it leaves out always holds.
"""

import difflib
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import attrs
import numpy as np

from baranov import Array, custom
from baranov_recreational.measures import is_number

Row: TypeAlias = dict[str, Any]
Rows: TypeAlias = tuple[Row, ...]

YES_OR_NO = (False, True)
_DIGITS = 9
"""Numbers are rounded to this, so that 0.4 x 3 + 0.6 x 3 is not just below an edge at 3."""


def _written(word: Any) -> str:
    return str(word).lower() if isinstance(word, bool) else repr(word).replace("'", '"')


def read_number(value: Any) -> float:
    """An outcome that is any finite number."""
    if not is_number(value):
        raise ValueError(f"must be a number, not {_written(value)}")
    return float(value)


def mentions(rows: Rows, key: str) -> bool:
    """Whether any row has this condition or outcome."""
    return any(key in row for row in rows)


@attrs.frozen(kw_only=True, eq=False)
class Layout:
    """The columns of one kind of table."""

    number: str | None = None
    """The condition that is a number, never below 0."""
    words: Mapping[str, Sequence[str | bool]] = attrs.field(factory=dict)
    """The other conditions, each with its possible values."""
    outcomes: Mapping[str, Callable[[Any], Any]]
    """Each row gives exactly one of these, which the function checks."""

    @property
    def _limits(self) -> tuple[str, ...]:
        return (f"{self.number}_from", f"{self.number}_below") if self.number else ()

    def parameter(self, default: Sequence[Row], help: str, assumed: bool = False) -> Any:
        """A rule's parameter that holds such a table."""
        words = [f"{name} ({', '.join(map(_written, all_))})" for name, all_ in self.words.items()]
        allowed = (
            f"a list of rows, each with {' or '.join(self.outcomes)} and any of "
            f"{', '.join([*self._limits, *words])}"
        )
        return custom(tuple(default), read=self.read, allowed=allowed, help=help, assumed=assumed)

    def read(self, value: Any) -> Rows:
        """Check a user's table, and name the place of any gap or overlap."""
        if not isinstance(value, list | tuple) or not value:
            raise ValueError("it must be a list of rows, as in [{ ... }, { ... }]")
        rows = []
        for place, row in enumerate(value, 1):
            try:
                rows.append(self._read_row(row))
            except ValueError as error:
                raise ValueError(f"row {place}: {error}") from None
        self._known_cells(rows)
        return tuple(rows)

    def _read_row(self, given: Any) -> Row:
        if not isinstance(given, Mapping):
            raise ValueError(f"it must be written as {{ key = value, ... }}, not {given!r}")
        keys, row = [*self._limits, *self.words, *self.outcomes], {}
        for key, value in given.items():
            if key not in keys:
                near = difflib.get_close_matches(str(key), keys, n=1)
                hint = f"Did you mean '{near[0]}'? " if near else ""
                raise ValueError(f"unknown key '{key}'. {hint}The keys are {', '.join(keys)}")
            try:
                read: Callable[[Any], Any] = self.outcomes.get(key, read_number)
                row[key] = self._read_words(key, value) if key in self.words else read(value)
            except ValueError as error:
                raise ValueError(f"{key} {error}") from None
        if len(row.keys() & self.outcomes.keys()) != 1:
            raise ValueError(f"it needs one outcome: {' or '.join(self.outcomes)}")
        low, high = self._range(row)
        if not 0 <= low < high:
            raise ValueError(f"{self.number} cannot run from {low:g} to below {high:g}")
        return row

    def _read_words(self, key: str, value: Any) -> Any:
        options = self.words[key]
        given = value if isinstance(value, list | tuple) else [value]
        words = tuple(word.strip().lower() if isinstance(word, str) else word for word in given)
        if not words or not all(type(w) is type(options[0]) and w in options for w in words):
            raise ValueError(
                f"must be {' or '.join(map(_written, options))}, not {_written(value)}"
            )
        return words if len(words) > 1 else words[0]

    def _range(self, row: Row) -> tuple[float, float]:
        low, high = row.get(f"{self.number}_from", 0), row.get(f"{self.number}_below", math.inf)
        return round(low, _DIGITS), round(high, _DIGITS)

    def _covers(self, row: Row, value: float, words: Mapping[str, Any]) -> bool:
        low, high = self._range(row)
        listed = {name: row.get(name, word) for name, word in words.items()}
        return low <= value < high and all(
            words[name] in (own if isinstance(own, tuple) else (own,))
            for name, own in listed.items()
        )

    def cells(self, rows: Sequence[Row]) -> tuple[list[float], Array]:
        """Where each range of the number begins, and the row for each range and set of words."""
        edges = sorted({0, math.inf, *(edge for row in rows for edge in self._range(row))})
        found = []
        cases = itertools.product(*self.words.values())
        for (low, high), values in itertools.product(itertools.pairwise(edges), cases):
            words = dict(zip(self.words, values, strict=True))
            covering = [place for place, row in enumerate(rows) if self._covers(row, low, words)]
            if len(covering) != 1:
                place = self._place(low, high, words)
                if not covering:
                    raise ValueError(f"there is a gap: no row covers {place}")
                first, second = covering[0] + 1, covering[1] + 1
                raise ValueError(f"rows {first} and {second} overlap: both cover {place}")
            found.append(covering[0])
        return edges[:-1], np.reshape(found, (-1, *map(len, self.words.values())))

    def _known_cells(self, rows: Sequence[Row]) -> tuple[list[float], Array]:
        conditions = ([(k, v) for k, v in row.items() if k not in self.outcomes] for row in rows)
        return _cells_of(self, tuple(map(tuple, conditions)))

    def _place(self, low: float, high: float, words: Mapping[str, Any]) -> str:
        span = f"from {low:.10g} " + ("up" if high == math.inf else f"to below {high:.10g}")
        parts = [f"{name} = {_written(word)}" for name, word in words.items()]
        return ", ".join([f"{self.number} {span}", *parts] if self.number else parts)

    def look_up(self, rows: Rows, outcomes: Sequence[float], **case: Array) -> Array:
        """Of `outcomes`, one for each row, that of each lane. Words are given by their places."""
        starts, cells = self._known_cells(rows)
        value = np.round(case[self.number], _DIGITS) if self.number else 0
        span = np.searchsorted(starts[1:], value, side="right")
        chosen = cells[(span, *(np.asarray(case[name], dtype=int) for name in self.words))]
        return np.asarray(np.array(outcomes)[chosen])


@lru_cache(maxsize=64)
def _cells_of(layout: Layout, rows: tuple[Any, ...]) -> tuple[list[float], Array]:
    return layout.cells([dict(row) for row in rows])
