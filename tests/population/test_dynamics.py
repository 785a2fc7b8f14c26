"""The general age-structured stock, through the loop."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import baranov
from baranov import biology
from baranov.population import AgeStructuredModel, Past, Stock, Variation
from baranov.results.naming import troubles
from baranov.testing.strategies import at_age
from tests import twins
from tests.support import run, series

FIVE_AGES = biology.AtAge(
    natural_mortality=[0.4, 0.3, 0.2, 0.2, 0.15],
    selectivity=[0.05, 0.4, 1, 1, 1],
    maturity=[0, 0.3, 0.9, 1, 1],
    stock_weight=[0.1, 0.4, 0.9, 1.5, 2.4],
    spawning_time=0.4,
)


def model(values=FIVE_AGES, curve=biology.BevertonHolt, start=0.0, recruitment=None, **more):
    """A stock in equilibrium at `start` x F_MSY."""
    each = biology.per_recruit(values, 0.0).spawning_biomass
    recruitment = recruitment or curve(
        steepness=0.6, ssb_unfished=1e5, recruits_unfished=1e5 / each
    )
    past = Past.in_equilibrium(
        values, recruitment, start * biology.f_at_msy(values, recruitment), 4
    )

    @attrs.frozen
    class Invented(AgeStructuredModel):
        observes = ()
        past_years = 4

        def stock(self, run):
            return Stock(at_age=values, recruitment=recruitment, past=past, **more)

    return {"use": Invented, "max_f": 20}


def fished(stock, f, **more):
    rule = {"use": "constant-f", "f": f}
    usual = {"years": 25, "replicates": 2, "assessment": "perfect", "metrics": ["p_overfishing"]}
    return usual | {"model": stock, "rule": rule} | more


curves = st.sampled_from([biology.BevertonHolt, biology.Ricker])


@settings(max_examples=15)
@given(at_age(), curves, st.integers(1, 5))
def test_an_unfished_deterministic_stock_stays_at_ssb0(values, curve, first_age):
    (ssb,) = series(fished(model(values, curve, first_age=first_age), 0), "spawning_biomass")
    assert_allclose(ssb, 1e5, rtol=1e-9)


@settings(max_examples=15)
@given(at_age(), curves, st.sampled_from(["constant-f", "hockey-stick", "constant-catch"]))
def test_fishing_at_f_msy_gives_msy_and_is_not_overfishing(values, curve, rule):
    metrics = ["yield_over_msy", "ssb_over_msy", "f_over_msy", "p_overfishing", "p_below_ssb_msy"]
    experiment = fished(model(values, curve, start=1), 1, metrics=metrics, rule=rule, years=4)
    assert_allclose(run(experiment).summary()["mean"], [1, 1, 1, 0, 0], rtol=1e-6)


def test_a_stock_settles_at_msy_from_elsewhere_plus_group_and_all():
    catch, msy = series(fished(model(), 1, years=300), "catch", "msy")
    assert catch[0, 0, 0] > 2 * msy[0, 0, 0]
    assert catch[0, 0, -1] == pytest.approx(msy[0, 0, -1], rel=1e-8)


@pytest.mark.parametrize("first_age", [0, 1, 3])
def test_recruits_come_from_the_spawners_of_first_age_years_before(first_age):
    values = attrs.evolve(FIVE_AGES, spawning_time=0.0)
    stock = model(values, first_age=first_age)
    ssb, recruits, r0 = series(
        fished(stock, 2), "spawning_biomass", "recruits", "recruits_unfished"
    )
    curve = biology.BevertonHolt(steepness=0.6, ssb_unfished=1e5, recruits_unfished=r0[0, 0, 0])
    assert_allclose(recruits[0, 0, first_age:], curve.expected(ssb[0, 0, : 25 - first_age]))


def test_resampled_recruits_are_past_values():
    stock = model(recruitment=biology.Resampled([100, 250, 4000]))
    (recruits,) = series(fished(stock, 0.1, replicates=20), "recruits")
    assert set(recruits[..., 1:].round(6).ravel()) == {100, 250, 4000}


def test_reference_points_follow_a_change_in_m_or_growth_and_not_the_noise():
    harsh = attrs.evolve(FIVE_AGES, natural_mortality=FIVE_AGES.natural_mortality * 1.2)
    thin = biology.AtAge(**harsh.arrays() | {"spawning_weight": harsh.stock_weight * 0.8})
    stock = model(changes={10: harsh, 20: thin}, mortality_variation=Variation(sd=0.3))
    msy, deaths = series(fished(stock, 0.5), "msy", "natural_deaths")
    levels = [np.unique(msy[..., years]) for years in (slice(9), slice(9, 19), slice(19, None))]
    assert [len(level) for level in levels] == [1, 1, 1]
    assert levels[0] > levels[1] > levels[2]
    assert (deaths[0, 0] != deaths[0, 1]).all()


def test_selectivity_varies_by_year():
    stock = model(
        start=1,
        selectivity_variation=Variation(sd=0.2),
        selectivity_curve=lambda shift: biology.logistic(np.arange(1, 6)[:, None], 2 * shift, 0.4),
    )
    catch, f = series(fished(stock, 1), "catch", "f")
    assert len(np.unique(f)) == 1
    assert (catch[0, 0] != catch[0, 1]).all()


def test_a_quota_above_the_biomass_is_recorded_and_leaves_no_negative_stock():
    stock = model(start=1) | {"max_f": 3, "committed_catch": [1e9]}
    experiment = fished(stock, 1, metrics=["p_shortfall"], years=4)
    catch, short, f, ssb = series(experiment, "catch", "shortfall", "f", "spawning_biomass")
    assert_allclose(catch[..., 0] + short[..., 0], 1e9)
    assert_array_equal(f[..., 0], 3)
    assert (ssb > 0).all()
    results = run(experiment)
    assert results.summary()["mean"][0] == 0.25
    assert results.manifest["counts"]["shortfall_years"] == 2
    (note,) = troubles(results.manifest)
    assert "25.00% of the run's stock-years (2), because it needed harder fishing" in note


@pytest.mark.parametrize("m_sd", [0, 0.2], ids=["shared rates", "own rates"])
@pytest.mark.parametrize("over", [[3], [0, 17, 39]])
def test_only_lanes_above_the_ceiling_on_f_fall_short_and_by_the_catch_above_it(over, m_sd):
    made = model(start=1, mortality_variation=Variation(sd=m_sd))["use"](max_f=2)
    stock, f = made.start(baranov.Run(years=1, seed=1, replicates=range(40))), np.ones(40)
    f[over] = 2.5 + np.arange(len(over))
    year = stock.step(1, {"target_f": f})
    rates = (year.at_age.natural_mortality, FIVE_AGES.selectivity, FIVE_AGES.catch_weight)
    assert_allclose(year["catch"] + year["shortfall"], twins.harvest(year.numbers, *rates, f)[0])
    assert_array_equal(np.flatnonzero(year["shortfall"]), over)
    assert_array_equal(year["f"], np.minimum(f, 2))


def test_a_depleted_stock_is_projected_with_the_recruits_of_its_own_spawners():
    made = baranov.create("herring", start_depletion=0.02)
    year = made.start(baranov.Run(years=1, seed=1, replicates=range(1))).past(0)
    assert_allclose(year["true_stock"].mean_recruitment, year["recruits"])
