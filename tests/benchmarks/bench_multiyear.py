"""The multi-year rule, and the time that `baranov abc` takes to answer (about a second)."""

import subprocess
import sys

import psutil

from tests.benchmarks.timing import report, stock_year_nanoseconds

COMMANDS = (
    "--version",
    "abc single --ofl 44.74 --status 2 --cv 1",
    "abc plan --biomass 500 --bmsy 250 --m 0.2 --fmsy 0.422 --growth 1.25 --cv 0.6",
    "abc grid",
    "abc plan --model summer-flounder --cv 0.6",
)


def _cpu_seconds(words):
    def so_far():
        times = psutil.Process().cpu_times()
        return times.children_user + times.children_system

    start = so_far()
    subprocess.run(
        [sys.executable, "-m", "baranov", *words.split()], check=True, capture_output=True
    )
    return so_far() - start


def main():
    for method in ("varying", "average", "optimal"):
        nanoseconds = stock_year_nanoseconds("multi-year-abc", {"rule.method": method})
        report(f"summer flounder, {method} ABCs", nanoseconds)
    for words in COMMANDS:
        print(f"baranov {words[:43]:<44}{min(_cpu_seconds(words) for _ in range(3)):9.2f} s of CPU")
