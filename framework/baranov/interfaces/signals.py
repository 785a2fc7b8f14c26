"""Signals: named values, one for each year and lane, that pass between components."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from baranov.arrays import Array
from baranov.interfaces.driver import PLAIN_NAMES
from baranov.numerics.medians import median

_NOTHING = (0, np.empty((0, 0)))


def _distinct_years(rows: Array) -> Array:
    return rows if rows.strides[0] else rows[:1]


class Later(NamedTuple):
    """Stands for a signal that is not an array, until it is read."""

    make: Callable[[], Any]


class History:
    """The signals of one pass, each kept from the first year in which some component reads it.

    A signal that is not an array (such as the true stock) is kept only for the last `memory` years.
    """

    def __init__(self, years: int, lanes: int, memory: int = 1) -> None:
        self.years = years
        self.lanes = lanes
        self.first_year: int | None = None
        """The calendar year of year 1, if there is one."""
        self.under_way = False
        """Whether some years are still to be simulated."""
        self._memory = memory
        self._arrays: dict[str, tuple[int, Array]] = {}
        self._objects: dict[str, dict[int, Any]] = {}
        self._steady: dict[str, Array] = {}
        self._unchecked: dict[str, str] = {}
        self.medians: dict[tuple[str, int, int], Array] = {}

    def record(self, year: int, name: str, value: Any) -> None:
        """Keep one year's value: a number, an array ending in 1 or all lanes, or an object."""
        if name in self._steady:
            if value is self._steady[name]:
                return
            del self._steady[name]
            self._arrays[name] = self._arrays[name][0], self._arrays[name][1].copy()
        first, rows = self._arrays.get(name, _NOTHING)
        if type(value) is np.ndarray and value.shape == rows.shape[1:]:
            rows[year - first] = value
            return
        if not isinstance(value, np.ndarray):
            if not isinstance(value, int | float | np.generic):
                kept = self._objects.setdefault(name, {})
                kept[year] = value
                kept.pop(year - self._memory, None)
                return
            value = np.full(1, value)
        if name not in self._arrays:
            value = self._checked(name, np.atleast_1d(value))
            shape = (self.years - year + 1, *value.shape)
            if value.dtype == np.float64 and value.base is None and not value.flags.writeable:
                # It cannot change, so one row serves for as long as the same array comes back.
                self._steady[name], self._arrays[name] = (
                    value,
                    (year, np.broadcast_to(value, shape)),
                )
                return
            self._arrays[name] = year, np.empty(shape)
        first, rows = self._arrays[name]
        if rows.shape[-1] == 1 and value.ndim and value.shape[-1] > 1:
            narrow, rows = rows, np.empty((len(rows), *self._checked(name, value).shape))
            rows[: year - first] = narrow[: year - first]
            self._arrays[name] = first, rows
        rows[year - first] = value

    def record_series(self, name: str, values: Array, first: int = 1) -> None:
        """Keep a whole series, `(year, lane)`, that starts in year `first` or before."""
        values = self._checked(name, np.asarray(values, dtype=np.float64))
        if values.ndim < 2 or not self.years - first < len(values) <= self.years:
            raise ValueError(f"signal '{name}' has shape {values.shape}, not (years, lanes)")
        self._arrays[name] = self.years - len(values) + 1, values

    def _checked(self, name: str, value: Array) -> Array:
        if value.shape[-1] not in (1, self.lanes):
            raise ValueError(
                f"signal '{name}' has shape {value.shape}, but its last axis must be 1 or the "
                f"{self.lanes} lanes. Lay values by replicate over the lanes with run.spread"
            )
        return value

    def series(self, name: str, first: int, last: int) -> Array:
        """The kept years from `first` to `last`; one column if all lanes share the values."""
        if name not in self._arrays:
            return np.empty((0, 1))
        start, rows = self._arrays[name]
        if (source := self._unchecked.pop(name, None)) and np.isnan(_distinct_years(rows).min()):
            raise ValueError(f"the {source} gave NaN for the signal '{name}'")
        return rows[max(first - start, 0) : max(last - start + 1, 0)]

    def forbid_nan(self, names: Collection[str], source: str) -> None:
        """Have these finished series checked when first read, as they are then in the cache."""
        self._unchecked |= dict.fromkeys(names, source)

    def check_rest(self) -> None:
        """Check the series that have not been read since `forbid_nan`."""
        for name in list(self._unchecked):
            self.series(name, 1, 0)

    def value(self, name: str, year: int) -> Any:
        """One year's value."""
        if name in self._objects:
            if isinstance(kept := self._objects[name][year], Later):
                kept = self._objects[name][year] = kept.make()
            return kept
        return self.series(name, year, year)[0]


class Signals:
    """The signals that one component declared, over the years that it may see. Read-only.

    `sources` has the name that a signal is kept under, where that is not its own. A signal
    with one of `lags` is NaN in so many of the last years, which have not been released.
    """

    def __init__(
        self,
        history: History,
        names: Collection[str],
        first: int,
        last: int,
        sources: Mapping[str, str] | None = None,
        lags: Mapping[str, int] | None = None,
    ) -> None:
        self._sources, self._lags = sources or {}, lags or {}
        self._history = history
        self._names = names
        self.first_year = first
        self.last_year = last

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def _declared(self, name: str) -> str:
        if name not in self._names and PLAIN_NAMES.get(name) in self._names:
            name = PLAIN_NAMES[name]
        if name not in self._names:
            raise LookupError(f"signal '{name}' was read but not declared in `needs`")
        return self._sources.get(name, name)

    def _series(self, name: str, first: int) -> Array:
        source = self._declared(name)
        series = self._history.series(source, first, self.last_year)
        if lag := self._lags.get(source):
            series = series.copy()
            series[-lag:] = np.nan
        return series

    def _over_lanes(self, values: Array) -> Array:
        if values.shape[-1] != self._history.lanes:
            return np.broadcast_to(values, (*values.shape[:-1], self._history.lanes))
        view = values.view()
        view.flags.writeable = False
        return view

    def __getitem__(self, name: str) -> Array:
        """The signal as `(year, lane)` or `(year, age, lane)`. The last row is `last_year`."""
        return self._over_lanes(self._series(name, self.first_year))

    def latest(self, name: str) -> Any:
        """The signal in `last_year`. This is the way to read one that is not an array."""
        if self._lags.get(self._declared(name)):
            return self._over_lanes(self._series(name, self.last_year)[0])
        value = self._history.value(self._declared(name), self.last_year)
        return self._over_lanes(value) if isinstance(value, np.ndarray) else value

    @property
    def years(self) -> Array:
        """From `first_year` to `last_year`, as calendar years if the model has them."""
        return np.arange(self.first_year, self.last_year + 1) + (self._history.first_year or 1) - 1

    def at_end(self, name: str) -> Array:
        """For a metric: the signal in the last year of the run, wherever its window ends."""
        if self._history.under_way:
            raise LookupError("only a metric can read the last year of the run")
        return self._over_lanes(self._history.value(self._declared(name), self._history.years))

    def with_year_before(self, name: str) -> Array:
        """The signal from the year before `first_year`, if it existed then."""
        return self._over_lanes(self._series(name, self.first_year - 1))

    def median(self, name: str, over: str | None = None) -> Array:
        """The median over years of a signal, or of its ratio to another. NaN years are left out."""
        if over is not None:
            divisor = self._series(over, self.first_year)
            with np.errstate(divide="ignore", invalid="ignore"):
                if (_distinct_years(divisor) == divisor[0]).all():
                    return np.asarray(self.median(name) / divisor[0])
                return median(self[name] / divisor)
        key = (self._declared(name), self.first_year, self.last_year)
        if key not in self._history.medians:
            self._history.medians[key] = median(self._series(name, self.first_year))
        return self._over_lanes(self._history.medians[key])
