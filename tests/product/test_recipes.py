"""Each recipe is followed with few replicates, and must show what its page says."""

import re
from pathlib import Path

import numpy as np
import pytest

import baranov
from tests.product.manual import follow
from tests.support import ROOT


@pytest.fixture
def recipe(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name, replicates: follow(ROOT / f"docs/recipes/{name}.md", replicates)


def means(folder, *shape):
    """Each metric's means, with the cells laid out in this shape."""
    summary = baranov.open_results(folder).summary()
    return {
        name: rows["mean"].to_numpy().reshape(shape) for name, rows in summary.groupby("metric")
    }


def rises(values, axis=-1):
    return (np.diff(values, axis=axis) > 0).all()


def test_more_fishing_rebuilds_later_and_tune_finds_an_even_chance(recipe):
    tuned = recipe("rebuilding-plan", 40)[-1]
    found = means("rebuild", 2, 4)
    assert rises(found["early_catch"])
    assert rises(-found["p_rebuilt"])
    assert (found["p_rebuilt"][1, 1:] < found["p_rebuilt"][0, 1:]).all()
    assert found["rebuilding_year"][0, 0] < found["rebuilding_year"][0, 2] <= 2027
    assert not found["rebuilding_year"][1, 3] <= 2027
    f = float(re.search(r"steady.f = (\S+)", tuned)[1])
    average = found["p_rebuilt"].mean(axis=0)
    assert list(average > 0.5) == [each < f for each in (0, 0.4, 0.7, 1)]


def test_risk_outruns_catch_and_the_plan_steadies_it(recipe):
    chosen = recipe("ices-management-plan", 150)[-1]
    found = means("plan", 2, 4)
    risk, catch = found["prob3"], found["catch"]
    assert (risk[:, 0] < 0.05).all()
    assert (risk[:, -1] > 0.05).all()
    assert (risk[:, -1] > 2 * risk[:, 0]).all()
    assert rises(catch)
    assert (catch[:, -1] < 1.25 * catch[:, 0]).all()
    assert (found["aav"][1] < 0.8 * found["aav"][0]).all()
    assert (risk[1] <= risk[0] + 0.02).all()
    assert re.search(r"(?m)^plan[ |]+0.25 ", chosen)
    assert not re.search(r"(?m)^plan[ |]+0.4 ", chosen)


def test_a_lasting_bias_needs_a_buffer_and_hidden_deaths_make_a_pattern(recipe):
    recipe("retrospective-bias", 20)
    corrected, biased = means("retro", 2, 3)["p_overfishing"]
    assert (biased > corrected + 0.2).all()
    assert biased[0] == pytest.approx(corrected[2], abs=0.1)
    causes = means("causes", 3)
    assert abs(causes["mohns_rho"][0]) < 0.1
    assert (causes["mohns_rho"][1:] > 0.2).all()
    assert (causes["mohns_rho"][1:] > causes["assessment_bias"][1:]).all()


def test_a_survey_cut_costs_steadiness_and_safety_but_little_catch(recipe):
    recipe("survey-cut", 30)
    found = means("survey", 3)
    assert found["mean_yield"] == pytest.approx(found["mean_yield"][0], rel=0.05)
    assert (found["aav"][1:] > found["aav"][0]).all()
    assert (found["p_overfishing"][1:] > found["p_overfishing"][0]).all()


def test_the_stock_notices_an_overshoot_and_not_a_reallocation(recipe):
    recipe("reallocation", 20)
    found = means("shares", 3, 2)
    assert rises(found["anglers"], axis=0)
    for kept in (found["trawl"] + found["anglers"], found["ssb"]):
        assert kept[:, 0] == pytest.approx(kept[0, 0], rel=0.03)
    assert rises(found["p_overfishing"])
    assert rises(-found["trawl"])
    assert rises(-found["ssb"][:, 1])


def test_following_the_trend_does_not_rebuild_a_stock(recipe):
    recipe("no-assessment", 20)
    found = means("rules", 2, 3)
    assert found["yield_over_msy"][0].argmax() == 0
    assert (found["yield_over_msy"][0, 1:] < 0.7).all()
    assert found["ssb_over_msy"][1, 0] < 0.6
    assert (found["ssb_over_msy"][1, 1:] > 1).all()


def test_r_finds_the_difference_that_python_does(recipe):
    (printed,) = recipe("results-in-r", 10)
    low, high = baranov.open_results("results").replicates()["mean_yield"].to_numpy()
    gain, error = (high - low).mean(), (high - low).std(ddof=1) / np.sqrt(10)
    assert f"gains {gain:.0f} t, with a standard error of {error:.0f} t" in printed
    assert Path("biomass.pdf").read_bytes().startswith(b"%PDF")
