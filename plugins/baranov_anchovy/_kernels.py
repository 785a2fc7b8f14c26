"""Compiled loops behind `unfished.py`. Each year follows from the last, for thousands of years.

The shared dynamics step many lanes through few years, and would take a hundred times as long.
"""

import math

import numpy as np

from baranov import Array
from baranov.compiled import kernel


@kernel
def autocorrelate(deviates: Array, rho: float) -> None:
    """Turn independent standard normals into a stationary AR(1) series, in place."""
    fresh = math.sqrt(1 - rho * rho)
    for year in range(1, len(deviates)):
        deviates[year] = rho * deviates[year - 1] + fresh * deviates[year]


@kernel
def live(
    equilibrium: Array, survival: Array, fecundity: Array, steepness: float, multipliers: Array
) -> Array:
    """Numbers `(year, age)` of an unfished stock that was in `equilibrium` the year before."""
    ages, ssb_unfished = len(equilibrium), 0.0
    for age in range(1, ages):
        ssb_unfished += equilibrium[age] * fecundity[age]
    numbers, now = np.empty((len(multipliers), ages)), equilibrium.copy()
    for year in range(len(multipliers)):
        staying, spawners = now[ages - 1] * survival[ages - 1], 0.0
        for age in range(ages - 1, 0, -1):
            now[age] = now[age - 1] * survival[age - 1] + staying
            staying = 0.0
            spawners += now[age] * fecundity[age]
        depletion = spawners / ssb_unfished
        relative = 4 * steepness * depletion / (1 - steepness + (5 * steepness - 1) * depletion)
        now[0] = equilibrium[0] * relative * multipliers[year]
        for age in range(ages):
            numbers[year, age] = now[age]
    return numbers
