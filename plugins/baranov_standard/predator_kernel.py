"""The compiled years of `predator.DelayDifference`, whose docstring has the equations.

A link's series of the prey is empty if the link is off, and so is a factor that does not apply.
"""

import numpy as np

from baranov import Array
from baranov.compiled import decay, inline, kernel

BLOCK = 512

Life = tuple[float, float, float, float]
"""Alpha, beta, mortality and exploitation."""


@inline
def _spawn(born: Array, stock: Array, life: Life, width: int) -> None:
    alpha, beta, _, exploitation = life
    for i in range(width):
        spawners = stock[i] * (1 - exploitation)
        born[i] = alpha * (spawners / (beta + spawners + 1e-300))


@inline
def _feed_young(born: Array, food: Array, link: float, threshold: float, width: int) -> None:
    half = (link - 1) * threshold
    for i in range(width):
        born[i] *= link * food[i] / (half + food[i])


@inline
def _survive(survival: Array, prey: Array, factor: float, life: Life, width: int) -> None:
    _, _, mortality, exploitation = life
    for i in range(width):
        relief, _ = decay(factor * prey[i])
        survival[i] = (1 - mortality * relief) * (1 - exploitation)


@inline
def _gain(gain: Array, weight: Array, link: float, usual: float, mean: float, width: int) -> None:
    steep = (link - 1) * 100 / usual
    for i in range(width):
        odds, _ = decay(steep * (weight[i] - usual))
        gain[i] = mean * (0.9 + 0.2 / (1 + odds))


@inline
def _scale(values: Array, factors: Array, width: int) -> None:
    for i in range(width):
        values[i] *= factors[i]


@inline
def _age(
    n: Array, b: Array, r: Array, survival: Array, gain: Array, slope: float, width: int
) -> None:
    for i in range(width):
        b[i] = survival[i] * (gain[i] * n[i] + slope * b[i]) + gain[i] * r[i]
        n[i] = survival[i] * n[i] + r[i]


@kernel
def project(
    kept: Array,
    years: int,
    delay: int,
    in_weight: bool,
    first: tuple[float, float, float],
    life: Life,
    growth: tuple[float, float],
    recruitment_link: tuple[Array, float, float],
    mortality_link: tuple[Array, Array],
    growth_link: tuple[Array, float, float],
    luck: Array,
) -> None:
    """Fill `kept`, `(4, year, lane)`, for the last years: N, B, recruits, and those just spawned.

    Each link starts with the prey's series. The mortality link's second item is the factor on prey
    numbers for each year. `luck` multiplies the young.
    """
    _, _, mortality, exploitation = life
    intercept, slope = growth
    food, food_link, threshold = recruitment_link
    prey, prey_factor = mortality_link
    weight, weight_link, usual_weight = growth_link
    skipped, lanes = years - kept.shape[1], kept.shape[2]
    n, b, recruits = np.empty(BLOCK), np.empty(BLOCK), np.empty((delay + 1, BLOCK))
    survival = np.full(BLOCK, (1 - mortality) * (1 - exploitation))
    gain = np.full(BLOCK, intercept)
    for start in range(0, lanes, BLOCK):
        width = min(BLOCK, lanes - start)
        n[:], b[:], recruits[:] = first
        for year in range(years):
            born = recruits[(year + delay) % (delay + 1)]
            _spawn(born, b if in_weight else n, life, width)
            if food.size:
                _feed_young(born, food[year, start:], food_link, threshold, width)
            if luck.size:
                _scale(born, luck[year, start:], width)
            if year >= skipped:
                for which, values in enumerate((n, b, recruits[year % (delay + 1)], born)):
                    out = kept[which, year - skipped, start:]
                    for i in range(width):
                        out[i] = values[i]
            if prey.size:
                _survive(survival, prey[year, start:], prey_factor[year], life, width)
            if weight.size:
                _gain(gain, weight[year, start:], weight_link, usual_weight, intercept, width)
            _age(n, b, recruits[(year + 1) % (delay + 1)], survival, gain, slope, width)


@kernel
def advance(
    n: Array,
    b: Array,
    born: Array,
    coming: Array,
    in_weight: bool,
    life: Life,
    growth: tuple[float, float],
    recruitment_link: tuple[Array, float, float],
    relief: Array,
    growth_link: tuple[Array, float, float],
    factors: tuple[Array, Array, Array],
) -> None:
    """One year: fill `born`, and move `n` and `b` on with the recruits that are `coming`.

    `relief` is the exponent of the mortality link. `factors` multiply the young, the share that
    dies naturally, and the growth intercept.
    """
    _, _, mortality, exploitation = life
    intercept, slope = growth
    food, food_link, threshold = recruitment_link
    weight, weight_link, usual_weight = growth_link
    on_young, on_deaths, on_gain = factors
    lanes, unfished = len(n), 1 - exploitation
    _spawn(born, b if in_weight else n, life, lanes)
    if food.size:
        _feed_young(born, food, food_link, threshold, lanes)
    if on_young.size:
        _scale(born, on_young, lanes)
    survival, gain = np.full(lanes, (1 - mortality) * unfished), np.full(lanes, intercept)
    if relief.size:
        _survive(survival, relief, 1.0, life, lanes)
    for i in range(len(on_deaths)):
        survival[i] = max(unfished - (unfished - survival[i]) * on_deaths[i], 0.0)
    if weight.size:
        _gain(gain, weight, weight_link, usual_weight, intercept, lanes)
    if on_gain.size:
        _scale(gain, on_gain, lanes)
    _age(n, b, coming, survival, gain, slope, lanes)
