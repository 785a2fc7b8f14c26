"""ABCs for several years ahead: those of the policy, their average, and the best constant.

The calculator and the closed-loop rule both plan with these functions, on any `StockState`.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from baranov import Array, PerLane, biology

METHODS = ("varying", "average", "optimal")


class Projection(NamedTuple):
    """A stock carried through the years under some ABCs."""

    stocks: Sequence[biology.StockState]
    """Each year's stock, before its ABC is taken."""
    ofl: Array
    """`(year, lane)`"""
    abc: Array
    """`(year, lane)`"""


def after_catch(stock: biology.StockState, catch: PerLane) -> biology.StockState:
    """Next year's stock, if `catch` is taken from this year's, or as much of it as can be."""
    return stock.fished_at(stock.f_for(catch)).next_year()


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Planner:
    """Plans ABCs from the stock at the start of the first year.

    Years beyond a lane's own `years` are projected with the others, and count for nothing.
    """

    stock: biology.StockState
    points: biology.ReferencePoints
    policy: biology.Policy
    cv: Sequence[PerLane]
    """The CV of the OFL in each year of the longest plan."""
    years: int | Array
    committed: Sequence[float | None] = ()
    """For each year, the catch that is already fixed and so replaces the ABC, or None."""

    def _fixed(self, year: int) -> float | None:
        return self.committed[year] if year < len(self.committed) else None

    def biomass(self, stock: biology.StockState) -> Array:
        """The spawning biomass that the policy reads: that of a year fished at F_MSY."""
        return stock.fished_at(self.points.f_msy).spawning_biomass

    def status(self, stock: biology.StockState) -> Array:
        """B / B_MSY."""
        status = self.biomass(stock) / np.maximum(self.points.ssb_msy, 1e-100)
        # The ABC rises so steeply from a closure that a last-digit error would open the fishery.
        return np.round(status, 12)

    def p_star(self, stock: biology.StockState) -> Array:
        """The P* that the policy allows."""
        return biology.p_star(self.policy, self.status(stock))

    def _project(self, abc_of: Callable[[int, biology.StockState, Array], Array]) -> Projection:
        stocks, ofls, abcs = list[biology.StockState](), list[Array](), list[Array]()

        def f_of(year: int, stock: biology.StockState) -> Array:
            stocks.append(stock)
            ofls.append(stock.catch_at(self.points.f_msy))
            fixed = self._fixed(year)
            abcs.append(abc_of(year, stock, ofls[-1]) if fixed is None else np.full(1, fixed))
            return stock.f_for(abcs[-1]) if year + 1 < len(self.cv) else stock.f

        biology.project(self.stock, len(self.cv), f_of)
        ofl, abc = np.split(np.array(np.broadcast_arrays(*ofls, *abcs)), 2)
        return Projection(stocks, ofl, abc)

    def constant(self, abc: Array) -> Projection:
        """The same ABC every year."""
        return self._project(lambda year, stock, ofl: abc)

    @cached_property
    def varying(self) -> Projection:
        """Each year's ABC is the policy's, and is caught before the next is set."""
        return self._project(
            lambda year, stock, ofl: biology.abc_from_ofl(ofl, self.p_star(stock), self.cv[year])
        )

    @cached_property
    def _planned(self) -> Array:
        """`(year, lane)`: true in the years whose ABC is open."""
        years = range(len(self.cv))
        is_open = np.array([[self._fixed(year) is None] for year in years])
        return np.asarray(is_open & (np.array(years)[:, None] < self.years))

    @cached_property
    def _mean_abc(self) -> Array:
        # Adding year by year rounds alike in every lane, however many lanes there are.
        total = sum(np.where(self._planned, self.varying.abc, 0.0))
        return np.asarray(total / np.maximum(self._planned.sum(axis=0), 1))

    @cached_property
    def average(self) -> Projection:
        """The mean of the varying ABCs, every year."""
        return self.constant(self._mean_abc)

    def _room(self, abc: Array) -> Array:
        """The least of OFL - ABC after the first year. It falls as a constant ABC rises."""
        later = (self.constant(abc).ofl - abc)[1:]
        return np.asarray(later.min(axis=0, where=self._planned[1:], initial=np.inf))

    @cached_property
    def optimal(self) -> Projection:
        """The largest constant, up to the average, that is never above the OFL (P* = 0.5)."""
        # No catch changes the first year's OFL, so that limit needs no search.
        first_limit = np.where(self._planned[0], self.varying.ofl[0], np.inf)
        abc = np.minimum(self._mean_abc, first_limit)
        too_high = np.flatnonzero(self._room(abc) < 0)
        if too_high.size:
            from scipy.optimize.elementwise import find_root

            def room(trial: Array, lanes: Array) -> Array:
                tried = np.zeros_like(abc)
                tried[lanes] = trial
                return np.asarray(self._room(tried)[lanes])

            bracket = (np.zeros(too_high.size), abc[too_high])
            root = find_root(room, bracket, args=(too_high,), tolerances={"xrtol": 1e-10})
            # The root itself may be a hair over the limit. The bracket's lower end never is.
            abc[too_high] = np.where(root.f_x >= 0, root.x, root.bracket[0])
        return self.constant(abc)
