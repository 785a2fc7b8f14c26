"""Ways in which a user's rule or files could give a wrong number without any sign."""

import json
import shutil

import attrs
import numpy as np
import pytest
from numpy.testing import assert_allclose

import baranov
from baranov import Advice
from baranov.engine import assembly
from tests.support import ROOT, command, refusal, run, series, small


@pytest.mark.parametrize(
    "shared",
    [
        lambda estimate, situation: estimate.reference_points.f_msy,
        lambda estimate, situation: estimate.stock.at_age.selectivity,
        lambda estimate, situation: estimate.stock.at_age.fecundity,
        lambda estimate, situation: estimate.stock.numbers,
        lambda estimate, situation: situation.previous["quota"],
        lambda estimate, situation: situation.standing["quota"],
    ],
)
def test_a_rule_cannot_change_what_other_cells_share(shared):
    @attrs.frozen
    class InPlace(baranov.Rule):
        def advise(self, estimate, situation):
            values = shared(estimate, situation)
            values *= 0.75
            return Advice(quota=1)

    results = baranov.run(small(assessment="perfect", rule=["hockey-stick", InPlace]), workers=1)
    assert "not x *= 2" in results.cells()["error"][1]
    assert list(results.summary()["mean"][:3]) == list(
        run(small(assessment="perfect")).summary()["mean"]
    )


@pytest.mark.parametrize("wrap", [float, int, np.atleast_1d, lambda value: [value]])
def test_a_field_worked_out_from_a_swept_one_follows_it(wrap):
    @attrs.frozen
    class Derived(baranov.Rule):
        Kilotonnes: float = 1.0
        tonnes: object = attrs.field(init=False)

        def __attrs_post_init__(self):
            object.__setattr__(self, "tonnes", wrap(self.Kilotonnes * 1000))

        def advise(self, estimate, situation):
            return Advice(quota=self.tonnes)

    rule = {"use": Derived, "Kilotonnes": {"each": [2.0, 5.0, 8.0]}, "exclude": [{"Kilotonnes": 8}]}
    assert series(small(rule=rule), "quota")[0][:, 0, 0].tolist() == [2000, 5000]
    assert series(small(rule=Derived), "quota", set={"rule.Kilotonnes": 3})[0].max() == 3000


def test_a_new_default_that_attrs_would_drop_is_refused():
    with pytest.raises(TypeError, match="`interval: int = 3`"):

        class Slower(baranov.PeriodicRule):
            interval = 3


SCRIPT = """
import attrs, baranov
FLOOR = 10
def helper(): return 1 + FLOOR
@attrs.frozen
class Mine(baranov.Rule):
    EXTRA = 3
    share: float = baranov.number(0.2, help="")
    @property
    def more(self): return 4
    def advise(self, estimate, situation):
        return baranov.Advice(quota=self.share + helper() + self.EXTRA + self.more + 5)
"""


@pytest.mark.parametrize("value", ["10", "1 +", "3", "0.2", "4", "5"])
def test_any_edit_to_a_scripts_rule_is_noticed(tmp_path, caplog, value):
    def run_script(text):
        names = {"__name__": "__main__"}
        exec(text, names)
        return run(small(rule=names["Mine"], years=1), tmp_path)

    run_script(SCRIPT)
    run_script(SCRIPT)
    assert "already holds these results" in caplog.text
    with pytest.raises(baranov.InputError, match="holds another experiment"):
        run_script(SCRIPT.replace(value, f"7{value}"))


@pytest.fixture
def unfinished(tmp_path, monkeypatch):
    """Runs an experiment to the point where its tasks are saved and its tables are not."""

    def stop(experiment):
        with monkeypatch.context() as patch:
            patch.setattr(assembly, "assemble", lambda *_: 1 / 0)
            with pytest.raises(ZeroDivisionError):
                run(experiment, tmp_path)

    return stop


def test_reordered_sweeps_do_not_resume_under_each_others_labels(tmp_path, unfinished):
    growth, productivity = (
        {"growth": {"each": ["slow", "fast"]}},
        {"productivity": {"each": ["low", "high"]}},
    )
    unfinished(small(model={"use": "herring", **growth, **productivity}))
    with pytest.raises(baranov.InputError, match=r"swept\.model\.1 was"):
        run(small(model={"use": "herring", **productivity, **growth}), tmp_path)


def test_a_file_that_changes_after_it_was_checked_is_refused(tmp_path):
    stock = shutil.copy(ROOT / "tests/product/stock.toml", tmp_path / "stock.toml")
    results = run(small(model={"use": "stock-file", "path": stock}))
    stock.write_text(stock.read_text())
    assert results.trajectories("recruits")["recruits"].notnull().all()
    stock.write_text(stock.read_text().replace("120000", "60000"))
    with pytest.raises(baranov.InputError, match="has changed since the run began"):
        results.trajectories("recruits")


def test_open_results_notice_that_another_run_has_replaced_them(tmp_path):
    first = run(small(), tmp_path)
    run(small(seed=2), tmp_path, overwrite=True)
    with pytest.raises(baranov.InputError, match="another run has replaced"):
        first.summary()


def test_a_cell_that_fails_in_some_replicates_keeps_no_trajectories():
    @attrs.frozen
    class LateFailure(baranov.Rule):
        cost = 1e7

        def advise(self, estimate, situation):
            return Advice(quota=np.nan if situation.run.replicates.start else 1)

    results = baranov.run(small(rule=LateFailure, replicates=32), workers=1)
    assert results._read("trajectories")["catch"].null_count == 32 * 12
    assert results.trajectories("recruits")["recruits"].isnull().all()


def test_a_share_of_years_leaves_out_those_without_a_value():
    metric = {"use": "share_above", "signal": "assessment_ratio", "threshold": 1}
    rule = {"use": "hockey-stick", "interval": {"each": [1, 3]}, "max_f": 0.1}
    experiment = small(
        rule=rule, metrics=[metric], assessment={"use": "lognormal-error", "bias": 5}
    )
    assert_allclose(run(experiment).summary()["mean"], 1)


def test_a_comma_inside_a_number_is_not_passed_over():
    check = ["check", "demo", "--set"]
    assert "no thousands separator" in refusal(*check, "model.committed_catch=50,000")
    assert "no thousands separator" in refusal(*check, "rule.max_f=0,05")
    for setting in ("model.committed_catch=12,500", "rule.max_f=0,8"):
        assert "read as several values" in command(*check, setting).err
    assert command(*check, "rule.max_f=0,0.5").err == ""


def test_select_says_when_a_mean_leaves_out_replicates(tmp_path):
    rule = {"use": "hockey-stick", "lower": {"each": [0, 9]}, "upper": 9}
    run(small(rule=rule, metrics=["yield_iav"]), tmp_path)
    reply = command("select", tmp_path, "--minimize", "yield_iav", "--format", "json")
    assert [row["fewest_replicates"] for row in json.loads(reply.out)] == [6, 0]
    assert "undefined in some replicates" in reply.err


def test_a_target_met_over_a_stretch_is_tuned_to_its_edge():
    experiment = small(years=40, replicates=20, metrics=["p_overfished"])
    found = baranov.tune(experiment, vary="rule.max_f", between=(0.1, 1.5), target="p_overfished=0")
    risks = run(experiment, set={"rule.max_f": {"each": [found.value, found.value + 0.001]}})
    assert list(risks.summary()["mean"] > 0) == [False, True]
