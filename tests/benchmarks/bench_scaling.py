"""Whole commands: start-up, and how time and memory grow with the run and with workers."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    wall: float
    cpu: float
    peak_mb: float
    """Of the largest process."""


def cost(*words, **environment):
    before, start, peak = os.times(), time.perf_counter(), 0
    command = [sys.executable, "-m", "baranov", *map(str, words)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen(command, env=os.environ | environment, **quiet)
    while True:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, *(member.memory_info().rss for member in family))
        with suppress(psutil.TimeoutExpired):
            assert process.wait(0.3) == 0, command
            break
    cpu = sum(os.times()[2:4]) - sum(before[2:4])
    return Cost(time.perf_counter() - start, cpu, peak / 1e6)


def sized(rules=2000, replicates=100, years=150, scenarios=1, fleets=1):
    words = ["run", "--model=herring", "--assessment=lognormal-error", "--rule=hockey-stick"]
    words += ["--metric", "yield,ssb,p_overfished,yield_iav", "--workers", 1]
    words += ["--set", f"rule.max_f={1 / rules}:1:{1 / rules}"]
    if scenarios > 1:
        step = 0.5 / scenarios
        words += ["--set", f"model.steepness={0.4 + step:.6g}:0.9:{step}"]
    if fleets > 1:
        each = (f'{{name="f{i}",share={1 / fleets}}}' for i in range(fleets))
        words += ["--set", f"model.fleets=[{','.join(each)}]"]
    return cost(*words, "--replicates", replicates, "--years", years)


def main():
    cost("run", "demo")
    print(f"--help: {min(cost('--help').wall for _ in range(3)):.2f} s")
    print(f"run demo: {min(cost('run', 'demo').wall for _ in range(3)):.2f} s")
    with tempfile.TemporaryDirectory() as empty:
        print(f"run demo, compiling: {cost('run', 'demo', NUMBA_CACHE_DIR=empty).wall:.1f} s")
    for name, small, more in (
        ("rules", {}, {"rules": 20_000}),
        ("replicates", {}, {"replicates": 1000}),
        ("years", {}, {"years": 1500}),
        ("scenarios", {"rules": 4, "scenarios": 500}, {"scenarios": 5000}),
        ("fleets", {"rules": 500, "fleets": 2}, {"fleets": 20}),
    ):
        sized(**small | {"replicates": 1, "years": 3})
        one, ten = sized(**small), sized(**small | more)
        print(
            f"10 x {name}: {ten.cpu / one.cpu:.1f} x the CPU of {one.cpu:.1f} s, "
            f"{one.peak_mb:.0f} to {ten.peak_mb:.0f} MB",
            flush=True,
        )
    workers()


def workers():
    rounds = [[cost("run", "herring", "--workers", n) for n in (1, 2)] for _ in range(2)]
    one, two = map(min, zip(*rounds, strict=True))
    print(f"run herring, 1 worker: {one.wall:.0f} s, {one.peak_mb:.0f} MB")
    print(f"run herring, 2 workers: {two.wall:.0f} s, {two.peak_mb:.0f} MB in the largest process")
    print(f"2 workers are {one.wall / two.wall:.2f} times as fast as 1")
