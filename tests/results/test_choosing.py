"""The Pareto front, selection and tuning, against brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import baranov
from baranov.results.grid import pareto_front
from tests.support import command, refusal, run, small

coordinate = st.integers(0, 5).map(float) | st.just(np.nan)


@given(st.lists(st.tuples(coordinate, coordinate), min_size=1, max_size=25))
def test_the_front_is_the_points_that_none_beats(points):
    def beaten(x, y):
        return any(a >= x and b >= y and (a, b) != (x, y) for a, b in points)

    expected = [not np.isnan(x + y) and not beaten(x, y) for x, y in points]
    assert list(pareto_front(*np.array(points).T)) == expected


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    rule = {
        "use": "hockey-stick",
        "max_f": {"from": 0.2, "to": 1.6, "step": 0.2},
        "upper": {"each": [0.5, 0.55, 1.5]},
    }
    assessment = {"use": "lognormal-error", "bias": {"each": [0, 0.6]}}
    experiment = small(rule=rule, assessment=assessment, years=40, replicates=30)
    return run(experiment, tmp_path_factory.mktemp("choosing"))


@given(st.floats(0, 0.5), st.floats(1e5, 4e5), st.sampled_from(["every", "average"]))
def test_selection_equals_a_search_of_the_summary(results, risk, biomass, across):
    expected = {}
    for key, rows in results.summary().groupby(["rule.max_f", "rule.upper"]):
        means = {name: part["mean"].to_numpy() for name, part in rows.groupby("metric")}
        judged = means if across == "every" else {name: v.mean() for name, v in means.items()}
        if np.all(judged["p_overfished"] <= risk) and np.all(judged["ssb"] > biomass):
            expected[key] = means["yield"].mean()
    require = [f"p_overfished<={risk}", f"ssb > {biomass}"]
    chosen = baranov.select(results, require, maximize="yield", across=across)
    chosen = chosen[chosen["meets"]]
    ranked = sorted(expected, key=expected.get, reverse=True)
    assert list(zip(chosen["rule.max_f"], chosen["rule.upper"], strict=True)) == ranked


def test_ties_are_those_that_a_paired_test_cannot_separate(results):
    chosen = baranov.select(results, maximize="yield")
    values = results.replicates("yield")["yield"].to_numpy().reshape(2, 24, 30).mean(axis=0)
    ranked = values[np.argsort(-values.mean(axis=1))]
    tied = [abs(stats.ttest_rel(ranked[0], other).statistic) <= 1.96 for other in ranked[1:]]
    assert list(chosen["tied_with_best"]) == [True, *tied]
    assert 0 < sum(tied) < 23


def test_if_no_rule_qualifies_the_nearest_are_shown(results):
    reply = command("select", results.folder, "--require", "ssb>=1e7", "--format", "csv")
    assert "No rule meets" in reply.err
    first = reply.rows()[0]
    assert (first["rule.max_f"], first["rule.upper"], first["meets"]) == ("0.2", "1.5", "False")
    assert "Did you mean 'ssb'" in refusal("select", results.folder, "--require", "sbb>=1")
    assert "0.1 or 10%" in refusal("select", results.folder, "--require", "p_overfished<=10")
    assert "one metric" in refusal("select", results.folder, "--maximize=ssb", "--maximize=yield")
    assert "decimal point" in refusal("select", results.folder, "--require", "ssb>=0,1")


TUNED = small(years=40, replicates=50, metrics=["p_overfished"])


def test_tuning_finds_the_crossing_of_a_fine_sweep_and_checks_it_afresh():
    found = baranov.tune(TUNED, vary="rule.max_f", between=(0.1, 1.5), target="p_overfished=0.1")
    sweep = run(TUNED, set={"rule.max_f": {"from": 0.1, "to": 1.5, "step": 0.005}}).summary()
    assert found.value == pytest.approx(sweep["rule.max_f"][sweep["mean"] >= 0.1].min(), abs=0.005)
    assert found.achieved == pytest.approx(0.1, abs=0.001)
    assert found.fresh == run(TUNED, seed=2, set={"rule.max_f": found.value}).summary()["mean"][0]


def test_a_whole_number_is_tuned_to_the_nearest():
    found = baranov.tune(TUNED, vary="rule.interval", between=(1, 20), target={"yield_iav": 0.2})
    assert found.value == round(found.value)
    assert found.tried[0][0] == 1
    assert abs(found.achieved - 0.2) == min(abs(metric - 0.2) for _, metric in found.tried)


def test_a_target_out_of_reach_is_said_to_be():
    words = ["tune", "demo", "--years", 20, "--between", 0.1, 0.2, "--target", "p_overfished=0.9"]
    reply = command(*words, "--vary", "status-quo.max_f", "--format", "json")
    assert reply.status == 1
    assert "out of reach" in reply.err
    assert '"value": null' in reply.out
    assert "--vary status-quo.max_f" in refusal(*words, "--vary", "rule.max_f")
