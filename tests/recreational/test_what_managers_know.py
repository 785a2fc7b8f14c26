"""The rules project with the catch that was, or will be, really taken."""

import numpy as np
import pytest

from tests.recreational.helpers import NO_NOISE, STEADY_HERRING, paths
from tests.support import run, series

CATCHES = {"each": [[0, 0], [150_000, 150_000]]}


@pytest.mark.parametrize("catches", [[], [10], [45, 30]])
def test_optimal_f_reaches_b_msy_on_time_after_committed_catches(catches):
    model = {"use": "constant-recruitment", "start_biomass": 100, "committed_catch": catches}
    experiment = {"years": 5, "replicates": 1, "model": model, "rule": "optimal-f"}
    (biomass,) = series(experiment | {"assessment": "perfect"}, "next_biomass")
    assert biomass[0, 0, -1] == pytest.approx(275.833, abs=0.001)


def test_the_abc_that_is_split_allows_for_a_committed_catch():
    rule = {"use": "rec-status-quo", "abc": {"use": "p-star", "cv": 0, "interval": 3}}
    found = paths(
        "ofl biomass", rule, 3, 1, stock=STEADY_HERRING, committed_catch=CATCHES, **NO_NOISE
    )
    none, heavy = found.ofl[:, 0]
    assert heavy[0] == none[0]
    assert heavy[2] < 0.7 * none[2]


def test_measures_set_on_old_data_allow_for_the_catches_committed_since():
    # This table closes the fishery in year 2, so the measures of year 3 aim straight at the RHL.
    rule = {"use": "rec-percent-change", "table": [{"change": -1}], "interval": 1}
    rule["abc"] = {"use": "constant-catch", "catch": 0.3}
    model = {"stock": STEADY_HERRING, "committed_catch": CATCHES, **NO_NOISE}
    late = {"use": "perfect", "data_lag": 2}
    found = paths("season recreational_harvest rhl", rule, 3, 1, late, **model)
    assert not found.season[..., 1].any()
    assert found.recreational_harvest[..., 2] == pytest.approx(found.rhl[..., 2], rel=0.02)


def test_an_assessment_that_is_too_high_hides_overfishing_from_the_rules():
    table = [{"overfishing": False, "bin": "fine"}, {"overfishing": True, "bin": "over"}]
    rule = {"use": "rec-reference-point", "interval": 1, "table": table}
    rule["measures"] = {"fine": 1, "over": 1}
    assessment = {"use": "lognormal-error", "variance": 0, "bias": {"each": [0, 0.6]}}
    found = paths("measures_bin f f_msy", rule, 15, 20, assessment)
    over, seen = (found.f / found.f_msy)[..., :-1], found.measures_bin[..., 1:] == 2
    assert (seen[0] == (over[0] > 1)).all()
    hidden = (over[1] > 1) & (over[1] < 1.6)
    assert hidden.sum() > 20
    assert not seen[1][hidden].any()


def test_a_catch_at_its_limit_does_not_exceed_it():
    model = {"use": "summer-flounder"}
    experiment = {"years": 10, "replicates": 20, "model": model, "assessment": "perfect"}
    experiment |= {
        "rule": {"use": "p-star", "cv": 0},
        "metrics": ["p_abc_exceeded", "p_ofl_exceeded"],
    }
    assert np.all(run(experiment).summary()["max"] == 0)


def test_optimal_f_on_old_data_allows_for_the_catch_committed_since():
    experiment = {
        "model": {**STEADY_HERRING, "start_depletion": 0.2, "committed_catch": [100_000]},
        "assessment": {"use": "perfect", "data_lag": {"each": [0, 1]}},
        "rule": {"use": "optimal-f", "interval": 1},
        "metrics": ["yield"],
    }
    (f,) = series(experiment, "f", years=2, replicates=1)
    timely, late = f[:, 0, 1]
    assert late == pytest.approx(timely, rel=1e-6)
