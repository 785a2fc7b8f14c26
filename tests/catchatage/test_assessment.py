"""`catch-at-age` in the loop."""

import numpy as np
import pytest

import baranov
from baranov_catchatage.fit import fitting, starts
from tests.catchatage.helpers import recorded_searches
from tests.midatlantic.helpers import experiment
from tests.support import run

LOGISTIC = {"use": "catch-at-age", "selectivity": "logistic"}


def catches(results):
    return results.trajectories("catch")["catch"].values


def p_star(label, **parameters):
    return {"use": "p-star", "label": label, **parameters}


def test_a_refit_reaches_the_optimum_of_a_fit_from_the_data_alone():
    with recorded_searches() as searches:
        run(experiment("summer-flounder", years=20))
    data, _, fits = searches[-1]
    np.testing.assert_allclose(fits.objective, fitting.fit_from_data(data).objective, atol=1e-5)


def test_a_lane_does_not_depend_on_its_company():
    rules = {"use": "p-star", "interval": {"each": [1, 2, 3]}, "cv": {"each": [0.6, 1.0]}}
    together = run(experiment(rule=rules, replicates=5))
    alone = run(experiment(rule=p_star("alone", interval=3, cv=0.6), replicates=1))
    chosen = together.trajectories("catch", ["rule.interval=3", "rule.cv=0.6"], replicates=1)
    np.testing.assert_array_equal(chosen["catch"].values, catches(alone))


def test_only_due_lanes_are_fitted_and_the_first_fit_only_once():
    rules = {"use": "p-star", "interval": {"each": [2, 3]}, "policy": {"each": ["alt-1", "alt-2"]}}
    with recorded_searches() as searches:
        run(experiment(rule=rules, years=7, replicates=3))
    # Years 3, 5 and 7 or years 4 and 7, under two policies.
    assert sum(len(start) for _, start, _ in searches) == 3 * (
        len(fitting.F_OVER_M) + 1 + 2 * (3 + 2)
    )


def test_the_same_rule_listed_twice_gives_the_same_catches():
    rules = [p_star("first"), p_star("other", policy="alt-7", interval=1), p_star("again")]
    first, other, again = catches(run(experiment(rule=rules)))
    np.testing.assert_array_equal(first, again)
    assert (first != other).any()


def test_the_schedule_changes_no_observation():
    model = {"use": "scup", "committed_catch": [9000] * 6}

    def last_data(interval):
        with recorded_searches() as searches:
            run(experiment(model, rule=p_star("rule", interval=interval), years=7))
        return searches[-1][0]

    yearly, rare = last_data(1), last_data(6)
    assert yearly.catch_ages.shape == (4, 31 + 6, 8)
    assert (yearly.survey_ages.sum(axis=3) == 50).all()
    assert len(np.unique(yearly.catch_ages.reshape(-1, 8), axis=0)) == 4 * 37
    for name in ("log_catch", "log_index", "survey_ages"):
        np.testing.assert_array_equal(getattr(yearly, name), getattr(rare, name))
    # The samples of the catch are the same but for their weights.
    shares = [
        data.catch_ages / data.catch_ages.sum(axis=2, keepdims=True) for data in (yearly, rare)
    ]
    np.testing.assert_allclose(*shares, rtol=1e-12)


def test_a_fit_fails_until_there_are_data_enough_to_tell_the_stocks_size():
    model = {"use": "herring", "history_years": 1}
    results = run(experiment(model, rule=p_star("rule", interval=14), years=15, replicates=8))
    failed = results.trajectories("fit_failed")["fit_failed"].values[0]
    assert failed[:, 0].sum() > failed[:, -1].sum()


def test_a_failed_fit_is_counted_and_leaves_the_last_advice_standing(monkeypatch):
    search = fitting.search

    def fail_on_an_odd_count(data, start):
        fits = search(data, start)
        fits.converged[data.survey_ages[:, 0, -1, 0] % 2 == 1] = False
        return fits

    monkeypatch.setattr(fitting, "search", fail_on_an_odd_count)
    rule = p_star("rule", interval=1)
    results = run(experiment(rule=rule, replicates=12, metrics=["yield", "p_fit_failed"]))
    kept = results.trajectories(["fit_failed", "quota"])
    failed, quota = kept["fit_failed"].values[0] == 1, kept["quota"].values[0]
    assert (failed[:, 1:] & ~failed[:, :-1]).any()
    assert (~failed[:, 1:] & failed[:, :-1]).any()
    np.testing.assert_array_equal(np.diff(quota) == 0, failed[:, 1:])
    assert results.cells()["failed_fits"].item() == failed.sum()
    assert results.summary("p_fit_failed")["mean"].item() == pytest.approx(failed.mean())
    assert list(results.summary()["n"]) == [12, 12]


def test_a_failed_refit_is_tried_again_from_the_data(monkeypatch):
    usual = catches(run(experiment("summer-flounder")))
    from_last_fit = starts.from_last_fit
    monkeypatch.setattr(starts, "from_last_fit", lambda *given: from_last_fit(*given) + 1e4)
    retried = run(experiment("summer-flounder"))
    assert retried.cells()["failed_fits"].item() == 0
    np.testing.assert_allclose(catches(retried), usual, rtol=0.002)


def test_closed_years_and_empty_ages_are_fitted():
    model = {"use": "herring", "committed_catch": [0] * 5, "sample_size": 20}
    with recorded_searches() as searches:
        results = run(experiment(model, LOGISTIC, replicates=40, metrics=["assessment_bias"]))
    data, _, fits = searches[-1]
    assert np.isinf(data.log_catch[:, 30:35]).all()
    assert not data.survey_ages[..., 0].any()
    assert not fits.fishing[:, 30:35].any()
    assert results.cells()["failed_fits"].item() == 0
    assert abs(results.summary()["median"].item()) < 0.1


def test_a_data_lag_withholds_the_last_years():
    with recorded_searches() as searches:
        results = run(experiment(assessment={"use": "catch-at-age", "data_lag": 2}, years=5))
    assert sorted({data.log_catch.shape[1] for data, _, _ in searches}) == [29, 31, 33]
    assert results.cells()["failed_fits"].item() == 0


def test_a_stock_that_was_never_fished_takes_its_scale_from_the_survey():
    model = {"use": "herring", "start_depletion": 1}
    results = run(experiment(model, LOGISTIC, replicates=40, metrics=["assessment_bias"]))
    assert results.cells()["failed_fits"].item() == 0
    assert abs(results.summary()["median"].item()) < 0.1


@pytest.mark.parametrize("model", ["anchovy", "two-sector-scup"])
def test_other_studies_models_are_fitted(model):
    rule = "p-star" if model == "anchovy" else "rec-percent-change"
    results = run(experiment(model, rule=rule))
    assert results.cells()["fits"].item() > 0
    assert results.cells()["failed_fits"].item() == 0


def test_a_model_without_age_samples_is_refused():
    with pytest.raises(baranov.InputError, match="observed_catch"):
        baranov.check(experiment("constant-recruitment"))


@pytest.mark.parametrize("plugin", ["catchatage", "midatlantic"])
def test_it_answers_to_its_present_and_former_qualified_names(plugin):
    assert baranov.create(f"{plugin}:catch-at-age") == baranov.create("catch-at-age")
