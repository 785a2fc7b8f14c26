"""Changes that an experiment makes to a stock, its fishery or its data."""

import copy
from collections.abc import Iterable, Mapping
from typing import Self

import attrs
import numpy as np

from baranov.arrays import Array, PerLane
from baranov.biology import AtAge, per_recruit
from baranov.errors import InputError
from baranov.interfaces.parameters import choice, flag, integer, number, numbers, text
from baranov.interfaces.run import Run

WEIGHTS = ("stock_weight", "catch_weight", "spawning_weight")
_AT_AGE = {
    "natural_mortality": ("natural_mortality",),
    "weight": WEIGHTS,
    "maturity": ("maturity",),
    "selectivity": ("selectivity",),
}
BIOLOGY = (*_AT_AGE, "recruitment")
"""What reference points rest on."""
_IN_WORDS = {
    "natural_mortality": "natural mortality",
    "weight": "weight at age",
    "catchability": "the catchability of surveys",
    "reporting": "the share of the catch that is reported",
    "uptake": "the catch, relative to the quota,",
}


@attrs.frozen(kw_only=True)
class Change:
    """Multiplies something by a factor, for some years or from a year on."""

    what: str = choice(
        options=(*BIOLOGY, "catchability", "reporting", "uptake"), help="What is multiplied"
    )
    factor: float = number(ge=0, le=1000, help="The multiplier; 1.5 is a rise by half")
    start: int = integer(1, help="The first year")
    full: int | None = integer(
        None, help="The year by which it has grown, in a straight line, to `factor`"
    )
    end: int | None = integer(None, help="The last year; without one the change lasts")
    ages: tuple[float, ...] | None = numbers(None, ge=0, help="The first and last ages affected")
    known: bool = flag(False, help="Whether managers are told")
    survey: str | None = text(None, help="For catchability: the one survey that is affected")

    def __attrs_post_init__(self) -> None:
        if self.factor == 0 and self.what in ("natural_mortality", "weight", "reporting"):
            raise InputError(f"the factor of {self.what} must be above 0")
        if self.survey is not None and self.what != "catchability":
            raise InputError(f"`survey` applies to catchability, and not to {self.what}; remove it")
        if self.ages is not None:
            if self.what not in (*_AT_AGE, "catchability"):
                raise InputError(f"{self.what} has no ages; remove `ages`")
            steps = np.diff(self.ages)
            ranged = len(self.ages) in (1, 2) and all(steps >= 0)
            if not (ranged or (len(steps) and all(steps == 1))) or np.mod(self.ages, 1).any():
                raise InputError("`ages` is a first and a last age, as in [1, 3]")

    def counted(self, run: Run) -> Self:
        """The same change, with any calendar years counted from year 1."""
        start, full, end = (
            None if y is None else run.counted(y) for y in (self.start, self.full, self.end)
        )
        assert start is not None
        for name, year in (("full", full), ("end", end)):
            if year is not None and year < start:
                raise InputError(
                    f"`{name}` ({getattr(self, name)}) cannot be before `start` ({self.start})"
                )
        if full is not None and end is not None and end < full:
            raise InputError(f"`end` ({self.end}) cannot be before `full` ({self.full})")
        return attrs.evolve(self, start=start, full=full, end=end)

    def _steps_made(self, year: int) -> int:
        """Of the yearly steps by which it grows. Years with as many have the same multiplier."""
        if year < self.start or (self.end is not None and year > self.end):
            return 0
        return 1 if self.full is None else min(year, self.full) - self.start + 1

    def multiplier(self, year: int) -> PerLane:
        if not (steps := self._steps_made(year)):
            return 1.0
        if self.full is None or year >= self.full:
            return self.factor
        return 1 + (self.factor - 1) * steps / (self.full - self.start + 1)

    def in_words(self, run: Run, size: str = "") -> str:
        """For a change whose years are counted. `size` is another way to say the factor."""
        size = size or f"multiplied by {self.factor:g}"
        year = "year " * (run.first_year is None)
        what = _IN_WORDS.get(self.what, self.what).replace("surveys", self.survey or "surveys")
        ages = f" at ages {self.ages[0]:g} to {self.ages[-1]:g}" if self.ages else ""
        when = f"From {year}{run._named(self.start)}"
        when += f" to {run._named(self.end)}" if self.end is not None else ""
        ramp = f", reached in {year}{run._named(self.full)}" if self.full is not None else ""
        told = "" if self.what == "uptake" else f" Managers are {'' if self.known else 'not '}told."
        return f"{when}, {what}{ages} is {size}{ramp}.{told}"


class Effect:
    """What some changes do together in one year."""

    def __init__(self, changes: Iterable[Change], year: int, ages: Array) -> None:
        each = ((change, change.multiplier(year)) for change in changes)
        self._settle([(c, by) for c, by in each if isinstance(by, np.ndarray) or by != 1], ages)

    def _settle(self, acting: list[tuple[Change, PerLane]], ages: Array) -> None:
        self._acting, self._ages = acting, ages
        self.key = tuple(
            (c.what, c.ages, c.survey, by.tobytes() if isinstance(by, np.ndarray) else by)
            for c, by in acting
        )
        self._factors: dict[tuple[str, str | None], PerLane] = {}
        for change, by in acting:
            span, what = change.ages, (change.what, change.survey and change.survey.lower())
            factor = np.where((ages >= span[0]) & (ages <= span[-1]), by, 1.0) if span else by
            self._factors[what] = self._factors.get(what, 1.0) * factor

    def of_lanes(self, lanes: int | slice) -> Self:
        """Where stocks lie side by side, each with its own factors: the effect on some of them."""
        own = copy.copy(self)
        acting = [(c, by[lanes] if isinstance(by, np.ndarray) else by) for c, by in self._acting]
        own._settle(acting, self._ages)
        return own

    def __contains__(self, what: str) -> bool:
        return (what, None) in self._factors

    def on(self, what: str, survey: str | None = None) -> PerLane:
        """The multiplier: a number, or a column by age. Joined stocks may have one a lane."""
        own = self._factors.get((what, survey), 1.0) if survey else 1.0
        return self._factors.get((what, None), 1.0) * own

    def applied(self, at_age: AtAge) -> AtAge:
        """The changed values at age; the very same object if none is changed."""
        arrays: Mapping[str, Array] = {
            name: np.minimum(
                getattr(at_age, name) * self.on(what), 1 if name == "maturity" else np.inf
            )
            for what, names in _AT_AGE.items()
            if what in self
            for name in names
        }
        return at_age._with(**arrays) if arrays else at_age

    def spawner_worth(self, at_age: AtAge) -> Array:
        """k: unfished spawning biomass per recruit without these changes, over that with them.

        A stock-recruit curve that is read at k times the spawning biomass keeps its steepness and
        its unfished recruits. It is 1 where no fish spawns any more.
        """
        old, new = (per_recruit(a, 0.0).spawning_biomass for a in (at_age, self.applied(at_age)))
        return np.asarray(old / np.where(new > 0, new, old + 1e-300))
