"""`catch-at-age` with the surveys that an experiment describes."""

import numpy as np
import pytest

from tests.catchatage.helpers import OWN_MODEL, THREE_SURVEYS, ratios, recorded_searches
from tests.midatlantic.helpers import experiment
from tests.support import run

LOGISTIC = {"use": "catch-at-age", "selectivity": "logistic"}
YEARLY = {"use": "p-star", "interval": 1}
RECRUITS = {"name": "young", "selectivity": [1, 0.3, 0, 0, 0, 0, 0, 0], "timing": 0.5}


def fitted(surveys, rule="p-star", **keys):
    results = run(experiment(OWN_MODEL | {"surveys": surveys}, LOGISTIC, rule, **keys))
    assert results.cells()["failed_fits"].item() == 0
    return ratios(results)


def test_gaps_and_unreleased_years_are_left_out_of_the_fit():
    with recorded_searches() as searches:
        fitted(THREE_SURVEYS, YEARLY, years=5, replicates=1)
    data = searches[-1][0]
    counted, aged = np.isfinite(data.log_index[0]), data.survey_ages[0].any(axis=2)
    assert (~counted).sum(axis=1).tolist() == [1, 2, 0]
    assert counted[1, -5:].tolist() == [True, True, False, True, False]
    np.testing.assert_array_equal(aged, counted & [[True], [True], [False]])


@pytest.mark.parametrize(
    "surveys",
    [THREE_SURVEYS, THREE_SURVEYS[1:2], THREE_SURVEYS[2:], [RECRUITS, THREE_SURVEYS[0]]],
    ids=["three", "gaps and a lag", "no ages", "one of recruits"],
)
def test_it_is_unbiased_on_its_own_model(surveys):
    errors = np.log(fitted(surveys, years=5, replicates=100)[:, -1])
    assert abs(errors.mean()) < 3 * errors.std() / 10 < 0.1


def test_a_surveys_timing_and_units_are_allowed_for():
    """With precise data, ignoring either would bias the estimate far more than this."""
    precise = {"sd": 0.0, "sample_size": 5000, "selectivity": {"a50": 1, "a95": 3}}
    surveys = [{"name": "late", "timing": 0.9, **precise}]
    model = OWN_MODEL | {"surveys": surveys, "catch_sd": 0, "sample_size": 5000}
    results = run(experiment(model, LOGISTIC, years=1, replicates=5))
    np.testing.assert_allclose(ratios(results), 1, atol=0.04)


def test_more_surveys_give_smaller_errors():
    one, three = (
        np.log(fitted(surveys, years=1, replicates=100)).std()
        for surveys in (THREE_SURVEYS[1:2], THREE_SURVEYS)
    )
    assert three < 0.8 * one


def test_neither_the_order_of_surveys_nor_one_that_has_not_reported_changes_the_estimate():
    usual = fitted(THREE_SURVEYS, years=1)
    others = [{"name": "awaited", "missing": list(range(-29, 1))}, *reversed(THREE_SURVEYS)]
    np.testing.assert_allclose(fitted(others, years=1), usual, rtol=2e-3)


def test_a_new_survey_joins_the_fit_when_it_first_reports():
    new = {"name": "new", "missing": list(range(-29, 3)), "catchability": 1e-4, "sd": 0.05}
    without, with_it = (fitted(THREE_SURVEYS[:1] + more, YEARLY) for more in ([], [new]))
    np.testing.assert_allclose(with_it[:, 0], without[:, 0], rtol=2e-3)
    assert (abs(with_it[:, -1] / without[:, -1] - 1) > 2e-3).any()


@pytest.mark.parametrize(
    ("change", "lowest", "highest"),
    [
        ({"what": "natural_mortality", "factor": 1}, -0.05, 0.05),
        ({"what": "natural_mortality", "factor": 2}, 0.3, 1),
        ({"what": "reporting", "factor": 0.4}, 0.3, 1),
    ],
    ids=["nothing hidden", "hidden M", "unreported catch"],
)
def test_deaths_that_it_is_not_told_of_make_it_revise_the_stock_downward(change, lowest, highest):
    model = OWN_MODEL | {"surveys": THREE_SURVEYS, "changes": [change]}
    results = run(experiment(model, LOGISTIC, YEARLY, replicates=30, metrics=["mohns_rho"]))
    rho = results.summary()["median"].item()
    assert lowest < rho < highest
