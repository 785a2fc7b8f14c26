"""The biology and selectivity of a stock in one year."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from baranov.arrays import Array, PerLane, read_only
from baranov.biology import polynomials
from baranov.biology.fleets import Fleets
from baranov.frozen import with_fields, with_only


def _columns(values: ArrayLike) -> Array:
    return _as_columns(values, copy=True)


def _as_columns(values: ArrayLike, copy: bool) -> Array:
    array = np.array(values, dtype=np.float64, order="C", ndmin=1, copy=copy or None)
    return read_only(array.reshape(len(array), -1))


@attrs.frozen(eq=False)
class _Later:
    """Polynomials that are fitted when they are first used."""

    rates: list[Array]

    @cached_property
    def tables(self) -> polynomials.Polynomials:
        return polynomials.fitted(*self.rates)


@attrs.frozen(kw_only=True, eq=False)
class AtAge:
    """Values at age, each `(age, lane)`; a plain list serves all lanes.

    With numbers in thousands and weights in kg, biomass is in tonnes.

    A stock of two sexes has a `female_share`, and a row for each age of each sex: all the females,
    and then all the males. So have its numbers. `AtAge.of_sexes` joins the two.
    """

    natural_mortality: Array = attrs.field(converter=_columns)
    """M, per year."""
    selectivity: Array = attrs.field(converter=_columns)
    """F at each age, for a fully selected F of 1."""
    maturity: Array = attrs.field(converter=_columns)
    """The share that spawn."""
    stock_weight: Array = attrs.field(converter=_columns)
    """In kg, at the start of the year."""
    catch_weight: Array = attrs.field(converter=_columns)
    """In kg; by default the stock weight."""
    spawning_weight: Array = attrs.field(converter=_columns)
    """In kg, at spawning time; by default the stock weight."""
    spawning_time: float = 0.0
    """The fraction of the year that has passed at spawning."""
    plus_group: bool = True
    """Whether the last age keeps its survivors. If not, they die at the end of the year."""
    female_share: float | None = None
    """Of the recruits."""
    fleets: Fleets | None = None
    """With these, the catch at an F, the F for a catch and all that is per recruit know the fleets,
    and their catch is what the quota counts. The year itself goes by `selectivity` x F."""

    _by_sex: "AtAge | None" = attrs.field(init=False, default=None, repr=False)
    _polynomials: _Later | None = attrs.field(init=False, default=None, repr=False)
    _groups: int = attrs.field(init=False, default=1, repr=False)
    """If above 1, the lanes of its mean values fall into so many equal groups that share them."""

    @catch_weight.default
    @spawning_weight.default
    def _stock_weight(self) -> Array:
        return self.stock_weight

    def __attrs_post_init__(self) -> None:
        for name, values in self.arrays().items():
            if len(values) != self.ages:
                raise ValueError(f"{name} has {len(values)} ages, not {self.ages}")
            if not 0 <= values.min() <= values.max() < np.inf:
                raise ValueError(f"{name} must be finite and not negative at every age")
        if not 0 <= self.spawning_time <= 1:
            raise ValueError("spawning_time must be between 0 and 1")
        if self.female_share is not None and (self.ages % 2 or not 0 <= self.female_share <= 1):
            raise ValueError("two sexes need the same ages, and a female_share from 0 to 1")

    def __copy__(self) -> Self:
        """A year with noise makes copies, and the usual way takes several times as long."""
        other = object.__new__(type(self))
        for field in self.__attrs_attrs__:
            object.__setattr__(other, field.name, getattr(self, field.name))
        return other

    @classmethod
    def of_sexes(cls, females: Self, males: Self, female_share: float) -> Self:
        """Two sexes that each survive on their own. The spawning time and plus group are shared."""
        pairs = ((name, (getattr(females, name), getattr(males, name))) for name in _ARRAYS)
        rows: dict[str, Any] = {
            name: np.concatenate(np.broadcast_arrays(*pair)) for name, pair in pairs
        }
        return attrs.evolve(females, female_share=female_share, **rows)

    @property
    def sexes(self) -> int:
        """1 or 2."""
        return 1 if self.female_share is None else 2

    def with_recruits(self, numbers: Array, recruits: PerLane) -> Array:
        """A copy of these numbers, with recruits added at the first age."""
        added = np.zeros(np.broadcast_shapes(numbers.shape, np.shape(recruits))) + numbers
        self._recruit(added, recruits)
        return added

    def _recruit(self, numbers: Array, recruits: PerLane) -> None:
        if self.female_share is None:
            numbers[0] += recruits
        else:
            numbers[0] += self.female_share * recruits
            numbers[self.ages // 2] += (1 - self.female_share) * recruits

    def over_sexes(self, values: Array) -> Array:
        """Values at age, summed over the sexes."""
        half = self.ages // 2
        return values if self.female_share is None else np.asarray(values[:half] + values[half:])

    def for_each_sex(self, values: Array) -> Array:
        """Values by age, laid over the rows of both sexes unless they have them already."""
        return (
            np.concatenate([values, values])
            if 2 * len(values) == self.ages == self.sexes * len(values)
            else values
        )

    def combined(self, numbers: Array) -> "AtAge":
        """The values of one sex that stand for both, when they are mixed as in these numbers."""
        if self.female_share is None:
            return self
        same = {name: getattr(self, name) for name in ("spawning_time", "plus_group", "_groups")}
        none = dict.fromkeys(("female_share", "fleets", "_polynomials"))
        return with_only(_Mixed, **same, **none, _by_sex=self, _fish=numbers + 1e-100)

    @property
    def ages(self) -> int:
        """The number of rows: of ages, times the sexes."""
        return len(self.maturity)

    @cached_property
    def fecundity(self) -> Array:
        """Spawning biomass for each fish alive at spawning."""
        return read_only(self.maturity * self.spawning_weight)

    def arrays(self) -> dict[str, Array]:
        """The values at age, by name."""
        return {name: getattr(self, name) for name in _ARRAYS}

    @property
    def _rates(self) -> tuple[Array, ...]:
        return self.natural_mortality, self.selectivity, self.catch_weight, self.stock_weight

    @property
    def _shares_rates(self) -> bool:
        return all(each.shape[1] == 1 for each in self._rates)

    def _lasting(self) -> Self:
        """A copy that will serve many years, and so is worth fitting polynomials to."""
        if self._groups == 1 and not self._shares_rates:
            return self
        firsts = [each[:, :: max(each.shape[1] // self._groups, 1)] for each in self._rates]
        return with_fields(self, _polynomials=_Later(firsts))

    def _tiled(self, tiled: Callable[[Array], Array]) -> Self:
        """With its lanes repeated. They keep any polynomials, and so round as they did."""
        wide = {name: tiled(own) for name, own in self.arrays().items() if own.shape[1] > 1}
        if not wide:
            return self
        fitted = self._polynomials and _Later([*map(tiled, self._polynomials.rates)])
        return with_fields(self._holding(**wide), _polynomials=fitted)

    def with_rates(
        self, *, natural_mortality: Array | None = None, selectivity: Array | None = None
    ) -> Self:
        """A copy with other rates. It skips the checks on values, being called every year.

        A new selectivity replaces any fleets.
        """
        given = {"natural_mortality": natural_mortality, "selectivity": selectivity}
        return self._with(**{name: values for name, values in given.items() if values is not None})

    def with_fleets(self, fleets: Fleets | None) -> Self:
        """A copy with these fleets, or with none."""
        return with_fields(self, fleets=fleets)

    def _with(self, **arrays: Array) -> Self:
        return self._holding(**{name: _columns(values) for name, values in arrays.items()})

    def _holding(self, **arrays: Array) -> Self:
        """A copy with these very arrays, which nothing else may change."""
        for name, values in arrays.items():
            if len(values) != self.ages:
                raise ValueError(f"{name} has {len(values)} ages, not {self.ages}")
        held = {name: _as_columns(values, copy=False) for name, values in arrays.items()}
        fleets = None if "selectivity" in arrays else self.fleets
        return with_fields(self, **held, fleets=fleets, _polynomials=None, _by_sex=None)


_ARRAYS = [field.name for field in attrs.fields(AtAge) if field.converter]
_WEIGHED_BY = {"catch_weight": "selectivity", "maturity": "spawning_weight"}
"""These are means over the fish that are selected, or over their weight."""


@attrs.frozen(kw_only=True, eq=False)
class _Mixed(AtAge):
    """What `combined` gives. Each array is worked out when it is read, as most never are."""

    _fish: Array | None = attrs.field(init=False, default=None, repr=False)

    def __getattr__(self, name: str) -> Any:
        if name not in _ARRAYS:
            return super().__getattr__(name)  # type: ignore[misc]
        assert self._by_sex is not None
        assert self._fish is not None
        half, fish, values = self._by_sex.ages // 2, self._fish, getattr(self._by_sex, name)
        gap = values[half:] - values[:half]
        if name in _WEIGHED_BY:
            weight = getattr(self._by_sex, _WEIGHED_BY[name])
            fish = fish * (weight + 1e-100) if gap.any() or weight.shape[-1] > 1 else fish
        mixed = gap * (fish[half:] / (fish[:half] + fish[half:]))
        mixed += values[:half]
        object.__setattr__(self, name, _as_columns(mixed, False))
        return getattr(self, name)
