import csv
import json
import shutil
from pathlib import Path

import openpyxl
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import baranov
from baranov.experiment import design
from tests.support import command, refusal, run, small, stored

QUICK = ["run", "demo", "--years", 5, "--replicates", 3]


def test_another_experiment_is_refused_with_the_difference_and_nothing_is_lost(tmp_path):
    assert command(*QUICK, "--out", tmp_path).status == 0
    (tmp_path / "notes.txt").write_text("mine")
    before = stored(tmp_path)
    message = refusal(*QUICK, "--out", tmp_path, "--set", "status-quo.max_f=0.5", "--seed", 2)
    assert "seed was 1, and is now 2" in message
    assert "rule.1.max_f was 0.9, and is now 0.5" in message
    assert "already holds" in command(*QUICK, "--out", tmp_path).err
    assert stored(tmp_path) == before
    assert command(*QUICK, "--out", tmp_path, "--seed", 2, "--overwrite").status == 0
    assert stored(tmp_path) != before
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_changed_plugin_or_input_file_is_refused(tmp_path):
    plugin, data = tmp_path / "mine.py", tmp_path / "quota.txt"
    data.write_text("100")
    plugin.write_text(
        "import attrs, baranov\n"
        "@attrs.frozen\n"
        "class Mine(baranov.Rule):\n"
        "    name = 'mine'\n"
        "    file: object = baranov.path(help='')\n"
        "    def advise(self, estimate, situation):\n"
        "        return baranov.Advice(quota=float(self.file.read_text()))\n"
    )
    (tmp_path / "e.toml").write_text(
        'model = "herring"\nrule = { use = "mine", file = "quota.txt" }'
    )
    words = ["run", tmp_path / "e.toml", "--registry", plugin, "--out", tmp_path / "out"]
    assert command(*words).status == 0
    data.write_text("200")
    assert "quota.txt was" in refusal(*words)
    data.write_text("100")
    plugin.write_text(plugin.read_text().replace("float", "int"))
    assert "versions.mine was" in refusal(*words)


def test_values_that_were_not_kept_are_simulated_again_to_the_bit(tmp_path, monkeypatch):
    rule = {"use": "hockey-stick", "max_f": {"each": [0.3, 0.6, 0.9]}}
    experiment = small(rule=rule, model={"use": "herring", "growth": {"each": ["slow", "fast"]}})
    kept = run(experiment)
    monkeypatch.setattr(design, "SMALL", {"replicates": 0, "trajectories": 0})
    run(experiment, tmp_path)
    assert stored(tmp_path).keys() == {"summary.parquet", "cells.parquet"}
    bare = baranov.open_results(tmp_path)
    assert bare.summary().equals(kept.summary())
    for method, names in (("replicates", ["ssb", "yield"]), ("trajectories", ["f", "catch"])):
        again, first = (getattr(r, method)(names, "max_f!=0.6") for r in (bare, kept))
        assert again.identical(first)
    assert bare.trajectories("recruits", replicates=2)["recruits"].shape == (6, 2, 12)
    assert "replicates" in run(experiment | {"keep": ["replicates"]}).manifest["tables"]


def test_the_summary_is_the_same_in_parquet_csv_json_and_xarray(tmp_path):
    results = run("demo", tmp_path, years=5, replicates=3)
    rows = command("show", tmp_path, "--format", "csv").rows()
    records = command("show", tmp_path, "--format", "json").json()
    assert records == pq.read_table(tmp_path / "summary.parquet").to_pylist()
    assert list(rows[0]) == list(records[0])
    assert [float(row["mean"]) for row in rows] == [record["mean"] for record in records]
    data = results.to_xarray().set_xindex("rule")
    assert data["p_overfished"].attrs["units"] == "share of years"
    assert data["yield_over_msy"].sel(rule="status-quo", statistic="mean") == records[0]["mean"]


def test_paired_differences_and_splits_equal_those_of_the_replicates():
    rule = {"use": "hockey-stick", "max_f": {"each": [0.5, 1]}, "interval": {"each": [1, 3]}}
    results = run(small(rule=rule, replicates=30, metrics=["yield", "assessment_bias"]))
    catch, bias = (values.to_numpy() for values in results.replicates().values())
    paired = results.summary("yield", baseline="rule.max_f=0.5")
    assert_allclose(paired["mean"], (catch - catch[[0, 1, 0, 1]]).mean(axis=1))
    one = results.summary("yield", baseline={"max_f": 1, "interval": 3})
    assert_allclose(one["se"], (catch - catch[3]).std(axis=1, ddof=1) / 30**0.5)
    halves = results.summary("yield", "cell=2", split="assessment_bias")
    assert_allclose(halves["mean"], [catch[2][bias[2] < 0].mean(), catch[2][bias[2] >= 0].mean()])
    with pytest.raises(baranov.InputError, match="does not pick one rule"):
        results.summary(baseline="rule=hockey-stick")


def test_the_table_is_short_for_many_cells_and_can_be_grouped(tmp_path):
    rule = {"use": "hockey-stick", "max_f": {"from": 0.01, "to": 2, "step": 0.01}}
    results = run(small(rule=rule | {"interval": {"each": [1, 2]}}), tmp_path)
    assert len(command("show", tmp_path).out.splitlines()) < 12
    grouped = command("show", tmp_path, "--by", "interval", "--metric", "ssb", "--format", "json")
    means = results.summary("ssb").groupby("rule.interval")["mean"].mean()
    assert_allclose([row["mean"] for row in grouped.json()], means)
    assert "The values there are: 1, 2" in refusal("show", tmp_path, "--where", "interval=7")


def test_labels_stay_text_in_a_spreadsheet(tmp_path):
    labels = ["=1+1", "@SUM(A1)", "-2", '[bold]três, "x"']
    run(
        small(rule=[{"use": "constant-f", "label": label} for label in labels], metrics=["ssb"]),
        tmp_path,
    )
    for name in ("a.csv", "a.xlsx"):
        assert command("show", tmp_path, "--out", tmp_path / name).status == 0
    assert (tmp_path / "a.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["rule"] for row in csv.DictReader(file)] == [
            "'=1+1",
            "'@SUM(A1)",
            "'-2",
            labels[3],
        ]
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx").active["C"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(label, "s") for label in labels]
    assert labels[3] in command("show", tmp_path).out


@pytest.fixture
def format_1(tmp_path):
    return shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "old")


def test_a_folder_of_format_1_opens_whole(format_1):
    results = baranov.open_results(format_1)
    summary = results.summary("yield")
    assert list(summary["rule.max_f"].fillna(0)) == [0.5, 1, 0]
    assert_allclose(summary["mean"], results.replicates()["yield"].mean("replicate"))
    catch = results.trajectories()["catch"]
    assert_array_equal(catch.sel(year=[2, 3, 4]).median("year"), results.replicates()["yield"])
    assert command("report", format_1).status == 0
    assert run(results.manifest["experiment"]).summary().shape == results.summary().shape


def test_a_newer_or_damaged_folder_is_named(format_1):
    (format_1 / "summary.parquet").write_bytes(b"PAR1")
    assert "summary.parquet' is missing or damaged" in refusal("show", format_1)
    (format_1 / "manifest.json").write_text(json.dumps({"format_version": 99}))
    assert "Upgrade Baranov" in refusal("show", format_1)
