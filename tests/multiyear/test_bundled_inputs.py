"""The bundled experiment's inputs, as they come out of the loop."""

import numpy as np
import pytest
from scipy import stats

from tests.support import run


@pytest.fixture(scope="module")
def varying():
    """Under varying ABCs, each signal as `(replicate, year)`."""
    signals = ["quota", "ofl", "assessment_ratio"]
    changes = {"rule.method": "varying", "signals": signals}
    kept = run("multi-year-abc", set=changes).trajectories().isel(cell=0)
    return {name: kept[name].to_numpy() for name in signals}


def test_the_stock_is_assessed_every_third_year_with_the_stated_error(varying):
    ratio = varying["assessment_ratio"]
    assert list(np.flatnonzero(~np.isnan(ratio[0]))) == list(range(0, 30, 3))
    logs = np.log(ratio[:, ::3])
    assert np.exp(logs).mean() == pytest.approx(1, abs=0.012)
    assert logs.var() == pytest.approx(0.05, rel=0.06)
    correlation = np.corrcoef(logs[:, 1:].ravel(), logs[:, :-1].ravel())[0, 1]
    assert correlation == pytest.approx(0.7**3, abs=0.04)


def test_the_largest_abc_has_the_councils_p_star_of_049_at_a_cv_of_60_percent(varying):
    ofl_doubt = stats.lognorm(np.sqrt(np.log1p(0.6**2)))
    assert np.nanmax(varying["quota"] / varying["ofl"]) == pytest.approx(ofl_doubt.ppf(0.49))
