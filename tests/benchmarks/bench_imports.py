"""`baranov import` on each real assessment in ../shared/peer-files, in a process of its own."""

import os
import subprocess
import sys

from tests.support import ROOT

PATTERNS = ("ss3/*/Report.sso", "asap3/*.[rR][dD]*", "wham/*", "sam/*", "flr/*", "agepro/*.INP")
CHOSEN = {"bsb_mod.RDS": "em_full/1/stock_1", "icesStocks.rda": "saiNS"}
MOST_SECONDS, MOST_MB = 5, 1000


def main():
    folder = ROOT.parent / "shared" / "peer-files"
    if not (folder.exists() and hasattr(os, "wait4")):
        print("Skipped: it needs ../shared/peer-files, and Linux or macOS to measure memory.")
        return
    for file in (file for pattern in PATTERNS for file in sorted(folder.glob(pattern))):
        chosen = ["--stock", CHOSEN[file.name]] if file.name in CHOSEN else []
        words = [sys.executable, "-m", "baranov", "import", str(file), *chosen]
        with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
            _, status, used = os.wait4(child.pid, 0)
        seconds = used.ru_utime + used.ru_stime
        megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        outcome = {0: "read", 2: "refused"}.get(os.waitstatus_to_exitcode(status), "FAILED")
        over = "  OVER THE LIMIT" * (seconds > MOST_SECONDS or megabytes > MOST_MB)
        name = str(file.relative_to(folder))
        print(f"{name:<42}{outcome:<8}{seconds:5.1f} s of CPU{megabytes:6.0f} MB{over}", flush=True)
