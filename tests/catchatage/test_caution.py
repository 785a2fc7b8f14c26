"""A fit must not take one odd sample for a collapse, nor miss a real one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baranov_catchatage.fit import caution, fitting
from tests.catchatage.helpers import ratios, recorded_searches
from tests.midatlantic.helpers import experiment
from tests.support import run


@pytest.mark.parametrize("stock", ["summer-flounder", "scup"])
def test_a_collapse_is_the_optimum_only_if_the_samples_are_taken_at_face_value(stock, monkeypatch):
    """In year 4 of the last replicate, the fishery happens to select young fish."""
    short = experiment(stock, rule={"use": "p-star", "policy": "alt-1"}, years=5, replicates=26)
    sound = ratios(run(short))[-1, -1]

    monkeypatch.setattr(caution, "weighted", lambda data, weight: data)
    monkeypatch.setattr(caution, "HIGH_F", np.inf)
    with recorded_searches() as searches:
        assert ratios(run(short))[-1, -1] < 0.3 < 0.5 < sound
    data, _, fits = searches[-1]
    assert fits.fishing[-1, -1].max() > 2.5
    assert fitting.fit_from_data(data).objective[-1] == pytest.approx(fits.objective[-1], abs=1e-4)


@pytest.mark.parametrize("stock", ["summer-flounder", "scup"])
def test_no_fit_collapses_or_fails_under_the_boldest_policy(stock):
    chosen = {"rule.policy": "alt-8", "model.productivity": "poor"}
    results = run(f"mid-atlantic-{stock}", replicates=60, set=chosen)
    assert np.nanmin(ratios(results)) > 0.2
    assert results.cells()["failed_fits"].item() == 0


@pytest.mark.parametrize("stock", ["summer-flounder", "scup"])
def test_a_real_collapse_is_seen_at_once(stock):
    model = {"use": stock, "committed_catch": [60_000] * 3}
    rule = {"use": "p-star", "interval": 1}
    results = run(experiment(model, rule=rule, years=4, replicates=40))
    assert np.median(results.trajectories("f")["f"].values[0, :, 2]) > 2.5
    np.testing.assert_allclose(np.median(ratios(results)[:, 1:4], axis=0), 1, atol=0.25)


@pytest.mark.parametrize(
    ("sd", "correlation", "weight"), [(1, 0, 1), (0.5, 0, 1), (2, 0, 1 / 4), (2, 0.5, 1 / 12)]
)
def test_the_weight_undoes_extra_scatter_and_repetition(sd, correlation, weight):
    residuals = np.random.default_rng(1).normal(0, sd, (1, 100_000))
    for t in range(1, residuals.shape[1]):
        fresh = np.sqrt(1 - correlation**2) * residuals[0, t]
        residuals[0, t] = correlation * residuals[0, t - 1] + fresh
    assert caution.sample_weight(residuals).item() == pytest.approx(weight, rel=0.06)


@given(st.lists(st.floats(-1e6, 1e6) | st.just(np.nan), min_size=1, max_size=30))
def test_any_residuals_give_a_weight_above_0_and_at_most_1(residuals):
    assert 0 < caution.sample_weight(np.array([residuals])).item() <= 1
