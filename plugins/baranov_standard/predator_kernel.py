"""The compiled years of `predator.DelayDifference`, whose docstring has the equations."""

import numpy as np

from baranov import Array
from baranov.compiled import decay, kernel


@kernel
def project(
    numbers: Array,
    biomass: Array,
    recruits: Array,
    in_weight: bool,
    life: tuple[float, float, float, float],
    growth: tuple[float, float],
    links: tuple[float, float, float],
    prey_biomass: tuple[Array, float],
    relative_prey_numbers: Array,
    prey_weight: tuple[Array, float],
) -> None:
    """Fill all years but those already set. The series of a link that is off is empty."""
    alpha, beta, mortality, exploitation = life
    intercept, slope = growth
    recruitment_link, mortality_link, growth_link = links
    (food, threshold), (weight, usual_weight) = prey_biomass, prey_weight
    years, lanes = numbers.shape
    delay = len(recruits) - years
    survival = np.full(lanes, (1 - mortality) * (1 - exploitation))
    gain = np.full(lanes, intercept)
    for year in range(years):
        stock, born = biomass[year] if in_weight else numbers[year], recruits[year + delay]
        for i in range(lanes):
            spawners = stock[i] * (1 - exploitation)
            born[i] = alpha * spawners / (beta + spawners + 1e-300)
        if food.size:
            half = (recruitment_link - 1) * threshold
            for i in range(lanes):
                born[i] *= recruitment_link * food[year, i] / (half + food[year, i])
        if year + 1 == years:
            break
        if relative_prey_numbers.size:
            for i in range(lanes):
                relief, _ = decay(mortality_link * relative_prey_numbers[year, i])
                survival[i] = (1 - mortality * relief) * (1 - exploitation)
        if weight.size:
            steep = (growth_link - 1) * 100 / usual_weight
            for i in range(lanes):
                odds, _ = decay(steep * (weight[year, i] - usual_weight))
                gain[i] = intercept * (0.9 + 0.2 / (1 + odds))
        n, b, r = numbers[year], biomass[year], recruits[year + 1]
        next_n, next_b = numbers[year + 1], biomass[year + 1]
        for i in range(lanes):
            next_n[i] = survival[i] * n[i] + r[i]
        for i in range(lanes):
            next_b[i] = survival[i] * (gain[i] * n[i] + slope * b[i]) + gain[i] * r[i]
