"""The same work in this checkout and in the first release, af8f47f."""

import tempfile
from pathlib import Path

import numpy as np
import tomli_w

from tests.benchmarks.bench_general import COD, experiment
from tests.benchmarks.bench_scaling import cost
from tests.benchmarks.beside import (
    against_release,
    alongside_release,
    environment,
    print_beside,
    release_folder,
)
from tests.support import ROOT

HAKE = ROOT.parent / "shared/peer-files/ss3/hake2020/Report.sso"
IMPORTED = {"use": "stock-file", "path": str(HAKE)} if HAKE.is_file() else COD


def small_run(saved, rounds=9):
    """The whole process, with its code compiled and its bytecode cached."""
    small = experiment(IMPORTED, years=30, replicates=100) | {"rule": "p-star"}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "small.toml")
        file.write_text(tomli_w.dumps(small), "utf-8")
        cached = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}

        def seconds(tree):
            out = ["--out", Path(tempfile.mkdtemp(dir=folder), "results")] * saved
            return cost("run", file, *out, **environment(tree) | cached).cpu

        times = [[seconds(ROOT), seconds(release_folder())] for _ in range(rounds + 1)][1:]
    print_beside("A small run" + ", with --out" * saved, *np.median(times, axis=0))


def main():
    name = Path(IMPORTED["path"]).parent.name
    against_release(f"{name}, 100 settings of p-star", experiment(IMPORTED, "p-star", "cv", 100))
    against_release("Herring, 100 settings of hockey-stick", experiment("herring", settings=100))
    flounder = experiment("summer-flounder", "p-star", "cv", 20)
    against_release("Flounder, 20 settings of p-star", flounder)
    against_release("Flounder, one setting", experiment("summer-flounder", "p-star", "cv", 1))
    against_release("The recreational study", "recreational")
    studies()
    small_run(saved=False)
    small_run(saved=True)


def studies():
    alongside_release("The herring study", "herring")
    anchovy = {"rule.buffer": 0.55, "rule.ofl_threshold": 0.1, "rule.abc_threshold": 0.2}
    against_release("A 160th of the anchovy study", "anchovy", set=anchovy)
    fitted = experiment("summer-flounder", "p-star", "cv", 1, years=30, replicates=200)
    against_release("Flounder with catch-at-age", fitted | {"assessment": "catch-at-age"})
