"""The survey, and its error in E_MSY."""

import numpy as np
import pytest

from tests.support import run

LATEST = {"use": "flowchart", "ofl_threshold": 0, "long_term": 1, "short_term": 1}
YEARLY = LATEST | {"ofl_interval": 1, "abc_interval": 1}


def simulate(rule, years, replicates, model="anchovy", **survey):
    experiment = {
        "model": model,
        "assessment": {"use": "survey", **survey},
        "rule": rule,
        "metrics": ["yield"],
        "signals": ["ofl", "e_msy", "biomass_index", "biomass_age_1_plus"],
    }
    kept = run(experiment, years=years, replicates=replicates).trajectories().isel(cell=0)
    return {name: values.values for name, values in kept.items()}


def e_msy_errors(interval, years, replicates):
    """Estimated over true E_MSY, from year 2."""
    kept = simulate(YEARLY | {"assessment_interval": interval}, years, replicates, emsy_cv=0.5)
    return kept["ofl"][:, 1:] / (kept["e_msy"] * kept["biomass_index"])[:, :-1]


@pytest.mark.parametrize("lag", [0, 2])
def test_advice_rests_on_the_last_survey_that_the_lag_allows(lag):
    kept = simulate(YEARLY, 8, 3, data_lag=lag)
    expected = kept["e_msy"] * kept["biomass_index"]
    np.testing.assert_allclose(kept["ofl"][:, 1 + lag :], expected[:, : -1 - lag])


def test_there_are_ten_past_surveys():
    first = [simulate(LATEST | {"long_term": n}, 1, 1)["ofl"].item() for n in (9, 10, 11)]
    assert first[0] != first[1] == first[2]


def test_the_survey_is_unbiased_with_the_stated_error():
    kept = simulate(LATEST, 20, 1000)
    ratio = kept["biomass_index"] / kept["biomass_age_1_plus"]
    assert ratio.mean() == pytest.approx(1, abs=0.01)
    assert np.log(ratio).std() == pytest.approx(0.4, abs=0.007)


def test_the_error_in_e_msy_is_unbiased_and_shrinks_at_full_assessments_alone():
    errors = e_msy_errors(4, 14, 4000)
    at_assessments = errors[:, [0, 3, 7, 11]]
    np.testing.assert_allclose(errors, np.repeat(at_assessments, [3, 4, 4, 2], axis=1))
    np.testing.assert_allclose(at_assessments.mean(axis=0), 1, atol=0.025)
    expected = np.sqrt(np.log(1.25) / np.arange(1, 5))
    np.testing.assert_allclose(np.log(at_assessments).std(axis=0), expected, rtol=0.04)


def test_the_second_assessment_has_the_same_error_whenever_it_falls():
    np.testing.assert_allclose(e_msy_errors(2, 3, 5)[:, -1], e_msy_errors(8, 9, 5)[:, -1])
