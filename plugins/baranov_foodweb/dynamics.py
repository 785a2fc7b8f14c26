"""A food web through time (Ecosim). With y a group's biomass over its value in the web,

    predator j eats prey i at   Q = Q* x V y_j / (V - 1 + y_j) x D y_i / (D - 1 + y_i)
    a consumer produces         (P/B) / (Q/B) x all that it eats
    a producer produces         P* x V y / (V - 1 + y)

A living group loses biomass to predators, and to fishing and other mortality at constant rates. A
detritus pool gains discards, or other deaths and unassimilated food; it is eaten, and exports its
surplus in proportion to its size.
"""

import math
from typing import NamedTuple

import numpy as np

from baranov import Array, RunError
from baranov_foodweb.rates import Rates
from baranov_foodweb.web import Web, balance

TOLERANCE = 1e-4
FIRST_STEP = 1e-3  # years
_LARGEST = 1e100


class Stalled(RunError):
    """The integrator's steps shrank to nothing."""


def rates_of(
    web: Web,
    vulnerability: float = 2.0,
    handling: float = 1000.0,
    effects: Array | None = None,
    surplus: Array | None = None,
) -> Rates:
    """The rates that hold a balanced web still. A group in deficit has no other mortality.

    `effects`, by group as predator and as prey, are added to log(V - 1) of each link. A producer
    counts as a predator whose prey has no effect. `surplus` replaces the balance's other deaths
    and exports.
    """
    flows, groups = balance(web), len(web.groups)
    surplus = flows.surplus if surplus is None else surplus
    as_predator, as_prey = np.zeros((2, groups)) if effects is None else effects
    predator, prey = np.nonzero(web.diets)
    return Rates(
        biomass=web.biomass.copy(),
        production=flows.production,
        efficiency=web.growth_efficiency,
        unassimilated=web.unassimilated.copy(),
        primary=np.where(web.roles == "producer", flows.production, 0.0),
        producer_vulnerability=1 + (vulnerability - 1) * np.exp(as_predator),
        losses=flows.catch + surplus,
        other_deaths=np.where(web.living, surplus, 0.0),
        discards=web.discards.copy(),
        pools=web.pools,
        first_link=np.searchsorted(predator, np.arange(groups + 1)).astype(np.uint64),
        prey=prey.astype(np.uint64),
        eaten=flows.eaten[predator, prey],
        vulnerability=1 + (vulnerability - 1) * np.exp(as_predator[predator] + as_prey[prey]),
        handling=float(handling),
        predation_scale=np.ones(groups),
    )


def with_fewer_deaths(rates: Rates, group: int, spared: float) -> Rates:
    """Take a flow off a group's other deaths. Below zero, they send nothing to detritus."""
    losses, deaths = rates.losses.copy(), rates.other_deaths.copy()
    losses[group] -= spared
    deaths[group] = max(deaths[group] - spared, 0.0)
    return rates._replace(losses=losses, other_deaths=deaths)


def with_mortality_scaled(rates: Rates, group: int, multiple: float) -> Rates:
    """Scale a group's losses to predators and to other mortality, as the authors' code does.

    As there, predators and detritus receive what they would have without it, so mass is not kept.
    """
    losses, scale = rates.losses.copy(), rates.predation_scale.copy()
    losses[group] -= (1 - multiple) * rates.other_deaths[group]
    scale[group] *= multiple
    return rates._replace(losses=losses, predation_scale=scale)


class Trajectory(NamedTuple):
    """Each is `(time, group)`."""

    relative_biomass: Array
    production: Array
    """In t/km² a year, at that moment."""
    produced: Array
    """In t/km², since the time before."""


def simulate(
    rates: Rates,
    times: Array,
    start: Array | None = None,
    forcing: tuple[int, Array] | None = None,
    within: float | None = None,
    tolerance: float = TOLERANCE,
    step: Array | None = None,
) -> Trajectory | None:
    """Run the web through increasing `times`, in years, from y = `start` or 1.

    `forcing` is a group and its y at each time, joined by straight lines. The result is None if any
    other y strays from 1 by more than the factor `within`, or grows without bound. `tolerance` is
    the largest relative error of any y in one step. A run that is to be continued keeps the length
    of its next step in `step`, an array of one number.
    """
    from baranov_foodweb.kernels import FINISHED, STALLED, integrate

    groups = len(rates.biomass)
    forced, path = forcing or (-1, np.empty(0))
    start = np.ones(groups) if start is None else start
    if len(start) != groups or (forcing and not (0 <= forced < groups and len(path) == len(times))):
        raise ValueError("`start` needs a value for each group, and `forcing` one for each time")
    bounds = (-math.log(within), math.log(within)) if within else (-math.inf, math.log(_LARGEST))
    out = np.empty((3, len(times), groups))
    start, times, path = (np.array(values, dtype=np.float64) for values in (start, times, path))
    step = np.full(1, FIRST_STEP) if step is None else step
    status = integrate(rates, start, times, int(forced), path, bounds, tolerance, out, step)
    if status == STALLED:
        raise Stalled("the food web changes too abruptly for its equations to be solved")
    return Trajectory(*out) if status == FINISHED else None
