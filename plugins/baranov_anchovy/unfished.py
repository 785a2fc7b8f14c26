"""The long run without fishing that defines low biomass."""

from functools import lru_cache

import attrs
import numpy as np

from baranov import Array, PerLane, Run, biology
from baranov_anchovy.life_history import AT_AGE, SPAWNERS_PER_RECRUIT, UNFISHED
from baranov_anchovy.parameter_sets import Draw

LONG_RUN_YEARS = 30_000
_SETTLING_YEARS = 300


@attrs.frozen
class Regime:
    """The cycle d = amplitude x sin(2 pi (year / period + phase)) that lowers log recruitment."""

    amplitude: float
    period: float

    def at(self, years: Array, phase: PerLane) -> Array:
        return np.asarray(self.amplitude * np.sin(2 * np.pi * (years / self.period + phase)))


def unfished_numbers(draw: Draw, multipliers: Array) -> Array:
    """Numbers `(year, age)` after a year in equilibrium, given yearly multipliers of recruits."""
    from baranov_anchovy import _kernels

    return _kernels.live(
        UNFISHED.numbers[:, 0] * (draw.ssb_unfished / SPAWNERS_PER_RECRUIT),
        np.exp(-AT_AGE.natural_mortality[:, 0]),
        AT_AGE.fecundity[:, 0].copy(),
        draw.steepness,
        np.array(multipliers, order="C"),
    )


@lru_cache(maxsize=4)
def _long_cycle(regime: Regime) -> Array:
    return regime.at(np.arange(_SETTLING_YEARS + LONG_RUN_YEARS), 0.0)


@lru_cache(maxsize=20_000)
def low_biomass(draw: Draw, row: int, regime: Regime, seed: int) -> float:
    """The 5th percentile of age-1+ biomass in one long unfished run. Each row has its own."""
    from baranov_anchovy import _kernels

    cycle = _long_cycle(regime)
    run = Run(years=len(cycle), seed=seed, replicates=range(row, row + 1))
    deviates = run.draw("long unfished run", lambda rng: rng.standard_normal(run.years)).ravel()
    _kernels.autocorrelate(deviates, draw.rho)
    multipliers = np.exp(draw.sigma_r * deviates - cycle - draw.sigma_r**2 / 2)
    numbers = unfished_numbers(draw, multipliers)[_SETTLING_YEARS:]
    biomass = biology.sum_over_ages(numbers.T[1:], AT_AGE.stock_weight[1:])
    return float(np.quantile(biomass, 0.05))
