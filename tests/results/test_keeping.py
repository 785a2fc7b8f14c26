"""Nothing of the user's is lost: their own files, older results, or finished work."""

import errno
import json
import os
import shutil
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import attrs
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure

import baranov
from baranov import files
from baranov.engine import assembly
from baranov.results import export
from tests.support import command, refusal, run, small, stored

QUICK = ["run", "demo", "--years", 5, "--replicates", 3]
posix = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX")


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(files, "_PAUSES", (0,) * len(files._PAUSES))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return run(small(), tmp_path_factory.mktemp("finished")).folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "results")


def own_file(file):
    """A file of the user's own, of the kind that its name says."""
    table = pd.DataFrame({"year": [2020], "catch": [5.0]})
    writers = {
        ".parquet": table.to_parquet,
        ".xlsx": table.to_excel,
        ".csv": lambda name: table.to_csv(name, encoding="utf-8-sig"),
        ".json": lambda name: name.write_text('{"format_version": 1, "name": "mine"}'),
        ".html": lambda name: name.write_text("<!DOCTYPE html><p>Mine"),
        ".toml": lambda name: name.write_text("years = 3"),
    }
    writers.get(file.suffix, Figure(figsize=(1, 1)).savefig)(file)
    return file.read_bytes()


@pytest.mark.parametrize("name", ["summary.parquet", "manifest.json", "report.html"])
def test_a_run_never_replaces_a_file_of_the_users(tmp_path, name):
    before = own_file(tmp_path / name)
    for flags in ([], ["--overwrite"]):
        message = refusal(*QUICK, "--out", tmp_path, *flags)
        assert name in message
        assert "--overwrite" not in message
    assert "it is a file" in refusal(*QUICK, "--out", tmp_path / name)
    assert (tmp_path / name).read_bytes() == before


def test_overwrite_removes_our_old_pictures_and_leaves_the_users(folder):
    assert command("plot", folder, "tradeoff").status == 0
    mine = {name: own_file(folder / name) for name in ("report.html", "fan.png")}
    (folder / ".lock").write_text("mine")
    run(small(seed=2), folder, overwrite=True)
    assert {name: (folder / name).read_bytes() for name in mine} == mine
    assert (folder / ".lock").read_text() == "mine"
    assert not (folder / "tradeoff.png").exists()


def test_damaged_results_of_our_own_can_be_overwritten(folder, finished):
    for name in ("manifest.json", "summary.parquet"):
        (folder / name).write_bytes((folder / name).read_bytes()[:90])
    run(small(), folder, overwrite=True)
    assert stored(folder) == stored(finished)


WRITERS = [
    ("report", "a.html"),
    ("show", "a.csv"),
    ("show --cells", "a.csv"),
    ("show --by rule", "a.csv"),
    ("show", "a.xlsx"),
    *(("plot tradeoff", f"a.{suffix}") for suffix in ("png", "svg", "pdf")),
]


def writing(words, folder, file):
    name, *rest = words.split()
    return [name, folder, *rest, "--out", file]


@pytest.mark.parametrize(("words", "name"), [*WRITERS, ("report", "study.toml")])
def test_a_command_replaces_its_own_file_and_no_other(finished, tmp_path, words, name):
    line, before = writing(words, finished, tmp_path / name), own_file(tmp_path / name)
    assert "is not replaced" in refusal(*line)
    assert (tmp_path / name).read_bytes() == before
    (tmp_path / name).unlink()
    assert [command(*line).status for _ in range(2)] == [0, 0]


def test_a_workbook_that_the_user_has_added_to_is_theirs(finished, tmp_path):
    line = ["show", finished, "--out", tmp_path / "a.xlsx"]
    assert command(*line).status == 0
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    book.create_sheet("notes")
    book.save(tmp_path / "a.xlsx")
    assert "is not replaced" in refusal(*line)


@attrs.frozen
class Outside(baranov.Rule):
    """Its share lies where no digest looks, as it would in a file that the rule opens itself."""

    cost = 1e7

    def advise(self, estimate, situation):
        share = float(os.environ["SHARE"])
        return baranov.Advice(quota=share * estimate.stock.spawning_biomass)


@pytest.fixture
def interrupted(monkeypatch):
    """Runs an experiment until its first task is saved."""

    def stop(experiment, out, **options):
        with monkeypatch.context() as patch:
            patch.setattr(assembly, "assemble", lambda *_: 1 / 0)
            with pytest.raises(ZeroDivisionError):
                run(experiment, out, **options)

    return stop


def test_two_runs_are_never_blended(tmp_path, monkeypatch, interrupted):
    experiment = small(rule=Outside, replicates=32)
    monkeypatch.setenv("SHARE", "0.2")
    interrupted(experiment, tmp_path)
    monkeypatch.setenv("SHARE", "0.02")
    with pytest.raises(baranov.InputError, match="a finished task gives other values"):
        run(experiment, tmp_path)
    assert run(experiment, tmp_path, overwrite=True).summary().equals(run(experiment).summary())
    monkeypatch.setenv("SHARE", "0.2")
    with pytest.raises(baranov.InputError, match="it now gives other values"):
        run(experiment, tmp_path)


def test_old_results_open_until_the_new_are_whole(folder, finished, interrupted, caplog):
    caplog.set_level("INFO", "baranov")
    interrupted(small(seed=2), folder, overwrite=True)
    assert stored(folder) == stored(finished)
    assert baranov.open_results(folder).manifest["seed"] == 1
    assert run(small(seed=2), folder).summary().equals(run(small(seed=2)).summary())
    assert "Resuming: 1 of 1" in caplog.text
    assert not (folder / "parts").exists()


def hold(monkeypatch, is_held):
    """Refuse to rename or remove some files, as Windows does while they are open."""

    def guarded(real):
        def call(*names, **options):
            if is_held(real.__name__, *map(Path, names)):
                raise PermissionError(errno.EACCES, "Access is denied", str(names[0]))
            return real(*names, **options)

        return call

    for name in ("replace", "unlink"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))


@pytest.mark.parametrize("from_the_start", [True, False])
@pytest.mark.parametrize("name", ["summary.parquet", "trajectories.parquet", "manifest.json"])
def test_an_open_file_is_named_and_old_results_stay(
    folder, finished, monkeypatch, name, from_the_start
):
    with monkeypatch.context() as patch:
        hold(
            patch,
            lambda _, *names: folder / name in names and (from_the_start or len(set(names)) == 2),
        )
        with pytest.raises(baranov.RunError, match=f"{name}' is open in another program") as caught:
            run(small(seed=2), folder, overwrite=True)
    assert ("without --overwrite to resume" in str(caught.value)) is not from_the_start
    assert stored(folder) == stored(finished)
    assert baranov.open_results(folder).manifest["seed"] == 1
    assert run(small(seed=2), folder, overwrite=from_the_start).manifest["seed"] == 2


@pytest.mark.skipif(os.name != "nt", reason="only Windows protects an open file")
def test_a_table_that_is_really_open_is_named(folder, finished):
    with (folder / "summary.parquet").open("rb"):
        reply = command(*QUICK, "--out", folder, "--overwrite")
    assert "summary.parquet' is open in another program" in reply.err
    assert stored(folder) == stored(finished)


def test_a_workbook_open_in_excel_is_named(finished, tmp_path, monkeypatch):
    line = ["show", finished, "--out", tmp_path / "a.xlsx"]
    assert command(*line).status == 0
    hold(monkeypatch, lambda _, *names: tmp_path / "a.xlsx" in names)
    assert "a.xlsx' is open in another program" in refusal(*line)
    assert [file.name for file in tmp_path.iterdir()] == ["a.xlsx"]


def test_a_scanner_that_holds_each_file_for_a_moment_does_no_harm(folder, monkeypatch):
    expected, seen = run(small(seed=2)).summary(), []
    hold(monkeypatch, lambda *call: seen.append(call) or seen.count(call) < 3)
    assert run(small(seed=2), folder, overwrite=True).summary().equals(expected)
    assert not (folder / "parts").exists()


def test_a_failure_to_tidy_up_is_no_failure(tmp_path, finished, monkeypatch):
    hold(monkeypatch, lambda action, file, *_: action == "unlink" and file.exists())
    assert stored(run(small(), tmp_path).folder) == stored(finished)


def test_work_in_a_temporary_folder_is_not_said_to_be_kept(monkeypatch):
    hold(monkeypatch, lambda action, file, *_: action == "replace" and "task" in file.name)
    reply = command(*QUICK)
    assert (reply.status, "Nothing was saved" in reply.err, "kept" in reply.err) == (1, True, False)


@pytest.mark.parametrize("name", [pytest.param("run-18:30", marks=posix), "~/res", "a%20b #1"])
def test_any_folder_name_will_do(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    assert command(*QUICK, "--out", name).status == 0
    assert command("show", name, "--baseline", "rule=status-quo", "--out", "~/a.csv").status == 0
    assert command("plot", name, "tradeoff").status == 0
    assert (Path(name).expanduser() / "tradeoff.png").is_file()
    assert (tmp_path / "home/a.csv").is_file()
    assert not (tmp_path / "~").exists()


def test_a_run_that_cannot_fit_the_disk_is_refused_at_once(tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=71 * 10**9)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    large = ["--keep", "trajectories", "--replicates", 10**6, "--years", 1000]
    message = refusal("run", "demo", *large, "--out", tmp_path / "out")
    assert "GB of disk" in message
    assert "71.0 GB free" in message
    assert not (tmp_path / "out").exists()


@posix
@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_gets_one_warning(folder, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr("fcntl.flock", refuse)
    reply = command(*QUICK, "--out", folder, "--overwrite")
    assert (reply.status, reply.err.count("has no locks")) == (0, 1)


FULL_DISK = """
import gc, json, resource, signal, sys
import matplotlib.font_manager
from baranov.cli import main
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]),) * 2)
for line in json.loads(sys.argv[1]):
    try:
        main(line)
    except SystemExit as stop:
        print(stop.code)
    gc.collect()
"""


@posix
@pytest.mark.parametrize("room", [100, 4000])
def test_a_full_disk_gives_one_line_for_each_kind_of_file(finished, tmp_path, room):
    kinds = [("plot tradeoff", "a.pdf"), ("plot tradeoff", "a.png"), ("show", "a.xlsx")]
    lines = [[*map(str, writing(words, finished, tmp_path / name))] for words, name in kinds]
    words = [sys.executable, "-c", FULL_DISK, json.dumps(lines), str(room)]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    assert done.stdout.split() == ["2"] * 3, done.stderr
    assert [line[:19] for line in done.stderr.splitlines()] == ["Error: cannot write"] * 3
    assert list(tmp_path.iterdir()) == []


def test_a_long_export_says_so_and_shows_progress(tmp_path, monkeypatch, capsys):
    steps = []
    monkeypatch.setattr(export, "_LONG", 100)
    monkeypatch.setattr(export, "progress", lambda *_: nullcontext(steps.append))
    export.write(pd.DataFrame({"mean": range(3000)}), tmp_path / "a.xlsx")
    assert "Writing 3,000 rows" in capsys.readouterr().err
    assert steps == [1000] * 3
    assert list(pd.read_excel(tmp_path / "a.xlsx")["mean"]) == list(range(3000))
