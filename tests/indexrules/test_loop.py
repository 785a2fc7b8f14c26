"""The rules in the closed loop, with no assessment named."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import baranov
from tests.indexrules.helpers import RULES
from tests.support import run, series

SURVEYS = [
    {"name": "spring", "sd": 0.1, "missing": [3, 4], "lag": 1},
    {"name": "autumn", "sd": 0.1, "catchability": 1e-3, "every": 2},
]


def test_every_rule_cuts_the_quota_when_recruitment_fails_behind_gappy_surveys():
    failure = {"what": "recruitment", "factor": {"each": [1, 0.1]}}
    model = {"use": "scup", "surveys": SURVEYS, "changes": [failure]}
    rules = [{"use": name, "index": ["spring", "autumn"]} for name in RULES]
    (quota,) = series({"model": model, "rule": rules, "years": 14, "replicates": 4}, "quota")
    usual, failed = quota[..., -1].mean(axis=1).reshape(2, -1)
    left = dict(zip(RULES, failed / usual, strict=True))
    assert left.pop("rb") < 1  # It cuts hard in any case.
    assert max(left.values()) < 0.7, left


def test_the_first_named_survey_is_the_default_and_its_lag_holds_it_back():
    rules = [{"use": "itarget", "label": "main"}, {"use": "itarget", "index": "spring"}]
    rules += [{"use": "itarget", "label": "later", "index": "twin", "index_lag": 2}]
    surveys = [{"name": "spring", "sd": 0, "lag": 2}, {"name": "twin", "sd": 0}]
    experiment = {"model": {"use": "scup", "surveys": surveys}, "rule": rules}
    (quota,) = series(experiment | {"years": 8, "replicates": 2}, "quota")
    assert np.ptp(quota, axis=0).max() == 0 < np.ptp(quota)


def test_reference_years_may_be_calendar_years_and_are_checked_before_the_run():
    def experiment(*spans):
        rules = [{"use": "index-steps", "label": str(y), "reference_years": y} for y in spans]
        return {"model": "scup", "rule": rules, "years": 6, "replicates": 2}

    (u,) = series(experiment([1995, 1997], [-19, -17], [-2, 0]), "relative_index")
    assert u[0] == approx(u[1])
    assert u[2, :, 0] == approx(1)
    with pytest.raises(baranov.InputError, match="outside the years that have data"):
        baranov.check(experiment([1900, 1910]))


def test_a_model_without_lengths_is_refused_unless_the_rule_can_do_without():
    experiment = {"model": "surplus-production", "years": 3, "replicates": 2}
    with pytest.raises(baranov.InputError, match="catch_lengths"):
        baranov.check(experiment | {"rule": "chr"})
    results = run(experiment | {"rule": {"use": "chr", "rate_years": [-4, 0]}})
    assert results.summary().query("metric == 'yield'")["mean"].item() > 0


def test_harder_fishing_shortens_the_fish_that_rfb_sees():
    rule = {"use": "rfb", "multiplier": {"each": [0.5, 2]}, "max_increase": 0.5}
    length, ssb = series(
        {"model": "scup", "rule": rule, "years": 12, "replicates": 6},
        *("length_ratio", "spawning_biomass"),
    )
    for values in (length, ssb):
        assert values[1, :, -1].mean() < values[0, :, -1].mean()
