"""`limits` on a rule's entry."""

import dataclasses

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import baranov
from baranov.engine import probing
from baranov.engine.lanes import structure_of
from baranov.engine.limiting import Limiter
from tests.support import command, run, series, small


@attrs.frozen
class Scripted(baranov.PeriodicRule):
    """A third party's rule, which knows nothing of limits."""

    wanted: tuple = baranov.numbers(help="By year")
    at_once: bool = baranov.flag(False, help="Whether it gives all the coming years")
    needs = ()

    def advise(self, estimate, situation):
        coming = np.array(self.wanted[situation.year - 1 :])[:, None]
        return baranov.Advice(quota=coming if self.at_once else coming[0])


def quotas(wanted, limits, committed=(), **more):
    rule = {"use": Scripted, "wanted": wanted, "limits": limits, **more}
    model = {"use": "herring", "committed_catch": committed}
    experiment = small(model=model, rule=rule, years=len(wanted), replicates=1, metrics=["yield"])
    return list(series(experiment, "quota")[0][0, 0])


BAND = {"max_increase": 0.25, "max_decrease": 0.2}


@pytest.mark.parametrize("timing", [{}, {"interval": 9, "at_once": True}])
@pytest.mark.parametrize(
    ("wanted", "limits", "committed", "expected"),
    [
        ([9, 150, 60, 90], BAND, [100], [100, 125, 100, 90]),
        ([9, 60, 0], BAND, [100], [100, 80, 64]),
        ([9, 9, 500, 900], BAND, [100, 0], [100, 0, 500, 625]),
        ([9, 0, 500, 900], {"max_increase": 0.25}, [100], [100, 0, 500, 625]),
        ([9, 500, 900], BAND | {"reopen_at": 40}, [0], [0, 40, 50]),
        ([9, 30], BAND | {"reopen_at": 40}, [0], [0, 30]),
        ([9, 0, 70, 900], {"min_quota": 50, "max_quota": 80}, [100], [100, 50, 70, 80]),
        ([9, 90], BAND | {"max_quota": 50}, [100], [100, 50]),
        ([9, 150, 0], BAND | {"suspend_below": 1000}, [100], [100, 150, 0]),
        ([9, 150], BAND | {"suspend_below": 1e-6}, [100], [100, 125]),
        ([100, 120, 110], {"banking": 0.1}, [], [90, 142, 87]),
        ([9, 100, 120, 110], BAND | {"banking": 0.1}, [100], [100, 90, 142, 87]),
        ([100, 100, 0, 50], {"banking": 0.1}, [], [90, 120, 0, 45]),
        ([100, 120], {"banking": 0.1, "suspend_below": 1000}, [], [100, 120]),
    ],
)
def test_the_quota_in_force(wanted, limits, committed, expected, timing):
    assert quotas(wanted, limits, committed, **timing) == pytest.approx(expected)


def test_a_quota_that_is_held_does_not_creep():
    assert quotas([200] * 6, BAND, [100], interval=4) == [100, 125, 125, 125, 156.25, 156.25]


def test_a_transfer_is_settled_though_banking_has_stopped():
    limiter = Limiter({"banking": 0.1, "suspend_below_trigger": True})
    allowed = []
    for year, size in enumerate([1.0, 0.9, 0.9], 1):
        limiter.judge(None, {"over_trigger": size}, np.ones(1, bool))
        allowed += [*limiter.after_transfers({"quota": np.full(1, 100.0)}, year)["quota"]]
    assert allowed == pytest.approx([90, 110, 100])


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.sampled_from([0, 1, 50, 100, 900]), min_size=2, max_size=6), st.floats(0, 1))
def test_limiting_twice_is_limiting_once(wanted, fall):
    limiter, last = Limiter({"max_increase": 0.3, "max_decrease": fall}, [70]), np.full(1, 100.0)
    once = limiter.limited(np.array(wanted, float)[:, None], 1, last)
    assert np.array_equal(limiter.limited(once, 1, last), once)


def test_settings_share_a_pass_and_give_what_each_gives_alone():
    def rule(rise):
        return {"use": "p-star", "limits": {"max_increase": rise, "suspend_below": 0.5}}

    (together,) = series(small(rule=rule({"each": [0.01, 0.2, "none"]})), "quota")
    (apart,) = series(small(rule=[rule(0.01), rule(0.2), "p-star"]), "quota")
    assert np.array_equal(together, apart)
    assert len({cell.tobytes() for cell in apart}) == 3
    one, other = (baranov.create("p-star", limits={"max_quota": most}) for most in (1, 2))
    assert structure_of(one) == structure_of(other)


def test_a_limit_is_set_swept_and_named_in_the_results():
    words = "run --model herring --rule hockey-stick --years 2 --metric yield --workers 1"
    rows = command(
        *words.split(), "--set=rule.limits.max_quota=500:1000:500", "--format=json"
    ).json()
    assert [row["rule.limits.max_quota"] for row in rows] == [500, 1000]
    assert [row["mean"] for row in rows] == pytest.approx([500, 1000], rel=0.02)


def test_a_limit_is_tuned():
    vary = {"vary": "rule.limits.max_quota", "between": (1000, 9000), "target": "yield=4321"}
    assert baranov.tune(small(years=2), **vary, workers=1).value == pytest.approx(4321, rel=0.02)


def test_the_sectors_share_the_limited_quota():
    rule = {"use": "rec-status-quo", "limits": {"max_quota": {"each": [1000, 2000]}}}
    experiment = small(model="two-sector-scup", rule=rule, years=4, replicates=2)
    abc, commercial = series(experiment, "abc", "commercial_quota")
    assert np.array_equal(np.unique(abc), [1000, 2000])
    assert commercial[1] == pytest.approx(2 * commercial[0])


def test_the_shape_of_a_rule_shows_its_cap():
    herring, status = baranov.create("herring"), np.array([1.0, 3.0])
    capped = probing.advised(herring, baranov.create("p-star", limits={"max_quota": 1e3}), status)
    assert capped[0] == pytest.approx(3 * capped[1], rel=0.01)


def test_a_limit_hides_no_fault_of_the_rule():
    @attrs.frozen
    class Negative(baranov.Rule):
        def advise(self, estimate, situation):
            return baranov.Advice(quota=-1)

    results = baranov.run(small(rule=[{"use": Negative, "limits": BAND}, "p-star"]), workers=1)
    assert "the rule advised quota" in results.cells()["error"][0]


@pytest.mark.parametrize(
    ("rule", "limits", "cause"),
    [
        ({"use": "constant-f"}, BAND, "advises an F"),
        ({"use": "p-star"}, {"max_rise": 1}, "unknown key 'max_rise'"),
        ({"use": "p-star"}, {"max_decrease": 20}, "max_decrease must be"),
        ({"use": "p-star"}, {"min_quota": 2, "max_quota": 1}, "cannot be above"),
        ({"use": "p-star"}, {"suspend_below_trigger": True}, "a rule with a trigger"),
        ({"use": "rec-status-quo"}, {"banking": 0.1}, "sectors share"),
        ({"use": "rec-status-quo", "abc": {"use": "p-star", "limits": BAND}}, None, "outer rule"),
    ],
)
def test_limits_that_cannot_work_are_refused(rule, limits, cause):
    with pytest.raises(baranov.InputError, match=cause):
        baranov.check(small(rule=rule | {"limits": limits}))


def test_a_status_needs_an_assessment_that_gives_one():
    rule = {"use": "flowchart", "limits": BAND | {"suspend_below": {"each": ["none", 0.5]}}}
    with pytest.raises(baranov.InputError, match="suspend_below reads it"):
        baranov.check(small(model="anchovy", assessment="survey", rule=rule))


def test_doubtful_limits_are_warned_of():
    def warnings(**limits):
        return str(baranov.check(small(rule={"use": "p-star", "limits": limits})).warnings)

    assert "15% is 0.15" in warnings(max_increase=15)
    assert "no effect" in warnings(suspend_below=0.5)


class Advises:
    def advise(self, estimate, situation):
        return baranov.Advice(quota=self.limits["most"])


@attrs.frozen
class WithParameter(Advises, baranov.Rule):
    limits: dict = baranov.custom({"most": 7}, read=dict, allowed="a table", help="Its own")


@attrs.frozen
class WithConstant(Advises, baranov.Rule):
    limits = {"most": 7, "max_quota": 1}  # noqa: RUF012


class Shared(Advises):
    @property
    def limits(self):
        return {"most": 7, "max_quota": 1}


@attrs.frozen
class WithMixin(Shared, baranov.Rule):
    pass


@attrs.frozen
class Level:
    level: float = 7.0


@attrs.frozen
class WithTwoParents(Level, baranov.Rule):
    def advise(self, estimate, situation):
        return baranov.Advice(quota=self.level)


@dataclasses.dataclass(frozen=True)
class WithOwnInit(baranov.Rule):
    def advise(self, estimate, situation):
        return baranov.Advice(quota=7)


@pytest.mark.parametrize(
    "rule", [WithParameter, WithConstant, WithMixin, WithTwoParents, WithOwnInit]
)
def test_a_rule_written_before_limits_existed_is_unchanged(rule):
    quota = run(small(rule=[rule, rule()], years=2)).trajectories("quota")["quota"]
    assert np.array_equal(np.unique(quota), [7])
