"""The anchovy study."""

from tests.benchmarks.timing import report, stock_year_nanoseconds


def main():
    report("anchovy, 24 tasks of the full grid", stock_year_nanoseconds("anchovy", tasks=24))

    # With few replicates, each pass of the loop mixes intervals and averaging windows. If those
    # ran one cell at a time, this would cost tens of times as much as the line above.
    whole_numbers = {
        "replicates": 20,
        "rule.assessment_interval": {"from": 8, "to": 16, "step": 1},
        "rule.ofl_interval": {"from": 4, "to": 8, "step": 1},
        "rule.abc_interval": {"from": 1, "to": 4, "step": 1},
        "rule.long_term": {"from": 5, "to": 20, "step": 1},
        "rule.buffer": 0.55,
        "rule.ofl_threshold": 0.1,
        "rule.abc_threshold": 0.2,
    }
    mixed = stock_year_nanoseconds("anchovy", whole_numbers)
    report("only whole numbers swept, 20 replicates", mixed)
