"""The P* approach: an ABC set so that the chance of it exceeding the true OFL is P*.

The OFL is lognormal about its estimate, which is the median, with sigma = sqrt(ln(1 + cv^2)).
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from baranov.arrays import Array, PerLane
from baranov.errors import InputError, unknown

Policy: TypeAlias = str | Sequence[Sequence[float]]
"""A name, or (SSB / SSB_MSY, P*) points joined by lines and flat beyond. Two at one status step."""

POLICIES: dict[str, Sequence[Sequence[float]]] = {
    "mafmc-2020": ((0.1, 0.0), (1.0, 0.45), (1.5, 0.49)),
    "alt-1": ((0.1, 0.0), (1.0, 0.40)),
    "alt-2": ((0.1, 0.0), (1.0, 0.45)),
    "alt-3": ((0.0, 0.40),),
    "alt-4": ((1.0, 0.40), (1.0, 0.45)),
    "alt-5": ((0.75, 0.35), (0.75, 0.40), (1.0, 0.40), (1.0, 0.45)),
    "alt-6": ((0.1, 0.0), (1.0, 0.40), (1.5, 0.49)),
    "alt-7": ((0.3, 0.0), (1.0, 0.40)),
    "alt-8": ((0.3, 0.0), (1.0, 0.45), (1.5, 0.49)),
}
"""The Mid-Atlantic council's policy (50 CFR 648.21), and Wiedenmann's (2019) eight."""


def read_policy(given: Any) -> Policy:
    """Check a user's policy. One number is a constant P*."""
    if isinstance(given, str):
        if given.strip().lower() not in POLICIES:
            raise InputError(unknown("policy", given, POLICIES))
        return given.strip().lower()
    points = [[0, given]] if isinstance(given, float) else given
    listed = isinstance(points, list | tuple) and len(points) > 0
    if not listed or not all(isinstance(p, list | tuple) and len(p) == 2 for p in points):
        raise InputError("give a name, or points of [status, P*] as in [[0.1, 0], [1, 0.4]]")
    for status, p in points:
        if not all(isinstance(v, int | float) and math.isfinite(v) for v in (status, p)):
            raise InputError(f"the point {[status, p]} must be two numbers")
        if status < 0 or not 0 <= p <= 0.5:
            raise InputError(f"in {[status, p]}, status must be 0 or more and P* from 0 to 0.5")
    if any(after[0] < before[0] for before, after in pairwise(points)):
        raise InputError("the points must be in order of rising status")
    return tuple((float(status), float(p)) for status, p in points)


def p_star(policy: Policy, status: PerLane) -> Array:
    """The policy's P* at this SSB / SSB_MSY. On a step it is the later point's."""
    statuses, values = zip(*(POLICIES[policy] if isinstance(policy, str) else policy), strict=True)
    return np.asarray(np.interp(status, statuses, values))


def abc_from_ofl(ofl: PerLane, p: PerLane, cv: PerLane) -> Array:
    """ABC = OFL x exp(z(P*) x sigma). At P* = 0 the fishery is closed."""
    from scipy.special import ndtri

    sigma = np.sqrt(np.log1p(np.square(cv)))
    return np.where(np.greater(p, 0), ofl * np.exp(ndtri(np.maximum(p, 1e-300)) * sigma), 0.0)


def realised_p_star(catch: PerLane, ofl: PerLane, cv: PerLane) -> Array:
    """The chance that `catch` exceeds the true OFL: the inverse of `abc_from_ofl`."""
    from scipy.special import ndtr

    with np.errstate(divide="ignore", invalid="ignore"):
        z = np.log(np.divide(catch, ofl)) / np.sqrt(np.log1p(np.square(cv)))
    return np.where(np.greater(catch, 0), np.where(np.equal(catch, ofl), 0.5, ndtr(z)), 0.0)


def policy_in_words(policy: Policy) -> str:
    """A sentence on the P* that a policy gives."""
    points = POLICIES[policy] if isinstance(policy, str) else policy
    start = "The accepted chance of overfishing (P*) is"
    if len({p for _, p in points}) == 1:
        return f"{start} {100 * points[0][1]:g}%, whatever the size of the stock."
    listed = ", ".join(f"{100 * p:g}% at {100 * status:g}% of SSB_MSY" for status, p in points)
    return f"{start} {listed}, with straight lines between, and flat beyond."
