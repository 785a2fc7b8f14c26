import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from baranov import Run


def normal(stream="a", seed=1, replicates=range(5), years=20, past=3, correlation=0.0):
    return Run(years=years, seed=seed, replicates=replicates, past_years=past).normal(
        stream, correlation
    )


def test_runs_split_by_seed_share_no_draws():
    draws = [normal(stream, seed, range(50)) for seed in range(6) for stream in ("a", "b", "1:a")]
    assert len(np.unique(draws)) == np.size(draws)


def test_more_replicates_years_or_past_change_no_draw():
    few, many = (
        normal(correlation=0.6),
        normal(replicates=range(50), years=40, past=9, correlation=0.6),
    )
    years = np.arange(-2, 22)
    assert_array_equal(few[years], many[years, :5])
    assert_array_equal(normal(replicates=range(3, 5)), normal()[:, 3:])


def test_autocorrelated_errors_are_stationary_from_the_first_year_with_mean_one():
    run = Run(years=3, seed=1, replicates=range(20_000), past_years=3)
    errors = run.lognormal("a", 0.6, 0.7)
    for year in (-2, 0, 1, 3):
        assert (
            stats.kstest(errors[year], stats.lognorm(0.6, scale=np.exp(-0.18)).cdf).pvalue > 0.001
        )
        assert np.corrcoef(np.log(errors[[year, year + 1]]))[0, 1] == pytest.approx(0.7, abs=0.015)
