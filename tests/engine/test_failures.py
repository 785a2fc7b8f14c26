"""A component that fails takes its own cells with it, and no others."""

import errno

import attrs
import numpy as np
import pytest

import baranov
from baranov import Advice
from baranov_standard.assessments import Perfect
from tests.support import command, run, small


@attrs.frozen
class Fragile(baranov.Rule):
    share: float = baranov.number(0.1, help="Of spawning biomass")
    fault: str = baranov.text("raise", help="What happens at a share of 0.2")

    def advise(self, estimate, situation):
        quota, bad = self.share * estimate.stock.spawning_biomass, self.share == 0.2
        if situation.year < 5 or not bad.any():
            return Advice(quota=quota)
        if self.fault == "raise":
            raise ZeroDivisionError("no fish")
        return {
            "nan": Advice(quota=np.where(bad, np.nan, quota)),
            "negative": Advice(quota=-quota),
            "shape": Advice(quota=np.ones(1000)),
            "missing": Advice(ofl=quota),
            "array": quota,
        }[self.fault]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("raise", "ZeroDivisionError: no fish (test_failures.py, line"),
        ("nan", "quota = NaN"),
        ("negative", "quota = -"),
        ("shape", "has shape"),
        ("missing", "its advice lacks it"),
        ("array", "must return Advice"),
    ],
)
def test_one_bad_setting_fails_only_its_own_cell(fault, cause):
    rule = {"use": Fragile, "fault": fault, "share": {"each": [0.1, 0.2, 0.3]}}
    results = baranov.run(small(rule=rule), workers=1)
    assert list(results.cells()["error"].notna()) == [False, True, False]
    assert cause in results.cells()["error"][1]
    healthy = run(small(rule=rule | {"share": {"each": [0.1, 0.3]}})).summary()
    assert results.summary(where="rule.share!=0.2").equals(healthy)
    assert list(results.summary(where="rule.share=0.2")["n"]) == [0, 0, 0]


@attrs.frozen
class Blank(Perfect):
    def start(self, run):
        assess = super().start(run)
        return lambda request: attrs.evolve(
            assess(request), stock=assess(request).stock.scaled(np.nan)
        )


@attrs.frozen
class Starved(baranov.PredatorModel):
    provides = ("predator_abundance",)

    def respond(self, signals, wanted, run):
        return {"predator_abundance": np.where(np.arange(run.years)[:, None] == 3, np.nan, 1.0)}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"assessment": Blank}, "the assessment gave NaN for the signal 'estimated_stock'"),
        ({"predator": Starved, "metrics": ["predator_abundance"]}, "the predator gave NaN"),
    ],
)
def test_a_nan_is_never_passed_over(changes, cause):
    assert cause in baranov.run(small(**changes), workers=1).cells()["error"][0]


def test_failed_cells_are_listed_and_the_exit_status_is_not_zero(tmp_path):
    plugin = tmp_path / "bad.py"
    plugin.write_text(
        "import attrs, baranov\n"
        "@attrs.frozen\n"
        "class Bad(baranov.Rule):\n"
        "    name = 'bad'\n"
        "    def advise(self, estimate, situation):\n"
        "        if estimate.stock.biomass > 1:\n"
        "            return baranov.Advice(quota=0)\n"
    )
    flags = ["--model", "herring", "--rule", "bad,constant-f", "--metric", "yield", "--years", 3]
    for _ in range(2):
        reply = command("run", *flags, "--registry", plugin, "--out", tmp_path / "out")
        assert reply.status == 1
        assert "1 of 2 cells failed" in reply.err
        assert "(bad.py, line 6). Parameters are arrays over lanes" in reply.err
    rows = command("show", tmp_path / "out", "--format", "csv").rows()
    assert [(row["mean"] == "", row["n"]) for row in rows] == [(True, "0"), (False, "100")]
    for where, warned in (([], True), (["--where", "rule=constant-f"], False)):
        reply = command("show", tmp_path / "out", "--by", "model", *where)
        assert ("averages leave out the cells that failed" in reply.err) is warned


def wrapped(cause):
    error = SystemError("a library's own error")
    error.__cause__ = cause
    return error


def run_unlucky(out, faults):
    """A run whose rule raises the first of `faults`, for as long as there are any."""
    Unlucky.faults = faults
    return baranov.run(small(rule=Unlucky), out, workers=1)


@attrs.frozen
class Unlucky(baranov.Rule):
    def advise(self, estimate, situation):
        if self.faults:
            raise self.faults[0]
        return Advice(quota=1000)


@pytest.mark.parametrize(
    ("fault", "stop", "message"),
    [
        (OSError(errno.ENOSPC, "No space left"), baranov.RunError, "machine.* No space left"),
        (OSError(errno.EMFILE, "Too many open files"), baranov.RunError, "machine.* Too many"),
        (PermissionError(errno.EACCES, "In use"), baranov.RunError, "machine.* In use"),
        (ImportError("DLL load failed"), baranov.RunError, "installation.* DLL load failed"),
        (RuntimeError("can't start new thread"), baranov.RunError, "machine.* new thread"),
        (wrapped(OSError(errno.EIO, "I/O error")), baranov.RunError, "own error.* I/O error"),
        (wrapped(MemoryError()), baranov.RunError, "out of memory"),
        (wrapped(KeyboardInterrupt()), KeyboardInterrupt, None),
    ],
)
def test_a_fault_of_the_machine_is_never_a_result(tmp_path, fault, stop, message):
    with pytest.raises(stop, match=message):
        run_unlucky(tmp_path, [fault])
    assert list(run_unlucky(tmp_path, []).summary()["n"]) == [6, 6, 6]


@pytest.mark.parametrize("fault", [FileNotFoundError("rate.txt"), wrapped(ImportError("rate"))])
def test_a_components_own_mistake_fails_its_cell(tmp_path, fault):
    assert type(fault).__name__ in run_unlucky(tmp_path, [fault]).cells()["error"][0]
