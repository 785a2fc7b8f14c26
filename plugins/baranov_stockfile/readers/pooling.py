"""Combining sexes, seasons and fleets into one stock with one time step a year."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from baranov import Array, PerLane
from baranov.biology import grow_older
from baranov.formats import AssessedFleet, AssessedStock

_AT_AGE = (
    *("numbers", "fishing_mortality", "natural_mortality", "maturity"),
    *("stock_weight", "catch_weight", "spawning_weight", "season_correction"),
)

POOLED = (
    "Numbers are summed. In each year and age, M and F give the same survivors with and without "
    "fishing, and weights give the same biomass, catch and spawning biomass. The recent mix of the "
    "parts then stays fixed, whatever the harvest."
)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def ratio(part: Array, whole: Array, otherwise: PerLane = 0.0) -> Array:
    """part / whole, or `otherwise` where the whole is 0."""
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1.0), otherwise)


def dying(z: Array) -> Array:
    """(1 - exp(-Z)) / Z: the catch for each fish at the start and each unit of F."""
    return ratio(-np.expm1(-z), z, 1.0)


def a_year_older(survivors: Array, plus_group: bool) -> Array:
    """Next year's numbers, with no recruits. Age is the last axis."""
    return grow_older(survivors.T, 0.0, plus_group and survivors.shape[-1] > 1).T


class Totals(NamedTuple):
    """Sums over all the parts of a stock, each `(year, age)`."""

    numbers: Array
    survivors: Array
    """At the end of the year."""
    biomass: Array
    catch: Array
    """In tonnes."""
    spawning_biomass: Array
    unfished_survivors: Array
    """This and the next are what there would have been, with no fishing in that year."""
    unfished_spawning_biomass: Array


def values_of(stock: AssessedStock) -> dict[str, Array]:
    """The arrays by year and age that the stock has, by name."""
    return {name: values for name in _AT_AGE if (values := getattr(stock, name)) is not None}


def totals_of(parts: Mapping[str, Array], spawning_time: float) -> Totals:
    """The sums over parts whose values are `(part, year, age)`."""
    m, f = parts["natural_mortality"], parts["fishing_mortality"]
    fecundity = parts["maturity"] * parts["spawning_weight"]
    each = Totals(
        numbers=np.ones(1),
        survivors=np.exp(-m - f),
        biomass=parts["stock_weight"],
        catch=f * dying(m + f) * parts["catch_weight"],
        spawning_biomass=fecundity * np.exp(-spawning_time * (m + f)) * parts["season_correction"],
        unfished_survivors=np.exp(-m),
        unfished_spawning_biomass=fecundity * np.exp(-spawning_time * m),
    )
    return Totals(*((parts["numbers"] * values).sum(axis=0) for values in each))


def one_sex(sexes: Sequence[Mapping[str, Array]], spawning_time: float) -> dict[str, Any]:
    """The values at age of the sexes together."""
    if len(sexes) == 1:
        return dict(sexes[0])
    stacked = {name: np.array([sex[name] for sex in sexes]) for name in _AT_AGE}
    return pool(totals_of(stacked, spawning_time), spawning_time)


def pool(totals: Totals, spawning_time: float) -> dict[str, Any]:
    """The values at age of the one stock that has these totals, by AssessedStock's names."""
    numbers = totals.numbers
    z, m = (
        -np.log(np.clip(ratio(left, numbers, 1.0), 1e-30, 1.0))
        for left in (totals.survivors, totals.unfished_survivors)
    )
    f = np.where(totals.catch > 0, np.maximum(z - m, 0.0), 0.0)
    weight = ratio(totals.biomass, numbers)
    fecundity = ratio(totals.unfished_spawning_biomass, numbers * np.exp(-spawning_time * m))
    evenly_fished = totals.unfished_spawning_biomass * np.exp(-spawning_time * f)
    values = {
        "fishing_mortality": f,
        "natural_mortality": m,
        "stock_weight": weight,
        "catch_weight": ratio(totals.catch, numbers * f * dying(m + f), weight),
        "spawning_weight": fecundity,
    }
    # An empty year class shows no rates or weights, so it takes its age's mean over other years.
    present = numbers > 0
    for name, known in values.items():
        usual = ratio((known * present).sum(axis=0), present.sum(axis=0))
        values[name] = np.where(present, known, usual)
    values["season_correction"] = ratio(totals.spawning_biomass, evenly_fished, 1.0)
    return {"numbers": numbers, "maturity": np.ones_like(numbers), **values}


def catch_weight_of(fleets: Sequence[AssessedFleet]) -> Array:
    """The mean of the fleets', weighted by F."""
    rates = np.array([fleet.fishing_mortality for fleet in fleets])
    weights = np.array([fleet.catch_weight for fleet in fleets])
    return ratio((rates * weights).sum(axis=0), rates.sum(axis=0), weights.mean(axis=0))
