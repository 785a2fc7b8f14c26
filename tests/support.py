"""What many tests share."""

import contextlib
import csv
import io
import json
from pathlib import Path
from typing import NamedTuple

import attrs
import pytest

import baranov
from baranov.cli import main
from baranov.interfaces.signals import History, Signals

ROOT = Path(__file__).parents[1]


def shared(*parts):
    """A file of other people's, kept beside the repository. The test skips if it is absent."""
    file = ROOT.parent.joinpath("shared", *parts)
    if not file.exists():
        pytest.skip(f"{'/'.join(parts)} is not ours to distribute, and ../shared does not have it")
    return file


class Reply(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def rows(self):
        assert self.status == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))


def command(*words):
    """Run `baranov WORDS` in this process."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
    return Reply(status, out.getvalue(), err.getvalue())


def run(experiment, out=None, **options):
    """Run an experiment in this process, and insist that no cell fails."""
    results = baranov.run(experiment, out, **{"workers": 1, **options})
    assert list(results.cells()["error"].dropna()) == []
    return results


def small(**changes):
    """A quick experiment on herring."""
    experiment = {
        "years": 12,
        "replicates": 6,
        "model": "herring",
        "assessment": "lognormal-error",
        "rule": "hockey-stick",
        "metrics": ["yield", "ssb", "p_overfished"],
    }
    return experiment | changes


def series(experiment, *signals, **options):
    """The signals of every cell, each as (cell, replicate, year)."""
    data = run(experiment | {"signals": list(signals)}, **options).trajectories()
    return [data[name].to_numpy() for name in signals]


def signals_of(**values):
    """Signals made from (year, lane) arrays, and a run to match."""
    years, lanes = max(array.shape for array in values.values())
    history = History(years, lanes)
    for name, array in values.items():
        history.record_series(name, array)
    return Signals(history, values, 1, years), baranov.Run(
        years=years, seed=1, replicates=range(lanes)
    )


def stored(folder):
    """The bytes of a results folder's tables."""
    files = {file.name: file.read_bytes() for file in Path(folder).glob("*.parquet")}
    assert "summary.parquet" in files
    return files


def refusal(*words):
    """The one message of a command that must exit 2 and print no results."""
    reply = command(*words)
    assert (reply.status, reply.out) == (2, ""), reply
    assert reply.err.count("Error:") == 1
    return reply.err


@attrs.frozen
class Broken(baranov.Rule):
    def advise(self, estimate, situation):
        raise ValueError("no")
