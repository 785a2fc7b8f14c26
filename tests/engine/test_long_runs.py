"""Workers, crashes, resuming and the cluster, with real processes."""

import _thread
import errno
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
import tomli_w

import baranov
from baranov.results import tables
from tests.support import ROOT, command, refusal, small, stored

PLUGIN = Path(__file__).with_name("plugin_for_long_runs.py")
RUN = ["run", "--model", "herring", "--assessment", "lognormal-error", "--rule", "meddled"]
RUN += ["--set", "rule.share=0.1,0.3", "--years", "8", "--replicates", "96", "--predator", "tern"]
RUN += ["--metric", "yield,tern_abundance", "--registry", str(PLUGIN)]
LOCAL = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
posix = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    out = tmp_path_factory.mktemp("unbroken")
    assert command(*RUN, "--out", out, "--workers", 1).status == 0
    assert baranov.open_results(out).manifest["tasks"] == 6
    return stored(out)


@pytest.fixture(autouse=True)
def _hear_ctrl_c():
    """A shell starts a background job deaf to Ctrl-C, and its children would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def start(tmp_path):
    """Starts Python processes that the plugin can meddle with, and ends them after the test."""
    started = []

    def launch(*words, **environment):
        process = psutil.Popen(
            [sys.executable, "-m", *map(str, words)],
            env=os.environ | {"MEDDLE": str(tmp_path), **environment},
            stdout=subprocess.DEVNULL,
            stderr=(tmp_path / f"log-{len(started)}").open("w"),
            start_new_session=True,
        )
        started.append(process)
        return process

    yield launch
    for process in started:
        with suppress(psutil.NoSuchProcess):
            for member in [*process.children(recursive=True), process]:
                member.kill()
        process.wait()


def until(condition):
    deadline = time.monotonic() + 180
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
    return value


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def parts(out):
    return sorted(out.glob("parts/*.npz"))


def held_run(start, tmp_path, task, done):
    """A run on two workers that is stuck in one task, with at least `done` others saved."""
    (tmp_path / f"hold-{task}").touch()
    process = start("baranov", *RUN, "--out", tmp_path / "out", "--workers", 2)
    until(lambda: list(tmp_path.glob("held-*")) and len(parts(tmp_path / "out")) >= done)
    return process, process.children(recursive=True)


def test_one_worker_and_two_give_the_same_bits_and_the_same_files(tmp_path):
    for workers in (1, 2):
        baranov.run(
            "demo",
            tmp_path / str(workers),
            set={"model.growth": {"each": ["slow", "fast"]}},
            years=40,
            workers=workers,
        )
    assert stored(tmp_path / "1") == stored(tmp_path / "2")
    assert len(stored(tmp_path / "2")) == 4
    assert (tmp_path / "1/manifest.json").read_text() == (tmp_path / "2/manifest.json").read_text()


@pytest.mark.parametrize(("task", "done"), [(0, 0), (3, 2), (5, 5)])
def test_a_killed_run_resumes_to_the_same_bits(start, tmp_path, unbroken, task, done):
    process, workers = held_run(start, tmp_path, task, done)
    out = tmp_path / "out"
    assert "another run is writing" in refusal(*RUN, "--out", out, "--overwrite")
    process.kill()
    until(lambda: all(map(gone, [process, *workers])))
    for name in ("show", "report"):
        assert "is unfinished" in refusal(name, out)
    reply = command(*RUN, "--out", out, "--workers", 1)
    assert reply.status == 0
    assert not done or "Resuming" in reply.err
    assert stored(out) == unbroken
    assert not (out / "parts").exists()


@posix
def test_ctrl_c_leaves_no_worker_and_damaged_tasks_are_run_again(start, tmp_path, unbroken):
    process, workers = held_run(start, tmp_path, 2, 5)
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait(60) == 130
    until(lambda: all(map(gone, workers)))
    log = (tmp_path / "log-0").read_text()
    assert "Run the same command to resume" in log
    assert "Traceback" not in log

    cut, flipped, emptied = parts(tmp_path / "out")[:3]
    cut.write_bytes(cut.read_bytes()[:-40])
    data = bytearray(flipped.read_bytes())
    data[len(data) // 2] ^= 1
    flipped.write_bytes(data)
    emptied.write_bytes(b"")
    assert "2 of 6 tasks are done" in command(*RUN, "--out", tmp_path / "out", "--workers", 1).err
    assert stored(tmp_path / "out") == unbroken


def at_start_of_workers(tmp_path, code):
    """An environment in which each worker runs `code` as Python loads."""
    (tmp_path / "sitecustomize.py").write_text(
        f"import os, signal, sys\nif 'popen_loky' in str(sys.orig_argv):\n    {code}\n"
    )
    return {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}


@posix
def test_ctrl_c_as_the_workers_start_is_one_line(start, tmp_path):
    (tmp_path / "hold-0").touch()
    ctrl_c = at_start_of_workers(
        tmp_path, "'1' in sys.orig_argv[-3] and os.killpg(0, signal.SIGINT)"
    )
    process = start("baranov", *RUN, "--out", tmp_path / "out", "--workers", 2, **ctrl_c)
    assert process.wait(180) == 130
    log = (tmp_path / "log-0").read_text()
    assert log.endswith("Interrupted. Run the same command to resume.\n")
    assert "Traceback" not in log


def test_ctrl_c_stops_a_run_whose_rule_is_stuck(monkeypatch, tmp_path):
    """`interrupt_main` wakes no lock, just as Ctrl-C wakes none on Windows."""

    def interrupt():
        until(lambda: len(list(tmp_path.glob("held-*"))) == 2)
        _thread.interrupt_main()
        if not stopped.wait(60):
            for file in tmp_path.glob("hold-*"):
                file.unlink()

    monkeypatch.setenv("MEDDLE", str(tmp_path))
    for task in (0, 1):
        (tmp_path / f"hold-{task}").touch()
    stopped = threading.Event()
    threading.Thread(target=interrupt, daemon=True).start()
    assert command(*RUN, "--out", tmp_path / "out", "--workers", 2).status == 130
    stopped.set()
    assert (tmp_path / "hold-0").exists()
    assert not any(psutil.pid_exists(int(file.name[5:])) for file in tmp_path.glob("held-*"))


def test_workers_that_cannot_start_fail_no_cell(start, tmp_path):
    broken = at_start_of_workers(tmp_path, "os._exit(1)")
    words = [*RUN, "--replicates", 32, "--out", tmp_path / "out", "--workers", 2]
    assert start("baranov", *words, **broken).wait(180) == 1
    assert "workers die as soon as they start" in (tmp_path / "log-0").read_text()
    assert parts(tmp_path / "out") == []
    assert "is unfinished" in refusal("show", tmp_path / "out")


@posix
def test_workers_that_the_system_kills_fail_no_cell(start, tmp_path, unbroken):
    (tmp_path / "always-kill-4").touch()
    assert start("baranov", *RUN, "--out", tmp_path / "out", "--workers", 2).wait(180) == 1
    assert "the system killed a worker (SIGKILL)" in (tmp_path / "log-0").read_text()
    assert command(*RUN, "--out", tmp_path / "out", "--workers", 1).status == 0
    assert stored(tmp_path / "out") == unbroken


def test_a_dead_workers_task_is_run_again(start, tmp_path, unbroken):
    (tmp_path / "die-2").touch()
    assert start("baranov", *RUN, "--out", tmp_path / "out", "--workers", 2).wait(180) == 0
    assert "a worker died" in (tmp_path / "log-0").read_text()
    assert stored(tmp_path / "out") == unbroken


def test_replicates_that_always_kill_their_worker_fail_the_cell_and_do_not_vanish(start, tmp_path):
    (tmp_path / "always-die-4").touch()
    assert start("baranov", *RUN, "--out", tmp_path / "out", "--workers", 2).wait(180) == 1
    results = baranov.open_results(tmp_path / "out")
    assert results.cells()["error"].str.contains("worker died").all()
    assert (results.summary()["n"] == 0).all()


@pytest.mark.parametrize(("owner", "name"), [(np, "savez"), (tables._Table, "flush")])
def test_a_full_disk_is_named_and_the_folder_resumes(monkeypatch, tmp_path, unbroken, owner, name):
    real, calls = getattr(owner, name), []

    def filling(*arguments, **keywords):
        real(*arguments, **keywords)
        calls.append(1)
        if len(calls) == 3:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(owner, name, filling)
        reply = command(*RUN, "--out", tmp_path, "--workers", 1)
    assert reply.status == 1
    assert "No space left on device. Finished work is kept" in reply.err
    assert "is unfinished" in refusal("show", tmp_path)
    assert "Resuming" in command(*RUN, "--out", tmp_path, "--workers", 1).err
    assert stored(tmp_path) == unbroken
    assert not list(tmp_path.rglob("*.partial"))


def test_a_class_from_a_script_runs_on_several_workers(tmp_path):
    experiment = small(rule=None)
    script = tmp_path / "script.py"
    script.write_text(
        "import attrs, baranov\n"
        "@attrs.frozen\n"
        "class Mine(baranov.Rule):\n"
        "    share: float = 0.1\n"
        "    def advise(self, estimate, situation):\n"
        "        return baranov.Advice(quota=self.share * estimate.stock.spawning_biomass)\n"
        f"experiment = {experiment} | {{'rule': [Mine, Mine(0.2)]}}\n"
        "one, two = (baranov.run(experiment, workers=n).summary() for n in (1, 2))\n"
        "print(one.equals(two), list(two['rule.share'].unique()), two['n'].min())\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)
    assert done.stdout.replace("np.float64", "") == "True [(0.1), (0.2)] 6\n", done.stderr


def listening(pid):
    process = psutil.Process(pid)
    sockets = (s for p in (process, *process.children()) for s in p.net_connections())
    return {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN}


def dask_cannot_set_its_clock():
    """On Windows before Python 3.13 it waits for five equal readings, which Wine never gives."""
    if os.name != "nt" or sys.version_info >= (3, 13):
        return False
    return len({time.time() for _ in range(1000)}) > 200


def start_scheduler(start, tmp_path):
    """Its address, its process, and the command that starts a worker for it."""
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    address, local = f"tcp://127.0.0.1:{port}", [*LOCAL, "--no-dashboard"]
    scheduler = start("distributed.cli.dask_scheduler", "--port", port, *local)
    worker = ["distributed.cli.dask_worker", address, *local, "--no-nanny", "--nthreads", 1]
    worker += ["--local-directory", tmp_path]
    return address, scheduler, worker


@pytest.mark.skipif(dask_cannot_set_its_clock(), reason="Dask hangs on a clock as fine as Wine's")
def test_dask_gives_the_same_bits_though_a_worker_is_killed(start, tmp_path, unbroken):
    from distributed import Client

    address, scheduler, worker = start_scheduler(start, tmp_path)
    workers = {process.pid: process for process in (start(*worker), start(*worker))}
    with Client(address, timeout=120, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        (tmp_path / "hold-3").touch()
        process = start("baranov", *RUN, "--out", tmp_path / "out", "--scheduler", address)
        (held,) = until(lambda: list(tmp_path.glob("held-*")))
        workers[int(held.name.removeprefix("held-"))].kill()
        (tmp_path / "hold-3").unlink()
        assert process.wait(180) == 0, (tmp_path / "log-3").read_text()
        assert stored(tmp_path / "out") == unbroken

        other = tmp_path / "other" / "baranov_herring"
        shutil.copytree(ROOT / "plugins/baranov_herring", other)
        (other / "newer.py").write_text("NEWER = True\n")
        start(*worker, PYTHONPATH=str(other.parent))
        client.wait_for_workers(2, timeout=120)
        message = refusal(*RUN, "--out", tmp_path / "refused", "--scheduler", address)
        assert message.count("has another version of 'herring'") == 1
        assert not (tmp_path / "refused").exists()

        for member in client.nthreads():
            assert listening(client.run(os.getpid)[member]) == {"127.0.0.1"}
        assert listening(scheduler.pid) == {"127.0.0.1"}

        def pose_as_another_python():
            from distributed import versions

            versions.get_system_info = lambda: {"python": "3.99.0.final.0"}

        client.run(pose_as_another_python, workers=[member])
        message = refusal(*RUN, "--out", tmp_path / "refused", "--scheduler", address)
        assert message.startswith(f"Error: worker {member} has Python 3.99, not 3.")
        assert message.count("\n") == 1


def scenarios_of_every_kind(file):
    """Two tasks, each of which is one pass of 70 scenarios."""
    model = {
        "use": "herring",
        "draws": {"steepness": {"uniform": [0.5, 0.8]}},
        "changes": [{"what": "natural_mortality", "factor": {"each": [1.1, 1.3]}, "start": 3}],
        "fleets": [{"name": "trawl", "share": 0.7}, {"name": "seine", "share": 0.3}],
        "surveys": [{"name": "spring", "timing": 0.3}],
    }
    experiment = small(
        years=5,
        model=[model | {"first_year": year, "label": str(year)} for year in (2030, 2031)],
        assessment={"use": "lognormal-error", "bias": {"from": 0, "to": 0.34, "step": 0.01}},
        rule="meddled-by-calendar",
        predator={"use": "tuna", "acts": True},
        economics={"use": "herring-bait-market", "acts": True},
        signals=["catch", "spring_index"],
    )
    file.write_text(tomli_w.dumps(experiment), "utf-8")
    return ["run", file, "--registry", PLUGIN]


@pytest.mark.skipif(dask_cannot_set_its_clock(), reason="Dask hangs on a clock as fine as Wine's")
@pytest.mark.full
def test_scenarios_of_every_kind_give_the_same_bits_after_a_kill_and_on_dask(start, tmp_path):
    from distributed import Client

    words = scenarios_of_every_kind(tmp_path / "scenarios.toml")
    assert command(*words, "--out", tmp_path / "whole", "--workers", 1).status == 0
    whole = baranov.open_results(tmp_path / "whole").manifest
    assert (whole["tasks"], whole["counts"]["failed_cells"]) == (2, 0)

    (tmp_path / "hold-1").touch()
    process = start("baranov", *words, "--out", tmp_path / "out", "--workers", 2)
    until(lambda: list(tmp_path.glob("held-*")) and parts(tmp_path / "out"))
    workers = process.children(recursive=True)
    process.kill()
    until(lambda: all(map(gone, [process, *workers])))
    assert "Resuming: 1 of 2" in command(*words, "--out", tmp_path / "out", "--workers", 1).err
    assert stored(tmp_path / "out") == stored(tmp_path / "whole")

    address, _, worker = start_scheduler(start, tmp_path)
    (tmp_path / "hold-1").unlink()
    start(*worker)
    with Client(address, timeout=120, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=120)
    reply = command(*words, "--out", tmp_path / "dask", "--scheduler", address)
    assert reply.status == 0, reply.err
    assert stored(tmp_path / "dask") == stored(tmp_path / "whole")


def test_the_manuals_local_cluster_listens_on_this_machine_alone():
    lines = (ROOT / "docs/long-runs.md").read_text("utf-8").splitlines()
    commands = [line for line in lines if line.startswith("dask ")]
    assert len(commands) == 2
    assert all(" ".join(LOCAL) in line for line in commands)
