"""Each rule that needs no assessment, beside `hockey-stick` on the same stock."""

from tests.benchmarks.timing import stock_year_nanoseconds
from tests.indexrules.helpers import RULES

SIZE = {"years": 50, "replicates": 100, "metrics": ["yield", "p_overfished"]}
SWEPT = {"islope": "gain", "itarget": "catch_cut", "index-steps": "base_catch"}
SWEPT |= {"hockey-stick": "max_f", "two-over-three": "max_increase", "one-over-two": "max_increase"}
WITH_LENGTHS = ("rfb", "chr")


def compare(label, model, rules, settings):
    """With many settings of one parameter, as in a search for a good rule."""

    def cost(name):
        values = [0.5 + i / 1000 for i in range(settings)]
        rule = {"use": name, SWEPT.get(name, "multiplier"): {"each": values}}
        return stock_year_nanoseconds(SIZE | {"model": model, "rule": rule}, tasks=1)

    unit = cost("hockey-stick")
    print(f"{label}: hockey-stick takes {unit:.0f} ns a stock-year; each rule, so many times that")
    for name in rules:
        print(f"  {name:<16}{cost(name) / unit:6.2f}", flush=True)


def main():
    compare("herring", "herring", [name for name in RULES if name not in WITH_LENGTHS], 200)
    compare("scup, lengths sampled", "scup", WITH_LENGTHS, 10)
    measured = {"use": "scup", "lengths": {"sample_size": 0}}
    compare("scup, every fish measured", measured, WITH_LENGTHS, 10)
