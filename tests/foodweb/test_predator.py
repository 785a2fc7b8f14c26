"""The food web in the closed loop."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import baranov
from baranov.testing import check_component
from baranov_foodweb.dynamics import rates_of
from baranov_foodweb.predator import FoodWeb, signal_of
from baranov_foodweb.tables import HERRING, read_folder
from tests.foodweb import twin
from tests.foodweb.webs import DIETS, GROUPS, write
from tests.support import run

MAMMALS = ["baleen_whale_production", "pinniped_production", "toothed_whale_production"]


def respond(predator, biomass, replicates=None):
    """Every signal, as `(group, year, lane)`."""
    biomass = np.array(biomass, dtype=float).reshape(len(biomass), -1)
    years, lanes = biomass.shape
    replicates = replicates or range(lanes)
    lanes = baranov.Run(
        years=years, seed=1, replicates=replicates, settings=lanes // len(replicates)
    )
    signals = predator.respond({"biomass": biomass}, dict.fromkeys(predator.provides, 1), lanes)
    return np.array([signals[name] for name in predator.provides])


def test_it_agrees_with_lsoda_on_a_noisy_stock():
    web, relative = read_folder(), np.random.default_rng(1).lognormal(0, 0.3, 25)
    rates, years = rates_of(web, 3, 50), np.arange(25.0)
    theirs = twin.lsoda(rates, years, forcing=(web.find(HERRING), relative), tolerance=1e-7)[1]
    ours = respond(FoodWeb(baseline=500, vulnerability=3, handling=50), 500 * relative)
    np.testing.assert_allclose(ours[..., 0].T, theirs[:, :29] / rates.production[:29], rtol=0.005)


@pytest.mark.parametrize("uncertain", [False, True])
def test_a_stock_that_stays_at_its_first_biomass_changes_nothing(uncertain):
    np.testing.assert_allclose(respond(FoodWeb(uncertain=uncertain), [[3e5, 7.0]] * 20), 1)


@given(
    st.lists(st.sampled_from([0, 1e-300, 1e-3, 1, 5, 1e4, 1e300]), min_size=1, max_size=8),
    st.sampled_from([None, 1.0]),
)
def test_it_stays_finite_whatever_the_stock_does(biomass, baseline):
    signals = respond(FoodWeb(baseline=baseline), biomass)
    assert np.isfinite(signals).all()
    assert (signals >= 0).all()


@pytest.mark.parametrize("uncertain", [False, True])
def test_mammals_outlive_a_collapse(uncertain):
    predator = FoodWeb(uncertain=uncertain)
    signals = respond(predator, [[1, 1, 1]] + [[0, 0, 0]] * 200)
    last = dict(zip(predator.provides, signals[:, -1], strict=True))
    assert np.isfinite(signals).all()
    assert not last["commercial_small_pelagic_production"].any()
    assert 0.1 < np.median(last["baleen_whale_production"]) < 1


def test_squid_make_up_for_the_loss_of_herring_to_toothed_whales():
    predator = FoodWeb()
    gone, fewer = respond(predator, [[1, 1]] + [[0, 0.9]] * 100)[
        predator.provides.index("toothed_whale_production"), -1
    ]
    assert fewer < 0.99 < 1 < gone < 1.02


def test_a_replicate_keeps_its_drawn_web_under_every_rule_and_in_every_task():
    predator, series = FoodWeb(uncertain=True), np.linspace(1, 2, 6)[:, None]
    two_rules = respond(predator, np.tile(series, 6), replicates=range(3))
    np.testing.assert_array_equal(two_rules[..., :3], two_rules[..., 3:])
    np.testing.assert_array_equal(two_rules[..., 2:3], respond(predator, series, range(2, 3)))
    assert len(set(two_rules[-1, -1, :3])) == 3


def test_a_users_web_travels_inside_the_component(tmp_path):
    write(tmp_path)
    files = {"groups": tmp_path / "groups.csv", "diets": tmp_path / "diets.csv"}
    sent = pickle.dumps(baranov.create("food-web", group="Sprats", **files))
    for file in files.values():
        file.unlink()
    predator = pickle.loads(sent)
    assert predator.provides == ["algae_production", "sprat_production", "grey_seal_production"]
    # With twice the sprats, seals settle where 2 / (1 + y) x 2,000 / 1,001 = 1.
    seals = respond(predator, [1] + [2] * 200)[2, -1, 0]
    assert seals == pytest.approx(4000 / 1001 - 1, rel=1e-3)


def test_mistakes_are_named(tmp_path):
    write(tmp_path, *(text.replace("Algae", "Sprat") for text in (GROUPS, DIETS)))
    files = {"groups": tmp_path / "groups.csv", "diets": tmp_path / "diets.csv"}
    for values, message in [
        ({"groups": files["groups"]}, "both `groups` and `diets`"),
        (files, "group: the web has no living group"),
        ({**files, "group": "Sprats"}, "'Sprat' and 'Sprats' both give 'sprat_production'"),
    ]:
        with pytest.raises(baranov.InputError, match=message):
            baranov.create("food-web", **values)


def test_signals_are_named_in_the_singular():
    names = ["Baleen whales", "Sea bass", "Other macrobenthos", "Rare species", "Cod (3+)"]
    assert [signal_of(name).removesuffix("_production") for name in names] == [
        *("baleen_whale", "sea_bass", "other_macrobenthos", "rare_species", "cod_3")
    ]


def test_the_bundled_experiment_trades_revenue_for_whales_and_seals():
    summary = run("marine-mammals", replicates=10).summary()
    means = summary.pivot(index="rule", columns="metric", values="mean")
    means = means.loc[["status-quo", "forage-first", "no-fishing"]]
    for metric in MAMMALS:
        assert means[metric].is_monotonic_increasing
    for metric in ("net_revenue", "squid_production"):
        assert means[metric].is_monotonic_decreasing
    assert means["tern_productivity"].notna().all()


def test_the_bundled_baseline_is_the_herring_models_starting_biomass():
    changes = {"model.recruitment_variance": 0, "window": [1, 1]}
    summary = run("marine-mammals", years=1, replicates=1, set=changes).summary(MAMMALS)
    assert summary["mean"].to_numpy() == pytest.approx(1, abs=2e-4)


@pytest.mark.parametrize(("model", "years"), [("herring", 1), ("butterfish", 3), ("anchovy", 3)])
def test_it_runs_on_any_stock(model, years):
    experiment = {
        "model": [{"use": model}],
        "assessment": [{"use": "perfect"}],
        "rule": [{"use": "constant-catch", "catch": 0.5}],
        "predator": [{"use": "food-web"}],
        "metrics": MAMMALS,
    }
    summary = run(experiment, years=years, replicates=2).summary()
    assert summary["n"].tolist() == [2, 2, 2]
    assert (summary["min"] > 0).all()


@pytest.mark.parametrize("uncertain", [False, True])
def test_it_keeps_the_contract_of_components(uncertain):
    check_component("food-web", uncertain=uncertain)
