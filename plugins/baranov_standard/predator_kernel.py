"""The compiled years of `predator.DelayDifference`, whose docstring has the equations."""

import numpy as np

from baranov import Array
from baranov.compiled import decay, kernel

BLOCK = 512


@kernel
def project(
    kept: Array,
    years: int,
    delay: int,
    in_weight: bool,
    first: tuple[float, float, float],
    life: tuple[float, float, float, float],
    growth: tuple[float, float],
    recruitment_link: tuple[Array, float, float],
    mortality_link: tuple[Array, Array],
    growth_link: tuple[Array, float, float],
) -> None:
    """Fill `kept`, `(4, year, lane)`, for the last years: N, B, recruits, and those just spawned.

    Each link starts with the prey's series, which is empty if the link is off. The mortality link's
    second item is the factor on prey numbers for each year.
    """
    alpha, beta, mortality, exploitation = life
    intercept, slope = growth
    food, food_link, threshold = recruitment_link
    prey, prey_factor = mortality_link
    weight, weight_link, usual_weight = growth_link
    half, steep = (food_link - 1) * threshold, (weight_link - 1) * 100 / usual_weight
    skipped, lanes = years - kept.shape[1], kept.shape[2]
    n, b, recruits = np.empty(BLOCK), np.empty(BLOCK), np.empty((delay + 1, BLOCK))
    survival = np.full(BLOCK, (1 - mortality) * (1 - exploitation))
    gain = np.full(BLOCK, intercept)
    for start in range(0, lanes, BLOCK):
        width = min(BLOCK, lanes - start)
        n[:], b[:], recruits[:] = first
        for year in range(years):
            stock, born = b if in_weight else n, recruits[(year + delay) % (delay + 1)]
            for i in range(width):
                spawners = stock[i] * (1 - exploitation)
                born[i] = alpha * (spawners / (beta + spawners + 1e-300))
            if food.size:
                row = food[year, start:]
                for i in range(width):
                    born[i] *= food_link * row[i] / (half + row[i])
            if year >= skipped:
                for which, values in enumerate((n, b, recruits[year % (delay + 1)], born)):
                    out = kept[which, year - skipped, start:]
                    for i in range(width):
                        out[i] = values[i]
            if prey.size:
                row, factor = prey[year, start:], prey_factor[year]
                for i in range(width):
                    relief, _ = decay(factor * row[i])
                    survival[i] = (1 - mortality * relief) * (1 - exploitation)
            if weight.size:
                row = weight[year, start:]
                for i in range(width):
                    odds, _ = decay(steep * (row[i] - usual_weight))
                    gain[i] = intercept * (0.9 + 0.2 / (1 + odds))
            r = recruits[(year + 1) % (delay + 1)]
            for i in range(width):
                b[i] = survival[i] * (gain[i] * n[i] + slope * b[i]) + gain[i] * r[i]
                n[i] = survival[i] * n[i] + r[i]
