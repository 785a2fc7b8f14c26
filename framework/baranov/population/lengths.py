"""Length at age, which size limits, curves by length and samples of lengths rest on."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Self

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.biology import AtAge
from baranov.errors import InputError
from baranov.interfaces.parameters import integer, number, numbers

_WAYS = {"at_age": ("at_age",), "linf": ("linf", "k", "t0"), "a": ("a", "b")}
_USUAL_CLASSES = 40
_MOST_CLASSES = 2000
_STEPS = np.linspace(-5, 5, 101)
"""Standard deviations about the mean length, between which a curve by length is taken as flat."""


@attrs.frozen(kw_only=True)
class Lengths:
    """How long the fish are, in cm: given at age, by von Bertalanffy growth, or from weight.

    Lengths within an age are normal. A model offers its own through `usual_lengths`.
    """

    at_age: tuple[float, ...] | None = numbers(None, unit="cm", ge=0, help="Mean length at age")
    linf: float | None = number(
        None, unit="cm", gt=0, help="L-infinity, in linf (1 - exp(-k (age - t0)))"
    )
    k: float | None = number(None, gt=0, help="The rate of that growth")
    t0: float = number(0.0, help="The age at which that length is 0")
    a: float | None = number(
        None, gt=0, help="For length from weight: grams = a x cm^b; often near 0.01"
    )
    b: float = number(3.0, ge=1, le=5, help="The power in that relation")
    cv: float = number(0.1, ge=0, le=1, help="CV of length within an age")
    class_width: float | None = number(
        None, unit="cm", gt=0, help="Of the classes of `catch_lengths`"
    )
    sample_size: int | None = integer(
        None,
        ge=0,
        le=10_000,
        help="Fish measured each year; 0 is all, and none as many as are aged",
    )
    sd: float = number(0.0, ge=0, le=3, help="Log sd of a further error in `catch_mean_length`")

    def __attrs_post_init__(self) -> None:
        beside_list = self.at_age is not None and self.k is None  # Then linf is only for rules.
        if (self.linf is None) != (self.k is None) and not beside_list:
            raise InputError("growth needs both linf and k")

    def overlaid(self, given: Mapping[str, Any]) -> Self:
        """With a user's values. Their way of giving length replaces this one's."""
        ways = [name for name in _WAYS if name in given]
        if "at_age" in given and "k" not in given and "linf" in ways:
            ways.remove("linf")
        if len(ways) > 1:
            raise InputError(f"give length in one way, and not by both {' and '.join(ways)}")
        cleared: dict[str, Any] = (
            {"at_age": None, "linf": None, "k": None, "a": None} if ways else {}
        )
        return attrs.evolve(self, **{**cleared, **given})

    @property
    def are_known(self) -> bool:
        """Whether mean length at age is given in any of the three ways."""
        return any(getattr(self, name) is not None for name in _WAYS)

    def in_words(self) -> str:
        """These lengths, for the list of assumptions."""
        if self.at_age is not None:
            mean = "are as given"
        elif self.linf is not None:
            mean = f"follow growth with linf = {self.linf:g} cm, k = {self.k:g}, t0 = {self.t0:g}"
        else:
            mean = f"are worked out from weight, as grams = {self.a:g} x cm^{self.b:g}"
        return f"Lengths at age {mean}, with a CV of {self.cv:g}. Set `lengths` to change them."

    def mean(self, at_age: AtAge, ages: Array) -> Array:
        """Mean length at age, in a stock with these weights, and these ages as a column."""
        if self.at_age is not None:
            return by_row(self.at_age, at_age, "at_age")
        if self.linf is not None and self.k is not None:
            return np.maximum(-self.linf * np.expm1(-self.k * (ages - self.t0)), 0.0)
        return np.asarray((1000 * at_age.catch_weight / (self.a or math.nan)) ** (1 / self.b))

    def of(self, at_age: AtAge, ages: Array) -> "KnownLengths":
        """As `mean`, with the spread about it and the classes in which the catch is measured."""
        mean = self.mean(at_age, ages)
        if mean.shape[1] > 1 and np.ptp(mean, axis=1).any():
            raise InputError("weights differ between replicates, so give at_age, or linf and k")
        top = float(mean.max()) * (1 + 3 * self.cv)
        rough = top / _USUAL_CLASSES
        unit = 10 ** math.floor(math.log10(max(rough, 1e-6)))
        width = self.class_width or max(s for s in (1, 2, 5) if s * unit <= max(rough, unit)) * unit
        if self.cv == 0:  # All other classes would always be empty.
            edges = width * np.unique(np.floor((mean[:, 0] + 1e-9) / width))
        elif top / width > _MOST_CLASSES:
            raise InputError(f"class_width gives over {_MOST_CLASSES:,} classes; make it larger")
        else:
            edges = width * np.arange(int(top / width) + 1.0)
        return KnownLengths(
            at_age=mean[:, :1], cv=self.cv, edges=edges, width=width, linf=self.linf
        )


@attrs.frozen(kw_only=True, eq=False)
class KnownLengths:
    """The signal `known_lengths`. Lengths are in cm."""

    at_age: Array
    """Mean length, as a column."""
    cv: float
    """Of length within an age."""
    edges: Array
    """The lower edge of each class of `catch_lengths`. The last class has no upper one.

    With a `cv` of 0 there are only the classes that hold an age."""
    width: float
    """Of a length class."""
    linf: float | None
    """The length that old fish approach, if it is known."""

    def _below(self, lengths: Array) -> Array:
        """The share of each age that is shorter than each of its `lengths`."""
        from scipy.special import ndtr

        sd = np.maximum(self.cv * self.at_age, 1e-12)
        # A fish of just the least length is kept.
        return np.asarray(ndtr((lengths - self.at_age - 1e-9) / sd))

    @cached_property
    def _slices(self) -> tuple[Array, Array]:
        """For each age, the edges of thin slices of its lengths, and their middles."""
        inner = self.at_age * (1 + self.cv * _STEPS)
        ends = np.full((len(inner), 1), np.inf)
        middles = np.hstack([inner[:, :1], (inner[:, 1:] + inner[:, :-1]) / 2, inner[:, -1:]])
        return np.hstack([-ends, inner, ends]), middles

    def _mean(
        self, curve: Callable[[Array], Any], least: float = -np.inf, most: float = np.inf
    ) -> Array:
        """By age, the mean of a curve by length, counting as 0 the fish outside two lengths."""
        edges, middles = self._slices
        shares = np.diff(self._below(np.clip(edges, least, max(least, most))), axis=1)
        return np.asarray((shares * curve(middles)).sum(axis=1, keepdims=True))


def by_row(values: Any, at_age: AtAge, name: str) -> Array:
    """A user's list by age, as a column with a row for each age of each sex."""
    column = at_age.for_each_sex(np.array(values, np.float64)[:, None])
    if len(column) != at_age.ages:
        ages = at_age.ages // at_age.sexes
        raise InputError(f"{name} has {len(values)} values, and the stock has {ages} ages")
    return column
