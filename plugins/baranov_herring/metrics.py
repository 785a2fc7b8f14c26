"""The predators' metrics, as presets of the general ones."""

from typing import Any

from baranov import Preset


def _metric(name: str, summary: str, of: str = "median", **parameters: Any) -> Preset:
    summary += " (median year)" * (of == "median")
    parameters = {"signal": name, "better": "higher", **parameters}
    return Preset(kind="metric", name=name, of=of, summary=summary, parameters=parameters)


def _years(
    name: str, summary: str, signal: str, threshold: float, over: str | None = None
) -> Preset:
    limit = {"signal": signal, "threshold": threshold, "over": over}
    return _metric(name, summary, "share_at_least", unit="share of years", **limit)


def _fish(name: str) -> list[Preset]:
    title, biomass, reference = name.capitalize(), f"{name}_biomass", f"{name}_reference"
    status = {"signal": biomass, "over": reference, "unit": "ratio"}
    return [
        _metric(f"{name}_abundance", f"{title} numbers", unit="fish"),
        _metric(f"{name}_recruitment", f"{title} recruits", unit="fish"),
        _metric(biomass, f"{title} biomass", unit="t"),
        _metric(f"{name}_status", f"{title} biomass over SSB_MSY", **status),
        _metric(f"{name}_weight", f"{title} mean weight over equilibrium", unit="ratio"),
        _years(f"{name}_above_msy", f"Years with {name} at SSB_MSY or more", biomass, 1, reference),
    ]


PRESETS = [
    *(
        _metric(f"{name}_consumption", f"Prey eaten by {who}", unit="t", better="neither")
        for name, who in (("tuna", "tuna"), ("tern", "terns"), ("dogfish", "dogfish"))
    ),
    *_fish("tuna"),
    _years(
        "tuna_weight_good", "Years with tuna at their equilibrium weight or more", "tuna_weight", 1
    ),
    _metric("tern_abundance", "Tern numbers", unit="pairs"),
    _metric("tern_recruitment", "Tern recruits", unit="pairs"),
    _metric("tern_productivity", "Tern productivity", unit="fledglings a pair"),
    _metric(
        "tern_status",
        "Terns over their current numbers",
        signal="tern_abundance",
        over="tern_reference",
        unit="ratio",
    ),
    _years(
        "tern_productivity_good",
        "Years with tern productivity of 1 or more",
        "tern_productivity",
        1,
    ),
    _years(
        "tern_productivity_adequate",
        "Years with tern productivity of 0.8 or more",
        "tern_productivity",
        0.8,
    ),
    _years(
        "tern_above_current",
        "Years with terns at their current numbers or more",
        "tern_abundance",
        1,
        "tern_reference",
    ),
    *_fish("dogfish"),
    _years(
        "dogfish_not_overfished",
        "Years with dogfish at half of SSB_MSY or more",
        "dogfish_biomass",
        0.5,
        "dogfish_reference",
    ),
]
