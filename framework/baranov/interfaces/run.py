"""What a component is told about the lanes it is working on."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import attrs
import numpy as np

from baranov.arrays import Array, PerLane
from baranov.errors import InputError
from baranov.interfaces import streams

T = TypeVar("T")


@attrs.frozen(kw_only=True, eq=False)
class Run:
    """One pass of the loop: `settings` settings of a rule, each with the same `replicates`.

    Lanes are ordered by setting, then replicate. Random draws and whatever else is the same for
    every rule have one column for each replicate; `spread` lays them over the lanes.
    """

    years: int
    """How many are simulated, from year 1."""
    seed: int
    """The experiment's. With a stream's name and a replicate, it fixes each draw."""
    replicates: range
    """Those of this pass, counted from 0."""
    past_years: int = 1
    """The length of the past, which ends in year 0."""
    settings: int = 1
    """How many settings of the rule share the pass."""
    first_year: int | None = None
    """The calendar year of year 1, if the model has one."""
    _prepare: Callable[[Any, "Run"], Any] | None = attrs.field(default=None, repr=False)
    _shared: dict[Hashable, Any] = attrs.field(factory=dict, repr=False)

    @property
    def lanes(self) -> int:
        """The number of lanes."""
        return self.settings * len(self.replicates)

    def counted(self, year: int) -> int:
        """A year as a user gives it, counted so that the first simulated year is 1.

        One from 1,000 up that lies beyond the length of the run is a calendar year.
        """
        if year < 1000 or year <= self.years:
            return year
        if self.first_year is None:
            raise InputError(
                f"{year} is a calendar year, and the model has none. Give the model a "
                f"`first_year`, or count years from 1 to {self.years}"
            )
        return year - self.first_year + 1

    def _named(self, year: int) -> str:
        return str(year if self.first_year is None else year + self.first_year - 1)

    def spread(self, values: Array) -> Array:
        """Repeat an array over replicates for each setting. A single column stays as it is."""
        if self.settings == 1 or values.shape[-1] == 1:
            return values
        spread = np.empty((*values.shape[:-1], self.settings, len(self.replicates)), values.dtype)
        spread[...] = values[..., None, :]
        return spread.reshape(*values.shape[:-1], -1)

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute something that is the same for every rule, or reuse it from an earlier pass.

        Passes share results only if they have the same model, assessment and replicates.
        """
        if key not in self._shared:
            self._shared[key] = compute()
        result: T = self._shared[key]
        return result

    def draw(
        self, stream: str, values: Callable[[np.random.Generator], Any], year: int = 0
    ) -> Array:
        """Call `values` with each replicate's generator for this stream and year.

        The result is `(..., replicate)`. Give each use its own stream name, and take the same draws
        whatever the state of the stock.
        """
        return streams.draw(self.seed, stream, year, self.replicates, values)

    def normal(self, stream: str, autocorrelation: PerLane = 0.0) -> Array:
        """Standard normal deviates, `(year, replicate)`, stationary AR(1) if autocorrelated.

        Index them by the year itself, from `1 - past_years` to `years + 1`: the past lies at the
        end of the array, where negative indices find it.
        """

        def independent() -> Array:
            future = self.draw(stream, lambda rng: rng.standard_normal(self.years + 2))
            past = self.draw(stream, lambda rng: rng.standard_normal(self.past_years - 1), -1)
            deviates = np.concatenate([future, past[::-1]])
            deviates.flags.writeable = False
            return deviates

        deviates = self.once(("normal", stream), independent)
        if not np.any(autocorrelation):
            return deviates
        return streams.autocorrelate(deviates, self.past_years, autocorrelation)

    def lognormal(self, stream: str, sd: PerLane, autocorrelation: PerLane = 0.0) -> Array:
        """Multipliers exp(sd x e - sd^2 / 2), with mean 1, laid out like `normal`."""

        def compute() -> Array:
            multipliers = np.exp(sd * self.normal(stream, autocorrelation) - np.square(sd) / 2)
            multipliers.flags.writeable = False
            return np.asarray(multipliers)

        settings = (np.asarray(sd).tobytes(), np.asarray(autocorrelation).tobytes())
        return self.once(("lognormal", stream, settings), compute)
