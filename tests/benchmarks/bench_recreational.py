"""Each rule for recreational measures, beside the P* rule alone on one fleet."""

from tests.benchmarks.timing import report, stock_year_nanoseconds

RULES = ("fixed-measures", "status-quo", "percent-change", "fishery-score", "reference-point")


def main():
    one_fleet = {"model": "summer-flounder", "rule": "p-star", "metrics": ["p_overfishing"]}
    report("one fleet, p-star", stock_year_nanoseconds("recreational", one_fleet))
    for rule in RULES:
        settings = {"rule": f"rec-{rule}", "model.start_status": 0.75}
        report(f"two sectors, rec-{rule}", stock_year_nanoseconds("recreational", settings))
    report("the bundled experiment `recreational`", stock_year_nanoseconds("recreational"))
    many = {"replicates": 1000}
    report("`binned-control`, 1,000 replicates", stock_year_nanoseconds("binned-control", many))
