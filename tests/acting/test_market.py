"""Markets that leave quota uncaught."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad
from scipy.optimize import brentq

import baranov
from tests.support import run, series, small

PRICE, K = 100, 1000
MARKET = {"use": "constant-elasticity", "acts": True, "base_price": PRICE, "base_catch": 50}
FIXED_PRICE = MARKET | {"price_flexibility": 0}
BAIT = {"use": "herring-bait-market", "acts": True}
EXACT = {"use": "herring", "implementation_variance": 0}


def open_access(r, years, rule, **market):
    """The last year's biomass, catch and net revenue, with a cost of 30 a tonne at K."""
    model = {"use": "surplus-production", "r": r, "k": K, "process_sd": 0, "implementation_sd": 0}
    market = FIXED_PRICE | {"cost_per_tonne": 30, "base_biomass": K} | market
    experiment = small(model=model, assessment="perfect", rule=rule, economics=market)
    found = series(
        experiment | {"years": years, "replicates": 1}, "biomass", "catch", "net_revenue"
    )
    return [values[0, 0, -1] for values in found]


@pytest.mark.parametrize(
    "rule", [{"use": "constant-catch", "catch": 50}, {"use": "constant-f", "f": 4}], ids=str
)
def test_open_access_fishes_a_schaefer_stock_down_to_where_the_cost_is_the_price(rule):
    """Gordon's B = c / (p q), which in yearly steps is the biomass that each season leaves."""
    r, gordon = 0.3, K * 30 / PRICE
    biomass, catch, _ = open_access(r, 60, rule)
    assert biomass - catch == pytest.approx(gordon)
    assert catch == pytest.approx(r * biomass * (1 - biomass / K))


def test_boats_enter_until_a_schaefer_fishery_earns_no_rent():
    """Effort is -ln(1 - catch / B) / q. Here all of its cost, 30 a tonne at K, is fixed."""
    r, rule = 0.3, {"use": "constant-catch", "catch": 50}
    fleet = {"cost_per_tonne": 0, "capacity": 100, "fixed_cost": 3000, "entry_rate": 0.5}
    biomass, _, rent = open_access(r, 500, rule, **fleet)

    def profit(b):
        rate = r * (1 - b / K)
        return PRICE * rate * b + 30 * K * np.log1p(-rate)

    assert biomass == pytest.approx(brentq(profit, 1, K - 1), rel=1e-6)
    assert rent == pytest.approx(0, abs=0.01)


@settings(max_examples=40)
@given(
    st.sampled_from([0, 0.4, 1]),
    st.sampled_from([0, -0.3, -1, -2.5]),
    st.sampled_from([None, 80, 150]),
    st.floats(1, 300),
    st.sampled_from([None, 40]),
)
def test_the_fleet_stops_where_the_last_tonne_pays_or_its_effort_ends(
    effect, flexibility, ceiling, cost, capacity
):
    values = MARKET | {
        "stock_effect": effect,
        "price_flexibility": flexibility,
        "max_price": ceiling,
    }
    market = baranov.create(values.pop("use"), **values, cost_per_tonne=cost, capacity=capacity)
    biomass, sought = np.random.default_rng(1).lognormal([[5], [4]], 1.5, (2, 8))
    season = baranov.Season(1, biomass, np.full(1, 200.0), sought)
    ours = np.minimum(market.worth_landing({"fleet_size": np.ones(1)}, season), sought)

    for there, wanted, taken in zip(biomass, sought, ours, strict=True):

        def effort(catch, there=there):
            return (200 / (there - catch)) ** effect

        def pays(catch):
            price = min(ceiling or np.inf, PRICE * (catch / 50) ** flexibility)
            fits = capacity is None or quad(effort, 0, catch)[0] <= capacity
            return price >= cost * effort(catch) and fits

        most = min(wanted, there if effect else np.inf)
        assert taken < 1e-12 or pays(taken * (1 - 1e-5))
        assert taken > most * (1 - 1e-5) or not pays(max(taken * (1 + 1e-5), 1e-12))


def test_the_quota_is_caught_left_for_lack_of_profit_or_out_of_reach():
    experiment = small(
        model=EXACT | {"max_f": 0.3},
        rule={"use": "constant-catch", "catch": 3},
        economics=BAIT | {"cost_per_tonne": {"each": [0, 130, 400]}},
    )
    quota, catch, short, left = series(
        experiment, "quota", "catch", "shortfall", "unprofitable_quota"
    )
    assert_allclose(catch + short + left, quota, rtol=1e-7)
    assert_allclose(quota, 3 * 66_061, rtol=1e-4)
    assert (short[0] > 0).any()
    assert (left[1, :, 0] > 0).all()
    assert (catch[2, :, 0] == 0).all()
    assert not short[2].any()


def test_a_market_whose_tonnes_all_pay_changes_nothing():
    market = BAIT | {"acts": {"each": [False, True]}, "stock_effect": 0, "fixed_cost": 1e6}
    found = series(small(economics=market), "catch", "quota", "net_revenue", "unprofitable_quota")
    for follows, acts in found:
        assert_allclose(acts, follows, rtol=1e-12)


def test_a_committed_catch_is_taken_at_a_loss():
    model = {"use": "herring", "committed_catch": [50_000]}
    catch, net = series(
        small(model=model, economics=BAIT | {"cost_per_tonne": 900}), "catch", "net_revenue"
    )
    assert_allclose(catch[0, :, :2], [[50_000, 0]] * 6)
    assert (net[..., 0] < 0).all()


def test_only_the_fleet_whose_landings_are_sold_stops():
    fleets = [{"name": "trawl", "share": 0.6, "retention": 0.5}, {"name": "weir", "share": 0.4}]
    market = FIXED_PRICE | {"landings": "trawl_landings", "stock_effect": 0, "capacity": 5000}
    experiment = small(model=EXACT | {"fleets": fleets}, rule="constant-catch", economics=market)
    quota, weir, trawl, left = series(
        experiment, "quota", "weir_catch", "trawl_landings", "unprofitable_quota"
    )
    assert_allclose(weir, 0.4 * quota, rtol=1e-6)
    assert_allclose(trawl, 5000, rtol=1e-6)
    assert_allclose(left, 0.6 * quota - 10_000, rtol=1e-6)


def test_anglers_fish_on_when_the_commercial_fleet_stops():
    market = FIXED_PRICE | {"landings": "commercial_landings", "cost_per_tonne": 1e5}
    experiment = small(model="two-sector-scup", rule="rec-status-quo", economics=market, years=3)
    sold, anglers, left = series(
        experiment, "commercial_landings", "recreational_harvest", "unprofitable_quota"
    )
    assert not sold.any()
    assert (anglers > 0).all()
    assert (left > 0).all()


def test_a_market_acts_on_a_biomass_model_and_keeps_its_quota():
    experiment = small(model="mass-balance", rule="constant-catch", metrics=["yield"])
    market = FIXED_PRICE | {"cost_per_tonne": {"each": [1, 99]}}
    quota, catch, left = series(
        experiment | {"economics": market}, "quota", "catch", "unprofitable_quota"
    )
    assert_array_equal(quota[0], quota[1])
    assert_allclose(catch + left, quota)
    assert (catch[1, :, 0] < catch[0, :, 0]).all()


@attrs.frozen
class Boats(baranov.EconomicModel):
    provides = ("fleet_size", "unprofitable_quota")

    def respond(self, signals, wanted, run):
        return dict.fromkeys(self.provides, np.full((run.years, 1), 7.0))


@pytest.mark.parametrize("order", [1, -1])
def test_a_users_signal_wins_over_a_new_one_of_its_name(order):
    found = series(small(economics=[Boats, "herring-bait-market"][::order]), *Boats.provides)
    assert_array_equal(found, 7)


def test_settings_that_cannot_work_are_refused_or_warned_of():
    with pytest.raises(baranov.InputError, match="entry_rate needs a `capacity`"):
        run(small(economics=BAIT | {"entry_rate": 0.1}))
    with pytest.raises(baranov.InputError, match="only one market can act"):
        run(small(economics=[BAIT, MARKET]))
    assert "while fishing is free" in baranov.check(small(economics=MARKET)).warnings[0]
