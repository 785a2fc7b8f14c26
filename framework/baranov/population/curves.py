"""Selectivity and retention as users give them: by age, or as a curve by age or by length."""

import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.biology import AtAge, logistic
from baranov.errors import InputError
from baranov.interfaces.parameters import custom
from baranov.population.lengths import KnownLengths, by_row

_LOGISTIC = (("a50", "a95"), ("l50", "l95"))
_MIDPOINTS = ("a50", "l50", "a50_of_oldest")
"""Each may go with a `scale` instead: 1 / (1 + exp((midpoint - x) / scale))."""
_FORMS = (
    "a list by age, { a50, a95 } for a logistic curve by age, or { l50, l95 } for one by length; "
    "or `scale` with a50, l50 or a50_of_oldest"
)
NO_LENGTHS = (
    "needs the fish's lengths, and this model has none. Give the model `lengths`, as in "
    "{ linf = 100, k = 0.2 } or { at_age = [...] }, or { a = 0.01, b = 3 } to find them from weight"
)


def _is_amount(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) < math.inf


def _read(given: Any) -> Any:
    if _is_amount(given):
        return float(given)
    if isinstance(given, list | tuple) and given and all(map(_is_amount, given)):
        return tuple(map(float, given))
    for half, most in _LOGISTIC:
        if isinstance(given, Mapping) and given.keys() == {half, most}:
            if not all(map(_is_amount, given.values())) or given[half] == given[most]:
                raise InputError(f"{half} and {most} must be two different numbers, 0 or more")
            return {half: float(given[half]), most: float(given[most])}
    for half in _MIDPOINTS:
        if isinstance(given, Mapping) and given.keys() == {half, "scale"}:
            if not all(map(_is_amount, given.values())) or given["scale"] == 0:
                raise InputError(f"{half} must be a number, 0 or more, and scale one above 0")
            return {half: float(given[half]), "scale": float(given["scale"])}
    raise InputError(f"give {_FORMS}, with no value below 0")


def curve_field(help: str) -> Any:
    return custom(None, read=_read, allowed=_FORMS, help=help)


@attrs.frozen(eq=False)
class Frame:
    """What a curve is laid over."""

    at_age: AtAge
    ages: Array
    lengths: KnownLengths | None

    def needing_lengths(self, name: str) -> KnownLengths:
        if self.lengths is None:
            raise InputError(f"{name} {NO_LENGTHS}")
        return self.lengths

    def parts(self, given: Any, name: str) -> tuple[Array, Callable[[Array], Array] | None]:
        """A curve's values by age, and its part by length if it has one. None is 1 throughout."""
        if not isinstance(given, Mapping):
            flat = np.full(self.ages.shape, 1.0 if given is None else 0.0)
            if isinstance(given, tuple):
                return by_row(given, self.at_age, name), None
            return flat + (given or 0.0), None
        half, second = (given[key] for key in sorted(given))
        width = second if "scale" in given else (second - half) / math.log(19)
        if "a50_of_oldest" in given:
            half *= float(self.ages.max())
        if "l50" not in given:
            return logistic(self.ages, half, width), None
        self.needing_lengths(f"{name} by length")
        return np.ones(self.ages.shape), lambda length: logistic(length, half, width)

    def by_age(self, given: Any, name: str) -> Array:
        values, by_length = self.parts(given, name)
        return values if by_length is None else self.needing_lengths(name)._mean(by_length)
