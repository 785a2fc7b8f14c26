"""What fleets, sexes, rules and draws cost, beside the same stock without them."""

from tests.benchmarks.beside import against_first
from tests.support import ROOT

COD = {"use": "stock-file", "path": str(ROOT / "tests/pinned/stocks/cod.csv"), "steepness": 0.8}
FLEETS = [
    {"name": "trawl", "share": 0.5, "retention": {"a50": 2, "a95": 3}, "discard_mortality": 0.8},
    {"name": "seine", "share": 0.3, "selectivity": {"a50": 2, "a95": 4}},
    {"name": "net", "share": 0.2, "selectivity": {"a50": 4, "a95": 6}},
]


def experiment(model, rule="hockey-stick", swept="max_f", settings=20, **size):
    values = [0.5 + 0.5 * i / settings for i in range(settings)]
    return {
        "years": 100,
        "replicates": 5000,
        "metrics": ["mean_yield", "p_overfished", "yield_iav"],
        "model": model,
        "assessment": "lognormal-error",
        "rule": {"use": rule, swept: {"each": values}},
    } | size


def main():
    herring = {"use": "herring"}
    fleets, sexes = {"fleets": FLEETS}, {"male_factors": {"natural_mortality": 1.1}}
    against_first(
        {
            "Herring with one fleet": experiment(herring, replicates=2000),
            "with three fleets that share the quota": experiment(herring | fleets, replicates=2000),
            "with two sexes": experiment(herring | sexes, replicates=2000),
        }
    )
    against_first(
        {
            "Flounder with one fleet": experiment("summer-flounder", settings=4, replicates=2000),
            "with three fleets that share the quota": experiment(
                {"use": "summer-flounder"} | fleets, settings=4, replicates=2000
            ),
        }
    )
    swept = {"p-star": "cv", "projected-f": "f", "ices-msy": "f", "nefmc-groundfish": "f"}
    against_first(
        {f"Cod under {r}": experiment(COD, r, name, replicates=500) for r, name in swept.items()}
    )
    brief = {"years": 1, "replicates": 10_000, "settings": 1}
    drawn = {"draws": {"steepness": {"uniform": [0.6, 0.9]}}}
    against_first(
        {
            "10,000 replicates of herring for one year": experiment(herring, **brief),
            "each with its own steepness and reference points": experiment(
                herring | drawn, **brief
            ),
            "the same for a stock file, whose curve is fitted": experiment(COD | drawn, **brief),
        }
    )
