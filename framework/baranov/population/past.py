"""The years before year 1: assessed, or simulated."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

import attrs
import numpy as np

from baranov.arrays import Array, read_only
from baranov.biology import AtAge, Recruitment, equilibrium, spawning_biomass, year_on
from baranov.frozen import with_fields


@attrs.frozen(kw_only=True, eq=False)
class Past:
    """The years up to year 0, oldest first."""

    numbers: Array = attrs.field(converter=read_only)
    """At the start of each year, `(year, age, replicate)`."""
    f: Array = attrs.field(converter=read_only)
    """Fully selected F, `(year, replicate)`."""
    at_age: Sequence[AtAge]
    """Each year's M, selectivity, maturity and weights."""
    first_numbers: Array | None = None
    """Numbers at the start of year 1, if they are not to follow from year 0."""
    simulated: bool = False
    """Whether it was made up, and not assessed. An experiment may then change it."""
    fleet_shares: Mapping[str, Array] = attrs.field(factory=dict)
    """By a fleet's name, `(year, 2)`: the shares of all the dead catch that it killed, and that it
    discarded. They say how much of that catch the experiment's quota would have counted."""
    _told_at_age: Sequence[AtAge] | None = None

    @classmethod
    def in_equilibrium(cls, at_age: AtAge, recruitment: Recruitment, f: Array, years: int) -> Self:
        """A stock that has settled at `f`, and is still there at the start of year 1."""
        numbers = equilibrium(at_age, recruitment, f).numbers
        return cls(
            numbers=np.broadcast_to(numbers, (years, *numbers.shape)),
            f=np.broadcast_to(f, (years, len(f))),
            at_age=[at_age] * years,
            first_numbers=numbers,
            simulated=True,
        )

    @classmethod
    def unfished(cls, at_age: AtAge, recruitment: Recruitment, lag: int, luck: Array) -> Self:
        """Years without fishing that follow one in equilibrium.

        `luck` is recruits over those expected, `(year, replicate)`. Its last row is year 1's.
        """
        settled = cls.in_equilibrium(at_age, recruitment, np.zeros(1), len(luck))
        past = settled._recruiting(1, recruitment, lag, [luck[0], *luck])
        return attrs.evolve(past, numbers=past.numbers[1:], f=past.f[1:], at_age=past.at_age[1:])

    @classmethod
    def assessed(
        cls, numbers: Array, fishing_mortality: Array, usual: AtAge, **by_year: Array
    ) -> Self:
        """The past just as an assessment has it. Each array is `(year, age)`.

        `by_year` holds values at age by AtAge's names. The spawning time, plus group and sexes are
        those of `usual`, as is the selectivity of a year without fishing.
        """
        f = fishing_mortality.max(axis=1, keepdims=True)
        selectivity = fishing_mortality / np.where(f > 0, f, 1.0)
        # The years are checked together, as if they were lanes.
        given: dict[str, Any] = {name: values.T for name, values in by_year.items()}
        every = AtAge(
            **given,
            selectivity=selectivity.T,
            spawning_time=usual.spawning_time,
            plus_group=usual.plus_group,
            female_share=usual.female_share,
        )
        columns = {n: read_only(v.T[:, :, None].copy()) for n, v in every.arrays().items()}
        at_age = [
            with_fields(
                every,
                **{name: values[year] for name, values in columns.items()}
                | ({} if f[year, 0] else {"selectivity": usual.selectivity}),
            )
            for year in range(len(f))
        ]
        return cls(numbers=numbers[:, :, None], f=f, at_age=at_age)

    def replayed(
        self, *, f: Sequence[Array] | None = None, at_age: Sequence[AtAge] | None = None
    ) -> Self:
        """The same first year and the same recruits, under other Fs or other values at age."""
        recruits = self._recruits()
        changed = attrs.evolve(
            self,
            f=self.f if f is None else stacked(f),
            at_age=self.at_age if at_age is None else at_age,
        )
        same = [
            bool((old == new).all()) and before is after
            for old, new, before, after in zip(
                self.f, changed.f, self.at_age, changed.at_age, strict=True
            )
        ]
        kept = same.index(False) if False in same else len(same)
        return changed._lived(kept + 1, lambda place, _: recruits[place])

    def _starts(self) -> list[Array]:
        """Numbers at the start of each year, and of year 1 if they are given."""
        return [*self.numbers, *([] if self.first_numbers is None else [self.first_numbers])]

    def _survivors(self, place: int, numbers: Array) -> Array:
        """What is left of a year's numbers at the start of the next, before recruits."""
        return year_on(numbers, self.at_age[place], self.f[place]).numbers

    def _recruits(self) -> list[Array]:
        """Those of each of `_starts`. In a stock of one age they share a row with the survivors."""
        first, *later = starts = self._starts()
        if len(first) > 1:
            return [self.at_age[0].over_sexes(numbers)[0] for numbers in starts]
        left = (self._survivors(place, numbers)[0] for place, numbers in enumerate(self.numbers))
        return [
            first[0],
            *(np.maximum(now[0] - old, 0) for now, old in zip(later, left, strict=False)),
        ]

    def _spawners(self, place: int, starts: Sequence[Array], lag: int) -> Array:
        """The parents of a year's recruits. A past shorter than the lag repeats its first year."""
        parents = max(place - lag, 0)
        rates = min(parents, len(self.f) - 1)
        return spawning_biomass(starts[parents], self.at_age[rates], self.f[rates])

    def _recruiting(
        self,
        kept: int,
        recruitment: Recruitment,
        lag: int,
        luck: Sequence[Array],
        worth: Sequence[Array] = (),
    ) -> Self:
        """As `_lived`, with recruits that follow from their parents.

        `worth` is what a tonne of each year's spawners counts as on the curve, if not as one.
        """

        def recruits(place: int, starts: Sequence[Array]) -> Array:
            spawners = self._spawners(place, starts, lag)
            if worth:
                spawners = spawners * worth[min(max(place - lag, 0), len(worth) - 1)]
            return np.asarray(recruitment.expected(spawners) * luck[place])

        return self._lived(kept, recruits)

    def _lived(self, kept: int, recruits: Callable[[int, Sequence[Array]], Array]) -> Self:
        """Keep so many of `_starts`, and live on from them. `recruits` sees those so far."""
        old = self._starts()
        starts = old[:kept]
        for place in range(kept, len(old)):
            starts.append(self._survivors(place - 1, starts[-1]))
            starts[-1] = self.at_age[min(place, len(self.f) - 1)].with_recruits(
                starts[-1], recruits(place, starts)
            )
        first = None if self.first_numbers is None else starts.pop()
        return attrs.evolve(self, numbers=stacked(starts), first_numbers=first)


def stacked(years: Sequence[Array]) -> Array:
    """Join years of which some may have one column, and others one for each replicate."""
    return np.stack(np.broadcast_arrays(*years))
