"""What an assessment says of its own recruitment, reference points, forecast and fleets."""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from baranov.arrays import Array

CURVE_KINDS = (
    *("beverton-holt", "ricker", "hockey-stick", "mean"),
    *("shepherd", "ricker-power", "survival"),
)


def rows_of(values: ArrayLike) -> Array:
    return np.array(values, dtype=np.float64, ndmin=2)


def rows_or_none(values: ArrayLike | None) -> Array | None:
    return None if values is None else rows_of(values)


@attrs.frozen(kw_only=True, eq=False)
class StatedCurve:
    """The assessment's stock-recruit curve. R is in thousands, and S in the stock's own unit.

    Give it in the file's form, with one of these sets of values:

    - "beverton-holt": `steepness`, `recruits` and `ssb_unfished`; or R = a S / (1 + b S).
    - "ricker": the same three; or R = a S exp(-b S).
    - "hockey-stick": `recruits` above the spawning biomass `breakpoint`.
    - "mean": `recruits`, whatever the spawning biomass.
    - "shepherd", "ricker-power": `steepness`, `recruits`, `ssb_unfished` and `power`.
    - "survival": `recruits`, `ssb_unfished`, `power`, and its z fraction as `a`.
    """

    kind: str = attrs.field(validator=attrs.validators.in_(CURVE_KINDS))
    """One of the names above."""
    steepness: float | None = None
    """h, for a curve that is given by its unfished stock."""
    recruits: float | None = None
    """Unfished recruits, R0, or those of the flat part."""
    ssb_unfished: float | None = None
    """The S0 that the curve is written with, whatever the biology of the future."""
    a: float | None = None
    """In R = a S / (1 + b S) or R = a S exp(-b S): the slope at 0. Or a z fraction."""
    b: float | None = None
    """In the same equations."""
    breakpoint: float | None = None
    """The spawning biomass at which a hockey stick bends."""
    power: float | None = None
    """The third parameter of a curve that has one."""
    regime: float = 1.0
    """A lasting multiplier of the curve's recruits in the future."""
    last_deviation: float | None = None
    """The last year's recruits over the curve's. Left out, it is worked out from the history."""


@attrs.frozen(kw_only=True, eq=False)
class StatedPoints:
    """The assessment's own reference points, and how it defines them. Any may be left out."""

    spr_target: float | None = None
    """If F_MSY is a proxy, its spawning potential ratio: 0.4 for F40%."""
    f_msy: float | None = None
    """The F of the most fished age, all fleets together. Leave out an F of any other kind."""
    ssb_msy: float | None = None
    """Long-term spawning biomass at its F_MSY."""
    msy: float | None = None
    """In tonnes."""
    of_landings: bool = False
    """Whether F_MSY gives the most landings, and `msy` leaves dead discards out."""
    ssb_unfished: float | None = None
    """Long-term spawning biomass with no fishing."""
    causes: tuple[str, ...] = ()
    """Clauses on why ours may differ, such as "the file's points use the biology of 1990"."""


@attrs.frozen(kw_only=True, eq=False)
class StatedForecast:
    """The assessment's own projection, by year from the one after its history."""

    spawning_biomass: Array
    """In the stock's own unit."""
    catch: Array
    """The tonnes that fishing kills."""
    recruits: Array | None = None
    """In thousands."""


@attrs.frozen(kw_only=True, eq=False)
class AssessedFleet:
    """One of an assessment's fleets. Arrays are `(year, age)`, as the stock's are.

    Where the stock has `sexes`, each sex lists the same fleets in the same order.
    """

    name: str
    """As the file calls it."""
    fishing_mortality: Array = attrs.field(converter=rows_of)
    """Landed and dead discards. The fleets' add up to the stock's."""
    landed: Array | None = attrs.field(default=None, converter=rows_or_none)
    """The share of the weight that it kills which is landed. Left out, all of it is."""
    catch_weight: Array | None = attrs.field(default=None, converter=rows_or_none)
    """Of the fish that it kills, if not the stock's catch weight."""
    fixed: bool = False
    """True for a bycatch or non-directed fleet, whose F does not follow the quota."""
