"""Models and assessments that differ only in numbers share a pass, with the same results."""

from typing import ClassVar

import attrs
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import baranov
from baranov import Estimate
from baranov.engine import tasks, work
from baranov_herring.model import Herring
from baranov_standard.assessments import LognormalError
from tests.support import ROOT, series, small

COD = {"use": "stock-file", "path": str(ROOT / "tests/pinned/stocks/cod.csv")}
SIGNALS = ("spawning_biomass", "catch", "quota", "f", "ssb_msy", "f_msy", "msy")
FLEETS = [
    {"name": "trawl", "share": 0.6, "retention": {"a50": 2, "a95": 3}, "discard_mortality": 0.8},
    {"name": "net", "share": 0.4, "selectivity": {"a50": 4, "a95": 6}},
]
SURVEYS = [{"name": "spring", "timing": 0.3, "power": 0.7}]


def three(low, high):
    return {"each": [low, (low + high) / 2, high]}


def herring(**more):
    return {"use": "herring", **more}


def changed(what, low=0.6, high=0.9, **more):
    return [{"what": what, "factor": three(low, high), "start": 2, **more}]


CASES = {
    "steepness": {"model": herring(steepness=three(0.4, 0.9))},
    "M": {"model": herring(natural_mortality=three(0.4, 0.9)), "rule": "p-star"},
    "words": {"model": herring(growth={"each": ["slow", "fast"]}, start_cv=three(0.1, 0.5))},
    "noise": {"model": herring(recruitment_autocorrelation=three(0, 0.6), survival_sd=0.1)},
    "drawn": {
        "model": herring(
            draws={"natural_mortality": {"uniform": [0.4, 0.7]}}, start_depletion=three(0.2, 0.6)
        )
    },
    "past": {
        "model": herring(past_f=[[-9, 0.5], [0, 2]], changes=changed("weight", start=-3)),
        "assessment": {"use": "lognormal-error", "data_lag": 2},
        "rule": "p-star",
    },
    "a ramp in M": {
        "model": herring(
            changes=changed("natural_mortality", 1.1, 1.5, full=4, ages=[1, 3]), keep_steepness=True
        )
    },
    "recruits": {
        "model": COD | {"changes": changed("recruitment", start=1, known=True)},
        "rule": {"use": "p-star", "cv": {"each": [0.5, 1]}},
    },
    "cheating": {"model": herring(changes=changed("reporting") + changed("uptake", end=5))},
    "catchability": {
        "model": herring(surveys=SURVEYS, changes=changed("catchability")),
        "rule": "ismooth",
    },
    "fleets": {"model": herring(fleets=FLEETS, changes=changed("selectivity", ages=[1, 2]))},
    "sexes": {"model": herring(male_factors={"natural_mortality": three(1.1, 1.4)})},
    "collapse": {
        "model": herring(collapse_below=three(0.1, 0.3)),
        "rule": {"use": "constant-catch", "catch": 3},
    },
    "a file": {"model": COD | {"steepness": three(0.6, 0.9)}, "rule": "p-star"},
    "resampled": {"model": COD | {"recruitment": "resampled", "start_factor": three(0.5, 0.9)}},
    "yearly noise": {"model": {"use": "scup", "natural_mortality": three(0.1, 0.3)}},
    "errors": {
        "assessment": {
            "use": "lognormal-error",
            "bias": three(0, 0.6),
            "autocorrelation": {"each": [0, 0.7]},
            "reference_point_cv": {"each": [0, 0.2]},
        }
    },
    "a fit": {"model": herring(steepness=three(0.4, 0.9)), "assessment": "catch-at-age"},
    "a predator": {
        "model": herring(steepness=three(0.4, 0.9)),
        "predator": {"use": "tuna", "acts": True},
    },
}


@pytest.fixture
def passes(monkeypatch):
    """The lanes of each pass. Even a few scenarios go into one task."""
    lanes, simulate = [], work.simulate

    def counted(model, assessment, rule, wiring, run):
        lanes.append(run.lanes)
        return simulate(model, assessment, rule, wiring, run)

    monkeypatch.setattr(work, "simulate", counted)
    monkeypatch.setattr(tasks, "_FEW_SCENARIOS", 1)
    return lanes


def together_and_alone(experiment, passes, monkeypatch):
    together, lanes = np.array(series(experiment, *SIGNALS)), list(passes)
    monkeypatch.setattr(tasks, "_FEW_SCENARIOS", 10**6)
    return together, np.array(series(experiment, *SIGNALS)), lanes


@pytest.mark.parametrize("name", CASES)
def test_a_cell_is_the_same_in_a_shared_pass_as_alone(name, passes, monkeypatch):
    experiment = small(years=6, replicates=5, **CASES[name])
    together, alone, lanes = together_and_alone(experiment, passes, monkeypatch)
    assert lanes == [5 * together.shape[1]]
    assert len(np.unique(together[1, :, 0, -1])) > 1 or name == "collapse"
    assert_array_equal(together, alone)


def test_a_stock_without_an_error_does_not_share_a_pass_with_those_that_have_it(passes):
    series(small(model=herring(implementation_variance={"each": [0, 0.01, 0.02]})), "catch")
    assert sorted(passes) == [6, 12]


@attrs.frozen
class PlainNumbers(Herring):
    name: ClassVar[str] = "plain-numbers"

    def stock(self, run):
        assert isinstance(run.replicates, range)
        if self.steepness == 0.5:
            raise ValueError("not at 0.5")
        return super().stock(run)


def test_a_model_sees_plain_numbers_and_fails_only_its_own_cells(passes):
    model = {"use": PlainNumbers, "steepness": {"each": [0.4, 0.5, 0.6, 0.7]}}
    errors = baranov.run(small(model=model), workers=1).cells()["error"]
    assert list(errors.notna()) == [False, True, False, False]
    assert "not at 0.5" in errors[1]
    assert sorted(passes) == [6, 18]


@attrs.frozen
class Doubting(LognormalError):
    name: ClassVar[str] = "doubting"

    def start(self, run):
        assess = super().start(run)

        def doubted(request):
            found = assess(request)
            stock = found.stock.scaled(np.full(1, 0.5)) if self.bias > 0.2 else found.stock
            return Estimate(stock=stock, reference_points=found.reference_points)

        return doubted


def test_a_subclass_of_an_assessment_is_not_given_arrays_unless_it_says_so(passes):
    series(small(assessment={"use": Doubting, "bias": three(0, 0.6)}), "catch")
    assert passes == [6, 6, 6]


@attrs.frozen
class CountsFromStart(baranov.Rule):
    name: ClassVar[str] = "counts-from-start"

    def advise(self, estimate, situation):
        run = situation.run
        numbers = np.arange(run.replicates.start, run.replicates.stop)
        return baranov.Advice(quota=run.spread(1000.0 * numbers))


def test_a_rule_that_needs_its_replicates_as_a_range_still_runs(passes):
    experiment = small(model=herring(steepness=three(0.4, 0.9)), rule=CountsFromStart)
    (quota,) = series(experiment, "quota")
    assert_allclose(quota[:, :, 0], [1000.0 * np.arange(6)] * 3)
