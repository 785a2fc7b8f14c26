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
    """The F, up to F_MSY, that brings the stock to B_MSY in `horizon` years.

    The stock at the start of the year is projected with mean recruitment. With `binned`, F is
    instead the mean of that answer over the points of `grid` that lie in the stock's bin. On a
    stock with several ages, B is spawning biomass. Committed catches are taken first, and F is
    found for the years that are left, or for one year if none is.

    With an `interval`, F is found again for the years that are left. Once the horizon has passed,
    another of the same length begins.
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
    interval: int | None = integer(
        None, unit="years", ge=1, per_lane=False, help="Years between revisions of F. none: never"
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

    def in_words(self) -> Sequence[str]:
        said = [f"It fishes at the F, up to F_MSY, that reaches B_MSY in {self.horizon} years."]
        if self.binned:
            edges = ", ".join(f"{100 * edge:g}%" for edge in self.edges)
            said.append(f"All stocks in a bin get the same F. Bins begin at {edges} of B_MSY.")
        if self.interval is None:
            return [*said, "That F is never revised."]
        return [*said, f"Years between revisions of that F: {self.interval}."]

    def due(self, year: int) -> bool:
        return year == 1 if self.interval is None else (year - 1) % self.interval == 0

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        points, stock = estimate.reference_points, estimate.stock.next_year()
        seen = estimate["estimated_next_biomass"][-1] / stock.biomass
        stock = attrs.evolve(stock, numbers=stock.numbers * seen)
        first, committed = situation.data.last_year + 1, 0
        while situation.committed_catch(situation.year + committed) is not None:
            committed += 1
        if settled := situation.year + committed - first:
            stock = attrs.evolve(situation, year=first).project(stock, settled + 1, _same_f)[-1]
        left = max(self.horizon - (situation.year - 1) % self.horizon - committed, 1)
        if not self.binned:
            return Advice(target_f=_best_f(stock, points.ssb_msy, points.f_msy, left))

        status = stock.spawning_biomass / points.ssb_msy
        grid = _PAPER_GRID[:, None]
        if self.grid is not None:
            grid = np.array(self.grid)[:, None] / points.ssb_msy
        same = self._bin(grid) == self._bin(status)
        if not same.any(axis=0).all():
            lone = status[~same.any(axis=0)][0]
            raise ValueError(f"no point of `grid` is in the bin of a stock at {lone:.3g} B_MSY")
        used = same.any(axis=1)
        best = _best_for_multiples(stock, points, left, grid[used] / status)
        return Advice(target_f=sum(np.where(same[used], best, 0.0)) / same.sum(axis=0))

    def _bin(self, status: Array) -> Array:
        return np.searchsorted(self.edges, np.round(status, 9), side="right")


def _same_f(_: int, stock: StockState) -> Array:
    return stock.f


def _best_f(stock: StockState, target: Array, most: Array, years: int) -> Array:
    """The F, up to `most`, that brings spawning biomass to `target` after these years."""

    def shortfall(f: Array) -> Array:
        last = biology.project(stock, years + 1, lambda *_: f)[-1]
        return np.asarray(target - last.spawning_biomass)

    return crossing(shortfall, 0.0, most, halvings=14)


def _best_for_multiples(
    stock: StockState, points: ReferencePoints, years: int, scales: Array
) -> Array:
    """The F for each of several multiples of the stock's numbers, as `(multiple, lane)`."""
    scales, target, most = np.broadcast_arrays(scales, points.ssb_msy, points.f_msy)
    cases = stock.repeated(*scales.shape)
    cases = attrs.evolve(cases, numbers=cases.numbers * scales.ravel())
    return _best_f(cases, target.ravel(), most.ravel(), years).reshape(scales.shape)
