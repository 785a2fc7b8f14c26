"""Weights on operating models, against averages of the replicates made by hand."""

import gc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import baranov
from baranov.results import averaging
from baranov.results.grid import Grid
from tests.support import command, refusal, run, small

MODELS = [
    {"use": "herring", "label": "base"},
    {"use": "herring", "label": "poor: low", "productivity": "low", "growth": "fast"},
]
EXPERIMENT = small(
    model=MODELS,
    assessment={"use": "lognormal-error", "bias": {"each": [0, 0.6]}},
    rule={"use": "hockey-stick", "max_f": {"each": [0.5, 0.9, 0.91]}},
    replicates=20,
    weights=[{"where": "model=base", "weight": 3}, {"where": "assessment.bias>0", "weight": 0.5}],
)
WEIGHTS = [3, 1.5, 1, 0.5]
GIVEN = [([], WEIGHTS), (["model=poor: low:4", "bias=0:0"], [0, 1, 0, 4])]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run(EXPERIMENT, tmp_path_factory.mktemp("weights"))


def by_hand(results, weights, metric="yield"):
    """`(rule, replicate)`."""
    values = results.replicates(metric)[metric].to_numpy()
    return np.average(values.reshape(len(weights), -1, 20), axis=0, weights=weights)


def flags(texts):
    return [f"--weight={text}" for text in texts]


@pytest.mark.parametrize(("texts", "weights"), GIVEN)
@pytest.mark.parametrize("baseline", [False, True])
def test_show_averages_with_them_and_pairs_the_errors(results, texts, weights, baseline):
    words = ["show", results.folder, "--by=rule.max_f", "--metric=yield", "--format=json"]
    words += flags(texts) + ["--baseline=rule.max_f=0.5"] * baseline
    values = by_hand(results, weights)
    values = values - values[0] * baseline
    assert_allclose([row["mean"] for row in command(*words).json()], values.mean(axis=1))
    errors = [row["se"] for row in command(*words, "--statistic=se").json()]
    assert_allclose(errors, stats.sem(values, axis=1))
    assert "for the average over the cells" in command(*words[:3], "--statistic=se").out


def test_errors_are_the_same_when_few_cells_are_read_at_a_time(results, monkeypatch):
    monkeypatch.setattr(averaging, "MOST_VALUES", 3 * 20)
    errors = Grid(results).average_errors(["yield"])[0]
    assert_allclose(errors, stats.sem(by_hand(results, WEIGHTS), axis=1))


@pytest.mark.parametrize(("texts", "weights"), GIVEN)
def test_select_ranks_and_judges_by_them(results, texts, weights):
    values = by_hand(results, weights)
    ranked = values[np.argsort(-values.mean(axis=1))]
    options = {"maximize": "yield", "across": "average", "weights": texts or None}
    for errors in (1.95, 1.97):
        limit = ranked[0].mean() - errors * stats.sem(ranked[0])
        table = baranov.select(results, f"yield>={limit}", **options)
        assert table["borderline"][0] == (errors < 1.96)
    table = baranov.select(results, **options)
    assert_allclose(table["yield"], ranked.mean(axis=1))
    tied = [abs(stats.ttest_rel(ranked[0], other).statistic) <= 1.96 for other in ranked[1:]]
    assert list(table["tied_with_best"]) == [True, *tied]
    rows = command("select", results.folder, "--maximize=yield", "--format=json", *flags(texts))
    assert_allclose([row["yield"] for row in rows.json()], table["yield"])


def test_a_model_of_weight_0_must_still_meet_an_objective_for_every_model(results):
    usual = baranov.select(results, "ssb>=0")["ssb_worst"]
    for label in ("base", "poor: low"):
        assert baranov.select(results, "ssb>=0", weights={f"model={label}": 0})["ssb_worst"].equals(
            usual
        )


@pytest.mark.parametrize(("texts", "weights"), GIVEN)
def test_plots_use_them(results, texts, weights):
    values, options = by_hand(results, weights), {"weights": texts or None}
    axes = baranov.plot(results, "tradeoff", metrics=["yield", "ssb"], **options).axes[0]
    bars = np.array(axes.containers[0].lines[2][0].get_segments())[..., 0]
    assert_allclose(bars.mean(axis=1), values.mean(axis=1))
    assert_allclose(np.ptp(bars, axis=1) / 2, stats.sem(values, axis=1))
    for kind, wanted in (("box", values), ("differences", values - values[0])):
        lines = baranov.plot(results, kind, metrics="yield", **options).axes[0].lines
        diamonds = [line.get_xdata()[0] for line in lines if line.get_marker() == "D"]
        assert_allclose(diamonds, wanted.mean(axis=1))


def test_temporary_results_outlive_their_weighted_copy():
    weighted = run(small(model=MODELS))._weighted("model=base:2")
    gc.collect()
    assert len(weighted.summary()) == 6


def test_tuning_meets_the_weighted_target():
    one = EXPERIMENT | {"rule": "hockey-stick", "model": MODELS[0], "weights": "bias=0:4"}
    found = baranov.tune(
        one, vary="rule.max_f", between=(0.1, 0.9), target="yield_over_msy=0.6", workers=1
    )
    there = run(one, set={"rule.max_f": found.value, "metrics": ["yield_over_msy"]})
    values = by_hand(there, [4, 1], "yield_over_msy")[0]
    assert values.mean() == pytest.approx(0.6, abs=1e-3)
    assert found.se == pytest.approx(stats.sem(values))


@pytest.mark.parametrize(
    ("texts", "said"),
    [
        (["model=bass:3"], "no cell has model=bass"),
        (["model=base:0", "model!=base:0"], "weight of 0"),
        (["rule.max_f=0.5:2"], "not rules"),
        (["model=base"], "must end in a colon"),
        (["model=base:1,5"], "decimal point"),
        (["model=base:-1"], "at least 0"),
        (["model=base:nan"], "at least 0"),
        ([":2"], "needs a condition"),
        (["model=base:1e300", "bias=0:1e300"], "too large"),
    ],
)
def test_bad_weights_are_refused_before_any_work(results, tmp_path, texts, said):
    for words in (["show"], ["select"], ["report"], ["plot", "fan"]):
        assert said in refusal(words[0], results.folder, *words[1:], *flags(texts))
    with pytest.raises(baranov.InputError, match=said):
        baranov.run(EXPERIMENT | {"weights": texts}, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("text", ["model=base:3", '[{ where = "model=base", weight = 3 }]'])
def test_they_can_be_set(text):
    found = run(small(model=MODELS, years=1), set=f"weights={text}")
    assert found.manifest["experiment"]["weights"] == [{"where": "model=base", "weight": 3}]


def test_weights_that_can_have_no_effect_get_a_warning(results):
    assert "add --by" in command("show", results.folder, "--weight=model=base:2").err


@given(st.floats(0, 1), st.lists(st.floats(0.01, 100), min_size=1, max_size=6))
def test_equal_values_average_to_themselves_and_a_weight_of_0_hides_nan(value, weights):
    values = np.array([value] * len(weights) + [np.nan])
    assert averaging.average(values, np.array([*weights, 0])) == value
