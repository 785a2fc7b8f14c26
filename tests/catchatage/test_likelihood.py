"""The kernels against finite differences, their NumPy twin and SciPy's optimiser."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from baranov_catchatage.fit.information import blank_factors, factorise, solve
from baranov_catchatage.fit.likelihood import Data, blank_prediction, objective
from tests.catchatage import twin
from tests.catchatage.helpers import (
    OWN_MODEL,
    THREE_SURVEYS,
    compiled_objective,
    one_lane,
    recorded_searches,
)
from tests.midatlantic.helpers import STOCKS, experiment
from tests.support import run


@st.composite
def problems(draw):
    """Parameters, and data with closed years, all kinds of survey, gaps and penalised Fs."""
    years, ages = draw(st.integers(1, 12)), draw(st.sampled_from([2, 3, 5, 8, 30]))
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    surveys = draw(st.integers(1, 4))
    shared, fished = 4 + 3 * surveys, rng.random(years) > 0.2
    found, aged = rng.random((2, surveys, years)) > 0.3
    held, late, in_biomass = rng.random((3, surveys)) > 0.5
    data = Data(
        log_catch=np.where(fished, rng.normal(size=years), -np.inf),
        log_index=np.where(found, rng.normal(size=found.shape), -np.inf),
        catch_ages=rng.poisson(2.0, (years, ages)) * 1.0 * fished[:, None],
        survey_ages=rng.poisson(2.0, (surveys, years, ages)) * 1.0 * aged[:, :, None],
        catch_weight=rng.uniform(0.1, 2, (years, ages)),
        stock_weight=rng.uniform(0.1, 2, (years, ages)),
        natural_mortality=rng.uniform(0.05, 1.3, (years, ages)),
        high_log_f=rng.uniform(-0.7, 1.4, years),
        prior_mean=rng.normal(size=shared),
        prior_precision=rng.uniform(0.1, 2, shared),
        catch_precision=25.0,
        index_precision=rng.uniform(1, 9, surveys),
        timing=rng.random(surveys) * late,
        in_biomass=in_biomass,
        held_selectivity=np.where(held[:, None], -rng.exponential(size=(surveys, ages)), np.nan),
        scale_parameter=6,
        recruit_precision=0.5,
        domed=draw(st.booleans()),
        plus_group=draw(st.booleans()),
    )
    x = rng.normal(size=shared + ages + 2 * years).clip(-2, 2)  # Or the twin's fish underflow.
    x[[0, *range(4, shared, 3)]] = rng.uniform(0, ages, 1 + surveys)
    x[[1, 2, *range(5, shared, 3)]] += np.log(ages)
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
    shape = data.survey_ages.shape
    predicted, factors = blank_prediction(*shape), blank_factors(*shape)
    gradient = np.empty(len(x))
    objective(x, data, predicted, gradient)
    factorise(x, data, predicted, factors)
    step = gradient.copy()
    solve(factors, step)

    dense = twin.information(x, data)
    idle = len(data.prior_mean) + shape[-1] + 2 * np.flatnonzero(np.isinf(data.log_catch))
    dense[idle, idle] += 1
    np.testing.assert_allclose(step, np.linalg.solve(dense, gradient), rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("stock", [*STOCKS, "three surveys"])
@pytest.mark.parametrize("which", [0, -1], ids=["first fit", "refit"])
def test_scipy_finds_the_same_optimum_of_the_twin(stock, which):
    assessment = {"use": "catch-at-age", "catchability_prior_sd": 0.2 if "butt" in stock else None}
    with recorded_searches() as searches:
        model = stock if stock in STOCKS else OWN_MODEL | {"surveys": THREE_SURVEYS}
        run(experiment(model, assessment, years=3, replicates=1))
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
