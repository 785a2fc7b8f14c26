"""Predators and markets: those that follow beside the first release, and then those that act."""

from tests.benchmarks.beside import against_first, against_release

PREDATORS = ("tuna", "tern", "dogfish")
METRICS = [
    *("yield_over_msy", "p_overfished", "ssb_over_unfished", "yield_iav", "p_overfishing"),
    *("tuna_weight", "tern_productivity_good", "dogfish_biomass", "net_revenue"),
]


def experiment(predators=None, market=None):
    return {
        "years": 150,
        "replicates": 400,
        "window": [101, 150],
        "metrics": METRICS,
        "model": "herring",
        "assessment": "lognormal-error",
        "rule": {"use": "hockey-stick", "max_f": {"from": 0.025, "to": 1, "step": 0.025}},
        "predator": [{"use": name} | (predators or {}) for name in PREDATORS],
        "economics": {"use": "herring-bait-market"} | (market or {}),
    }


def main():
    against_release("Three predators and a market that follow", experiment())
    acts = {"acts": True}
    against_first(
        {
            "Three predators and a market that follow": experiment(),
            "the market acts": experiment(market=acts),
            "the predators act": experiment(acts),
            "all four act": experiment(acts, acts),
            "all four act, and the market often stops": experiment(
                acts, acts | {"cost_per_tonne": 200}
            ),
        }
    )
