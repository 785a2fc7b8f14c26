"""The committee's proposals: managing F, compliance that lapses, and revising a binned F."""

import numpy as np
import pytest
from scipy.optimize import brentq

import baranov
from tests.population.models import PLAIN
from tests.population.test_fleets import THREE
from tests.recreational.helpers import NO_NOISE, STEADY_HERRING, paths
from tests.support import series

UNCAPPED = {
    "table": [
        {"rhl": "above", "up_to": 5},
        {"rhl": "inside", "change": 0},
        {"rhl": "below", "up_to": -1},
    ],
    "restate_harvest": False,
    "interval": 1,
}


@pytest.mark.parametrize("data_lag", [0, 1])
def test_target_f_compares_harvest_over_the_stock_of_its_own_year(data_lag):
    model = {"stock": STEADY_HERRING, "start_status": 0.6, "usual_share": 0.2, **NO_NOISE}
    signals = "harvest_change rhl recreational_harvest spawning_biomass"
    late = {"use": "perfect", "data_lag": data_lag}
    rule = {
        "use": "rec-target-f",
        **UNCAPPED,
        "interval": 6,
        "abc": {"use": "fixed-catch", "catch": 9000},
    }
    x = paths(signals, rule, 7, 1, late, **model)
    recent, target = x.recreational_harvest / x.spawning_biomass, x.rhl / x.spawning_biomass
    surveyed = np.mean([recent[0, 0, -back - data_lag] for back in (3, 4)])
    assert 1 + x.harvest_change[0, 0, -1] == pytest.approx(target[0, 0, -1] / surveyed, rel=0.01)


def test_a_harvest_that_was_high_because_the_stock_was_brings_a_smaller_cut():
    rules = [{"use": name, **UNCAPPED} for name in ("rec-percent-change", "rec-target-f")]
    model = {"stock": STEADY_HERRING, "start_status": 3, **NO_NOISE}
    by_harvest, by_f = paths("harvest_change", rules, 4, 1, **model).harvest_change[:, 0, -1]
    assert by_harvest < 0
    assert by_f > by_harvest + 0.1


def test_compliance_drops_with_each_change_and_recovers():
    rule = {"use": "rec-percent-change", "table": [{"change": -0.1}], "interval": 3}
    found = paths("angler_compliance", rule, 7, 1, compliance_drop=0.2, compliance_half_life=1)
    lost = [0, 0, 0, 0.2, 0.1, 0.05, 1 - 0.975 * 0.8]
    assert found.angler_compliance[0, 0] == pytest.approx(0.98 * (1 - np.array(lost)))


def test_lapses_raise_the_harvest_unknown_to_managers_and_only_if_measures_change():
    rules = ["rec-status-quo", "rec-fixed-measures"]
    found = paths("season recreational_harvest", rules, 2, compliance_drop={"each": [0, 0.2]})
    changing, fixed, changing_lapsed, fixed_lapsed = found.recreational_harvest[..., 1]
    assert (found.season[:2] == found.season[2:]).all()
    assert (changing_lapsed > 1.05 * changing).all()
    assert (fixed_lapsed == fixed).all()
    assert "no effect" in baranov.create("two-sector", compliance_half_life=5).warnings[0]


def test_a_revised_f_aims_at_the_same_year_and_then_at_the_next_horizon():
    model = {"use": "constant-recruitment", "start_biomass": 100, "recruitment": "annual"}
    made = {"years": 8, "replicates": 4, "model": model, "assessment": "perfect"}
    rule = {"use": "optimal-f", "interval": 2}
    f, biomass, f_msy, b_msy = (
        each[0] for each in series(made | {"rule": rule}, "f", "biomass", "f_msy", "biomass_msy")
    )

    def surplus(f, biomass, years):
        for _ in range(years):
            biomass = biomass * np.exp(-f - 0.2) + 100
        return biomass - b_msy[0, 0]

    assert (f[:, ::2] == f[:, 1::2]).all()
    for year, left in ((0, 5), (2, 3), (4, 1), (6, 4)):
        best = [brentq(surplus, -2, 5, (start, left)) for start in biomass[:, year]]
        assert f[:, year] == pytest.approx(np.clip(best, 0, f_msy[0, 0]), abs=1e-6)


def with_fleets_and_sexes(steepness, replicates=2, **rule):
    """Males differ from year 1, so the estimate shows them only when F is revised."""
    model = PLAIN | {"start_status": 0.6, "fleets": THREE}
    model |= {"male_factors": {"natural_mortality": 1.5, "selectivity": 0.3}}
    model |= {"draws": {"steepness": {"uniform": steepness}}}
    rule = {"use": "optimal-f", "interval": 2, **rule}
    made = {"years": 6, "replicates": replicates, "assessment": "perfect"}
    return series(made | {"model": model, "rule": rule}, "spawning_biomass", "ssb_msy")


def test_optimal_f_knows_fleets_and_sexes():
    ssb, ssb_msy = with_fleets_and_sexes([0.9998, 0.9999])  # Recruits that hardly vary.
    assert ssb[0, 0, 0] < 0.9 * ssb_msy[0, 0, 0]
    assert ssb[0, :, -1] == pytest.approx(ssb_msy[0, :, -1], rel=1e-4)


def test_a_binned_f_keeps_each_replicates_stock_apart():
    alone, among = (with_fleets_and_sexes([0.5, 0.9], n, binned=True)[0] for n in (1, 3))
    assert alone[0, 0] == pytest.approx(among[0, 0])
