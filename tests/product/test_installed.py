"""Baranov as users get it: installed outside the checkout, in an environment of its own.

The environment borrows this one's third-party packages, but not its link to the checkout.
"""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from tests.support import ROOT


def call(*words, cwd, **environment):
    done = subprocess.run(
        list(map(str, words)),
        cwd=cwd,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


class Environment:
    def __init__(self, folder):
        self.folder = folder
        venv.create(folder / "env")
        paths = sysconfig.get_paths(
            "venv", vars={"base": folder / "env", "platbase": folder / "env"}
        )
        self.scripts, self.packages = Path(paths["scripts"]), Path(paths["purelib"])
        (self.packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    def __call__(self, program, *words, **environment):
        return call(self.scripts / program, *words, cwd=self.folder, **environment)

    def install(self, what):
        self(
            "python",
            "-m",
            "pip",
            "install",
            "--no-deps",
            "--no-build-isolation",
            "--ignore-installed",
            what,
        )


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    copy = tmp_path_factory.mktemp("source")
    for name in ("framework", "plugins"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "registry.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


@pytest.fixture(scope="module")
def wheel(source):
    pytest.importorskip("hatchling")
    call(sys.executable, "-m", "hatchling", "build", "--target", "wheel", cwd=source)
    return next(source.glob("dist/*.whl"))


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    environment = Environment(tmp_path_factory.mktemp("wheel"))
    environment.install(wheel)
    return environment


def test_the_wheel_holds_the_packages_and_nothing_else(wheel):
    tops = {
        name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist() if "dist-info" not in name
    }
    assert tops == {"baranov", *(path.parent.name for path in ROOT.glob("plugins/*/__init__.py"))}


def test_the_demo_and_its_report_run_from_the_wheel(installed):
    assert (
        str(installed.packages)
        in installed("python", "-c", "import baranov; print(baranov.__file__)").stdout
    )
    first = installed("baranov", "run", "demo", "--out", "out")
    assert "status-quo" in first.stdout
    assert first.stderr.count("Compiling") == 1
    assert "Compiling" not in installed("baranov", "run", "demo").stderr
    assert "report.html" in installed("baranov", "report", "out").stdout


def test_a_new_plugin_installs_passes_its_test_and_runs_by_name(installed):
    installed("baranov", "new-plugin", "my-rule", "--kind", "rule")
    installed.install("./my-rule")
    assert "1 passed" in installed("python", "-m", "pytest", "my-rule").stdout
    assert "passed" in installed("baranov", "check-plugin", "my-rule").stdout
    flags = ["--model", "herring", "--rule", "my-rule", "--metric", "yield", "--format", "json"]
    (row,) = json.loads(installed("baranov", "run", *flags, "--workers", 2).stdout)
    assert (row["rule"], row["n"]) == ("my-rule", 100)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
@pytest.mark.full
def test_the_demo_runs_from_a_git_url_even_where_nothing_can_be_cached(source, tmp_path):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init"], ["add", "."], [*author, "commit", "-m", "Test"]):
        call("git", *words, cwd=source)
    environment = Environment(tmp_path)
    environment.install(f"git+{source.as_uri()}")
    # Permissions do not stop an administrator, but a file in a cache folder's place stops anyone.
    for folder in list(environment.packages.rglob("__pycache__")):
        shutil.rmtree(folder)
        folder.touch()
    blocked = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(source / "LICENSE"))
    assert "status-quo" in environment("baranov", "run", "demo", **blocked).stdout
    assert not list(tmp_path.rglob("*.nbi"))


def test_help_imports_nothing_heavy():
    imported = call(sys.executable, "-X", "importtime", "-m", "baranov", "--help", cwd=ROOT).stderr
    modules = {line.rpartition("|")[2].strip() for line in imported.splitlines()}
    assert "typer" in modules
    assert not modules & {"numpy", "numba", "scipy", "pandas", "pyarrow", "matplotlib"}
