"""The rule of the review's Appendix A."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import (
    Advice,
    Array,
    Estimate,
    Rule,
    Situation,
    biology,
    flag,
    integer,
    numbers,
    set_in_vain,
)
from baranov.biology import ReferencePoints, StockState, crossing

# The paper's 50 biomasses from 10 t to twice B_max, over its B_MSY.
_PAPER_GRID = np.linspace(10 / (50 / -np.expm1(-0.2)), 4, 50)


@attrs.frozen
class OptimalF(Rule):
    """The F, up to F_MSY, that brings the stock to B_MSY in `horizon` years. It is never revised.

    The stock at the start of year 1 is projected with mean recruitment. With `binned`, F is instead
    the mean of that answer over the points of `grid` that lie in the stock's bin. On a stock with
    several ages, B is spawning biomass. Committed catches are taken first, and F is found for the
    years that are left, or for one year if none is.
    """

    name: ClassVar[str] = "optimal-f"
    cost: ClassVar[float] = 2000.0

    horizon: int = integer(
        5, unit="years", ge=1, le=100, per_lane=False, help="Years in which to reach B_MSY"
    )
    binned: bool = flag(False, help="Whether all stocks in a bin get the same F")
    edges: tuple[float, ...] = numbers(
        (0.5, 1.0, 1.5), unit="x B_MSY", gt=0, help="Where each bin after the first begins"
    )
    grid: tuple[float, ...] | None = numbers(
        None,
        unit="t",
        gt=0,
        help="Biomasses to average over. none: the paper's 50, from 10 t to 2 B_max (4 B_MSY), "
        "scaled to the stock's B_MSY",
    )

    def __attrs_post_init__(self) -> None:
        if np.any(np.diff(self.edges) <= 0):
            raise ValueError(f"edges must rise, not be {list(self.edges)}")
        if self.grid == ():
            raise ValueError("grid must have at least one biomass")

    @property
    def needs(self) -> Sequence[str]:
        return (*super().needs, "estimated_next_biomass")

    @property
    def provides(self) -> Sequence[str]:
        return ("target_f",)

    @property
    def warnings(self) -> Sequence[str]:
        return () if self.binned else set_in_vain(self, ["edges", "grid"], "unless binned = true")

    def due(self, year: int) -> bool:
        return year == 1

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        points, stock = estimate.reference_points, estimate.stock.next_year()
        seen = estimate["estimated_next_biomass"][-1] / stock.biomass
        stock = attrs.evolve(stock, numbers=stock.numbers * seen)
        for _ in range(situation.data.last_year + 1, situation.year):
            stock = stock.next_year()
        year = situation.year
        while (fixed := situation.committed_catch(year)) is not None:
            stock, year = stock.fished_at(stock.f_for(fixed)).next_year(), year + 1
        left = max(situation.year + self.horizon - year, 1)
        if not self.binned:
            return Advice(target_f=self._best_f(stock, points, left, np.ones((1, 1)))[0])

        status = stock.spawning_biomass / points.ssb_msy
        grid = _PAPER_GRID[:, None]
        if self.grid is not None:
            grid = np.array(self.grid)[:, None] / points.ssb_msy
        same = self._bin(grid) == self._bin(status)
        if not same.any(axis=0).all():
            lone = status[~same.any(axis=0)][0]
            raise ValueError(f"no point of `grid` is in the bin of a stock at {lone:.3g} B_MSY")
        best = self._best_f(stock, points, left, grid / status)
        return Advice(target_f=sum(np.where(same, best, 0.0)) / same.sum(axis=0))

    def _bin(self, status: Array) -> Array:
        return np.searchsorted(self.edges, np.round(status, 9), side="right")

    def _best_f(
        self, stock: StockState, points: ReferencePoints, years: int, scales: Array
    ) -> Array:
        """The F for each of several multiples of the stock, as `(multiple, lane)`."""
        at_age = stock.at_age

        def shortfall(f: Array) -> Array:
            z = at_age.natural_mortality[:, None] + at_age.selectivity[:, None] * f
            numbers, survival = stock.numbers[:, None] * scales, np.exp(-z)
            for _ in range(years):
                numbers = biology.grow_older(
                    numbers * survival, stock.mean_recruitment, at_age.plus_group
                )
            spawners = numbers * np.exp(-at_age.spawning_time * z) * at_age.fecundity[:, None]
            return np.asarray(points.ssb_msy - sum(spawners))

        return crossing(shortfall, 0.0, points.f_msy, halvings=14)
