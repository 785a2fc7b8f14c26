"""A stock in one year, and the steps that project it."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Self

import attrs
import numpy as np

from baranov.arrays import Array, PerLane
from baranov.biology.at_age import AtAge
from baranov.biology.catch import (
    catch_at,
    f_for_catch,
    spawning_biomass,
    sum_over_ages,
    year_on,
    years_at,
)
from baranov.biology.equilibria import HIGHEST_F
from baranov.biology.fleets import Fleets, Solution


def grow_older(survivors: Array, recruits: PerLane, plus_group: bool = True) -> Array:
    """Next year's numbers at age: each cohort moves up, and a plus group keeps its own."""
    numbers = np.empty_like(survivors)
    numbers[0] = recruits
    numbers[1:] = survivors[:-1]
    if plus_group:
        numbers[-1] += survivors[-1]
    return numbers


@attrs.frozen(eq=False)
class _Scaled:
    """Numbers at age times a factor for each lane. They are multiplied out only if they are read.

    Catch and biomass are in proportion to the numbers, so the factor can go on their totals.
    """

    unscaled: Array
    factor: Array

    @cached_property
    def numbers(self) -> Array:
        return np.asarray(self.unscaled * self.factor)


@attrs.frozen(eq=False)
class _YearOn:
    """Numbers at age a year on from others. An outlook can be found without ever storing them."""

    before: Array
    at_age: AtAge
    f: Array
    recruits: Array
    factor: Array
    """What `before` is still to be multiplied by."""

    @cached_property
    def lived(self) -> _Scaled:
        return _Scaled(
            _lived(self.before, self.at_age, self.f, self.recruits / self.factor), self.factor
        )


def _lived(numbers: Array, at_age: AtAge, f: Array, recruits: Array) -> Array:
    numbers = year_on(numbers, at_age, f).numbers
    if numbers.shape[1] == 1:  # The lanes may differ in nothing but their recruits.
        return at_age.with_recruits(numbers, recruits)
    at_age._recruit(numbers, recruits)
    return numbers


@attrs.frozen(kw_only=True, eq=False)
class StockState:
    """A stock, true or estimated, in one year. A biomass model is one age of weight 1."""

    _numbers: Array | _Scaled | _YearOn
    at_age: AtAge
    """That year's M, selectivity, maturity and weights."""
    _f: Array | Callable[[], Array]
    mean_recruitment: Array
    """What a projection adds each year. The truth is what this year's spawners should give."""

    _stated_ssb: Array | None = attrs.field(init=False, default=None, repr=False)
    _stated_catch: Array | None = attrs.field(init=False, default=None, repr=False)
    _solved: tuple[Any, Solution] | None = attrs.field(init=False, default=None, repr=False)

    @property
    def _held(self) -> Array | _Scaled:
        return self._numbers.lived if isinstance(self._numbers, _YearOn) else self._numbers

    @property
    def numbers(self) -> Array:
        """Numbers at the start of the year, `(age, lane)`."""
        return held.numbers if isinstance(held := self._held, _Scaled) else held

    def _total(self, of: Callable[..., Array], *given: Any) -> Array:
        """Something that is in proportion to the numbers."""
        if isinstance(held := self._held, _Scaled):
            return np.asarray(of(held.unscaled, *given) * held.factor)
        return of(held, *given)

    @property
    def f(self) -> Array:
        """Fully selected fishing mortality during the year."""
        return self._f() if callable(self._f) else self._f

    @cached_property
    def spawning_biomass(self) -> Array:
        """Spawning biomass at spawning time."""
        if self._stated_ssb is not None:
            return self._stated_ssb
        return self._total(
            spawning_biomass, self.at_age, self.f if self.at_age.spawning_time else 0.0
        )

    @cached_property
    def biomass(self) -> Array:
        """Biomass of all ages at the start of the year."""
        return self._total(sum_over_ages, self.at_age.stock_weight)

    def _fleets_at(self, fleets: Fleets, f: PerLane) -> Solution:
        """The last answer is kept, since a rule asks several things of one F."""
        if self._solved is not None and np.array_equal(self._solved[0], f):
            return self._solved[1]
        found = fleets.at_f(self.numbers, self.at_age, f)
        object.__setattr__(self, "_solved", (np.copy(f), found))
        return found

    def catch_at(self, f: PerLane) -> Array:
        """The catch that `f` would take from these numbers. With fleets, what the quota counts."""
        if self.at_age.fleets is not None:
            return self._fleets_at(self.at_age.fleets, f).quota
        return self._total(catch_at, self.at_age, f)

    def f_for(self, catch: PerLane) -> Array:
        """The F that would take `catch`; 10 where nothing less would."""
        if isinstance(held := self._held, _Scaled):
            return f_for_catch(held.unscaled, self.at_age, catch / held.factor, HIGHEST_F)[0]
        return f_for_catch(held, self.at_age, catch, HIGHEST_F)[0]

    def fished_at(self, f: Array) -> Self:
        """The same year, with another F."""
        if (fleets := self.at_age.fleets) is None:
            return attrs.evolve(self, f=f)
        total, at_age = fleets.fished(self.at_age, self._fleets_at(fleets, f).rates)
        return attrs.evolve(self, f=total, at_age=at_age)

    def scaled(self, factor: Array) -> Self:
        """The same stock, with all its numbers multiplied by `factor`."""
        recruits = self.mean_recruitment * factor
        return attrs.evolve(self, numbers=self.numbers * factor, mean_recruitment=recruits)

    def with_catch_weight(self, weight: Array) -> Self:
        """The same stock, with other weights at age in its catch."""
        return attrs.evolve(self, at_age=self.at_age._with(catch_weight=weight))

    def repeated(self, times: int, lanes: int) -> Self:
        """Copies of its `lanes` side by side, so that one projection can try several cases."""

        def tiled(values: Array) -> Array:
            return values if values.shape[-1] == 1 else np.tile(values, times)

        at_age, fleets = self.at_age._tiled(tiled), self.at_age.fleets
        if fleets is not None:
            held = attrs.asdict(fleets, recurse=False).items()
            arrays: dict[str, Any] = {n: tiled(v) for n, v in held if isinstance(v, np.ndarray)}
            at_age = at_age.with_fleets(attrs.evolve(fleets, **arrays))
        return attrs.evolve(
            self,
            numbers=np.tile(np.broadcast_to(self.numbers, (at_age.ages, lanes)), times),
            at_age=at_age,
            f=tiled(self.f),
            mean_recruitment=tiled(self.mean_recruitment),
        )

    def as_estimated(self, factor: Array) -> Self:
        """The stock as an assessment sees it, if its numbers are wrong by `factor`.

        An assessment is fitted to the real catch, so its F is the one that takes that catch from
        the wrong numbers. Its spawning biomass is wrong by just `factor`.
        """
        if np.ndim(factor) == 1 and factor.min() > 1e-100:
            recruits = self.mean_recruitment * factor
            seen = attrs.evolve(
                self, numbers=_Scaled(self.numbers, factor), mean_recruitment=recruits
            )
        else:
            seen = self.scaled(factor)
        return seen._explaining(self._dead_catch, self.spawning_biomass * factor)

    def _dead_catch(self) -> Array:
        known = self._stated_catch
        return self._as_one_fleet().catch_at(self.f) if known is None else known

    def _as_one_fleet(self) -> Self:
        if self.at_age.fleets is None:
            return self
        return attrs.evolve(self, at_age=self.at_age.with_fleets(None))

    def _explaining(self, catch: Callable[[], Array], spawners: Array | None) -> Self:
        """With the F that takes all this dead catch. It is costly, and many rules never read it."""
        solved: list[Array] = []

        def f() -> Array:
            if not solved:
                solved.append(self._as_one_fleet().f_for(catch()))
            return solved[0]

        seen = attrs.evolve(self, f=f)
        object.__setattr__(seen, "_stated_ssb", spawners)
        return seen

    def next_year(self) -> Self:
        """The stock a year on, with mean recruitment and the same F."""
        held, year = self._held, (self.at_age, self.f, self.mean_recruitment)
        if isinstance(held, _Scaled):
            return attrs.evolve(self, numbers=_YearOn(held.unscaled, *year, held.factor))
        return attrs.evolve(self, numbers=_lived(held, *year))

    def outlook(self, f: Array, years: int = 1) -> tuple[Array, Array]:
        """Spawning biomass and `catch_at(f)`, each `(year, lane)`, if it is fished at `f` from now.

        It gives what `project` would, in one pass over the numbers.
        """
        if years < 1:
            raise ValueError(f"an outlook needs at least one year, not {years}")
        if self.at_age.fleets is not None or type(self) is not StockState:
            spawners, catches, stock = [], [], self
            for year in range(years):
                catches.append(stock.catch_at(f))
                spawners.append((fished := stock.fished_at(f)).spawning_biomass)
                stock = fished.next_year() if year + 1 < years else stock
            both = np.stack(np.broadcast_arrays(*spawners, *catches))
            return both[:years], both[years:]
        ahead, held = (self.at_age, f, self.mean_recruitment, years), self._numbers
        if isinstance(held, _YearOn) and held.at_age is ahead[0] and held.recruits is ahead[2]:
            both = years_at(held.before, *ahead, scale=held.factor, after=held.f)
        elif isinstance(held := self._held, _Scaled):
            both = years_at(held.unscaled, *ahead, scale=held.factor)
        else:
            both = years_at(held, *ahead)
        return both[:years], both[years:]


def project(
    stock: StockState, years: int, f_of: Callable[[int, StockState], Array]
) -> list[StockState]:
    """The stock in each of some years, with mean recruitment. `stock` is that of the first.

    `f_of` is given the year, counted from 0, and the stock at its start, and chooses its F.
    """
    fished: list[StockState] = []
    for year in range(years):
        stock = fished[-1].next_year() if year else stock
        fished.append(stock.fished_at(f_of(year, stock)))
    return fished
