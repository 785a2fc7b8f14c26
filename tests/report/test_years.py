"""What the report holds year by year, against the assessment's file and the metrics."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import baranov
from baranov.engine import excerpt
from baranov.experiment import design
from baranov.results import featured, yearly
from tests.report.reading import data, future, page, section, unpacked
from tests.support import ROOT, run, small

FLEETS = [{"name": "trawl", "share": 0.7}, {"name": "line"}]


def test_the_history_is_the_assessments_and_moves_with_the_results(tmp_path):
    file = shutil.copy(ROOT / "plugins/baranov_midatlantic/data/scup.csv", tmp_path)
    table, model = pd.read_csv(file), {"use": "stock-file", "path": file}
    run(small(model=model, years=3, replicates=2), tmp_path / "out")
    (tmp_path / "scup.csv").unlink()
    text = page(tmp_path / "out")
    years = data(text)["years"]
    assert years["firstYears"] == [2015]
    assert_allclose(
        unpacked(years["pasts"]["0"]["f"]["median"]),
        table.groupby("year")["fishing_mortality"].max(),
        1e-6,
    )
    assert "as assessed for 1984 to 2014" in section(text, "scenarios")


def test_the_pictures_agree_with_the_tables():
    metrics = ["p_kobe_green", "p_overfishing", "p_below_ssb_msy", "mean_yield"]
    rule = {"use": "constant-f", "f": {"each": [0.8, 1, 1.3]}}
    model = {"use": "herring", "implementation_variance": {"each": [0, 0.1]}}
    results = run(small(model=model, rule=rule, metrics=metrics))
    text, means = page(results), results.summary()["mean"].to_numpy().reshape(2, 3, 4)
    green, edge, yellow, orange, red = (future(text, name, "mean") for name in yearly.KOBE)
    drawn = [green, orange + red, yellow + red, future(text, "catch", "mean")]
    assert_allclose(np.stack(drawn, axis=-1).mean(axis=2), means, rtol=1e-5, atol=1e-6)
    assert_allclose(green + edge + yellow + orange + red, 1, rtol=1e-6)
    assert edge[0, 1].any()
    series = results.trajectories("spawning_biomass")["spawning_biomass"].to_numpy()
    assert_allclose(
        future(text, "spawning_biomass", "q05").reshape(6, -1), np.quantile(series, 0.05, 1), 1e-6
    )


@pytest.mark.parametrize(
    ("model", "rule", "parts"),
    [({"use": "herring", "fleets": FLEETS}, "constant-f", 2), ("two-sector-scup", "p-star", 4)],
)
def test_the_fleets_catches_add_up(model, rule, parts):
    text = page(run(small(model=model, rule=rule, years=3, replicates=2)))
    fleets = [future(text, name, "mean") for name in data(text)["years"]["fleets"]]
    assert len(fleets) == parts
    assert_allclose(sum(fleets), future(text, "catch", "mean"), rtol=1e-5)


def test_a_fleets_landings_are_not_stacked_on_its_catch():
    signals = ["a_catch", "a_landings", "a_dead_discards", "b_landings", "observed_catch"]
    assert yearly.of_fleets(signals) == ["a_catch", "b_landings"]


def test_every_cell_is_stored_though_its_trajectories_are_not(tmp_path, monkeypatch):
    rule = {"use": "constant-f", "f": {"each": [0.5, 1]}}
    experiment = small(model={"use": "herring", "growth": {"each": ["slow", "fast"]}}, rule=rule)
    whole = data(page(run(experiment)))["years"]
    run(experiment | {"signals": ["recruits"]}, tmp_path / "other signals")
    monkeypatch.setattr(design, "SMALL", {"replicates": 10**6, "trajectories": 0})
    monkeypatch.setattr(excerpt, "_MOST_VALUES", 1)
    assert len(run(experiment, tmp_path / "large").manifest["excerpt"]["cells"]) == 2
    monkeypatch.setattr(type(baranov.create("constant-f")), "advise", None)
    for name in ("other signals", "large"):
        assert data(page(tmp_path / name))["years"] == whole


def test_of_a_large_sweep_it_holds_a_few_rules_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(featured, "_MOST_CELLS", 20)
    rule = {"use": "constant-f", "f": {"from": 0.02, "to": 2, "step": 0.02}}
    objectives = {"require": "p_overfished<=0.1", "maximize": "yield"}
    results = run(small(rule=rule, objectives=objectives), tmp_path)
    text, best = page(results), baranov.select(results)["rule.f"][0]
    held = data(text)["years"]["rules"]
    assert f"yearly values of {len(held)} of the 100 rules" in text
    assert round(best / 0.02) - 1 in held
    assert f"It fishes at {100 * best:g}% of F_MSY" in section(text, "rules")
    text = page(results, where="rule.f=0.04")
    assert data(text)["years"]["rules"] == [1]
    assert "It fishes at 4% of F_MSY" in section(text, "rules")


def test_format_1_gets_words_and_a_history_only_while_its_components_are_here(tmp_path):
    old = shutil.copytree(ROOT / "tests/results/format_1", tmp_path / "old")
    text = page(old)
    assert "It fishes at 50% of F_MSY" in section(text, "rules")
    assert list(data(text)["years"]["pasts"]) == ["0"]
    manifest = json.loads((old / "manifest.json").read_text())
    manifest["experiment"]["rule"][0]["use"] = "gone"
    (old / "manifest.json").write_text(json.dumps(manifest))
    moved = page(old)
    assert "It uses gone. max_f is 0.5 or 1" in section(moved, "rules")
    assert data(moved)["years"] == data(text)["years"] | {"pasts": {}}
    assert section(moved, "summary") == section(text, "summary")
