"""From an assessment's file to a report in three commands, each in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.support import ROOT

FILES = (
    "asap3/fluke.rdat",
    "sam/nscod.Rdata",
    "ss3/sablefish2011/Report.sso",
    "ss3/vermilion/Report.sso",
)
"""The last two are the slowest that we have: two sexes of many ages, and fleets kept apart."""
MOST_SECONDS = 120


def _timed(*words):
    """The seconds that a command takes: on the clock, and of CPU with its workers."""
    start, before = time.perf_counter(), os.times()
    subprocess.run([sys.executable, "-m", "baranov", *words], check=True, capture_output=True)
    after = os.times()
    return time.perf_counter() - start, sum(after[2:4]) - sum(before[2:4])


def main(files=FILES):
    peers = ROOT.parent / "shared" / "peer-files"
    if not peers.exists():
        print("Skipped: it needs ../shared/peer-files.")
        return
    for name in files:
        with tempfile.TemporaryDirectory() as folder:
            study = Path(folder)
            times = {
                "import": _timed("import", peers / name, "--out", study),
                "run": _timed("run", study / "experiment.toml", "--out", study / "results"),
                "report": _timed("report", study / "results"),
            }
        clock, cpu = map(sum, zip(*times.values(), strict=True))
        each = "".join(f"{step} {seconds:5.1f} s  " for step, (seconds, _) in times.items())
        over = "  OVER THE LIMIT" * (clock > MOST_SECONDS)
        print(f"{name:<30}{each}in all {clock:5.1f} s ({cpu:.0f} s of CPU){over}", flush=True)
