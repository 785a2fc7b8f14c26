"""The paper's finding that Y hardly matters, where a full assessment has something to teach."""

import numpy as np
import pytest

from tests.support import run

CVS, BUFFERS, INTERVALS = [0, 0.3, 1], [0.25, 0.75], [4, 16]
METRICS = ["p_overfished", "p_abc_above_true_ofl", "p_abc_below"]


@pytest.fixture(scope="module")
def cost_of_waiting():
    """Each metric at Y = 16 less that at Y = 4, by `emsy_cv` and buffer."""
    rule = {"buffer": {"each": BUFFERS}, "assessment_interval": {"each": INTERVALS}}
    experiment = {
        "model": "anchovy",
        "assessment": {"use": "survey", "emsy_cv": {"each": CVS}},
        "rule": {"use": "flowchart", **rule},
        "metrics": METRICS,
    }
    summary = run(experiment, years=60, replicates=1000).summary()
    means = summary.pivot(
        index=["assessment.emsy_cv", "rule.buffer", "metric"],
        columns="rule.assessment_interval",
        values="mean",
    )
    return (means[16] - means[4]).unstack("metric")


def test_it_hardly_matters_while_e_msy_is_fairly_well_known(cost_of_waiting):
    assert cost_of_waiting.loc[[0, 0.3]].abs().max(axis=None) < 0.01


def test_with_a_poorly_known_e_msy_rare_assessments_do_harm_at_the_councils_buffer(cost_of_waiting):
    harm = cost_of_waiting.xs(0.25, level="rule.buffer")[METRICS[1:]]
    assert (np.diff(harm, axis=0) > 0).all()
    assert (harm.loc[1] > 0.01).all()


def test_at_a_buffer_that_is_too_high_they_lower_the_risk(cost_of_waiting):
    assert (cost_of_waiting.loc[(1, 0.75), METRICS[:2]] < -0.01).all()
