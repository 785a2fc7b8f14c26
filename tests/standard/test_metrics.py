import warnings

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.stattools import adfuller

import baranov
from baranov_standard import dickey_fuller
from tests.support import run, series, signals_of, small


def test_named_metrics_follow_their_definitions():
    experiment = small(
        years=30, window=[11, 30], rule={"use": "hockey-stick", "max_f": 1.6, "lower": 0.5}
    )
    names = ("spawning_biomass", "catch", "f", "quota", "ssb_msy", "ssb_unfished", "msy", "f_msy")
    whole = [values[0] for values in series(experiment, *names)]
    ssb, catch, f, quota, ssb_msy, ssb0, msy, f_msy = (values[:, 10:] for values in whole)
    expected = {
        "ssb": np.median(ssb, axis=1),
        "ssb_over_unfished": np.median(ssb / ssb0, axis=1),
        "yield_over_msy": np.median(catch / msy, axis=1),
        "p_below_ssb_msy": (ssb < ssb_msy).mean(axis=1),
        "p_overfished": (ssb < ssb_msy / 2).mean(axis=1),
        "p_below_30pct_unfished": (ssb < 0.3 * ssb0).mean(axis=1),
        "p_below_75pct_unfished": (ssb < 0.75 * ssb0).mean(axis=1),
        "p_overfishing": (f > f_msy).mean(axis=1),
        "p_closed": (quota == 0).mean(axis=1),
        "yield_iav": np.sqrt((np.diff(whole[1][:, 9:]) ** 2).mean(axis=1)) / catch.mean(axis=1),
    }
    ours = run(experiment | {"metrics": list(expected)}).replicates()
    for name, values in expected.items():
        assert values.any()
        assert_allclose(ours[name][0], values, err_msg=name)


def test_variation_is_undefined_for_no_catch_and_that_is_counted():
    results = run(small(rule={"use": "constant-f", "f": 0}, metrics=["yield_iav", "p_closed"]))
    assert list(results.summary()["n"]) == [0, 6]
    assert results.manifest["undefined"] == {"yield_iav": 6}


@st.composite
def revenue(draw):
    """Autoregressive series, held for some years at a time, and sometimes closed."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    years, memory, held = (
        draw(st.integers(14, 80)),
        draw(st.floats(-0.5, 1.05)),
        draw(st.integers(1, 5)),
    )
    level = [0.0]
    for shock in rng.normal(size=years):
        level.append(memory * level[-1] + shock)
    values = np.repeat(level, held)[1 : years + 1] + draw(
        st.sampled_from([0, 1e-3, 0.1])
    ) * rng.normal(size=years)
    return np.maximum(values + draw(st.sampled_from([-0.5, 1, 50])), 0) * draw(
        st.sampled_from([1e-3, 1, 1e7])
    )


@settings(max_examples=300)
@given(revenue() | arrays(float, st.integers(14, 50), elements=st.integers(0, 1000).map(float)))
def test_the_stationarity_test_agrees_with_statsmodels(values):
    assume(np.ptp(values) > 0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            statistic, _, critical, store = adfuller(
                values / np.ptp(values), 3, "ct", autolag=None, store=True
            )
        except ValueError:
            assume(False)
    # Where the level is explained by the other terms, or the fit is exact, there is no statistic.
    terms = store.resols.model.exog
    assume(np.linalg.matrix_rank(terms, 1e-7) > np.linalg.matrix_rank(terms[:, 1:], 1e-7))
    assume(store.resols.ssr > 1e-12 and terms.shape[1] == 6)
    assert dickey_fuller.statistics(values[:, None])[0] == pytest.approx(
        statistic, rel=1e-5, abs=1e-6
    )
    assert dickey_fuller.critical_value(len(values)) == pytest.approx(critical["10%"])
    assert dickey_fuller.is_stationary(values[:, None])[0] == (statistic < critical["10%"])


def test_the_kernel_matches_its_numpy_twin_in_any_lane():
    values = np.random.default_rng(1).normal(size=(50, 333)).cumsum(axis=0)
    statistics = dickey_fuller.statistics(values)
    assert_allclose(statistics, dickey_fuller._by_gram_schmidt(values), rtol=1e-8)
    assert_array_equal(dickey_fuller.statistics(values[:, ::-1])[::-1], statistics)


@pytest.mark.parametrize("years", [3, 50])
def test_constant_and_zero_revenue_are_stationary(years):
    signals, _ = signals_of(net_revenue=np.tile([0.0, 2e7, -5.0], (years, 1)))
    assert list(baranov.create("net_revenue_stationary").compute(signals)) == [1, 1, 1]


def test_degenerate_series_get_a_defined_answer():
    years = np.arange(50.0)
    values = np.array([years, years == 0, years == 49, years % 2, 1.2**years]).T
    assert list(dickey_fuller.is_stationary(values)) == [1, 1, 0, 1, 0]
