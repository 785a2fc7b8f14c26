"""What many tests share."""

import contextlib
import csv
import io
import json
from pathlib import Path
from typing import NamedTuple

import pytest

import baranov
from baranov.cli import main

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
