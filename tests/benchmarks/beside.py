"""Timing an experiment in this checkout and in the first release, turn and turn about."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from statistics import median

from tests.support import ROOT

RELEASE = "af8f47f"
_TIMER = """
import functools, gc, json, logging, sys, time, baranov
logging.disable(logging.WARNING)
for line in sys.stdin:
    experiment, options = json.loads(line)
    # A stock that an earlier round has solved would otherwise cost nothing.
    for kept in [each for each in gc.get_objects() if type(each) is functools._lru_cache_wrapper]:
        if kept.__module__.startswith(("baranov_stockfile", "baranov.biology.target_f")):
            kept.cache_clear()
    start = time.process_time()
    results = baranov.run(experiment, workers=1, **options)
    seconds = time.process_time() - start
    assert not results.manifest["counts"]["failed_cells"], list(results.cells()["error"])
    print(seconds, flush=True)
"""


@cache
def release_folder():
    """It is kept between benchmarks, and with it the release's compiled code."""
    folder = Path(tempfile.gettempdir()) / f"baranov-{RELEASE}"
    if not (folder / "registry.toml").is_file():
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
    return folder


def environment(checkout):
    paths = os.pathsep.join(str(checkout / part) for part in ("framework", "plugins"))
    return os.environ | {"PYTHONPATH": paths}


@cache
def _timer(checkout):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", _TIMER], env=environment(checkout), **pipes)


def _once(checkout, experiment, **options):
    timer = _timer(checkout)
    print(json.dumps([experiment, options]), file=timer.stdin, flush=True)
    return float(timer.stdout.readline())


def median_seconds(*runs, rounds, **options):
    """The median CPU time of each (checkout, experiment), once its code is compiled and loaded."""
    for checkout, experiment in runs:
        _once(checkout, experiment, **options | {"replicates": 2})
    times = [[_once(*run, **options) for run in runs] for _ in range(rounds)]
    return [median(own) for own in zip(*times, strict=True)]


def print_beside(name, now, then):
    print(
        f"{name:<62}{now:7.2f} s against {then:6.2f} s: {then / now:5.2f} times as fast", flush=True
    )


def against_release(name, experiment, rounds=9, **options):
    both = (ROOT, experiment), (release_folder(), experiment)
    print_beside(name, *median_seconds(*both, rounds=rounds, **options))


def alongside_release(name, experiment, rounds=3):
    """For long work. Both run at once, so that other programs slow them alike."""
    both = ROOT, release_folder()
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(lambda own: _once(own, experiment, replicates=2), both))
        times = [list(threads.map(_once, both, [experiment] * 2)) for _ in range(rounds)]
    print_beside(name, *map(median, zip(*times, strict=True)))


def against_first(experiments, rounds=9):
    """Each of some named experiments beside the first, all in this checkout."""
    times = median_seconds(*((ROOT, each) for each in experiments.values()), rounds=rounds)
    for name, seconds in zip(experiments, times, strict=True):
        print(f"{name:<62}{seconds:7.2f} s: {seconds / times[0]:5.2f} times the first")
