"""The paper's stock: one pool of biomass that grows in proportion to its size."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

import attrs
import numpy as np

from baranov import Array, InputError, OperatingModel, Run, Simulation, biology, number

SIGNALS = (
    *("spawning_biomass", "biomass", "biomass_age_1_plus", "next_biomass", "natural_deaths"),
    *("catch", "quota", "f", "shortfall", "f_msy", "ssb_msy", "msy"),
    *("true_stock", "true_reference_points"),
)


@attrs.frozen(kw_only=True, eq=False)
class Pool(biology.BiomassPool):
    """A stock that any rule projects by the mass balance.

    Z is fixed, so the year's mean biomass does not depend on the catch, and catch = F x that mean.
    `highest_f` leaves nothing for next year: it is growth / mean_share - M.
    """

    mean_share: float
    """Mean biomass during the year over that at its start: (1 - exp(-Z)) / Z."""

    @property
    def fished_biomass(self) -> Array:
        """The mean during the year."""
        return self.mean_share * self.biomass

    def scaled(self, factor: Array) -> Self:
        return attrs.evolve(self, numbers=self.numbers * factor)

    def next_year(self) -> Self:
        # This is growth x B - catch - natural deaths, in a form that cannot round below zero.
        left = np.maximum(self.highest_f - self.f, 0.0) * self.fished_biomass
        return attrs.evolve(self, numbers=left[None])


@attrs.frozen
class MassBalance(OperatingModel):
    """One pool of biomass that grows in proportion to its size, with no ages and no chance.

    next B = growth x B - catch - (M / Z)(1 - exp(-Z)) B, with Z = M + F_MSY whatever is caught.
    OFL = (F_MSY / Z)(1 - exp(-Z)) B. Fished at its OFL, it is steady when growth = 2 - exp(-Z).
    Nothing limits its growth, so it has no unfished level, and is meant for a few years at a time.
    A `growth` so low that one year at F_MSY would take biomass below zero is refused.
    """

    name: ClassVar[str] = "mass-balance"
    cost: ClassVar[float] = 10.0

    biomass: float = number(500.0, unit="t", ge=0, le=1e15, help="Biomass at the start of year 1")
    bmsy: float = number(250.0, unit="t", ge=1e-6, le=1e15, help="B_MSY, which sets the status")
    m: float = number(0.2, unit="per year", ge=0, le=10, help="Natural mortality")
    fmsy: float = number(0.422, unit="per year", ge=1e-6, le=10, help="F_MSY, or its proxy")
    growth: float = number(
        1.25, gt=0, le=10, help="1 + lambda: 1.25 adds a quarter to the biomass, before deaths"
    )

    def __attrs_post_init__(self) -> None:
        deaths = -math.expm1(-self.m - self.fmsy)
        if self.growth <= deaths:
            raise InputError(
                f"growth must be above {deaths:.3f}, or one year at F_MSY would leave no fish. It "
                f"is 1 + lambda: for a gain of {self.growth:.0%} a year, give {1 + self.growth:g}"
            )

    @property
    def provides(self) -> Sequence[str]:
        return SIGNALS

    @property
    def past_years(self) -> int:
        return 10

    @property
    def assumptions(self) -> Sequence[str]:
        return (
            "F is F_MSY x catch / OFL, and MSY is the OFL at B_MSY.",
            "A quota that would take the biomass below zero takes what there is, and the rest is "
            "recorded as a shortfall.",
            "The paper's stock has no past. Ours leads up to `biomass` at the F from 0 to F_MSY "
            "that keeps it steadiest.",
        )

    def in_words(self) -> Sequence[str]:
        return [
            f"The stock is one pool of {self.biomass:,.10g} t, with no ages and no chance.",
            f"Each year it is multiplied by {self.growth:g}, and natural mortality is {self.m:g}.",
            f"B_MSY is {self.bmsy:,.10g} t, and F_MSY is {self.fmsy:g}.",
        ]

    def pool(self) -> Pool:
        """The stock at the start of year 1."""
        z = self.m + self.fmsy
        mean_share = -math.expm1(-z) / z
        return Pool(
            numbers=np.full((1, 1), self.biomass),
            at_age=biology.AtAge(
                natural_mortality=[self.m], selectivity=[1], maturity=[1], stock_weight=[1]
            ),
            f=np.zeros(1),
            mean_recruitment=np.zeros(1),
            mean_share=mean_share,
            highest_f=np.full(1, self.growth / mean_share - self.m),
        )

    def reference_points(self, run: Run | None = None) -> biology.ReferencePoints:
        return biology.ReferencePoints(
            f_msy=np.full(1, self.fmsy),
            ssb_msy=np.full(1, self.bmsy),
            msy=np.full(1, self.fmsy * self.pool().mean_share * self.bmsy),
            ssb_unfished=np.full(1, np.nan),
            recruits_unfished=np.full(1, np.nan),
        )

    def start(self, run: Run) -> Simulation:
        return _Balance(self.pool(), self.reference_points())


class _Balance(Simulation):
    def __init__(self, pool: Pool, points: biology.ReferencePoints) -> None:
        self._first = self._pool = pool
        self._points = points

    def past(self, year: int) -> Mapping[str, Any]:
        first = self._first
        f = np.clip(first.highest_f - 1 / first.mean_share, 0, self._points.f_msy)
        yearly_change = (first.highest_f - f) * first.mean_share
        pool = first.scaled(yearly_change ** (year - 1)).fished_at(f)
        return self._signals(pool, pool.next_year(), pool.catch_at(f))

    def step(self, year: int, advice: Mapping[str, Array]) -> Mapping[str, Any]:
        pool, quota = self._pool, advice.get("quota")
        if quota is None:
            quota = advice["target_f"] * pool.fished_biomass
            pool = pool.fished_at(np.minimum(advice["target_f"], pool.highest_f))
        else:
            pool = pool.fished_at(pool.f_for(quota))
        self._pool = pool.next_year()
        return self._signals(pool, self._pool, quota)

    def _signals(self, pool: Pool, following: Pool, quota: Array) -> Mapping[str, Any]:
        catch = np.minimum(quota, pool.catch_at(pool.highest_f))
        return {
            **dict.fromkeys(("spawning_biomass", "biomass", "biomass_age_1_plus"), pool.biomass),
            "next_biomass": following.biomass,
            "natural_deaths": pool.at_age.natural_mortality[0] * pool.fished_biomass,
            "catch": catch,
            "quota": quota,
            "f": pool.f,
            "shortfall": quota - catch,
            "f_msy": self._points.f_msy,
            "ssb_msy": self._points.ssb_msy,
            "msy": self._points.msy,
            "true_stock": pool,
            "true_reference_points": self._points,
        }
