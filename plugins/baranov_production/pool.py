"""A pool of biomass that grows by Pella and Tomlinson's curve."""

from typing import Any, Self

import attrs
import numpy as np

from baranov import Array, PerLane, biology, number

CITATION = (
    "Polacheck, Hilborn and Punt (1993). Canadian Journal of Fisheries and Aquatic Sciences "
    "50:2597."
)
HIGHEST_RATE = 0.95
"""The largest share of the biomass that one year's catch can take."""
LEAST_LEFT = 0.01
"""The share that is left where the curve, far above K, would take the stock below zero."""

_ONE_AGE = biology.AtAge(natural_mortality=[0], selectivity=[1], maturity=[1], stock_weight=[1])


def shape_parameter() -> Any:
    return number(
        1.0,
        ge=0.001,
        le=10,
        help="p. At 1 (Schaefer) B_MSY is half of K; near 0 (Fox) it is 0.37 K",
    )


@attrs.frozen(kw_only=True, eq=False)
class ProductionPool(biology.BiomassPool):
    """next B = B + (r / p) B (1 - (B / K)^p) - catch. F is the harvest rate, catch / B."""

    r: Array
    k: Array
    shape: float

    @classmethod
    def of(cls, biomass: Array, r: PerLane, k: PerLane, shape: float) -> Self:
        """A stock that is not yet fished."""
        return cls(
            numbers=biomass[None],
            at_age=_ONE_AGE,
            f=np.zeros(1),
            mean_recruitment=np.zeros(1),
            highest_f=HIGHEST_RATE,
            r=np.atleast_1d(r),
            k=np.atleast_1d(k),
            shape=shape,
        )

    @property
    def fished_biomass(self) -> Array:
        return self.biomass

    def reference_points(self) -> biology.ReferencePoints:
        rate, biomass = self.r / (1 + self.shape), self.k * (1 + self.shape) ** (-1 / self.shape)
        return biology.ReferencePoints(
            f_msy=rate,
            ssb_msy=biomass,
            msy=rate * biomass,
            ssb_unfished=self.k,
            recruits_unfished=np.full(1, np.nan),
        )

    def scaled(self, factor: Array) -> Self:
        """K is scaled too, as an age-structured stock's recruitment is."""
        return attrs.evolve(self, numbers=self.numbers * factor, k=self.k * factor)

    def next_year(self) -> Self:
        growth = self.r / self.shape * (1 - (self.biomass / self.k) ** self.shape)
        left = np.maximum(1 + growth - np.minimum(self.f, self.highest_f), LEAST_LEFT)
        return attrs.evolve(self, numbers=(self.biomass * left)[None])
