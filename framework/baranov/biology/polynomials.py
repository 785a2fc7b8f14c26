"""A shortcut for the catch equation, where many lanes share M, selectivity and weights.

For each age, the mean share alive during the year, g(Z) = (1 - exp(-Z)) / Z, is then one smooth
function of F, and a polynomial holds it to 1e-13 for F up to its reach. The sum over ages is a
polynomial too, so solving for F never goes back to the ages.

Older ages often have almost the same rates. They form a run, whose first age has the polynomial,
and the others take Taylor's series in Z about it.

Polynomials are in x = 2 F / reach - 1. Tables are `(group, row, column)`, for groups of lanes that
are equal in size and lie side by side.
"""

from typing import NamedTuple

import numpy as np

from baranov.arrays import Array

TERMS = 14
MORTALITY, SELECTIVITY, CAUGHT, DIED, MORE_M, MORE_S, RUN_ENDS, DIFFERS, REACH = range(14, 23)
"""The columns after the coefficients.

CAUGHT is selectivity x catch weight, and DIED is M x stock weight. MORE_M and MORE_S are what an
age's rates exceed those of its run's first age by. RUN_ENDS is the row after the run's last, and
DIFFERS is whether any of its ages differ at all. REACH is the highest F that is covered, or -1."""
MOST_U = 3.0
"""The polynomials cover selectivity x F, and M, from 0 to this."""
_ALIKE, _LEAST_M = 5e-5, 1e-3
"""Within so much of one Z, two terms of the series are right to 1e-9, and three to 1e-13. Their
coefficients come from dividing by Z, which must therefore not be tiny."""

_NODES = np.cos(np.pi * (np.arange(TERMS) + 0.5) / TERMS)
_POWERS = np.vander(_NODES, increasing=True)


class Polynomials(NamedTuple):
    by_age: Array
    by_sum: Array
    """Coefficients for each run in turn: of g, and if it DIFFERS, of its slopes in M and in S."""


NO_POLYNOMIALS = Polynomials(np.full((1, 1, REACH + 1), -1.0), np.zeros((1, 1, TERMS)))


def _leaders(m: list[float], u: list[float]) -> list[int]:
    """For each age, the first age of its run. `u` is selectivity x the highest F."""
    leaders = [0]
    for age in range(1, len(m)):
        first = leaders[-1]
        apart = abs(m[age] - m[first]) + abs(u[age] - u[first])
        leaders.append(first if apart <= _ALIKE * (m[first] >= _LEAST_M) else age)
    return leaders


def _through(values: Array) -> Array:
    """Coefficients `(group, age, term)`, from values `(group, node, age)`."""
    return np.asarray(np.linalg.solve(_POWERS, values).swapaxes(1, 2))


def fitted(
    mortality: Array, selectivity: Array, catch_weight: Array, stock_weight: Array
) -> Polynomials:
    """The tables for values that are `(age, group)`."""
    given = np.broadcast_arrays(mortality, selectivity, catch_weight, stock_weight)
    m, s, caught, alive = (each.T for each in given)
    peak = s.max(axis=1, keepdims=True)
    reach = MOST_U / np.maximum(peak, 1e-3)
    leaders = (
        np.arange(len(m))[:, None],
        np.array([*map(_leaders, m.tolist(), (s * reach).tolist())]),
    )
    f = (_NODES[:, None] + 1) * reach[:, None] / 2
    z = m[leaders][:, None] + s[leaders][:, None] * (_NODES[:, None] + 1) * reach[:, None] / 2
    z += 1e-30
    mean_alive, more_m, more_s = -np.expm1(-z) / z, m - m[leaders], s - s[leaders]

    together = leaders[1][:, :, None] == leaders[1][:, None, :]
    ends = leaders[1] + together.sum(axis=2)
    differs = (together & ((more_m != 0) | (more_s != 0))[:, None, :]).any(axis=2)

    by_age = np.zeros((*m.shape, REACH + 1))
    by_age[..., :TERMS] = _through(mean_alive)
    columns = [m, s, s * caught, m * alive, more_m, more_s, ends, differs]
    by_age[..., MORTALITY:REACH] = np.stack(columns, axis=-1)
    covered = (m.max(axis=1, keepdims=True) <= MOST_U) & (peak >= 1e-3)
    by_age[..., REACH] = np.where(covered, reach, -1.0)

    slope = (np.exp(-z) - mean_alive) / z
    each = np.stack([by_age[..., :TERMS], _through(slope), _through(slope * f)], axis=2)
    leads = leaders[1] == np.arange(m.shape[1])
    used = np.stack([leads, leads & differs, leads & differs], axis=2).reshape(len(m), -1)
    order = np.argsort(~used, axis=1, kind="stable")[:, : used.sum(axis=1).max(), None]
    return Polynomials(by_age, np.take_along_axis(each.reshape(len(m), -1, TERMS), order, axis=1))
