"""Objectives that are written in the experiment."""

import pytest

import baranov
from tests.support import command, run, small, stored

OBJECTIVES = {"require": ["P_overfished <= 20%"], "maximize": "yield", "across": "average"}
EXPERIMENT = small(
    assessment={"use": "lognormal-error", "bias": {"each": [0, 0.6]}},
    rule={"use": "hockey-stick", "max_f": {"each": [0.3, 0.9, 3]}},
    years=25,
)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run(EXPERIMENT | {"objectives": OBJECTIVES}, tmp_path_factory.mktemp("objectives"))


def test_select_takes_from_them_what_it_is_not_given(results):
    plain = run(EXPERIMENT)
    same = baranov.select(plain, "p_overfished<=0.2", maximize="yield", across="average")
    assert baranov.select(results).equals(same)
    assert 0 < len(same) < 3
    other = baranov.select(plain, "p_overfished<=0.2", minimize="ssb", across="every")
    assert baranov.select(results, minimize="ssb", across="every").equals(other)
    assert (
        "p_overfished<=20% on average; the highest yield" in command("select", results.folder).err
    )


@pytest.mark.parametrize(
    ("settings", "lines"),
    [
        ("objectives=ssb>5,yield>=2", ["ssb>5 in every", "yield>=2 in every"]),
        ('objectives={ minimise = "ssb" }', ["the lowest ssb"]),
        ("objectives.minimize=ssb", ["p_overfished<=20% on average", "the lowest ssb"]),
        ("objectives.across=Every", ["p_overfished<=20% in every", "the highest yield"]),
        ("objectives=none", []),
    ],
)
def test_they_can_be_set_and_check_shows_them(settings, lines):
    found = baranov.check(small(years=1, objectives=OBJECTIVES), set=settings).objectives
    assert [line.removesuffix(" operating model") for line in found] == lines


@pytest.mark.parametrize(
    ("objectives", "said"),
    [
        (["p_overfishd<=0.1"], "Did you mean 'p_overfished'"),
        (["p_overfished<=10"], "Write 0.1 or 10%"),
        (["p_overfished<=0,1"], "decimal point"),
        (["p_overfished=0.1"], "must use <="),
        (["low risk"], "cannot read the condition"),
        ([0.1], "cannot read 0.1"),
        ({"p_overfished": 0.1}, "unknown key"),
        ({"maximize": "catch"}, "unknown metric 'catch'"),
        ({"maximize": "yield", "minimize": "ssb"}, "not both"),
        ({"across": "worst"}, "across"),
    ],
)
def test_bad_ones_are_refused_before_any_work(tmp_path, objectives, said):
    with pytest.raises(baranov.InputError, match=said):
        baranov.run(small(objectives=objectives), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_new_objectives_need_no_new_run(tmp_path):
    run(small(objectives="ssb>0"), tmp_path)
    tables, written = stored(tmp_path), (tmp_path / "summary.parquet").stat().st_mtime_ns
    for changes in ({"objectives": {"maximize": "ssb"}, "title": "New"}, {}):
        experiment = run(small(**changes), tmp_path).manifest["experiment"]
        assert experiment.get("objectives") == changes.get("objectives")
        assert experiment["title"] == changes.get("title", "Experiment")
    assert stored(tmp_path) == tables
    assert (tmp_path / "summary.parquet").stat().st_mtime_ns == written


def test_tuning_passes_over_objectives_on_other_metrics():
    options = {"vary": "rule.max_f", "between": (0.1, 0.9), "workers": 1}
    experiment = small(years=3, objectives=OBJECTIVES)
    assert baranov.tune(experiment, target="yield_over_msy=0.5", **options).tried
