import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import baranov
from tests import twins
from tests.support import refusal, run, signals_of, small


@given(
    st.sampled_from(["tuna", "tern", "dogfish"]),
    st.integers(1, 12),
    st.integers(1, 25),
    st.booleans(),
)
def test_the_predator_kernel_matches_its_twin_with_all_links_on(name, delay, years, shared):
    links = {"recruitment_link": 1.3, "mortality_link": 0.4, "growth_link": 1.05}
    predator, rng = baranov.create(name, delay=delay, prefix="p", **links), np.random.default_rng(1)
    usual = {"biomass": 4e5, "abundance": 1e7, "selected_mean_weight": 0.15}
    prey = {key: value * rng.lognormal(0, 0.3, (years, 600)) for key, value in usual.items()}
    prey["abundance_unfished"] = rng.uniform(1e7, 3e7, (years, 1 if shared else 600))
    signals, lanes = signals_of(**prey)
    first = (years + 1) // 2
    ours = predator.respond(signals, {"p_biomass": first}, lanes)
    expected = twins.delay_difference(predator, prey, years)
    for signal, values in zip(("abundance", "biomass", "recruitment"), expected, strict=True):
        assert_allclose(ours[f"p_{signal}"], values[first - 1 :], rtol=1e-11)


def test_an_unlinked_predator_settles_at_its_equilibrium_weight():
    predator = {"use": "dogfish", "mortality_link": 0}
    experiment = small(predator=predator, years=400, window=[400, 400], metrics=["dogfish_weight"])
    assert run(experiment).summary()["mean"][0] == pytest.approx(1)


def test_a_predator_on_a_model_without_its_signal_is_refused_by_name():
    words = ["--model", "mass-balance", "--rule", "constant-catch", "--predator", "tuna"]
    assert "predator 'tuna' needs the signal 'selected_mean_weight'" in refusal("run", *words)


def test_a_market_without_a_ceiling_earns_nothing_from_no_catch():
    market = baranov.create("constant-elasticity", base_price=100, base_catch=4)
    signals, lanes = signals_of(catch=np.array([[0.0, 1, 16]]))
    assert market.respond(signals, {"net_revenue": 1}, lanes)["net_revenue"].tolist() == [
        [0, 200, 800]
    ]


@pytest.mark.parametrize(
    ("fleet", "expected"),
    [
        ({"share": 0.9}, "add up to 0.9"),
        ({"catch_per_day": 0}, "above 0"),
        ({"cost": 1}, "needs share"),
    ],
)
def test_bad_fleets_are_refused(fleet, expected):
    with pytest.raises(baranov.InputError, match=expected):
        baranov.create(
            "herring-bait-market",
            fleets=[{"share": 1, "cost_per_day": 1, "catch_per_day": 1} | fleet],
        )
