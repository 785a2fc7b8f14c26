"""The study's inputs, as they come out of the loop, against the values that the paper prints."""

import numpy as np
import pytest

import baranov
from tests.support import run

# Productivity, growth, unfished SSB, SSB_MSY, MSY and F_MSY (Deroba, Gaichas and Lee 2017).
PAPER = [
    ("low", "slow", 845_176, 324_977, 66_061, 0.31),
    ("low", "fast", 845_176, 335_849, 60_969, 0.28),
    ("high", "slow", 1_347_080, 369_089, 129_171, 0.54),
    ("high", "fast", 1_347_080, 405_485, 120_360, 0.45),
]


@pytest.mark.parametrize(("productivity", "growth", "unfished", "ssb", "msy", "f"), PAPER)
def test_reference_points_are_the_papers(productivity, growth, unfished, ssb, msy, f):
    ours = baranov.reference_points("herring", set={"productivity": productivity, "growth": growth})
    # Only the first stock has the authors' exact values at age. The others' are rounded.
    exact = (productivity, growth) == ("low", "slow")
    assert ours["ssb_unfished"] == pytest.approx(unfished)
    assert ours["ssb_msy"] == pytest.approx(ssb, rel=1e-4 if exact else 0.0025)
    assert ours["msy"] == pytest.approx(msy, rel=1e-5 if exact else 0.012)
    assert ours["f_msy"] == pytest.approx(f, abs=0.005 if exact else 0.012)


@pytest.fixture(scope="module")
def bundled():
    """The experiment's low, slow stock at F_MSY. Each signal is `(bias, replicate, year)`."""
    signals = ["recruits", "spawning_biomass", "f", "f_msy", "assessment_ratio"]
    changes = {"model.productivity": "low", "model.growth": "slow", "rule": "constant-f"}
    changes |= {"metrics": ["yield"], "signals": signals, "window": [1, 50]}
    kept = run("herring", years=50, replicates=1000, set=changes).trajectories()
    return {name: kept[name].to_numpy() for name in signals}


def assert_lognormal(ratio, mean, variance, autocorrelation):
    """Tolerances are about four standard errors of 50,000 values."""
    logs = np.log(ratio)
    assert ratio.mean() == pytest.approx(mean, rel=0.012)
    assert logs.var() == pytest.approx(variance, rel=0.045)
    correlation = np.corrcoef(logs[:, 1:].ravel(), logs[:, :-1].ravel())[0, 1]
    assert correlation == pytest.approx(autocorrelation, abs=0.02)


def test_recruitment_varies_about_the_curve_of_last_years_spawners(bundled):
    spawners, h = bundled["spawning_biomass"][0, :, :-1], 0.44
    curve = 4 * h * 12_542_074 * spawners / ((1 - h) * 845_176 + (5 * h - 1) * spawners)
    assert_lognormal(bundled["recruits"][0, :, 1:] / curve, 1, 0.36, 0.1)


def test_the_assessment_has_the_papers_error_and_biases(bundled):
    for ratio, mean in zip(bundled["assessment_ratio"], (1, 1.6), strict=True):
        assert_lognormal(ratio, mean, 0.05, 0.7)


def test_the_fishery_has_the_papers_implementation_error(bundled):
    assert_lognormal((bundled["f"] / bundled["f_msy"])[0], 1, 0.001, 0)
