"""Recreational measures, and the ladder along which managers look for them.

Between rungs all three measures move in step. Managers bisect along the ladder for the harvest that
they want, with their own model of the anglers and the estimated stock. The default rungs are

    season        closed    half      usual    halfway to 365    365 days
    size limit    x 1.16    x 1.08    usual    x 0.92            x 0.84
    bag limit     x 0.25    x 0.5     usual    x 1.5             x 2
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, Self

import attrs
import numpy as np

from baranov import Array

DAYS = 365.0
TINY = 1e-100


class Measures(NamedTuple):
    """Coastwide averages over states and kinds of boat, so they need not be whole numbers."""

    season: Array
    """Open days in the year."""
    size_limit: Array
    """The shortest fish that may be kept, in cm."""
    bag_limit: Array
    """The most fish that one angler may keep on one trip."""

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """Pick the three measures out of a table or some advice."""
        return cls(*(np.array(values[name], float, ndmin=1) for name in cls._fields))

    def where(self, chosen: Array, others: "Measures") -> "Measures":
        """These measures in the chosen lanes, and `others` in the rest."""
        return Measures(*(np.where(chosen, a, b) for a, b in zip(self, others, strict=True)))

    def differ_from(self, others: "Measures") -> Array:
        """Whether any of the three does, in each lane."""
        return np.asarray((self[0] != others[0]) | (self[1] != others[1]) | (self[2] != others[2]))


def is_number(value: Any) -> bool:
    """Whether a value from a user's table is a finite number."""
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def read_measures(value: Any) -> dict[str, float]:
    """Check one set of measures."""
    if not isinstance(value, Mapping) or value.keys() != set(Measures._fields):
        raise ValueError(
            f"write measures as {{ season = 150, size_limit = 45, bag_limit = 4 }}, not {value!r}"
        )
    for name, given in value.items():
        if not is_number(given) or given < 0:
            raise ValueError(f"{name} must be a number, at least 0, not {given!r}")
    if value["season"] > DAYS:
        raise ValueError(f"a season cannot have {value['season']:g} days")
    return {name: float(value[name]) for name in Measures._fields}


def read_ladder(value: Any) -> tuple[dict[str, float], ...]:
    """Check that each rung is more liberal than the one before."""
    if not isinstance(value, list | tuple) or len(value) < 2:
        raise ValueError("list at least two sets of measures, the strictest first")
    rungs = []
    for place, rung in enumerate(value, 1):
        try:
            rungs.append(read_measures(rung))
        except ValueError as error:
            raise ValueError(f"rung {place}: {error}") from None
    for place, (lower, upper) in enumerate(pairwise(rungs), 2):
        if upper == lower:
            raise ValueError(f"rung {place} is the same as rung {place - 1}")
        for name, looser in zip(Measures._fields, (1, -1, 1), strict=True):
            if looser * (upper[name] - lower[name]) < 0:
                raise ValueError(
                    f"rung {place} has a stricter {name} than rung {place - 1}; "
                    "list the strictest measures first"
                )
    return tuple(rungs)


@attrs.frozen(eq=False)
class Ladder:
    """Measures from the strictest to the most liberal. Between rungs, all three move in step."""

    rungs: Sequence[Measures]

    @classmethod
    def around(cls, usual: Measures) -> Self:
        """Five rungs, from a closure through the usual measures to an all-year season."""
        season, size, bag = usual
        return cls(
            [
                Measures(0 * season, 1.16 * size, bag / 4),
                Measures(season / 2, 1.08 * size, bag / 2),
                usual,
                Measures((season + DAYS) / 2, 0.92 * size, 1.5 * bag),
                Measures(np.full(1, DAYS), 0.84 * size, 2 * bag),
            ]
        )

    @cached_property
    def by_measure(self) -> Measures:
        """Each measure as `(rung, lane)`."""
        return Measures(
            *(np.stack(np.broadcast_arrays(*own)) for own in zip(*self.rungs, strict=True))
        )
