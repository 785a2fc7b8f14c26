"""Metrics that are no mean over replicates, from the workers to the report."""

import shutil

import attrs
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import baranov
from baranov import testing
from baranov.engine import tasks
from baranov.experiment import design
from baranov.results.folder import Folder
from tests.support import ROOT, command, refusal, run, small, stored

PROB3 = {"use": "prob3", "threshold": 0.5, "over": "ssb_msy"}
RULES = {"use": "hockey-stick", "max_f": {"each": [0.6, 1.0, 1.4]}}
MEDIAN = {"use": "pooled_median", "signal": "catch"}
EXPERIMENT = small(years=25, replicates=60, rule=RULES, metrics=["yield", PROB3, MEDIAN])


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run(EXPERIMENT, tmp_path_factory.mktemp("pooled"))


@pytest.fixture(scope="module")
def worst_years(results):
    """`(cell, replicate)`: whether it is overfished in the cell's worst year."""
    data = results.trajectories()
    below = (data["spawning_biomass"] < 0.5 * data["ssb_msy"]).to_numpy()
    return np.array([cell[:, cell.mean(axis=0).argmax()] for cell in below], float)


@pytest.fixture
def split_tasks(monkeypatch):
    """Tasks have some of a cell's replicates, and the folder keeps only its excerpt."""
    monkeypatch.setattr(tasks, "_TASK_NANOSECONDS", 1)
    monkeypatch.setattr(design, "SMALL", dict.fromkeys(design.SMALL, 0))


def test_the_summary_has_its_value_and_error_and_no_spread(results, worst_years):
    summary, risks = results.summary("prob3"), worst_years.mean(axis=1)
    assert 0 < risks[0] < risks[1] < risks[2] < 1
    assert_array_equal(summary["mean"], risks)
    assert_allclose(summary["se"], np.sqrt(risks * (1 - risks) / 59))
    assert summary[["min", "median", "max"]].isna().all(axis=None)
    assert list(summary["n"]) == [60] * 3
    assert "no median of prob3" in command("show", results.folder, "--statistic", "median").err


def test_differences_are_paired_and_splits_are_refused_by_name(results, worst_years):
    paired, gaps = results.summary("prob3", baseline="rule.max_f=1"), worst_years - worst_years[1]
    assert_allclose(paired["mean"], gaps.mean(axis=1))
    assert_allclose(paired["se"], gaps.std(axis=1, ddof=1) / np.sqrt(60))
    assert paired["median"].isna().all()
    for metric, split in (("prob3", "yield"), ("yield", "prob3")):
        assert "split for prob3" in refusal(
            "show", results.folder, "--metric", metric, "--split", split
        )


def test_too_few_replicates_are_said_to_be(results):
    said = "metric prob3: too few replicates (60)"
    assert said in command("show", results.folder).err
    assert said in command("select", results.folder, "--require", "prob3<=0.5").err
    assert said in baranov.write_report(results).read_text("utf-8")
    assert baranov.check(EXPERIMENT, replicates=1000).warnings == []


@pytest.mark.parametrize("kind", ["tradeoff", "quartiles", "box", "differences"])
def test_plots_show_its_value_and_no_box(results, kind):
    axes = baranov.plot(results, kind, metrics=["prob3", "yield"]).axes[0]
    risks = results.summary("prob3")["mean"].to_numpy()
    drawn = np.concatenate([line.get_xdata() for line in axes.lines]).astype(float)
    wanted = {"differences": risks - risks[0], "tradeoff": risks[:1]}.get(kind, risks)
    assert np.isclose(wanted[:, None], drawn).any(axis=1).all()
    assert not any(
        patch.get_path().get_extents(patch.get_patch_transform()).width for patch in axes.patches
    )


@pytest.mark.usefixtures("split_tasks")
def test_the_bits_are_the_same_in_split_tasks_and_after_a_resume(results, tmp_path, monkeypatch):
    save = Folder.save

    def interrupted(folder, index, outcome):
        if index == 2:
            raise KeyboardInterrupt
        save(folder, index, outcome)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(Folder, "save", interrupted)
        run(EXPERIMENT, tmp_path)
    resumed = run(EXPERIMENT, tmp_path, workers=2)
    assert resumed.manifest["tasks"] == 4
    assert stored(tmp_path)["summary.parquet"] == stored(results.folder)["summary.parquet"]
    assert "replicates" in resumed.manifest["excerpt"]["tables"]
    assert resumed.replicates().equals(results.replicates())


@pytest.mark.usefixtures("split_tasks")
def test_what_was_not_kept_is_simulated_again_and_checked(results, monkeypatch):
    alone = run(EXPERIMENT | {"metrics": [PROB3, MEDIAN]})
    assert alone.replicates().equals(results.replicates(["prob3", "pooled_median"]))
    first = alone.trajectories("catch", replicates=5)
    assert first.equals(results.trajectories("catch", replicates=5))
    monkeypatch.setattr(type(baranov.create("prob3", threshold=1)), "pool", lambda *_: 0.999)
    with pytest.raises(baranov.InputError, match="does not give the stored results"):
        alone.trajectories("catch", replicates=5)


def test_a_block_of_cells_holds_a_bounded_number_of_years():
    rule = {"use": "hockey-stick", "max_f": {"from": 0.01, "to": 1, "step": 0.01}}
    large = EXPERIMENT | {"rule": rule, "replicates": 50_000}
    plan = tasks.TaskPlan(design.design(large, {}, baranov.catalog.catalog.current()))
    assert len(plan.cells(0)) * 50_000 * 2 * 25 <= tasks._MOST_VALUES


def test_the_worst_year_bars_a_rule_that_the_mean_year_allows(tmp_path):
    shutil.copy(ROOT / "tests" / "pinned" / "stocks" / "stock.toml", tmp_path)
    model = {"use": "stock-file", "path": str(tmp_path / "stock.toml")}
    experiment = {
        "years": 30,
        "replicates": 1000,
        "model": model | {"recruitment_sd": 0.6, "start_depletion": 0.5},
        "assessment": "perfect",
        "rule": {"use": "constant-catch", "catch": {"each": [0.7, 0.8, 0.9]}},
        "metrics": ["mean_yield", "p_overfished", PROB3],
    }
    found = run(experiment)
    by_mean = baranov.select(found, ["p_overfished<=0.05", "prob3<=1"], maximize="mean_yield")
    by_worst = baranov.select(found, "prob3<=0.05", maximize="mean_yield")
    assert by_mean["prob3_worst"][0] == pytest.approx(0.090, abs=0.0005)
    assert by_worst["rule.catch"][0] < by_mean["rule.catch"][0]


def test_a_rule_is_tuned_to_it():
    one = EXPERIMENT | {"rule": "hockey-stick"}
    found = baranov.tune(one, vary="rule.max_f", between=(0.3, 1.5), target="prob3=0.2", workers=1)
    there = run(one, set={"rule.max_f": found.value}).summary("prob3")
    assert (found.achieved, found.se) == pytest.approx((there["mean"][0], there["se"][0]))
    assert found.achieved == pytest.approx(0.2, abs=1 / 60)


@attrs.frozen
class PooledMean(baranov.PooledMetric):
    needs = ("catch",)

    def compute(self, signals):
        return signals["catch"]

    def pool(self, values):
        return values.mean()


def test_a_third_party_needs_only_pool_and_gets_a_jackknife_error():
    testing.check_component(PooledMean)
    ours, usual = run(small(replicates=20, metrics=[PooledMean, "mean_yield"])).summary().iloc
    # With a group for each replicate, the jackknife of a mean is its usual error.
    assert (ours["mean"], ours["se"]) == pytest.approx((usual["mean"], usual["se"]))
    values = np.random.default_rng(1).normal(size=(200, 1, 130))
    errors = [PooledMean().influence(sample).std(ddof=1) for sample in values]
    assert np.mean(errors) == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize("split", [False, True])
def test_a_pool_that_raises_fails_only_its_own_cells(split, request):
    @attrs.frozen
    class Fussy(PooledMean):
        def pool(self, values):
            return 1 / float(values.sum())

    if split:
        request.getfixturevalue("split_tasks")
    rule = {"use": "constant-f", "f": {"each": [0, 1]}}
    found = baranov.run(small(rule=rule, metrics=["yield", Fussy], replicates=20), workers=1)
    assert "metric 'fussy': ZeroDivisionError" in found.cells()["error"][0]
    assert list(found.summary()["n"]) == [0, 0, 20, 20]


def test_the_contract_refuses_a_pool_that_favours_a_replicate():
    @attrs.frozen
    class First(PooledMean):
        def pool(self, values):
            return values[:, 0].mean()

    with pytest.raises(testing.ContractError, match="order of the replicates"):
        testing.check_component(First)
