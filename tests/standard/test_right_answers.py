"""Quotas, risks and counts on a stock with no noise, where each can be checked by hand.

Its F_MSY is 0.2004 and its MSY 5,833 t.
"""

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import baranov
from baranov import biology
from baranov.results.naming import troubles
from tests.support import ROOT, run, series, small

STOCKS = ROOT / "tests" / "pinned" / "stocks"


def plain(rule, assessment="perfect", years=3, file="stock.toml", **model):
    stock = {"use": "stock-file", "path": str(STOCKS / file), **model}
    return small(model=stock, assessment=assessment, rule=rule, years=years, replicates=1)


@pytest.mark.parametrize("projection", ["ofl", "abc"])
def test_p_star_projects_through_a_committed_catch(projection):
    rule = {"use": "p-star", "cv": 0, "interval": 3, "projection": projection}
    f, f_msy, ofl = series(plain(rule, committed_catch=[15000]), "f", "f_msy", "ofl")
    assert (f / f_msy)[0, 0, 1:] == pytest.approx(1, abs=0.005)
    assert ofl[0, 0, 1] == pytest.approx(3453, abs=1)


@pytest.mark.parametrize("method", ["varying", "average", "optimal"])
@pytest.mark.parametrize("committed", [[15000], [15000, 500]])
def test_multi_year_ofls_are_the_true_ones_after_a_committed_catch(method, committed):
    experiment = plain({"use": "multi-year-abc", "method": method}, committed_catch=committed)
    f, f_msy, quota, ofl = (s[0, 0] for s in series(experiment, "f", "f_msy", "quota", "ofl"))
    assert ofl[1] == pytest.approx(3453, abs=1)
    assert 0 < f[2] < f_msy[2]
    assert quota[2] / ofl[2] == pytest.approx(f[2] / f_msy[2], rel=0.05)


def test_the_average_abc_leaves_out_a_committed_year():
    rule = {"use": "multi-year-abc", "method": {"each": ["varying", "average"]}}
    (quota,) = series(plain(rule, committed_catch=[15000]), "quota")
    assert quota[1, 0, 1:] == pytest.approx(quota[0, 0, 1:].mean())


def test_a_committed_catch_in_the_years_without_data_has_no_overage():
    rule = {"use": "p-star", "cv": 0, "interval": 1, "projection": "abc", "assumed_overage": 0.5}
    lagged = {"use": "perfect", "data_lag": 1}
    experiment = plain(rule, lagged, committed_catch=[8000, 9000])
    f, f_msy = series(experiment, "f", "f_msy")
    assert f[0, 0, 2] == pytest.approx(f_msy[0, 0, 2], rel=0.005)


@pytest.mark.parametrize("name", ["hockey-stick", "conditional-constant-catch"])
@pytest.mark.parametrize("project", [False, True])
def test_a_stale_estimate_is_reported_and_a_projection_mends_it(name, project):
    rule = {"use": name, "max_f": 1, "project": project} | ({"catch": 5} if "catch" in name else {})
    experiment = plain(rule, {"use": "perfect", "data_lag": 2}, years=10, start_depletion=0.9)
    results = run(experiment | {"metrics": ["f_over_msy"]})
    assert results.summary()["mean"][0] == pytest.approx(1.0 if project else 1.67, abs=0.01)
    assert any("project = true" in note for note in troubles(results.manifest)) is not project


def test_errors_of_assessment_and_of_implementation_are_no_missed_aim():
    noisy = plain("hockey-stick", "lognormal-error", years=30)
    careless = plain("hockey-stick", years=30, implementation_sd=0.2)
    assert [run(each).cells()["off_aim_years"][0] for each in (noisy, careless)] == [0, 0]


@pytest.mark.parametrize("rule", ["constant-catch", "conditional-constant-catch"])
def test_a_constant_catch_stays_at_the_first_estimate(rule):
    erring = {"use": "lognormal-error", "reference_point_cv": 0.3}
    experiment = plain({"use": rule, "catch": 0.1}, erring, years=8) | {"replicates": 5}
    (quota,) = series(experiment, "quota")
    assert np.ptp(quota, axis=2).max() == 0
    assert len(np.unique(quota)) == 5


@attrs.frozen
class FailsAtFirst(baranov.create("perfect").__class__):
    def start(self, run):
        assess = super().start(run)

        def failing(request):
            true = assess(request)
            failed = (np.arange(run.lanes) == 0) & (request.data.last_year == 0)
            msy = np.where(failed, 1.0, true.reference_points.msy)
            points = attrs.evolve(true.reference_points, msy=msy)
            return attrs.evolve(true, reference_points=points, failed=failed)

        return failing


def test_a_failed_fit_is_not_remembered():
    (quota,) = series(plain("constant-catch", FailsAtFirst) | {"replicates": 2}, "quota")
    assert quota[0, :, 1:] == pytest.approx(5833, abs=1)


@pytest.mark.parametrize("interval", [1, 3])
def test_years_lost_to_a_limit_on_change_are_counted(interval):
    rule = {"use": "hockey-stick", "max_change": {"each": ["none", 0.2]}, "interval": interval}
    results = run(plain(rule, years=30, committed_catch=[0] * interval))
    assert list(results.cells()["held_shut_years"]) == [0, 30 - interval]
    assert any("kept the fishery closed" in note for note in troubles(results.manifest))


def test_a_users_threshold_is_not_crossed_by_rounding():
    ratio = {"signal": "catch", "over": "quota", "threshold": 1}
    kinds = ("share_above", "share_below", "share_at_least")
    metrics = [{"use": kind, **ratio} for kind in kinds]
    experiment = plain("hockey-stick", "lognormal-error", years=30) | {"metrics": metrics}
    assert list(run(experiment).summary()["mean"]) == [0, 0, 1]


@given(st.floats(-1e12, 1e12), st.floats(-1e-8, 1e-8))
def test_the_allowance_is_the_same_on_both_sides_and_for_either_sign(limit, error):
    assert not biology.exceeds(limit * (1 + error), limit)
    assert not biology.falls_below(limit * (1 + error), limit)
    assert biology.exceeds(limit + abs(limit) * 1e-5 + 1e-300, limit)
    assert biology.falls_below(limit - abs(limit) * 1e-5 - 1e-300, limit)


@pytest.mark.parametrize("rule", ["constant-catch", "constant-f"])
def test_the_ceiling_is_counted_after_implementation_error(rule):
    experiment = plain(rule, years=1, implementation_sd=0.4, max_f={"each": [0.25, 30]})
    f, catch, shortfall = series(experiment | {"replicates": 200}, "f", "catch", "shortfall")
    assert 0.2 < (f[0] == 0.25).mean() < 0.5
    assert np.array_equal(shortfall[0] > 0, f[0] == 0.25)
    assert catch[0] + shortfall[0] == pytest.approx(catch[1])


def test_age_0_recruits_come_from_their_own_years_spawners():
    experiment = plain("constant-f", file="age-0.toml", committed_catch=[0, 15000, 0])
    recruits, catch = series(experiment, "recruits", "catch")
    assert recruits[0, 0] == pytest.approx([11149, 10922, 10966], abs=0.5)
    assert catch[0, 0] == pytest.approx([0, 15000, 0], rel=1e-8)


def test_a_biased_estimate_has_the_f_that_takes_the_real_catch():
    biased = {"use": "lognormal-error", "bias": 0.6, "variance": 0}
    (quota,) = series(plain({"use": "p-star", "cv": 0}, biased, years=1), "quota")
    assert quota.item() == pytest.approx(9089, abs=0.5)


@given(factor=st.floats(0.6, 3), f=st.floats(0, 0.5), spawning_time=st.sampled_from([0, 0.8]))
def test_an_estimate_keeps_the_catch_and_scales_spawning_biomass(factor, f, spawning_time):
    at_age = biology.AtAge(
        natural_mortality=[0.2] * 3,
        selectivity=[0.2, 1, 1],
        maturity=[0, 1, 1],
        stock_weight=[1, 2, 3],
        spawning_time=spawning_time,
    )
    true = biology.StockState(
        numbers=np.array([[9.0], [5], [4]]), at_age=at_age, f=np.full(1, f), mean_recruitment=9
    )
    seen = true.as_estimated(np.full(1, factor))
    assert seen.catch_at(seen.f) == pytest.approx(true.catch_at(true.f))
    assert seen.spawning_biomass == pytest.approx(true.spawning_biomass * factor)
    assert seen.next_year().f == seen.f


def test_a_biased_assessment_of_flounder_has_its_full_risk():
    biased = {"use": "lognormal-error", "bias": 0.6}
    experiment = small(model="summer-flounder", assessment=biased, rule="p-star")
    results = run(experiment | {"years": 30, "replicates": 500, "metrics": ["p_overfished"]})
    assert results.summary()["mean"][0] == pytest.approx(0.39, abs=0.03)


@attrs.frozen
class FromIndex(baranov.Rule):
    needs = ("biomass_index",)

    def advise(self, estimate, situation):
        return baranov.Advice(quota=0.1 * situation.data.latest("biomass_index"))


def test_each_rule_that_ignores_the_assessment_is_named():
    swept = {"use": "lognormal-error", "bias": {"each": [0, 0.6]}}
    warnings = baranov.check(small(assessment=swept, rule=["constant-f", "hockey-stick"])).warnings
    assert [warning.split()[1] for warning in warnings] == ["'constant-f'"]


def test_only_a_rule_that_reads_an_estimate_is_said_to_see_the_truth():
    assert baranov.check(small(assessment=[], rule=FromIndex)).warnings == []
    (warning,) = baranov.check(small(assessment=[], rule=[FromIndex, "hockey-stick"])).warnings
    assert "rule 'hockey-stick' sees the true stock" in warning


@pytest.mark.parametrize(("model", "scored"), [("anchovy", True), ("herring", False)])
def test_a_threshold_in_anchovy_tonnes_is_a_default_for_anchovy_alone(model, scored):
    assert ("p_abc_below" in baranov.check({"model": model, "rule": "p-star"}).metrics) is scored
