"""The study's predators (its Table 2) and market, as presets of the general models.

Each predation_share is ours. docs/studies/herring-feedback.md says how it was chosen.
"""

from typing import Any

from baranov import Preset


def _predator(name: str, summary: str, **parameters: Any) -> Preset:
    parameters = {"prefix": name, **parameters}
    return Preset(
        kind="predator",
        name=name,
        of="delay-difference",
        summary=summary,
        parameters=parameters,
    )


PRESETS = [
    _predator(
        "tuna",
        "Western Atlantic bluefin tuna, whose growth follows the mean weight of its prey",
        unfished_stock=66_900,
        steepness=1.0,
        mortality=0.14,
        exploitation=0.079,
        growth_intercept=0.020605,
        growth_slope=0.9675,
        initial_abundance=111_864,
        initial_biomass=27_966,
        delay=1,
        growth_link=1.1,
        prey_weight=0.15,
        reference_stock=13_226,
        predation_share=0.08,
    ),
    _predator(
        "tern",
        "Common terns of the Gulf of Maine, in pairs, whose breeding follows prey biomass",
        measure="numbers",
        unfished_stock=45_000,
        steepness=0.26,
        mortality=0.1,
        growth_intercept=0.00015,
        initial_abundance=3_000,
        initial_biomass=1.5,
        delay=4,
        recruitment_link=1.09,
        prey_threshold=400_000,
        young_survival=0.1,
        reference_stock=16_000,
        predation_share=0.0003,
    ),
    _predator(
        "dogfish",
        "Spiny dogfish, whose survival follows prey numbers",
        unfished_stock=300_000,
        steepness=0.97,
        mortality=0.092,
        exploitation=0.092,
        growth_intercept=0.000278,
        growth_slope=0.9577,
        initial_abundance=49_629_630,
        initial_biomass=134_000,
        delay=10,
        mortality_link=0.2,
        reference_stock=159_288,
        predation_share=0.15,
    ),
    Preset(
        kind="economics",
        name="herring-bait-market",
        of="constant-elasticity",
        summary="The market for herring as lobster bait, landed by purse seiners and trawlers",
        parameters={
            "base_price": 305,
            "base_catch": 87_117,
            "price_flexibility": -0.5,
            "max_price": 375,
            "fleets": [
                {"name": "purse seine", "share": 0.3, "cost_per_day": 810, "catch_per_day": 57},
                {"name": "trawl", "share": 0.7, "cost_per_day": 3000, "catch_per_day": 58},
            ],
        },
    ),
]
