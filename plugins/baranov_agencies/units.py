"""From an F or a biomass as an agency states it, to a rate or to tonnes."""

import numpy as np

from baranov import Array, Estimate, PerLane, biology

F_UNITS = ("f_msy", "absolute", "spr", "depletion")
BIOMASS_UNITS = ("ssb_msy", "tonnes", "unfished")
SHARES = ("spr", "depletion")
"""The units in which a larger number is a lower F."""
TINY = 1e-100


def check_share(name: str, f: float, unit: str) -> None:
    if unit in SHARES and not 0 < f < 1:
        raise ValueError(
            f'with f_unit = "{unit}", {name} is a share between 0 and 1, such as 0.4, not {f:g}'
        )


def assumptions(f_unit: str, biomass_unit: str = "") -> list[str]:
    """What these units rest on."""
    notes = []
    if f_unit == "depletion":
        notes.append(
            "The F of a depletion comes from the Beverton-Holt curve through the assessment's "
            "unfished and MSY equilibria."
        )
    if f_unit in SHARES:
        notes.append(
            "In a pool of biomass with no recruits, `f` is a share of unfished biomass, which "
            "falls in a straight line with F."
        )
    if biomass_unit == "unfished":
        notes.append("In a model with no unfished level, that level is twice SSB_MSY.")
    return notes


def has_recruits(estimate: Estimate) -> bool:
    """False for a pool of biomass, to which nothing per recruit applies."""
    return not np.isnan(estimate.reference_points.recruits_unfished).all()


def _unfished(points: biology.ReferencePoints) -> Array:
    return np.where(np.isnan(points.ssb_unfished), 2 * points.ssb_msy, points.ssb_unfished)


def tonnes(biomass: PerLane, unit: str, estimate: Estimate) -> Array:
    """A spawning biomass in one of BIOMASS_UNITS."""
    points = estimate.reference_points
    if unit == "tonnes":
        return np.asarray(biomass)
    return biomass * (points.ssb_msy if unit == "ssb_msy" else _unfished(points))


def rate(f: PerLane, unit: str, estimate: Estimate) -> Array:
    """A fully selected F in one of F_UNITS.

    An estimate has no recruitment curve, but it has two equilibria: unfished, and at F_MSY. Under
    Beverton-Holt or constant recruitment, equilibrium biomass is a straight line in SPR, so those
    two give the SPR of any depletion. In a Schaefer pool it is a straight line in F.
    """
    points, at_age = estimate.reference_points, estimate.stock.at_age
    if unit in ("f_msy", "absolute"):
        return np.array(f * (points.f_msy if unit == "f_msy" else 1.0), ndmin=1)
    if np.min(f) == np.max(f):  # One search can then serve all the lanes.
        f = float(np.min(f))
    lost_at_msy = np.maximum(1 - points.ssb_msy / np.maximum(_unfished(points), TINY), 1e-6)
    if not has_recruits(estimate):
        return np.asarray(points.f_msy * (1 - f) / lost_at_msy)
    if unit == "depletion":
        fished, unfished = (biology.per_recruit(at_age, x) for x in (points.f_msy, 0.0))
        spr_lost = 1 - fished.spawning_biomass / unfished.spawning_biomass
        f = 1 - (1 - f) * np.minimum(spr_lost / lost_at_msy, 1)
    return biology.f_at_spr(at_age, f)


def f_in_words(f: float, unit: str) -> str:
    """To follow "It fishes at"."""
    share = f"{100 * f:g}%"
    return {
        "f_msy": "F_MSY" if f == 1 else f"{share} of F_MSY",
        "absolute": f"F = {f:g} a year",
        "spr": f"F{share} (which leaves {share} of the unfished spawning per recruit)",
        "depletion": f"the F that would hold the stock at {share} of its unfished size",
    }[unit]


def biomass_in_words(biomass: float, unit: str) -> str:
    if unit == "tonnes" or not biomass:
        return f"{biomass:,.0f} t"
    whole = "SSB_MSY" if unit == "ssb_msy" else "its unfished level"
    return whole if biomass == 1 else f"{100 * biomass:.3g}% of {whole}"
