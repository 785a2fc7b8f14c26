"""The three stocks."""

import numpy as np
import pytest

import baranov
from baranov import Run, biology
from tests.midatlantic.helpers import STOCKS, experiment
from tests.support import run

RUN = Run(years=1, seed=1, replicates=range(1))


def stock(name, **settings):
    return baranov.create_model(name, settings).stock(RUN)


@pytest.mark.parametrize(
    ("name", "published"), [("summer-flounder", 0.448), ("scup", 0.220), ("butterfish", 0.81)]
)
def test_f_msy_is_near_noaas(name, published):
    assert baranov.reference_points(name)["f_msy"] == pytest.approx(published, rel=0.03)


@pytest.mark.parametrize(
    ("name", "ssb_msy"), [("summer-flounder", 50_100), ("scup", 104_323), ("butterfish", 48_949)]
)
@pytest.mark.parametrize("productivity", ["average", "good", "poor"])
def test_reference_points_are_those_of_average_productivity(name, ssb_msy, productivity):
    points = baranov.reference_points(name, set={"productivity": productivity})
    assert points["ssb_msy"] == pytest.approx(ssb_msy, rel=5e-4)


@pytest.mark.parametrize("name", STOCKS)
@pytest.mark.parametrize("productivity", ["good", "poor"])
def test_a_scenarios_own_reference_points_are_its_equilibrium(name, productivity):
    own = stock(name, productivity=productivity, reference="own")
    points, numbers = own.reference_points(own.at_age), own.past.numbers[-1]
    for _ in range(300):
        spawners = biology.spawning_biomass(numbers, own.at_age, points.f_msy)
        year = biology.harvest(numbers, own.at_age, points.f_msy)
        numbers = biology.grow_older(year.survivors, own.recruitment.expected(spawners))
    np.testing.assert_allclose([spawners, year.catch], [points.ssb_msy, points.msy], rtol=1e-4)


@pytest.mark.parametrize(("productivity", "m", "r"), [("good", 0.75, 1.25), ("poor", 1.25, 0.75)])
def test_productivity_changes_the_future_and_the_assessment_is_not_told(productivity, m, r):
    usual, changed = stock("scup"), stock("scup", productivity=productivity)
    spawners = np.array([1e3, 1e5, 1e6])
    ratio = changed.recruitment.expected(spawners) / usual.recruitment.expected(spawners)
    np.testing.assert_allclose(ratio, r)
    np.testing.assert_allclose(changed.at_age.natural_mortality, 0.2 * m)
    np.testing.assert_allclose(changed.assumed_at_age.natural_mortality, 0.2)
    np.testing.assert_array_equal(changed.past.numbers, usual.past.numbers)


@pytest.mark.parametrize(
    ("name", "years", "last_recruits"),
    [("summer-flounder", 36, 42_415), ("scup", 31, 112_436)],
)
def test_the_past_ends_with_the_last_assessed_year(name, years, last_recruits):
    past = stock(name).past
    assert (len(past.f), past.numbers[-1, 0, 0]) == (years, last_recruits)


def test_a_replayed_past_keeps_recruits_and_f_and_uses_the_models_m():
    assessed, replayed = (stock("butterfish", history=h).past for h in ("assessed", "replayed"))
    assert len(replayed.f) == 2016 - 1989 + 1
    np.testing.assert_array_equal(replayed.numbers[:, 0], assessed.numbers[:, 0])
    for past, m in ((assessed, 1.28762), (replayed, 1.22)):
        z = np.log(past.numbers[:-1, 2] / past.numbers[1:, 3])
        np.testing.assert_allclose(z, m + assessed.f[:-1], atol=1e-3)


@pytest.mark.parametrize("name", STOCKS)
def test_fishing_at_f_msy_is_not_overfishing(name):
    metrics = ["f_over_msy", "p_overfishing"]
    summary = run(experiment(name, "perfect", "constant-f", metrics=metrics)).summary()
    assert list(summary["mean"]) == pytest.approx([1, 0])
