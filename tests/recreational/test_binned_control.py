"""Appendix A of the review, against its constants and tables."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import baranov
from tests.support import command, run

B_MAX = 100 / -math.expm1(-0.2)
F_MSY = -math.log(2 * math.exp(-0.2) - 1) - 0.2
BINS = ("too-low", "low", "high", "very-high")
CASES = np.array([300, 300, 350, 1550])
PAPER = {"annual": np.array([69, 69, 63, 56]), "held": np.array([115, 114, 125, 296])}


def experiment(rule=None, **model):
    return {
        "years": 5,
        "replicates": 1,
        "model": {"use": "constant-recruitment", **model},
        "rule": {"use": "optimal-f", **(rule or {})},
    }


def series(signal, *args, **kwargs):
    return run(experiment(*args, **kwargs)).trajectories(signal)[signal].values


def after_five_years(biomass, f, recruits=(100,) * 5):
    for arriving in recruits:
        biomass = biomass * np.exp(-f - 0.2) + arriving
    return biomass


def test_reference_points_are_the_papers():
    points = baranov.reference_points("constant-recruitment")
    assert points["ssb_unfished"] == pytest.approx(551.666, abs=5e-4)
    assert points["ssb_msy"] == pytest.approx(275.833, abs=5e-4)
    assert points["f_msy"] == pytest.approx(0.250261, abs=5e-7)
    assert points["msy"] == pytest.approx(55.581, abs=5e-4)


def test_optimal_f_is_held_and_lands_on_b_msy():
    starts = {"each": [50, 100, 200]}
    f = series("f", start_biomass=starts)[:, 0]
    assert f == pytest.approx(np.repeat([[0.18171], [0.19994], [0.23063]], 5, axis=1), abs=5e-6)
    assert series("next_biomass", start_biomass=starts)[:, 0, -1] == pytest.approx(B_MAX / 2)


def test_f_stays_between_zero_and_f_msy():
    f = series("f", {"horizon": 1}, start_biomass={"each": [10, 900]})[:, 0, 0]
    assert f == pytest.approx([0, F_MSY], abs=1e-12)


def test_binned_f_is_the_same_throughout_a_bin_whose_lower_edge_it_includes():
    starts = [10, 137.9, B_MAX / 4, 275.8, B_MAX / 2, 413, 414, 1100]
    f = series("f", {"binned": True}, start_biomass={"each": starts})[:, 0, 0]
    assert f == pytest.approx(np.repeat([0.18699, 0.23016, 0.25026, 0.25026], 2), abs=5e-6)


def test_a_users_grid_and_edges_give_the_mean():
    rule = {"binned": True, "grid": [50, 100, 200, 260], "edges": [0.8]}
    each = [brentq(lambda f, b=b: after_five_years(b, f) - B_MAX / 2, 0, 1) for b in (50, 100, 200)]
    assert series("f", rule, start_biomass=20)[0, 0, 0] == pytest.approx(np.mean(each))


def test_a_bin_without_a_point_of_the_grid_is_named():
    results = baranov.run(experiment({"binned": True, "grid": [50]}), workers=1)
    assert "no point of `grid` is in the bin of a stock at 1.09" in results.cells()["error"][0]


def test_cumulative_catch_at_b_msy_is_five_msy():
    summary = run(experiment(start_biomass=B_MAX / 2)).summary("cumulative_catch")
    assert summary["mean"][0] == pytest.approx(5 * 55.581, abs=3e-3)


def test_the_target_is_judged_after_the_fifth_year_however_long_the_run():
    made = experiment({"horizon": 5}, start_biomass=10)
    missed = [run(made, years=years).summary("missed_target")["mean"][0] for years in (2, 5, 9)]
    assert missed == [1, 0, 0]


def test_it_rebuilds_a_stock_with_several_ages():
    model = {"use": "herring", "recruitment_variance": 0, "implementation_variance": 0}
    model |= {"productivity": "high", "start_depletion": 0.2}
    made = experiment({"horizon": 8}) | {"model": model, "years": 9}
    paths = run(made).trajectories(["spawning_biomass", "ssb_msy"])
    status = (paths["spawning_biomass"] / paths["ssb_msy"]).values[0, 0]
    # The rule expects today's recruits, and a growing stock has more.
    assert status[0] < 0.8
    assert 1 < status[-1] < 1.1


@pytest.fixture(scope="module")
def bundled(tmp_path_factory):
    return run("binned-control", tmp_path_factory.mktemp("binned") / "out", replicates=400)


def shares(results, recruitment, binned):
    where = [f"model.recruitment={recruitment}", f"rule.binned={binned}"]
    return (
        results.summary("missed_target", where).groupby("model")["mean"].mean()[list(BINS)].values
    )


def test_the_bundled_cases_are_the_papers(bundled):
    cells = bundled.cells(["model.recruitment=held", "rule.binned=true"])
    assert cells["model.start_biomass"].values == pytest.approx(
        np.linspace(10, 2 * B_MAX, 50), abs=1e-4
    )
    place = np.digitize(cells["model.start_biomass"] / (B_MAX / 2), [0.5, 1, 1.5])
    assert list(cells["model"]) == [BINS[i] for i in place]
    assert list(np.bincount(place) * 50) == list(CASES)


@pytest.mark.parametrize("binned", ["false", "true"])
def test_nothing_misses_with_constant_recruitment(bundled, binned):
    assert not shares(bundled, "constant", binned).any()


@pytest.mark.parametrize(("recruitment", "binned"), [("annual", "false"), ("held", "true")])
def test_the_papers_tables_are_met_within_their_sampling_error(bundled, recruitment, binned):
    ours = shares(bundled, recruitment, binned)
    error = np.sqrt(ours * (1 - ours) / CASES)
    assert np.all(np.abs(PAPER[recruitment] / CASES - ours) < 2 * error)


@pytest.mark.parametrize(
    ("recruitment", "binned", "expected"),
    [
        ("annual", "false", [0.253, 0.247, 0.191, 0.030]),
        ("annual", "true", [0.252, 0.248, 0.191, 0.030]),
        ("held", "true", [0.395, 0.390, 0.358, 0.178]),
        ("held", "false", [0.397, 0.391, 0.359, 0.178]),
    ],
)
def test_an_independent_simulation_agrees(bundled, recruitment, binned, expected):
    ours = shares(bundled, recruitment, binned)
    assert np.all(np.abs(ours - expected) < 3 * np.sqrt(ours * (1 - ours) / (8 * CASES)))


def test_binning_cannot_explain_the_papers_second_table(bundled):
    for recruitment in ("annual", "held"):
        binned, exact = (shares(bundled, recruitment, flag) for flag in ("true", "false"))
        assert list(binned[2:]) == list(exact[2:])
    assert np.all(PAPER["held"] / CASES - shares(bundled, "annual", "true") > 0.1)


def test_missed_target_is_refused_where_biomass_is_not_spawning_biomass():
    reply = command("run", "--model", "herring", "--rule", "optimal-f", "--metric", "missed_target")
    assert reply.status == 2
    assert "biomass_msy" in reply.err


def test_recruits_are_not_the_whole_pool():
    assert baranov.reference_points("constant-recruitment")["recruits_unfished"] == 100
    model = {"use": "constant-recruitment", "recruitment": "annual"}
    recruits = run({"model": model, "rule": "constant-f", "years": 5}).trajectories("recruits")[
        "recruits"
    ]
    assert 50 <= recruits.min() < 55 < 145 < recruits.max() <= 150
