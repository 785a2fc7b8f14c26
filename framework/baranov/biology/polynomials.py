"""A shortcut for the catch equation, where many lanes share M, selectivity and weights.

For each age, the mean share alive during the year, (1 - exp(-Z)) / Z, is then one smooth function
of F, and a polynomial holds it to 1e-13 for F up to its reach. The sum over ages is a polynomial
too, so solving for F never goes back to the ages.

A table is `(group, age, column)`, for groups of lanes that are equal in size and lie side by side.
Its first TERMS columns are the coefficients, in x = 2 F / reach - 1.
"""

import numpy as np

from baranov.arrays import Array

TERMS = 14
MORTALITY, SELECTIVITY, CAUGHT, DIED, REPEATS, REACH = range(TERMS, TERMS + 6)
"""The other columns. CAUGHT is selectivity x catch weight, and DIED is M x stock weight. An age
REPEATS if it has the rates of the one before. REACH is the highest F that is covered, or -1."""
MOST_U = 3.0
"""The polynomials cover selectivity x F, and M, from 0 to this."""

NO_POLYNOMIALS = np.full((1, 1, REACH + 1), -1.0)

_NODES = np.cos(np.pi * (np.arange(TERMS) + 0.5) / TERMS)


def fitted(mortality: Array, selectivity: Array, catch_weight: Array, stock_weight: Array) -> Array:
    """The table for values that are `(age, group)`."""
    given = np.broadcast_arrays(mortality, selectivity, catch_weight, stock_weight)
    m, s, caught, alive = (each.T for each in given)
    peak = s.max(axis=1, keepdims=True)
    reach = MOST_U / np.maximum(peak, 1e-3)
    z = m[:, None] + s[:, None] * (_NODES[:, None] + 1) * reach[:, None] / 2 + 1e-30
    table = np.zeros((*m.shape, REACH + 1))
    powers = np.vander(_NODES, increasing=True)
    table[..., :TERMS] = np.linalg.solve(powers, -np.expm1(-z) / z).swapaxes(1, 2)
    table[..., MORTALITY:REPEATS] = np.stack([m, s, s * caught, m * alive], axis=-1)
    table[:, 1:, REPEATS] = (m[:, 1:] == m[:, :-1]) & (s[:, 1:] == s[:, :-1])
    covered = (m.max(axis=1, keepdims=True) <= MOST_U) & (peak >= 1e-3)
    table[..., REACH] = np.where(covered, reach, -1.0)
    return table
