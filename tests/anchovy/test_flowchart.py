"""The flowchart, branch by branch, on examples that can be worked by hand."""

import itertools

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import baranov
from baranov_anchovy.flowchart import Flowchart
from tests.support import run

# Full assessments in years 1, 9, ...; OFL updates in 5, 13, ...; only the ABC in 3, 7, ...
RULE = Flowchart(buffer=0.5, long_term=4, short_term=2, ofl_threshold=0.125, abc_threshold=0.25)


def advise(year, surveys, ofl=None, abc=None, rule=RULE):
    """The OFL and the ABC, with E_MSY 0.25."""
    values = {
        "estimated_biomass_age_1_plus": np.array(surveys, float)[:, None],
        "estimated_e_msy": np.array([0.25]),
    }
    previous = {} if ofl is None else {"ofl": np.array([ofl]), "abc": np.array([abc])}
    situation = baranov.Situation(year=year, previous=previous, data=None, record=None, run=None)
    advice = rule.advise(baranov.Estimate(values=values), situation).values
    assert advice["quota"] == advice["abc"]
    return advice["ofl"].item(), advice["abc"].item()


def test_the_first_ofl_is_from_the_mean_of_the_long_term_surveys_alone():
    assert advise(1, [9999, 200, 400, 400, 600]) == (100, 50)


def test_a_window_longer_than_the_series_takes_what_exists():
    assert advise(1, [300, 500]) == (100, 50)
    assert advise(1, [400]) == (100, 50)


@pytest.mark.parametrize(("survey", "ofl"), [(404, 101), (396, 99)])
def test_an_assessment_changes_the_ofl_however_little(survey, ofl):
    assert advise(9, [survey] * 4, ofl=100, abc=50) == (ofl, ofl / 2)


@pytest.mark.parametrize(
    ("survey", "ofl"), [(452, 113), (450, 100), (440, 100), (360, 100), (350, 100), (348, 87)]
)
def test_an_update_changes_the_ofl_only_by_more_than_the_threshold(survey, ofl):
    assert advise(5, [survey] * 4, ofl=100, abc=50) == (ofl, ofl / 2)


def test_an_abc_update_leaves_the_ofl_alone_and_never_goes_above_the_default():
    assert advise(3, [4000] * 4, ofl=100, abc=50) == (100, 50)


@pytest.mark.parametrize(("survey", "abc"), [(320, 50), (300, 50), (296, 37), (80, 10), (0, 0)])
def test_the_abc_is_cut_only_by_more_than_the_threshold(survey, abc):
    assert advise(3, [999, 999, survey, survey], ofl=100, abc=50) == (100, abc)


def test_a_cut_is_measured_from_the_default_and_not_from_the_last_abc():
    assert advise(7, [160] * 4, ofl=100, abc=10) == (100, 20)
    assert advise(7, [320] * 4, ofl=100, abc=10) == (100, 50)


@pytest.mark.parametrize("year", [1, 5, 9])
def test_a_new_ofl_and_a_cut_can_come_in_the_same_year(year):
    assert advise(year, [1400, 1400, 100, 300], ofl=100, abc=50) == (200, 25)


def test_between_its_updates_the_abc_stands_unless_the_ofl_falls_below_it():
    rule = attrs.evolve(RULE, ofl_interval=3)
    assert advise(4, [800] * 4, ofl=100, abc=50, rule=rule) == (200, 50)
    assert advise(4, [240] * 4, ofl=100, abc=50, rule=rule) == (60, 50)
    assert advise(4, [120] * 4, ofl=100, abc=50, rule=rule) == (30, 30)


def test_intervals_count_from_year_1():
    rule = Flowchart(assessment_interval=7, ofl_interval=5, abc_interval=3)
    assert [y for y in range(1, 16) if rule.due(y)] == [1, 4, 6, 7, 8, 10, 11, 13, 15]
    assert [y for y in range(1, 16) if rule.benchmark_due(y)] == [1, 8, 15]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ofl_interval": 9}, r"ofl_interval \(9\) cannot be above assessment_interval \(8\)"),
        ({"abc_interval": 5}, r"abc_interval \(5\) cannot be above ofl_interval \(4\)"),
        ({"long_term": 2}, r"short_term \(3\) cannot be above long_term \(2\)"),
        ({"buffer": 1.1}, "buffer must be"),
    ],
)
def test_settings_outside_the_flowchart_are_refused(settings, message):
    with pytest.raises(baranov.InputError, match=message):
        baranov.create("flowchart", **settings)


def year_by_year(rule, surveys, e_msy):
    """The three steps for one replicate, with `if`. `surveys` starts in year 0."""
    ofl = abc = None
    for elapsed in range(len(surveys) - 1):
        known = surveys[: elapsed + 1]
        long_term = e_msy * np.mean(known[-rule.long_term :])
        if elapsed % rule.assessment_interval == 0:
            ofl = long_term
        elif elapsed % rule.ofl_interval == 0:
            ofl = long_term if abs(long_term / ofl - 1) > rule.ofl_threshold else ofl
        if elapsed % rule.abc_interval == 0:
            abc = rule.buffer * ofl
            candidate = rule.buffer * e_msy * np.mean(known[-rule.short_term :])
            abc = candidate if 1 - candidate / abc > rule.abc_threshold else abc
        abc = min(abc, ofl)
        yield ofl, abc


@st.composite
def settings(draw):
    x, z, y = sorted(draw(st.lists(st.integers(1, 9), min_size=3, max_size=3)))
    short_term, long_term = sorted(draw(st.lists(st.integers(1, 30), min_size=2, max_size=2)))
    shares = st.sampled_from([0, 0.1, 0.3])
    return {
        "assessment_interval": y,
        "ofl_interval": z,
        "abc_interval": x,
        "long_term": long_term,
        "short_term": short_term,
        "buffer": draw(st.sampled_from([0.25, 0.95])),
        "ofl_threshold": draw(shares),
        "abc_threshold": draw(shares),
    }


@given(settings())
def test_the_loop_follows_the_steps_written_year_by_year(chosen):
    experiment = {
        "model": {"use": "anchovy", "history_years": 1},
        "assessment": "survey",
        "rule": {"use": "flowchart", **chosen},
        "metrics": ["yield"],
        "signals": ["ofl", "quota", "biomass_index", "e_msy"],
    }
    kept = run(experiment, years=20, replicates=1).trajectories().isel(cell=0, replicate=0)
    e_msy = kept["e_msy"].values[0]
    surveys = [kept["ofl"].values[0] / e_msy, *kept["biomass_index"].values]
    expected = list(year_by_year(Flowchart(**chosen), surveys, e_msy))
    np.testing.assert_allclose(np.c_[kept["ofl"], kept["quota"]], expected, rtol=1e-12)


def test_settings_that_share_a_pass_give_what_each_gives_alone_bit_for_bit():
    swept = {
        "assessment_interval": [5, 8],
        "ofl_interval": [3, 4],
        "abc_interval": [1, 2],
        "long_term": [3, 60],
        "short_term": [1, 3],
    }

    def quotas(rule):
        experiment = {
            "model": "anchovy",
            "assessment": {"use": "survey", "emsy_cv": 0.3},
            "rule": rule,
            "metrics": ["yield"],
        }
        return run(experiment, years=20, replicates=3).trajectories("quota")["quota"].values

    together = quotas({"use": "flowchart", **{k: {"each": v} for k, v in swept.items()}})
    alone = [
        {"use": "flowchart", "label": str(i), **dict(zip(swept, values, strict=True))}
        for i, values in enumerate(itertools.product(*swept.values()))
    ]
    np.testing.assert_array_equal(together, np.concatenate([quotas(rule) for rule in alone]))
    assert len(np.unique(together, axis=0)) > 24


def test_a_committed_catch_does_not_become_the_standing_abc():
    experiment = {
        "model": {"use": "anchovy", "committed_catch": [1, 2, 3]},
        "assessment": "survey",
        "rule": {"use": "flowchart", "ofl_interval": 3, "abc_interval": 2},
        "metrics": ["yield"],
    }
    kept = run(experiment, years=4, replicates=5).trajectories(["quota", "abc"]).isel(cell=0)
    assert (kept["quota"].values[:, :3] == [1, 2, 3]).all()
    np.testing.assert_array_equal(kept["quota"].sel(year=4), kept["abc"].sel(year=3))
