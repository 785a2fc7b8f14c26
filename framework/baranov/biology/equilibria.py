"""Per-recruit quantities and the reference points that follow from them."""

from typing import NamedTuple

import attrs
import numpy as np

from baranov.arrays import Array, PerLane, read_only
from baranov.biology.at_age import AtAge
from baranov.biology.recruitment import Recruitment

HIGHEST_F = 10.0
"""Searches for a reference F stop here."""
_FEW_LANES = 100
"""Up to this many, NumPy is quicker going down each lane than across each age."""


class PerRecruit(NamedTuple):
    """What one recruit gives over its life, at a constant F."""

    numbers: Array
    """The share alive at the start of each age, `(age, lane)`. A plus group sums its years."""
    spawning_biomass: Array
    """In kg."""
    catch: Array
    """In kg."""


@attrs.frozen(kw_only=True, eq=False)
class ReferencePoints:
    """Reference points, each over lanes. Where F_MSY is a proxy, the others belong to it."""

    f_msy: Array = attrs.field(converter=read_only)
    """The fully selected F that gives the largest long-term yield."""
    ssb_msy: Array = attrs.field(converter=read_only)
    """Long-term spawning biomass at F_MSY."""
    msy: Array = attrs.field(converter=read_only)
    """Long-term yield at F_MSY, in tonnes."""
    ssb_unfished: Array = attrs.field(converter=read_only)
    """Long-term spawning biomass with no fishing."""
    recruits_unfished: Array = attrs.field(converter=read_only)
    """Long-term recruits with no fishing, in thousands."""


def _total(values: Array) -> Array:
    # NumPy adds a single column in another order than several, and so rounds differently.
    if values.shape[-1] == 1:
        return np.asarray(np.add.accumulate(values)[-1])
    return np.asarray(np.add.reduce(np.ascontiguousarray(values)))


def _running_product(values: Array, out: Array) -> None:
    if values.shape[-1] <= _FEW_LANES:
        np.multiply.accumulate(values, out=out)
    else:
        out[:1] = values[:1]
        for age in range(1, len(values)):
            np.multiply(out[age - 1], values[age], out=out[age])


def per_recruit(at_age: AtAge, f: PerLane) -> PerRecruit:
    """Numbers at age, spawning biomass and catch for each recruit, any plus group included.

    >>> at_age = AtAge(
    ...     natural_mortality=[0.2, 0.2], selectivity=[0, 1], maturity=[0, 1], stock_weight=[1, 2]
    ... )
    >>> per_recruit(at_age, np.array([0.0, 0.2])).spawning_biomass.round(2)
    array([9.03, 4.97])
    """
    if (by_sex := at_age._by_sex) is not None:
        each = per_recruit(by_sex, f)
        return each._replace(numbers=by_sex.over_sexes(each.numbers))
    if (fleets := at_age.fleets) is not None:
        found = fleets.in_equilibrium(at_age, f)
        total, together = fleets.fished(at_age, found.rates)
        return per_recruit(together.with_fleets(None), total)._replace(catch=found.quota)
    fishing = at_age.selectivity * f
    z = at_age.natural_mortality + fishing + 1e-30
    survival, dead = np.exp(-z), -np.expm1(-z)
    numbers, ages = np.ones_like(z), len(z) // at_age.sexes
    for first in range(0, len(z), ages):
        last = first + ages - 1
        _running_product(survival[first:last], out=numbers[first + 1 : last + 1])
        if at_age.plus_group:
            numbers[last] /= dead[last]
    if (share := at_age.female_share) is not None:
        numbers *= np.repeat([share, 1 - share], ages)[:, None]
    spawners = numbers * np.exp(-at_age.spawning_time * z) if at_age.spawning_time else numbers
    return PerRecruit(
        numbers,
        _total(spawners * at_age.fecundity),
        _total(numbers * at_age.catch_weight * fishing * dead / z),
    )


def equilibrium(at_age: AtAge, recruitment: Recruitment, f: PerLane) -> PerRecruit:
    """Numbers at age, spawning biomass and catch once the stock has settled at a constant F."""
    each = per_recruit(at_age, f)
    recruits = recruitment.equilibrium(each.spawning_biomass)
    return PerRecruit(*(recruits * values for values in each))


def reference_points(at_age: AtAge, recruitment: Recruitment, f_msy: PerLane) -> ReferencePoints:
    """The equilibria with no fishing and at `f_msy`, which may be a proxy."""
    each = per_recruit(at_age, 0.0).spawning_biomass
    recruits = recruitment.equilibrium(each)
    fished = equilibrium(at_age, recruitment, f_msy)
    return ReferencePoints(
        f_msy=np.array(f_msy, dtype=np.float64, ndmin=1),
        ssb_msy=fished.spawning_biomass,
        msy=fished.catch,
        ssb_unfished=recruits * each,
        recruits_unfished=recruits,
    )
