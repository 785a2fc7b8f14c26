import numpy as np
import pytest
from numpy.testing import assert_allclose

import baranov
from baranov.engine.probing import advised
from tests.support import run, series, small

STATUS = np.array([0.05, 0.1, 0.3, 0.499, 0.501, 2.0])


def shape(rule, **parameters):
    return advised(baranov.create("herring"), baranov.create(rule, **parameters), STATUS)


def test_the_hockey_stick_ramps_between_its_thresholds():
    expected = [0, 0, 0.4, 0.798, 0.8, 0.8]
    assert_allclose(shape("hockey-stick", max_f=0.8, lower=0.1, upper=0.5), expected, atol=1e-7)


def test_equal_thresholds_make_a_step():
    assert_allclose(shape("hockey-stick", lower=0.5, upper=0.5), [0, 0, 0, 0, 1, 1])
    assert_allclose(shape("hockey-stick", lower=0, upper=0), 1)


def test_a_limit_on_change_holds_for_the_first_advice_and_through_a_closure():
    rule = {"use": "hockey-stick", "lower": 9, "upper": 9, "max_change": 0.15, "interval": 3}
    (quota,) = series(small(rule=rule), "quota")
    start = baranov.create("herring").start(baranov.Run(years=1, seed=1, replicates=range(1)))
    assert_allclose(quota[0, 0], start.past(0)["catch"] * 0.85 ** np.repeat([1, 2, 3, 4], 3))


def test_the_conditional_catch_is_the_constant_one_until_f_reaches_its_ceiling():
    constant = shape("constant-catch", catch=0.5)
    assert constant[0] > 0.5 > constant[-1]
    assert_allclose(shape("conditional-constant-catch", catch=0.5), np.minimum(constant, 0.5))


def test_assessment_error_has_its_bias_variance_and_autocorrelation():
    assessment = {"use": "lognormal-error", "bias": 0.6}
    experiment = small(assessment=assessment, replicates=4000, metrics=["assessment_bias"])
    ratio = series(experiment, "assessment_ratio")[0][0]
    assert np.log(ratio).var() == pytest.approx(0.05, rel=0.04)
    assert np.corrcoef(np.log(ratio[:, 4:6].T))[0, 1] == pytest.approx(0.7, abs=0.03)
    bias = run(experiment).summary().iloc[0]
    assert abs(bias["mean"] - 0.6) < 3 * bias["se"]


def test_reference_point_error_has_its_cv():
    assessment = {"use": "lognormal-error", "reference_point_cv": 0.2}
    model = {"use": "herring", "implementation_variance": 0}
    f, f_msy = series(
        small(model=model, assessment=assessment, rule="constant-f", replicates=2000), "f", "f_msy"
    )
    assert [(f / f_msy).mean(), (f / f_msy).std()] == pytest.approx([1, 0.2], abs=0.005)


def test_the_drawn_shape_of_a_rule_that_projects_bends_at_its_own_thresholds():
    status = np.array([0.099, 0.101, 0.99, 1.001, 2.0])
    f = advised(baranov.create("butterfish"), baranov.create("p-star", policy="alt-1"), status)
    assert 0 == f[0] < f[1] < f[2] < f[3] == pytest.approx(f[4])


def test_constant_f_says_when_its_interval_matters():
    assert not baranov.create("constant-f").warnings
    assert "`interval` has no effect unless" in baranov.create("constant-f", interval=3).warnings[0]
