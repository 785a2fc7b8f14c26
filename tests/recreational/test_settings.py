"""A setting moves the risk the way that a manager would expect, or says that it cannot."""

import numpy as np
import pytest

import baranov
from tests.recreational.helpers import NO_NOISE, STEADY_HERRING, experiment, paths
from tests.support import run

BIN_RULES = ("rec-fishery-score", "rec-reference-point", "rec-biomass-matrix")
FIXED = {"use": "rec-fixed-measures", "season": 150, "size_limit": 45.7, "bag_limit": 4}


def overfishing(rule="rec-fishery-score", replicates=300, **model):
    start = {"start_status": 0.75, "start_by": "fishing"}
    made = experiment(rule, 30, replicates, "lognormal-error", **start, **model)
    return run(made | {"metrics": ["p_overfishing"]}).summary()["mean"].to_numpy()


def test_cheating_raises_the_risk():
    honest, cheating = overfishing(compliance={"each": [0.98, 0.5]})
    assert honest < 0.3
    assert cheating == pytest.approx(0.49, abs=0.01)


def test_more_deaths_of_released_fish_raise_the_risk():
    usual, more = overfishing(replicates=60, release_mortality={"each": [0.1, 0.3]})
    assert more > usual + 0.05


@pytest.mark.parametrize("stock", ["summer-flounder", "scup", STEADY_HERRING])
@pytest.mark.parametrize(("name", "worse"), [("compliance", 0.5), ("release_mortality", 0.3)])
def test_the_truth_changes_neither_the_anglers_nor_what_managers_expect(stock, name, worse):
    model = {"stock": stock, "believed_release_mortality": 0.1, "release_mortality": 0.1}
    signals = "rhl season angler_trips recreational_catch"
    before, after = (paths(signals, years=1, **model | change) for change in ({}, {name: worse}))
    for same in ("rhl", "season", "angler_trips"):
        assert getattr(after, same) == pytest.approx(getattr(before, same))
    assert (after.recreational_catch > 1.02 * before.recreational_catch).all()


@pytest.mark.parametrize(("name", "worse"), [("compliance", 0.5), ("release_mortality", 0.3)])
def test_managers_who_know_the_truth_still_meet_the_rhl(name, worse):
    known = {name: worse, f"believed_{name}": worse}
    found = paths("recreational_harvest rhl", years=1, replicates=100, **known, **NO_NOISE)
    assert np.mean(found.recreational_harvest / found.rhl) == pytest.approx(1, abs=0.03)
    assert not any("Managers take" in x for x in baranov.create("two-sector", **known).assumptions)
    unknown = baranov.create("two-sector", **{name: worse})
    assert any(f"Set believed_{name}" in sentence for sentence in unknown.assumptions)


def test_the_release_mortality_given_for_another_stock_is_the_one_that_managers_use():
    model = {"stock": STEADY_HERRING, "release_mortality": 0.25}
    left, said = (
        paths("rhl", **model, **more) for more in ({}, {"believed_release_mortality": 0.25})
    )
    assert (left.rhl == said.rhl).all()


def test_the_bins_follow_the_allocation_unless_the_usual_share_is_set():
    usual, moved = overfishing(commercial_share={"each": [0.55, 0.75]})
    assert moved == pytest.approx(usual, abs=0.01)
    assert overfishing(commercial_share=0.75, usual_share=0.45) > usual + 0.1


@pytest.mark.parametrize("rule", BIN_RULES)
def test_anglers_with_no_allocation_take_nothing(rule):
    assert not paths("recreational_catch", rule, commercial_share=1).recreational_catch.any()


@pytest.mark.parametrize("rule", BIN_RULES)
def test_the_buffer_comes_off_a_bins_level_but_not_off_stated_measures(rule):
    def season(**values):
        return paths("season", {"use": rule, "table": [{"bin": 1}], **values}, 3).season[..., 2]

    buffered = season(measures={"1": 0.9}, management_buffer=0.2)
    assert buffered == pytest.approx(season(measures={"1": 0.72}))
    stated = {"1": {"season": 99, "size_limit": 45, "bag_limit": 4}}
    assert (season(measures=stated, management_buffer=0.2) == 99).all()


@pytest.mark.parametrize(
    ("rule", "name", "value"),
    [
        ({"use": "rec-status-quo"}, "confidence", 0.5),
        ({"use": "rec-biomass-matrix"}, "confidence", 0.5),
        ({"use": "rec-biomass-matrix"}, "restate_harvest", False),
        ({"use": "rec-biomass-matrix"}, "survey_years", 4),
        ({"use": "rec-biomass-matrix", "table": [{"bin": 1}]}, "trend_years", 5),
        ({"use": "rec-reference-point"}, "restate_harvest", False),
        ({"use": "rec-reference-point", "table": [{"bin": 7}]}, "survey_years", 4),
        ({"use": "rec-reference-point", "table": [{"bin": 7}]}, "recruitment_years", 1),
        ({"use": "rec-fishery-score", "weights": [1, 1, 1, 0]}, "confidence", 0.1),
        ({"use": "rec-fishery-score", "weights": [1, 0, 1, 1]}, "f_points", [{"points": 9}]),
        ({"use": "rec-percent-change", "table": [{"up_to": -0.2}]}, "confidence", 0.1),
        ({"use": "rec-percent-change", "table": [{"change": -0.2}]}, "changes", "uncapped"),
        (FIXED, "survey_years", 4),
    ],
)
def test_a_setting_that_changes_nothing_is_warned_of(rule, name, value):
    plain, changed = (run(experiment(each, 7)) for each in (rule, rule | {name: value}))
    assert changed.summary()["mean"].equals(plain.summary()["mean"])
    assert not plain.manifest["warnings"]
    (warning,) = changed.manifest["warnings"]
    assert f"{name} has no effect on '{rule['use']}'" in warning
