"""A folder away from its inputs and plugins, and pictures that agree with its tables."""

import hashlib
import json
import pickletools
import shutil
from pathlib import Path

import attrs
import numpy as np
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import interp1d

import baranov
from baranov.catalog.catalog import current
from baranov.engine import excerpt, executors
from baranov.engine.tasks import TaskPlan
from baranov.experiment import design
from baranov.report.plots import KINDS
from baranov.results import featured
from tests.report.reading import data, page, section
from tests.support import ROOT, command, refusal, run, small

STOCK = (ROOT / "tests/product/stock.toml").read_text()
PLUGIN = """
import os, attrs, baranov
@attrs.frozen
class Share(baranov.Rule):
    name = "share"
    share: float = baranov.number(0.1, help="")
    def advise(self, estimate, situation):
        share = self.share * float(os.environ.get("FACTOR", 1))
        return baranov.Advice(quota=share * estimate.stock.spawning_biomass)
"""
EXPERIMENT = """
years = 8
replicates = 5
metrics = ["yield", "ssb", "yield_iav"]
model = { use = "stock-file", path = { each = ["cod.toml", "hake.toml"] }, recruitment_sd = 0.4 }
assessment = "lognormal-error"
rule = { use = "share", share = { from = 0.02, to = 0.4, step = 0.02 } }
"""


@pytest.fixture
def too_large(monkeypatch):
    monkeypatch.setattr(design, "SMALL", {"replicates": 0, "trajectories": 0})


@pytest.fixture
def project(tmp_path, too_large, monkeypatch):
    """A study with its own stocks and rule, whose results have room for only some cells."""
    monkeypatch.setattr(excerpt, "_MOST_VALUES", 2500)
    folder = tmp_path / "project"
    folder.mkdir()
    texts = {"e.toml": EXPERIMENT, "share.py": PLUGIN, "cod.toml": STOCK}
    for name, text in (texts | {"hake.toml": STOCK.replace("120000", "60000")}).items():
        (folder / name).write_text(text, newline="\n")
    assert command(*running(folder)).status == 0
    return folder


def running(project):
    registry = ["--registry", project / "share.py"]
    return ["run", project / "e.toml", "--out", project / "out", "--workers", 1, *registry]


def opened(project):
    return baranov.open_results(project / "out", registry=project / "share.py")


def pictures(text):
    """What the page draws year by year, and the rules' shapes."""
    return data(text)["years"] and (data(text)["years"], data(text)["shapes"])


def test_results_without_their_inputs_or_plugins_give_the_report_and_every_plot(project, tmp_path):
    at_home = pictures(page(opened(project)))
    sent = shutil.move(project / "out", tmp_path / "sent")
    shutil.rmtree(project)
    assert baranov.open_results(sent).manifest["tables"] == ["summary", "cells"]
    assert (len(at_home[0]["rules"]), len(at_home[0]["pasts"]), len(at_home[1])) == (20, 2, 4)
    assert "share: 0.3." in section(page(sent), "rules")
    assert pictures(page(sent)) == at_home
    years, _ = pictures(page(sent, metrics=["yield_iav"], where="model.path=hake.toml"))
    assert years["scenarios"] == [1]
    for kind in KINDS:
        assert command("plot", sent, kind).status == 0
    assert "Only the 8 of 40 cells" in baranov.plot(sent, "box").get_suptitle()
    assert "without their input files" in refusal("plot", sent, "fan", "--signal", "recruits")


@pytest.mark.parametrize("cost", [20, 1e7])
def test_the_excerpt_is_what_the_run_would_have_kept(tmp_path, monkeypatch, cost):
    monkeypatch.setattr(type(baranov.create("hockey-stick")), "cost", cost)
    rule = {"use": "hockey-stick", "max_f": {"each": [0.3, 0.9]}}
    experiment = small(rule=rule, replicates=210 if cost == 20 else 40, years=4)
    kept = run(experiment)
    monkeypatch.setattr(design, "SMALL", {"replicates": 0, "trajectories": 0})
    run(experiment, tmp_path)
    for name, chosen in (("replicates", None), ("trajectories", [("replicate", "<=", 200)])):
        tables = (
            pq.read_table(kept.folder / f"{name}.parquet", filters=chosen).to_pandas(),
            pq.read_table(tmp_path / f"excerpt/{name}.parquet").to_pandas(),
        )
        assert_array_equal(*(table.sort_values(list(table.columns[:3])) for table in tables))


def test_the_excerpt_is_the_same_on_two_workers(project):
    def files():
        return {file.name: file.read_bytes() for file in project.glob("out/excerpt/*")}

    first = files()
    assert command(*running(project), "--overwrite", "--workers", 2).status == 0
    assert (len(first), files()) == (5, first)


def test_a_changed_rule_changes_no_picture_and_gives_no_new_values(project, monkeypatch):
    monkeypatch.setattr(featured, "_MOST_CELLS", 8)
    assert command(*running(project), "--overwrite").status == 0
    before = pictures(page(opened(project)))
    monkeypatch.setenv("FACTOR", "0.5")
    results = opened(project)
    assert pictures(page(results)) == before
    other = {"cell": min(set(range(20)) - set(results.manifest["excerpt"]["cells"]))}
    for ask in (results.replicates, results.trajectories):
        with pytest.raises(baranov.InputError, match="does not give the stored results"):
            ask(where=other)
    text = page(results, where=other)
    assert (text.count("Not drawn"), pictures(text)) == (1, None)


def test_a_renamed_project_with_other_line_ends_is_the_same_experiment(project, tmp_path):
    expected = opened(project).trajectories("recruits")
    renamed = project.rename(tmp_path / "renamed")
    for name in ("cod.toml", "share.py"):
        (renamed / name).write_text((renamed / name).read_text(), newline="\r\n")
    assert opened(renamed).trajectories("recruits").identical(expected)
    assert "already holds these results" in command(*running(renamed)).err
    again = run(opened(renamed).manifest["experiment"], registry=renamed / "share.py")
    assert again.summary().equals(opened(renamed).summary())


def test_a_folder_holds_no_absolute_path(project):
    results = opened(project)
    texts = [page(results), (project / "out/manifest.json").read_text(), results.cells().to_csv()]
    assert not any(project.parent.name in text for text in texts)
    assert list(results.cells()["model.path"].unique()) == ["cod.toml", "hake.toml"]
    assert len(results.cells({"model.path": project / "hake.toml"})) == 20


def test_format_1_finds_its_moved_inputs_by_their_old_digests(project):
    file, cod = project / "out/manifest.json", STOCK.replace("\n", "\r\n").encode()
    manifest = json.loads(file.read_text().replace("../", "C:\\\\Users\\\\ann\\\\study\\\\"))
    manifest["files"]["C:\\Users\\ann\\study\\cod.toml"] = hashlib.sha256(cod).hexdigest()
    del manifest["excerpt"], manifest["descriptions"]
    file.write_text(json.dumps(manifest | {"format_version": 1}))
    assert len(pictures(page(opened(project)))[0]["pasts"]) == 2


@pytest.mark.parametrize("kept", [["replicates", "trajectories"], ["replicates"], []])
def test_format_1_is_never_drawn_from_code_that_gives_other_values(tmp_path, monkeypatch, kept):
    old = shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "old")
    manifest = json.loads((old / "manifest.json").read_text())
    (old / "manifest.json").write_text(
        json.dumps(manifest | {"tables": ["summary", "cells", *kept]})
    )
    assert "what happened" not in baranov.plot(old, "rules").axes[0].get_title("left")

    rule = type(baranov.create("hockey-stick"))
    monkeypatch.setattr(rule, "advise", lambda *_: baranov.Advice(quota=1000))
    if "trajectories" in kept:
        assert "what happened" in baranov.plot(old, "rules").axes[0].get_title("left")
    else:
        reply = command("report", old)
        assert "the report lacks its yearly pictures" in reply.err
        assert (old / "report.html").read_text("utf-8").count("does not give the stored") == 1
    assert "does not give the stored" in refusal("plot", old, "fan", "--signal", "recruits")


def test_a_rule_that_fails_outside_its_table_is_drawn_as_it_turned_out(tmp_path):
    @attrs.frozen
    class Table(baranov.Rule):
        def advise(self, estimate, situation):
            points, stock = estimate.reference_points, estimate.stock
            share = interp1d([0.05, 1, 20], [0, 1, 1])(stock.spawning_biomass / points.ssb_msy)
            return baranov.Advice(quota=stock.catch_at(0.8 * share * points.f_msy))

    for out in (None, tmp_path):
        results = run(small(rule=[Table, "constant-f"], assessment="perfect"), out)
        assert [shape["rule"] for shape in pictures(page(results))[1]] == [1]
        table, constant = baranov.plot(results, "rules").axes[0].lines[:2]
        assert len(table.get_xdata()) == 12
        assert_allclose(constant.get_ydata(), 1, rtol=1e-6)


def test_a_rule_with_random_numbers_of_its_own_keeps_its_results(tmp_path, too_large, caplog):
    @attrs.frozen
    class Unseeded(baranov.Rule):
        def advise(self, estimate, situation):
            return baranov.Advice(quota=np.random.default_rng().uniform(0, 1000))

    assert len(run(small(rule=Unseeded), tmp_path).summary()) == 3
    assert "draws random numbers of its own" in caplog.text


@pytest.mark.parametrize(
    "setting",
    [
        {"model.path": "cod.toml"},
        {"model.path": {"each": [Path("cod.toml")]}},
        {"model": {"use": "stock-file", "path": "cod.toml"}},
        "model.path=cod.toml",
        'model.path={ each = ["cod.toml"] }',
    ],
)
def test_a_file_that_is_set_is_sought_in_the_working_folder_first(
    tmp_path, monkeypatch, caplog, setting
):
    monkeypatch.chdir(tmp_path)
    Path("proj").mkdir()
    Path("proj/e.toml").write_text('years = 1\nmodel = "stock-file"\nrule = "constant-f"')
    for file in (Path("proj/cod.toml"), Path("cod.toml")):
        assert "also beside the experiment" not in caplog.text
        file.write_text(STOCK)
        results = run("proj/e.toml", set=setting, replicates=1)
        assert list(results.manifest["files"]) == [str(file.resolve())]
    assert "also beside the experiment" in caplog.text


def test_a_task_holds_no_path_of_one_system():
    file = ROOT / "tests/product/stock.toml"
    made = design.design(small(model={"use": "stock-file", "path": file}), {}, current())
    task = executors.pickled(TaskPlan(made), 0)
    words = [str(value) for _, value, _ in pickletools.genops(task)]
    assert not {"PosixPath", "WindowsPath"} & set(words)
    assert list(executors.perform_pickled(task)["errors"]) == [""]
