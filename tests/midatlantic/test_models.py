"""The three stocks."""

import numpy as np
import pytest

import baranov
from baranov import InputError, Run, biology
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
    ("name", "expected", "noaa"), [("summer-flounder", 0.439, 0.448), ("scup", 0.232, 0.220)]
)
def test_the_printed_dome_gives_an_f_msy_near_noaas(name, expected, noaa):
    f_msy = baranov.reference_points(name, set={"selectivity": "table"})["f_msy"]
    assert f_msy == pytest.approx(expected, abs=5e-4)
    assert f_msy == pytest.approx(noaa, rel=0.06)


@pytest.mark.parametrize("name", STOCKS)
def test_an_spr_target_sets_the_true_f_msy_and_the_assessments(name):
    changed = stock(name, spr_target=0.5)
    f_msy = changed.reference_points(changed.at_age).f_msy
    fished, unfished = (biology.per_recruit(changed.at_age, f) for f in (f_msy, 0.0))
    assert fished.spawning_biomass / unfished.spawning_biomass == pytest.approx(0.5)
    assert (changed.sampling.spr_target, changed.sampling.f_proxy) == (0.5, None)


@pytest.mark.parametrize("name", STOCKS)
@pytest.mark.parametrize("reference", ["average", "own"])
def test_a_fixed_f_msy_is_the_true_one_and_the_assessments(name, reference):
    changed = stock(name, f_msy=0.3, productivity="poor", reference=reference)
    assert changed.reference_points(changed.at_age).f_msy == pytest.approx(0.3)
    assert (changed.sampling.spr_target, changed.sampling.f_proxy) == (None, 0.3)


def test_f_msy_cannot_be_defined_twice():
    with pytest.raises(InputError, match="only one"):
        stock("scup", f_msy=0.3, spr_target=0.4)


def test_the_errors_of_the_data_can_be_set():
    errors = {"survey_sd": 0.0, "catch_sd": 0.07, "catchability_sd": 0.3}
    sampling = stock("scup", sample_size=7, **errors).sampling
    assert {name: getattr(sampling, name) for name in errors} == errors
    assert (sampling.catch_sample_size, sampling.survey_sample_size) == (7, 7)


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
