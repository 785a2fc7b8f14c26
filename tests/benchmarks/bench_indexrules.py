"""Each rule that needs no assessment, beside `hockey-stick` on the same stock."""

import baranov
from tests.benchmarks.timing import stock_year_nanoseconds
from tests.indexrules.helpers import RULES

STOCK = {"years": 50, "replicates": 100, "metrics": ["yield", "p_overfished"]}
SWEPT = {"islope": "gain", "itarget": "catch_cut", "index-steps": "base_catch"}
SWEPT |= {"hockey-stick": "max_f"}
SWEPT |= dict.fromkeys(("two-over-three", "one-over-two"), "max_increase")


def cost(model, name):
    """With 400 settings of one parameter, as in a search for a good rule."""
    values = [0.5 + i / 1000 for i in range(400)]
    rule = {"use": name, SWEPT.get(name, "multiplier"): {"each": values}}
    return stock_year_nanoseconds(STOCK | {"model": model, "rule": rule}, tasks=2)


def main():
    for model in ("herring", "scup"):
        unit = cost(model, "hockey-stick")
        print(
            f"{model}: hockey-stick takes {unit:.0f} ns a stock-year, and these so many times that"
        )
        for name in RULES:
            try:
                print(f"  {name:<16}{cost(model, name) / unit:6.2f}")
            except baranov.InputError:
                print(f"  {name:<16}  needs lengths")
