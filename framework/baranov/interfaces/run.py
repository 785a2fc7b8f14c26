"""What a component is told about the lanes it is working on."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import attrs
import numpy as np

from baranov.arrays import Array, PerLane, read_only
from baranov.errors import InputError
from baranov.interfaces import streams

T = TypeVar("T")


@attrs.frozen(kw_only=True, eq=False)
class Run:
    """One pass of the loop: `settings` settings of a rule, each with the same `replicates`.

    Lanes are ordered by setting, then replicate. Random draws and whatever else is the same for
    every rule have one column for each replicate; `spread` lays them over the lanes.

    Where several models or assessments share the pass, `replicates` lists the same numbers again
    for each of them. It is then a sequence, and not a range.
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
    _drawn: streams.Kept = attrs.field(factory=streams.Kept, repr=False)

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

    def normal(
        self, stream: str, autocorrelation: PerLane = 0.0, *, since: int | None = None
    ) -> Array:
        """Standard normal deviates, `(year, replicate)`, stationary AR(1) if autocorrelated.

        Index them by the year itself, from `1 - past_years` to `years + 1`: the past lies at the
        end of the array, where negative indices find it. With `since`, the years before it are not
        drawn, which changes no other.
        """
        past = self._years_before_0(since)
        deviates = self.once(("normal", stream, past), lambda: self._independent(stream, past))
        if not np.any(autocorrelation):
            return deviates
        return streams.autocorrelate(deviates, past + 1, autocorrelation)

    def _years_before_0(self, since: int | None) -> int:
        return self.past_years - 1 if since is None else min(max(-since, 0), self.past_years - 1)

    def _independent(self, stream: str, past: int) -> Array:
        future = streams.normals(self.seed, stream, 0, self.replicates, self.years + 2, self._drawn)
        if not past:
            return future
        before = streams.normals(self.seed, stream, -1, self.replicates, past, self._drawn)
        return read_only(np.concatenate([future, before[::-1]]))

    def lognormal(
        self, stream: str, sd: PerLane, autocorrelation: PerLane = 0.0, *, since: int | None = None
    ) -> Array:
        """Multipliers exp(sd x e - sd^2 / 2), with mean 1, laid out like `normal`."""

        def compute() -> Array:
            replicates = self.replicates
            if isinstance(replicates, streams.Repeated) and np.size(sd * autocorrelation) == 1:
                alone = attrs.evolve(self, replicates=replicates.once, shared={})
                once = alone.lognormal(stream, sd, autocorrelation, since=since)
                return read_only(np.tile(once, replicates.times))
            logs = sd * self.normal(stream, autocorrelation, since=since)
            logs -= np.square(sd) / 2
            return read_only(np.exp(logs, out=logs))

        settings = (np.asarray(sd).tobytes(), np.asarray(autocorrelation).tobytes())
        return self.once(("lognormal", stream, settings, self._years_before_0(since)), compute)
