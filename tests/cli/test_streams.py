"""Output to a pipe or a file: its encoding, a reader that leaves, and a disk that fills."""

import contextlib
import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from baranov.cli import main
from baranov.cli.streams import guarded_results
from tests.support import run, small

LABEL = "鱸 Треска"
LISTINGS = [["--help"], *(["list", "--format", form] for form in ("table", "csv", "json"))]


def launch(*words, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.Popen([sys.executable, "-m", "baranov", *map(str, words)], **options)


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, text):
        raise OSError(self.number, os.strerror(self.number))


def status(words, out, err):
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as stop,
    ):
        main(list(map(str, words)))
    return stop.value.code


@pytest.mark.parametrize("form", ["csv", "table"])
def test_piped_output_is_utf_8_whatever_the_code_page(tmp_path, form):
    run(small(rule=[{"use": "hockey-stick", "label": LABEL}, "constant-f"]), tmp_path)
    out, err = (io.TextIOWrapper(io.BytesIO(), "cp1252") for _ in range(2))
    assert status(["show", tmp_path, "--format", form], out, err) == 0
    assert all(word.encode() in out.buffer.getvalue() for word in LABEL.split())
    assert status(["show", tmp_path / LABEL], out, err) == 2
    assert LABEL.encode() in err.buffer.getvalue()


@pytest.mark.parametrize("words", LISTINGS)
def test_a_closed_pipe_is_quiet_and_a_full_disk_is_one_line(words):
    for number in (errno.EPIPE, errno.EINVAL):
        assert status(words, Failing(number), err := io.StringIO()) == 0
        assert err.getvalue() == ""
    assert status(words, Failing(errno.ENOSPC), err := io.StringIO()) == 1
    assert err.getvalue() == "Error: cannot write the output: No space left on device\n"


def test_a_real_pipe_that_is_closed():
    with launch("list", "--format", "csv") as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has /dev/full")
@pytest.mark.parametrize("words", [["--version"], ["list"]])
def test_a_real_disk_that_is_full(words):
    with Path("/dev/full").open("wb") as full, launch(*words, stdout=full) as process:
        assert process.stderr.read() == b"Error: cannot write the output: No space left on device\n"
        assert process.wait() == 1


def test_a_long_output_stops_once_nobody_reads_it():
    with contextlib.redirect_stdout(Failing(errno.EPIPE)), guarded_results():
        with pytest.raises(SystemExit) as stop:
            print(*("x" * 1000 for _ in range(2000)))
        assert stop.value.code == 0


def test_a_run_outlives_its_log(tmp_path):
    words = ["run", "demo", "--years", 3, "--replicates", 2, "--out", tmp_path]
    assert status(words, out := io.StringIO(), Failing(errno.ENOSPC)) == 0
    assert "status-quo" in out.getvalue()
