"""The kernels against finite differences, their NumPy twin and SciPy's optimiser."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from baranov_catchatage.fit.information import blank_factors, factorise, solve
from baranov_catchatage.fit.likelihood import SHARED, Data, blank_prediction, objective
from tests.catchatage import twin
from tests.catchatage.helpers import compiled_objective, one_lane, recorded_searches
from tests.midatlantic.helpers import STOCKS, experiment
from tests.support import run


@st.composite
def problems(draw):
    """Parameters, and data with closed years, missing surveys, empty ages and penalised Fs."""
    years, ages = draw(st.integers(1, 12)), draw(st.sampled_from([2, 3, 5, 8, 30]))
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    fished, found = rng.random((2, years)) > 0.2
    data = Data(
        log_catch=np.where(fished, rng.normal(size=years), -np.inf),
        log_index=np.where(found, rng.normal(size=years), -np.inf),
        catch_ages=rng.poisson(2.0, (years, ages)) * 1.0 * fished[:, None],
        survey_ages=rng.poisson(2.0, (years, ages)) * 1.0 * found[:, None],
        catch_weight=rng.uniform(0.1, 2, (years, ages)),
        natural_mortality=rng.uniform(0.05, 1.3, ages),
        high_log_f=rng.uniform(-0.7, 1.4, years),
        prior_mean=rng.normal(size=SHARED),
        prior_precision=rng.uniform(0.1, 2, SHARED),
        catch_precision=25.0,
        index_precision=4.0,
        recruit_precision=0.5,
        domed=draw(st.booleans()),
        plus_group=draw(st.booleans()),
    )
    x = rng.normal(size=SHARED + ages + 2 * years).clip(-2, 2)  # Or the twin's fish underflow.
    x[[0, 3]] = rng.uniform(0, ages, 2)
    x[[1, 2, 4]] += np.log(ages)
    return x, data


@given(problems())
def test_the_objective_and_gradient_are_the_twins(problem):
    x, data = problem
    value, gradient = compiled_objective(data)(x)
    expected_value, expected_gradient = twin.value_and_gradient(x, data)
    assert value == pytest.approx(expected_value, rel=1e-11)
    np.testing.assert_allclose(gradient, expected_gradient, rtol=1e-8, atol=1e-8)


@given(problems())
def test_the_gradient_agrees_with_finite_differences(problem):
    x, data = problem
    evaluate = compiled_objective(data)
    slopes = [(evaluate(x + h)[0] - evaluate(x - h)[0]) / 2e-5 for h in 1e-5 * np.eye(len(x))]
    np.testing.assert_allclose(evaluate(x)[1], slopes, rtol=1e-6, atol=1e-5)


@given(problems())
def test_the_recursion_solves_the_dense_information(problem):
    x, data = problem
    years, ages = data.catch_ages.shape
    predicted, factors = blank_prediction(years, ages), blank_factors(years, ages)
    gradient = np.empty(len(x))
    objective(x, data, predicted, gradient)
    factorise(x, data, predicted, factors)
    step = gradient.copy()
    solve(factors, step)

    dense = twin.information(x, data)
    idle = SHARED + ages + 2 * np.flatnonzero(np.isinf(data.log_catch))
    dense[idle, idle] += 1
    np.testing.assert_allclose(step, np.linalg.solve(dense, gradient), rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("stock", STOCKS)
@pytest.mark.parametrize("which", [0, -1], ids=["first fit", "refit"])
def test_scipy_finds_the_same_optimum_of_the_twin(stock, which):
    assessment = {"use": "catch-at-age", "catchability_prior_sd": 0.2 if "butt" in stock else None}
    with recorded_searches() as searches:
        run(experiment(stock, assessment, years=3, replicates=1))
    data, start, fits = searches[which]
    found = minimize(
        twin.value_and_gradient,
        start[0],
        args=(one_lane(data, 0),),
        jac=True,
        hess=twin.information,
        method="trust-exact",
    )
    assert fits.converged[0]
    assert fits.objective[0] == pytest.approx(found.fun, abs=1e-5)
    np.testing.assert_allclose(fits.parameters[0], found.x, atol=5e-3)
