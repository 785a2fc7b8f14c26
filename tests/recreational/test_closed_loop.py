"""The rules in the loop: the split of the ABC, timing, metrics and partners."""

import attrs
import numpy as np
import pytest

import baranov
from baranov import Advice, InputError
from tests.recreational.helpers import NO_NOISE, OPTIONS, STEADY_HERRING, experiment, paths
from tests.support import command, run

ALL = list(OPTIONS)
YEARLY = {"use": "p-star", "interval": 1}


def test_the_first_measures_take_the_first_rhl_whatever_the_rule():
    for stock in ("summer-flounder", "scup"):
        found = paths(
            "recreational_harvest rhl season",
            ALL,
            years=1,
            replicates=100,
            stock=stock,
            start_status={"each": [0.4, 0.75, 1.25, 1.75]},
            **NO_NOISE,
        )
        # Managers cannot know the year's recruits and M, so this holds on average.
        assert np.mean(found.recreational_harvest / found.rhl, axis=1) == pytest.approx(1, abs=0.03)
        assert np.ptp(found.season.reshape(4, 5, -1), axis=1).max() == 0


def test_the_abc_is_split_less_the_buffer_and_discards():
    rule = {"use": "rec-status-quo", "abc": YEARLY, "management_buffer": 0.1}
    signals = "abc commercial_quota rhl catch recreational_catch recreational_harvest"
    found = paths(signals, rule, 60, 1, stock=STEADY_HERRING, commercial_share=0.6, **NO_NOISE)
    assert found.commercial_quota == pytest.approx(found.abc * 0.9 * 0.6 / 1.15)
    assert found.recreational_harvest[..., -1] == pytest.approx(found.rhl[..., -1], rel=0.005)
    assert found.recreational_catch[..., -1] == pytest.approx(0.36 * found.abc[..., -1], rel=0.005)
    assert found.catch[..., -1] == pytest.approx(0.9 * found.abc[..., -1], rel=0.005)


def test_the_abc_keeps_its_own_schedule_whatever_the_measures_do():
    abc = {"use": "p-star", "interval": 3}
    rule = {"use": "rec-percent-change", "abc": abc, "interval": {"each": [1, 2, 4]}}
    found = paths("abc ofl season", rule, 9, 20, "lognormal-error")
    made = experiment(abc, 9, 20, "lognormal-error") | {"model": "summer-flounder"}
    alone = run(made).trajectories(["abc", "ofl"])
    for cell, interval in enumerate([1, 2, 4]):
        assert (found.abc[cell, :, :3] == alone["abc"].values[0, :, :3]).all()
        assert (found.ofl[cell, :, :3] == alone["ofl"].values[0, :, :3]).all()
        changed = np.flatnonzero(np.diff(found.season[cell]).any(axis=0)) + 1
        assert list(changed) == list(range(interval, 9, interval))


@pytest.mark.parametrize(("lag", "data_lag"), [(0, 0), (1, 0), (2, 0), (1, 1)])
def test_recent_harvest_is_the_mean_of_the_last_two_estimates(lag, data_lag):
    rule = {"use": "rec-status-quo", "restate_harvest": False}
    assessment = {"use": "perfect", "data_lag": data_lag}
    signals = "harvest_change rhl recreational_harvest"
    found = paths(signals, rule, 7, 3, assessment, mrip_cv=0, mrip_lag=lag)
    late = lag + data_lag
    seen = np.concatenate([found.rhl[..., :1]] * (late + 2) + [found.recreational_harvest], axis=-1)
    recent = (seen[..., 1:7] + seen[..., 2:8]) / 2
    assert found.harvest_change[..., 1:] == pytest.approx(found.rhl[..., 1:] / recent - 1)


def test_the_status_quo_swings_for_ever_unless_old_estimates_are_restated():
    rule = {"use": "rec-status-quo", "abc": YEARLY, "restate_harvest": {"each": [True, False]}}
    found = paths("measures_change", rule, 80, 1, stock=STEADY_HERRING, **NO_NOISE)
    restated, raw = found.measures_change[:, 0, -10:].max(axis=1)
    assert restated < 0.002
    assert raw > 0.2


def test_a_target_change_is_met_exactly_only_if_managers_know_the_anglers():
    rule = {"use": "rec-percent-change", "table": [{"change": -0.2}], "interval": 1}
    noise = NO_NOISE | {"response_sd": {"each": [0, 0.3]}}
    found = paths("measures_change", rule, 2, 200, stock=STEADY_HERRING, **noise)
    known, unknown = found.measures_change[..., 1]
    assert known == pytest.approx(0.2, abs=0.002)
    assert unknown.mean() == pytest.approx(0.2, abs=0.01)
    assert unknown.std() > 0.02


def test_a_bin_always_has_the_same_measures():
    found = paths(
        "measures_bin season", "rec-biomass-matrix", 20, 30, "lognormal-error", start_status=0.4
    )
    seasons = [set(found.season[found.measures_bin == place]) for place in range(1, 7)]
    assert [len(season) for season in seasons] == [1] * 6
    assert np.all(np.diff([season.pop() for season in seasons]) < 0)
    assert not found.measures_bin[..., :2].any()


def test_level_one_is_the_usual_measures():
    rule = {"use": "rec-biomass-matrix", "table": [{"bin": 1}]}
    found = paths("season size_limit bag_limit", rule, 3, 1)
    assert [values[0, 0, 2] for values in vars(found).values()] == pytest.approx([150, 45.7, 4])


@pytest.mark.parametrize("rule", OPTIONS)
def test_a_closed_fishery_reopens_when_the_stock_recovers(rule):
    found = paths("abc season catch", rule, 12, 5, start_status=0.02)
    assert not found.abc[..., 0].any()
    assert not found.catch[..., 0].any()
    assert found.season[..., -2:].any(axis=-1).all()


def test_metrics_match_the_trajectories():
    names = "recreational_harvest recreational_catch recreational_dead_discards"
    names += " rhl abc ofl catch season"
    results = run(experiment(years=15, replicates=10, assessment="lognormal-error"))
    x = {name: path.values[0] for name, path in results.trajectories(names.split()).items()}
    steps = [np.sign(step[step != 0]) for step in np.diff(x["season"])]
    expected = {
        "p_rhl_exceeded": x["recreational_harvest"] > x["rhl"],
        "p_abc_exceeded": x["catch"] > x["abc"],
        "p_ofl_exceeded": x["catch"] > x["ofl"],
        "recreational_share": x["recreational_catch"] / x["catch"] / 0.45,
        "recreational_harvest": x["recreational_harvest"],
        "recreational_dead_discards": x["recreational_dead_discards"],
        "measures_change_rate": [[len(step) / 15] for step in steps],
        "measures_reversal_rate": [[np.count_nonzero(np.diff(step)) / 15] for step in steps],
    }
    values = results.replicates()
    for name, yearly in expected.items():
        assert values[name].values[0] == pytest.approx(np.mean(yearly, axis=1)), name
        assert values[name].values.any(), name


@pytest.mark.parametrize("stock", ["scup", "anchovy"])
def test_no_lane_depends_on_another(stock):
    swept = {"interval": {"each": [1, 3]}, "management_buffer": {"each": [0, 0.1]}}
    for name in OPTIONS:
        size = {"years": 7, "assessment": "lognormal-error", "stock": stock, "start_status": 0.9}
        size |= {"start_by": "fishing"}
        many = paths("catch season", {"use": name, **swept}, replicates=9, **size)
        rule = {"use": name, "interval": 3, "management_buffer": 0.1}
        alone = paths("catch season", rule, replicates=1, **size)
        assert (many.catch[-1, 0] == alone.catch[0, 0]).all()
        assert (many.season[-1, 0] == alone.season[0, 0]).all()


@pytest.mark.parametrize("stock", ["butterfish", "herring", "constant-recruitment"])
@pytest.mark.parametrize("years", [1, 4])
def test_every_rule_runs_on_other_stocks_with_every_metric(stock, years):
    summary = run(
        experiment([*ALL, "rec-fixed-measures", "rec-target-f"], years, stock=stock)
    ).summary()
    assert (summary[summary["metric"] == "recreational_harvest"]["min"] > 0).all()


def test_the_bundled_experiment_runs_with_a_fitted_assessment():
    settings = {"assessment": "catch-at-age", "model.start_status": 0.75}
    summary = run("recreational", years=5, replicates=2, set=settings).summary()
    assert len(summary) == 2 * 5 * 15
    assert (summary["n"] == 2).all()


@pytest.mark.parametrize("stock", ["summer-flounder", "scup"])
def test_a_fitted_assessment_sees_the_starting_status_only_if_fishing_led_there(stock):
    rule = {"use": "rec-biomass-matrix", "interval": 1}
    model = {"start_by": {"each": ["fishing", "scaling"]}, "start_status": {"each": [0.4, 1.75]}}
    found = paths("measures_bin", rule, 2, 9, "catch-at-age", stock=stock, **model)
    low, high, scaled_low, scaled_high = np.median(found.measures_bin[..., 1], axis=1)
    assert low - high >= 2
    assert abs(scaled_low - scaled_high) <= 1


def test_the_bundled_experiment_ranks_the_options_as_the_docs_say():
    results = run("recreational", replicates=60, set={"model.start_status": 0.4})
    for stock in ("summer-flounder", "scup"):
        means = results.summary(where=f"model={stock}").pivot(index="rule", columns="metric")[
            "mean"
        ]
        assert means["p_overfishing"].idxmin() == "rec-percent-change"
        assert means["measures_change_size"].idxmax() == "rec-status-quo"
        assert means["recreational_harvest_iav"].idxmax() == "rec-status-quo"


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("--model scup --rule rec-status-quo", "needs the signal 'reported_harvest'"),
        ("--model two-sector --rule p-star --metric p_rhl_exceeded", "needs the signal 'rhl'"),
        ("--model two-sector --rule rec-status-quo --set rule.abc=constant-f", "advises no catch"),
        ("--model two-sector --rule rec-status-quo --set rule.abc=rec-status-quo", "sets measures"),
    ],
)
def test_partners_that_cannot_work_are_refused(words, reason):
    reply = command("run", *words.split())
    assert reply.status == 2
    assert reason in " ".join(reply.err.split())


def test_no_ofl_is_claimed_if_the_abc_rule_has_none():
    made = experiment({"use": "rec-status-quo", "abc": "hockey-stick"})
    with pytest.raises(InputError, match="needs the signal 'ofl'"):
        baranov.check(made | {"metrics": ["p_ofl_exceeded"]})


@attrs.frozen
class OwnMeasures(baranov.Rule):
    """A rule that knows nothing of this plugin's classes."""

    season: float = 100.0
    needs = ()
    provides = ("quota", "commercial_quota", "rhl", "season", "size_limit", "bag_limit")

    def advise(self, estimate, situation):
        limits = {"quota": 9000, "commercial_quota": 4000, "rhl": 3000}
        return Advice(**limits, season=self.season, size_limit=44, bag_limit=3)


def test_any_rule_that_advises_measures_can_manage_the_fishery():
    fixed = {"use": "rec-fixed-measures", "season": 100, "size_limit": 44, "bag_limit": 3}
    found = paths("angler_trips measures_change", [OwnMeasures, fixed], years=4)
    assert (found.angler_trips[0, :, 0] == found.angler_trips[1, :, 0]).all()
    assert not found.measures_change.any()
    failed = baranov.run(experiment({"use": OwnMeasures, "season": 400}), workers=1)
    assert "the rule advised season = 400" in failed.cells()["error"][0]
