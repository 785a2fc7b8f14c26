"""One stock's arrays in a WHAM fit, whichever of WHAM's two layouts it has."""

from functools import cached_property

import attrs
import numpy as np

from baranov import Array
from baranov.formats import RObject
from baranov_stockfile.readers import tmb

FEWEST_YEARS = 3


def has_stocks(fit: RObject) -> bool:
    """Whether arrays have axes for stock and region. The version number does not tell."""
    return tmb.required(fit, "rep$NAA", 2, 4).ndim == 4


@attrs.frozen(eq=False)
class Layout:
    """Arrays by year stop at the last assessed year, and leave any projection out."""

    fit: RObject
    place: int
    """The stock's, from 0."""

    @cached_property
    def is_new(self) -> bool:
        return has_stocks(self.fit)

    @cached_property
    def data(self) -> RObject:
        return self.fit["input"]["data"] or self.fit["env"]["data"]

    @cached_property
    def years(self) -> int:
        if (count := len(tmb.required(self.fit, "years", 1))) < FEWEST_YEARS:
            raise ValueError(
                f"the fit has under {FEWEST_YEARS} years, too few to show its recruits"
            )
        return count

    @property
    def is_alone(self) -> bool:
        """Whether the fit has just one stock in one region."""
        return not self.is_new or tmb.required(self.fit, "rep$NAA").shape[:2] == (1, 1)

    def given(self, name: str, *ranks: int) -> Array:
        """An input that every fit has."""
        holder = "input" if self.fit["input"]["data"] else "env"
        return tmb.required(self.fit, f"{holder}$data${name}", *ranks)

    def own(self, values: Array) -> Array:
        """From an array whose first axis is the stock, in the new layout."""
        return np.asarray(values[self.place] if self.is_new else values)

    def setting(self, name: str, otherwise: float) -> float:
        """An input with one value for each stock, or one for all."""
        values = self.data[name].numbers().ravel()
        return float(values[min(self.place, len(values) - 1)]) if len(values) else otherwise

    def by_region(self, name: str) -> Array:
        """A result by `(region, year, age)`."""
        values = self.own(tmb.required(self.fit, f"rep${name}", 4 if self.is_new else 2))
        return values.reshape(-1, *values.shape[-2:])[:, : self.years]

    def series(self, values: Array) -> Array:
        """By year, from an array that is `(year, stock)` in the new layout."""
        return np.asarray(values.reshape(len(values), -1)[:, self.place if self.is_new else 0])

    def weights(self, pointer: float) -> Array:
        """A version that estimates growth reports the weights that it used."""
        fitted = self.fit["rep"]["pred_waa"].numbers()
        every = fitted if fitted.ndim == 3 else self.given("waa", 3)
        return np.asarray(every[int(pointer) - 1, : self.years])

    @property
    def fishing(self) -> Array:
        """F by `(fleet, year, age)`."""
        f = tmb.required(self.fit, "rep$FAA", 3)
        return np.asarray((f if self.is_new else f.swapaxes(0, 1))[:, : self.years])

    def time(self, season: float) -> float:
        """The share of the year before a season, which is counted from 1."""
        return float(self.data["fracyr_seasons"].numbers().ravel()[: int(season) - 1].sum())

    def of_each(self, name: str, count: int) -> Array:
        """An input by fleet or by index, which is 1 in the old layout."""
        values = self.data[name].numbers().ravel()
        return values if len(values) == count else np.ones(count)
