"""The biology and selectivity of a stock in one year."""

import copy
from functools import cached_property
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from baranov.arrays import Array, read_only


def _columns(values: ArrayLike) -> Array:
    array = np.array(values, dtype=np.float64, order="C", ndmin=1)
    return read_only(array.reshape(len(array), -1))


@attrs.frozen(kw_only=True, eq=False)
class AtAge:
    """Values at age, each `(age, lane)`; a plain list serves all lanes.

    With numbers in thousands and weights in kg, biomass is in tonnes.
    """

    natural_mortality: Array = attrs.field(converter=_columns)
    selectivity: Array = attrs.field(converter=_columns)
    maturity: Array = attrs.field(converter=_columns)
    stock_weight: Array = attrs.field(converter=_columns)
    catch_weight: Array = attrs.field(converter=_columns)
    spawning_weight: Array = attrs.field(converter=_columns)
    spawning_time: float = 0.0
    """The fraction of the year that has passed at spawning."""
    plus_group: bool = True
    """Whether the last age keeps its survivors. If not, they die at the end of the year."""

    _derived: dict[str, Any] | None = attrs.field(init=False, default=None, repr=False)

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

    @property
    def ages(self) -> int:
        """The number of ages."""
        return len(self.maturity)

    @cached_property
    def fecundity(self) -> Array:
        """Spawning biomass for each fish alive at spawning."""
        return read_only(self.maturity * self.spawning_weight)

    def arrays(self) -> dict[str, Array]:
        """The values at age, by name."""
        return {name: getattr(self, name) for name in _ARRAYS}

    def _lasting(self) -> Self:
        """A copy that will serve many years, and so is worth the faster method of `catch.py`."""
        lasting = copy.copy(self)
        object.__setattr__(lasting, "_derived", {})
        return lasting

    def with_rates(
        self, *, natural_mortality: Array | None = None, selectivity: Array | None = None
    ) -> Self:
        """A copy with other rates. It skips the checks on values, being called every year."""
        given = {"natural_mortality": natural_mortality, "selectivity": selectivity}
        return self._with(**{name: values for name, values in given.items() if values is not None})

    def _with(self, **arrays: Array) -> Self:
        changed = copy.copy(self)
        object.__setattr__(changed, "_derived", None)
        for name, values in arrays.items():
            if len(values) != self.ages:
                raise ValueError(f"{name} has {len(values)} ages, not {self.ages}")
            object.__setattr__(changed, name, _columns(values))
        return changed


_ARRAYS = [field.name for field in attrs.fields(AtAge) if field.converter]
