"""The summary in words, against SciPy's tests on the replicates and against `select`."""

import re

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import baranov
from baranov.experiment import design
from baranov.report.phrases import Measure, number
from baranov.results import featured
from baranov.results.estimates import Evidence
from baranov.results.grid import Grid
from baranov.results.verdicts import Verdict, judge
from tests.report.reading import data, page, section
from tests.support import Broken, command, refusal, run, small

POOR = [{"what": "recruitment", "factor": 0.6, "start": 1}]
EXPERIMENT = small(
    years=20,
    replicates=30,
    model=[
        {"use": "herring", "label": "base", "first_year": 2025, "status_against": "initial"},
        {"like": "base", "label": "poor", "changes": POOR},
    ],
    rule=[
        {"use": "constant-f", "label": label, "f": f}
        for label, f in {"light": 0.1, "medium": 0.35, "twin": 0.35, "heavy": 0.9}.items()
    ],
    metrics=[
        {"use": "mean_yield", "label": "soon", "window": [1, 3]},
        "mean_yield",
        "p_closed",
        "p_overfishing",
        "p_overfished",
    ],
    weights="model=base:3",
)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run(EXPERIMENT, tmp_path_factory.mktemp("findings"))


def replicates(results, metric):
    """`(scenario, rule, replicate)`."""
    return results.replicates(metric)[metric].to_numpy().reshape(2, 4, -1)


def summary(results, **options):
    return section(page(results, **options), "summary")


def test_it_leads_with_long_term_yield_against_risk_to_the_stock(results):
    assert featured.axes(results, ()) == ["mean_yield", "p_overfished"]
    catch, risk = (
        np.average(replicates(results, name).mean(axis=2), axis=0, weights=[3, 1])
        for name in ("mean_yield", "p_overfished")
    )
    text = summary(results)
    assert "4 harvest rules were tested in 2 scenarios" in text
    assert "for 2025 to 2044" in text
    most = f"{round(catch[3], -2):,.0f} t, and its risk is {risk[3]:.0%}"
    assert f"“heavy” has the highest yield, {most}" in text
    assert "“light” has the lowest risk" in text
    assert "the highest risk is in “poor”" in text
    assert "recommends no rule" in text
    assert not re.search("best|qualif", text)


@pytest.mark.parametrize("view", [0, 1, "average", "worst"])
def test_rules_are_told_apart_as_by_a_paired_t_test(results, view):
    values, evidence = replicates(results, "soon"), Evidence(Grid(results))
    worst = values[values.mean(axis=2).argmin(axis=0), range(4)]
    values = {"average": np.average(values, 0, [3, 1]), "worst": worst} | dict(enumerate(values))
    found = evidence.of_rules("soon", view)
    assert_allclose(found.margin, stats.sem(values[view], axis=1) * stats.t.ppf(0.975, 29))
    test = stats.ttest_rel(values[view][0], values[view][1])
    reach = np.ptp(test.confidence_interval()) / 2
    for share in (0.99, 1.01):
        moved = attrs.evolve(found, mean=found.mean[0] + np.array([0, share * reach, 0, 0]))
        assert moved.apart_from(0)[1] == (share > 1)
    assert list(found.level_with(1)) == [2]


def test_without_replicates_no_more_differences_are_called_real(results, monkeypatch):
    monkeypatch.setattr(design, "SMALL", {"replicates": 0, "trajectories": 0})
    close = small(rule={"use": "constant-f", "f": {"each": [0.5, 0.51]}})
    assert "were not kept, so rules are compared by adding" in page(unkept := run(close))
    assert "differences in yield" in summary(unkept)
    assert "has the highest yield" not in summary(unkept)
    assert "“f=0.51” has the highest yield" in summary(run(close | {"keep": "replicates"}))


def test_rules_that_differ_only_by_luck_are_seldom_called_different():
    @attrs.frozen
    class Lucky(baranov.Metric):
        needs, better, stream = ("catch",), "higher", baranov.integer(0, help="")

        def compute(self, signals):
            return np.random.default_rng(self.stream).normal(size=signals["catch"].shape[1])

    metrics = [{"use": Lucky, "label": f"luck{i}", "stream": i} for i in range(60)]
    rule = {"use": "constant-f", "f": {"from": 0.1, "to": 0.8, "step": 0.1}}
    evidence = Evidence(Grid(run(small(years=1, replicates=10, rule=rule, metrics=metrics))))
    assert evidence.se.min() > 0
    assert sum(evidence.of_rules(label).differ() for label in evidence.labels) <= 6


@pytest.mark.parametrize("across", ["every", "average"])
@pytest.mark.parametrize("limit", [0.001, 0.3, 0.9])
def test_the_verdicts_are_those_of_select(results, across, limit):
    wanted = (f"p_overfished<={limit}", "mean_yield", None, across)
    verdicts = judge(Evidence(Grid(results)), results._objectives(*wanted))
    table = baranov.select(results, wanted[0], maximize=wanted[1], across=across)
    names = np.array(Grid(results).rule_names())
    assert list(names[verdicts.meeting]) == list(table["rule"][table["meets"]])
    assert_allclose(verdicts.values[0, verdicts.order[0]], table.filter(like="p_overf").iloc[0, 0])


def test_it_recommends_only_what_is_beyond_monte_carlo_error(results):
    risk = replicates(results, "p_overfished")[1].mean(axis=1)
    text = summary(results, require="p_overfishing<=0.5", maximize="soon")
    assert "“heavy” has the highest" in text
    assert "It serves these objectives best" in text
    text = summary(results, require=f"p_overfished<={risk[1] + 0.001}", maximize="soon")
    assert "“medium” and “twin” pass by less than Monte Carlo error" in text
    assert "cannot be told from “twin”" in text
    assert "serves these objectives best" not in text
    assert "The verdict on 2 rules is too close to call" in text
    reply = command("report", results.folder, "--require", "mean_yield>=1e7")
    text = section((results.folder / "report.html").read_text("utf-8"), "summary")
    assert (reply.status, "No rule qualifies" in text, "comes nearest" in text) == (0, True, True)


def test_a_risk_that_was_never_seen_in_a_few_replicates_is_not_surely_small(results):
    evidence = Evidence(Grid(results))
    for limit, verdict in ((0.05, Verdict.JUST_MET), (0.2, Verdict.MET)):
        assert set(judge(evidence, results._objectives(f"p_closed<={limit}")).overall) == {verdict}


def test_a_limit_on_a_yes_or_no_metric_is_judged_as_by_wilsons_interval():
    rule = {"use": "constant-f", "f": {"from": 0.4, "to": 2, "step": 0.1}}
    results = run(small(rule=rule, replicates=40, metrics=["ever_overfished"]))
    verdicts = judge(Evidence(Grid(results)), results._objectives("ever_overfished<=0.3"))
    tests = (stats.binomtest(round(40 * share), 40) for share in results.summary()["mean"])
    intervals = [test.proportion_ci(method="wilson") for test in tests]
    close = [verdict in (Verdict.JUST_MET, Verdict.JUST_MISSED) for verdict in verdicts.overall]
    assert close == [low < 0.3 < high for low, high in intervals]
    assert 0 < sum(close) < len(close)


def test_where_one_rule_leads_on_both_counts_its_price_is_named():
    metrics = [{"use": "mean_yield", "label": "soon", "window": [1, 2]}, "p_overfished"]
    metrics += [{"use": "mean_yield", "window": [26, 30]}]
    rule = {"use": "constant-f", "f": {"each": [0.8, 4]}}
    text = summary(run(small(years=30, rule=rule, metrics=metrics)))
    assert "no clear trade-off between yield and risk" in text
    assert "The price of “f=0.8” is in “Yield (mean of the years)” for years 1 to 2" in text


def test_one_replicate_or_one_failed_rule_still_gives_a_summary():
    rules = [Broken, "constant-f", "constant-catch"]
    text = summary(baranov.run(small(replicates=1, rule=rules, objectives="ssb>0"), workers=1))
    assert "1 of these 3 tests failed" in text
    assert "no difference can be told from chance" in text
    assert "has the highest" not in text
    assert "clearly qualify" not in text
    assert "under every rule" not in text
    assert "“broken” has no value" in text


@pytest.mark.parametrize(
    ("value", "form", "text"),
    [
        (4e-4, "percent", "<0.1%"),
        (4e-4, "amount", "0.00040"),
        (0.125, "percent", "13%"),
        (0.9996, "percent", ">99.9%"),
        (-0.034, "percent", "\N{MINUS SIGN}3.4%"),
        (99_960, "amount", "100,000"),
        (12_345_678, "amount", "12.3 million"),
        (1.005, "ratio", "1.01"),
        (2031, "year", "2031"),
    ],
)
def test_numbers_are_as_people_write_them(value, form, text):
    assert number(value, form) == text


@given(st.floats(1e-4, 1e15))
def test_an_amount_has_no_exponent_and_stays_true(value):
    digits, _, word = number(value).replace(",", "").partition(" ")
    scale = {"": 1, "million": 1e6, "billion": 1e9, "trillion": 1e12, "quadrillion": 1e15}[word]
    assert re.fullmatch(r"[\d.]+", digits)
    assert float(digits) * scale == pytest.approx(value, rel=0.05 if value < 1 else 0.0051)


def test_a_value_beside_a_limit_shows_its_side():
    risk = Measure("", "", "", "share of years", "lower", "percent", True, False)
    assert [risk.text(value, 0.1) for value in (0.1004, 0.1, 0.2)] == ["10.04%", "10%", "20%"]


def test_a_stock_that_never_rebuilds_is_not_passed_over(caplog):
    model = {"use": "herring", "label": "base", "start_depletion": 0.15, "first_year": 2025}
    rule = {"use": "constant-f", "f": {"each": [0, 0.3, 4]}}
    models = [model, {"like": "base", "label": "low", "start_depletion": 0.05}]
    metrics = [{"use": "mean_yield", "window": [1, 1]}, "rebuilding_year"]
    results = run(small(years=20, replicates=20, model=models, rule=rule, metrics=metrics))
    text = summary(results)
    assert "“f=4” has the highest yield" in text
    assert "“f=4” has, in at least one scenario, no value" in text
    assert "In “base” and “low”, one or more rules have no value for “Year of rebuilding" in text
    assert "since that year does not come" in text
    assert summary(results, minimize="rebuilding_year").count("“f=4” has, in at least one") == 2
    baranov.select(results, minimize="rebuilding_year")
    assert "for 1 rule, which cannot be ranked" in caplog.text


def test_a_mean_that_is_at_a_limit_but_for_rounding_is_at_it():
    @attrs.frozen
    class Fixed(baranov.Metric):
        needs, unit, better = ("catch",), "share of years", "lower"

        def compute(self, signals):
            return np.where(signals["catch"][0] > 0, 0.1 + 0.2, 0)

    results = run(small(years=1, rule="constant-f", metrics=[Fixed]))
    for limit, meets in (("fixed<=0.3", True), ("fixed>0.3", False)):
        assert baranov.select(results, limit)["meets"][0] == meets
        assert ("No rule qualifies" not in summary(results, require=limit)) == meets


def test_objectives_given_to_the_report_choose_its_trade_off():
    rule = {"use": "constant-f", "f": {"each": [0.5, 4]}}
    results = run(small(rule=rule, metrics=["yield", "p_overfishing", "p_overfished"]))
    assert data(page(results))["axes"] == [0, 2]
    assert data(page(results, require="p_overfishing<=0.5"))["axes"] == [0, 1]
    assert "one metric" in refusal("report", results.folder, "--maximize=a", "--maximize=b")


def test_a_yes_or_no_risk_has_no_median_and_one_never_seen_needs_60_replicates():
    rule = {"use": "constant-f", "f": 0.01}
    text = page(run(small(years=2, replicates=20, rule=rule, metrics=["ssb", "ever_overfished"])))
    assert [bool(metric["medians"]) for metric in data(text)["metrics"]] == [True, False]
    assert data(text)["years"]["levels"] == [{"threshold": 0.5, "of": "ssb_msy"}]
    assert "15 points 15 points No: it needs about 60" in section(text, "replicates")
