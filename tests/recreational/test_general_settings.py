"""The two sectors under any rule, and with each setting of the general stock."""

import attrs
import numpy as np
import pytest

import baranov
from tests.population.models import Outsider
from tests.recreational.helpers import NO_NOISE, STEADY_HERRING, experiment, paths
from tests.support import run, shared

USUAL = {"use": "rec-fixed-measures", "season": 150, "size_limit": 45.7, "bag_limit": 4}
SHRIMP = {"name": "shrimp", "f": 0.1, "selectivity": [1, 0.5, 0, 0, 0, 0, 0, 0], "retention": 0}
SECTORS = "commercial_landings commercial_dead_discards recreational_harvest"
SECTORS += " recreational_dead_discards"


def assert_same(first, second, tolerance=1e-6):
    for name, values in vars(first).items():
        np.testing.assert_allclose(values, getattr(second, name), tolerance, err_msg=name)


def test_a_plain_quota_is_that_quota_under_the_usual_measures():
    signals = f"{SECTORS} quota f measures_change"
    assert_same(paths(signals, "p-star"), paths(signals, USUAL))


def test_advice_of_an_f_gives_the_commercial_fleet_its_share_of_that_catch():
    found = paths(f"{SECTORS} quota", "constant-f", 1, commercial_sd=0)
    alone = run(experiment("constant-f", 1) | {"model": "summer-flounder"})
    assert found.quota == pytest.approx(alone.trajectories("catch")["catch"].values)
    commercial = found.commercial_landings + found.commercial_dead_discards
    assert commercial == pytest.approx(0.55 * found.quota)


def test_a_rule_may_set_one_measure_alone():
    @attrs.frozen
    class ShortSeason(baranov.Rule):
        needs, provides = (), ("quota", "season")

        def advise(self, estimate, situation):
            return baranov.Advice(quota=9000, season=50)

    one, all_three = paths("angler_trips", [ShortSeason, USUAL | {"season": 50}], 1).angler_trips
    assert (one == all_three).all()


@pytest.mark.parametrize("fleets", [[], [SHRIMP]])
@pytest.mark.parametrize("committed", [[], [9000, 100]])
def test_landings_and_discards_are_those_of_every_fleet(fleets, committed):
    more = " shrimp_catch shrimp_f directed_catch" * bool(fleets)
    signals = f"{SECTORS} landings discards catch{more}"
    x = paths(signals, years=4, fleets=fleets, committed_catch=committed)
    dead = x.commercial_dead_discards + x.recreational_dead_discards
    assert x.landings == pytest.approx(x.commercial_landings + x.recreational_harvest)
    assert x.discards == pytest.approx(dead + getattr(x, "shrimp_catch", 0))
    assert x.catch == pytest.approx(x.landings + x.discards)
    assert (x.landings + dead)[0, 0, : len(committed)] == pytest.approx(committed)
    if fleets:
        assert x.directed_catch == pytest.approx(x.landings + dead)
        assert (x.shrimp_f == 0.1).all()
        assert x.shrimp_catch.all()


def test_fishing_at_f_msy_with_a_bycatch_holds_the_stock_at_msy():
    rule = {"use": "rec-status-quo", "abc": {"use": "hockey-stick", "upper": 0}}
    model = {"stock": STEADY_HERRING, "fleets": [{"name": "bycatch", "f": 0.1}], **NO_NOISE}
    found = paths("f f_msy catch msy", rule, 100, 1, **model)
    assert found.f[..., -1] == pytest.approx(found.f_msy[..., -1], rel=2e-3)
    assert found.catch[..., -1] == pytest.approx(found.msy[..., -1], rel=0.01)


def test_effort_that_the_ceiling_cuts_is_a_shortfall():
    stock = {"use": "summer-flounder", "max_f": {"each": [0.05, 3]}}
    closed = {"use": "fixed-catch", "catch": 0}
    found = paths("catch shortfall", closed, 1, stock=stock)
    (cut, whole), (short, none) = found.catch, found.shortfall
    assert short.all()
    assert not none.any()
    assert cut + short == pytest.approx(whole)


@pytest.mark.parametrize("fleets", [[], [SHRIMP]])
def test_a_hidden_change_alters_nothing_before_it_starts(fleets):
    late = [{"what": what, "factor": 0.8, "start": 6} for what in ("weight", "selectivity")]
    usual, changed = (
        paths("quota season", "rec-status-quo", 6, 3, "lognormal-error", fleets=fleets, changes=c)
        for c in ([], late)
    )
    assert_same(usual, changed)


@attrs.frozen
class Expectations(baranov.Rule):
    needs = ("known_fishery",)
    provides = ("quota", "told_weight", "told_catchability")

    def advise(self, estimate, situation):
        known = situation.data.latest("known_fishery")
        told = {"told_weight": known.catch_weight[-1]}
        return baranov.Advice(quota=0, told_catchability=known.anglers.catchability.max(), **told)


@pytest.mark.parametrize(("what", "told"), [("weight", "weight"), ("selectivity", "catchability")])
def test_a_change_reaches_the_anglers_and_only_a_known_one_reaches_managers(what, told):
    cases = [[{"what": what, "factor": 0.8, "known": known}] for known in (False, True)]
    found = paths(f"told_{told} catch", Expectations, 2, changes={"each": [[], *cases]})
    none, hidden, known = getattr(found, f"told_{told}")
    assert (hidden == none).all()
    assert known == pytest.approx(0.8 * none)
    assert (found.catch[1] == found.catch[2]).all()
    assert (found.catch[1, :, 0] < 0.9 * found.catch[0, :, 0]).all()


@pytest.mark.parametrize("rule", ["p-star", "rec-status-quo"])
def test_uptake_moves_the_commercial_catch_and_reporting_hides_the_harvest_too(rule):
    changes = [{"what": "uptake", "factor": 1.2}, {"what": "reporting", "factor": 0.8}]
    x = paths(f"{SECTORS} quota reported_harvest", rule, 3, changes=changes, mrip_lag=0, **NO_NOISE)
    assert x.commercial_landings == pytest.approx(x.quota * 0.55 / 1.15 * 1.2 / 0.8)
    assert x.reported_harvest == pytest.approx(0.8 * x.recreational_harvest)


def test_the_sectors_values_can_be_drawn_for_all_replicates_together():
    shares = ("commercial_share", "commercial_discards", "release_mortality", "compliance")
    shares += ("believed_compliance", "mrip_cv", "effort_sd", "response_sd", "compliance_drop")
    draws = {name: {"uniform": [0.3, 0.6]} for name in (*shares, "length_sd", "catch_response")}
    draws |= {name: {"uniform": [35, 45]} for name in ("usual_season", "usual_size_limit")}
    rules = {"use": "rec-fishery-score", "level_scale": {"each": [0.8, 1]}}
    results = run(experiment(rules, 4, draws=draws) | {"signals": ["catch"]})
    assert not results.manifest["warnings"]
    both = run(experiment(rules, 4, draws=draws, effort_sd=0.4)).manifest["warnings"]
    assert [text.split(": ")[1][:29] for text in both] == ["effort_sd = 0.4 has no effect"]
    last = results.draws().query("replicate == replicate.max()").set_index("parameter")["value"]
    fixed = paths("catch", rules, 4, **last.to_dict())
    assert results.trajectories()["catch"].values[:, -1] == pytest.approx(fixed.catch[:, -1])


def test_the_size_limit_acts_on_the_general_lengths():
    signals = f"{SECTORS} rhl"
    assert_same(paths(signals, lengths={"a": 0.013}), paths(signals, condition=1.3))
    assert_same(paths(signals, lengths={"cv": 0.2}), paths(signals, length_sd=0.2))
    small, large = paths(
        signals, USUAL, 1, lengths={"linf": {"each": [50, 90]}, "k": 0.3}
    ).recreational_dead_discards
    assert (small > large).all()
    both = baranov.create("two-sector", condition=1.3, lengths={"linf": 70, "k": 0.3})
    assert "Leave condition out" in " ".join(both.warnings)


@pytest.mark.parametrize("lengths", [None, {"linf": 70, "k": 0.3}])
def test_managers_who_see_the_sexes_together_still_meet_the_rhl(lengths):
    males = {"natural_mortality": 1.3, "weight": 0.8}
    model = {"male_factors": males, "lengths": lengths, "start_status": 1, **NO_NOISE}
    found = paths("recreational_harvest rhl", years=1, replicates=100, **model)
    assert np.mean(found.recreational_harvest / found.rhl) == pytest.approx(1, abs=0.04)


def test_a_fit_reads_the_surveys_of_a_two_sector_stock():
    surveys = [{"name": "spring", "sd": {"each": [0.1, 0.6]}}]
    good, poor = paths("abc", "rec-status-quo", 3, 2, "catch-at-age", surveys=surveys).abc
    assert (good != poor).all()


def test_recruits_of_age_0_come_from_the_spawners_that_both_sectors_leave():
    @attrs.frozen
    class LateSpawner(Outsider):
        def stock(self, run):
            stock = super().stock(run)
            at_age = attrs.evolve(stock.at_age, spawning_time=0.8)
            steady = {"recruitment_variation": baranov.population.Variation()}
            return attrs.evolve(stock, at_age=at_age, first_age=0, recruitment_lag=0, **steady)

    closed = {"use": "fixed-catch", "catch": 0}
    found = paths("recruits spawning_biomass", closed, 4, stock=LateSpawner, usual_share=2)
    curve = LateSpawner().stock(None).recruitment
    assert found.recruits[0, 0, 1:] == pytest.approx(
        curve.expected(found.spawning_biomass[0, 0, 1:])
    )


@pytest.mark.parametrize(
    ("stock", "share", "size_limit", "condition"),
    [("black_sea_bass", 0.45, 33, 1.4), ("bluefish", 0.14, 0, 1.1)],
)
def test_it_runs_on_an_imported_assessment(stock, share, size_limit, condition):
    file = {"use": "stock-file", "path": str(shared("peer-files", "asap3", f"{stock}.rdat"))}
    sectors = {"commercial_share": share, "usual_size_limit": size_limit, "condition": condition}
    rules = ["rec-status-quo", "rec-target-f", "rec-biomass-matrix", "p-star"]
    found = paths("recreational_catch catch", rules, 30, 10, stock=file, **sectors, **NO_NOISE)
    # Sea bass starts at four times B_MSY, and the measures lag behind it until it has settled.
    taken = (found.recreational_catch / found.catch)[..., 15:].mean(axis=(1, 2))
    assert taken[0] == pytest.approx(1 - share, abs=0.03)
    assert taken == pytest.approx(1 - share, abs=0.15)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"fleets": [{"name": "trawl"}]}, "fleets: 'two-sector' shares out the quota itself"),
        ({"stock": {"use": "scup", "fleets": [{"name": "trawl"}]}}, "needs a fixed `f`"),
        ({"fleets": [SHRIMP], "quota_on": "landings"}, "quota_on cannot apply"),
        ({"fleets": [SHRIMP | {"name": "commercial"}]}, "collides with the signal"),
        ({"fleets": [SHRIMP | {"selectivity": [1]}]}, r"entry 1 \(shrimp\): selectivity has 1"),
    ],
)
def test_what_cannot_apply_is_refused(settings, words):
    with pytest.raises(baranov.InputError, match=words):
        baranov.check(experiment(**settings))
