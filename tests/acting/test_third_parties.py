"""Predators and markets that act, as someone else writes them."""

import attrs
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import baranov
from baranov import testing
from tests.support import command, refusal, series, small


@attrs.frozen
class Seals(baranov.ActingPredator):
    provides = ("seals",)

    def start(self, run):
        return {"seals": np.full(run.lanes, 40.0)}

    def pressure(self, state, prey):
        return state["seals"]

    def step(self, state, meal, signals):
        seals = state["seals"]
        state["seals"] = seals * 1.1
        return {"seals": seals}


@attrs.frozen
class Cannery(baranov.ActingMarket):
    def worth_landing(self, state, season):
        return 0.02 * season.biomass

    def step(self, state, season, signals):
        return {}


def test_they_act_though_nothing_reads_them_and_follow_when_told_to():
    both = {"acts": {"each": [False, True]}}
    experiment = small(predator={"use": Seals} | both, economics={"use": Cannery} | both)
    (neither, market, seals, _), (alone,) = (
        series(each, "spawning_biomass")[0] for each in (experiment, small())
    )
    assert_array_equal(neither, alone)
    assert (seals[:, -1] < alone[:, -1]).all()
    assert (market[:, -1] > alone[:, -1]).all()


def test_only_the_change_in_pressure_since_year_1_matters():
    eaten, died = series(small(predator=Seals), "predation_deaths", "natural_deaths")
    rise = 0.1 * 1.1 ** np.arange(12)
    assert_allclose(eaten / died, np.broadcast_to(rise / (0.9 + rise), eaten.shape))


@attrs.frozen
class Gregarious(Seals):
    def pressure(self, state, prey):
        return prey.biomass.mean()


@attrs.frozen
class Absent(Seals):
    def pressure(self, state, prey):
        return 0.0


@attrs.frozen
class Cartel(Cannery):
    def worth_landing(self, state, season):
        return 0.5 * season.sought.min()


@attrs.frozen
class Fickle(Cannery):
    def worth_landing(self, state, season):
        state["asked"] = state.get("asked", 0) + 1
        return season.sought / state["asked"]


@attrs.frozen
class Negative(Cannery):
    def worth_landing(self, state, season):
        return -1.0


@pytest.mark.parametrize(
    ("component", "fault"),
    [
        (Gregarious, "No lane may affect another"),
        (Absent, "above 0 in year 1"),
        (Cartel, "No lane may affect another"),
        (Fickle, "asked twice"),
        (Negative, "would land -1 t"),
    ],
)
def test_the_contract_finds_faults_in_how_they_act(component, fault):
    with pytest.raises(testing.ContractError, match=fault):
        testing.check_component(component)


def test_one_that_acts_cannot_read_one_that_only_follows():
    @attrs.frozen
    class Orcas(Seals):
        needs = ("tuna_biomass",)

    with pytest.raises(baranov.InputError, match="Its provider only follows"):
        baranov.check(small(predator=["tuna", Orcas]))
    assert series(small(predator=[{"use": "tuna", "acts": True}, Orcas]), "seals")[0].min() == 40


@pytest.mark.parametrize(
    ("kind", "signal"), [("predator", "predation_deaths"), ("economics", "unprofitable_quota")]
)
def test_the_scaffold_writes_one_that_acts(tmp_path, monkeypatch, kind, signal):
    monkeypatch.chdir(tmp_path)
    assert command("new-plugin", f"acting-{kind}", "--kind", kind, "--acts").status == 0
    monkeypatch.syspath_prepend(tmp_path / f"acting-{kind}")
    (tmp_path / "r.toml").write_text(f'[[plugin]]\nname = "new"\nmodule = "baranov_acting_{kind}"')
    assert testing.check_plugin("new", registry="r.toml")[0].verdict == "passed"
    assert series(small(**{kind: f"acting-{kind}"}), signal, registry="r.toml")[0].max() > 1000
    assert "--acts is for a predator" in refusal("new-plugin", "other", "--acts")
