"""The kernels for several fleets, against SciPy on the plain catch equation."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import fsolve

from baranov import biology

AGES, LANES = 6, 70


def made(seed, count, fixed=0.0, on_landings=False, lanes=1):
    rng = np.random.default_rng(seed)
    killed = rng.uniform(0, 1, (count + 1, AGES, lanes)) ** 2
    fleets = biology.Fleets(
        killed=killed,
        landed=killed * rng.uniform(0.3, 1, killed.shape),
        shares=(*rng.dirichlet(np.full(count, 3.0)), 0.0),
        fixed=np.array([[0.0]] * count + [[fixed]]),
        on_landings=on_landings,
    )
    at_age = biology.AtAge(
        natural_mortality=rng.uniform(0.1, 0.8, (AGES, lanes)),
        selectivity=np.ones(AGES),
        maturity=[0, 0.5, 1, 1, 1, 1],
        stock_weight=np.linspace(0.2, 3, AGES),
        fleets=fleets,
    )
    return rng.uniform(100, 1000, (AGES, LANES)), at_age, fleets


def counted(numbers, at_age, rates):
    """Each fleet's catch against the quota."""
    fleets = at_age.fleets
    z = at_age.natural_mortality + (fleets.killed * rates[:, None]).sum(axis=0)
    mortality = (fleets.landed if fleets.on_landings else fleets.killed) * rates[:, None]
    return (mortality * numbers * at_age.catch_weight * (1 - np.exp(-z)) / z).sum(axis=1)


fisheries = st.builds(
    made,
    st.integers(0, 1000),
    st.integers(1, 5) | st.just(30),
    st.sampled_from([0.0, 0.3]),
    st.booleans(),
    st.sampled_from([1, LANES]),
)


@given(fisheries)
def test_each_fleet_takes_its_quota_or_counts_what_it_cannot(fishery):
    numbers, at_age, fleets = fishery
    quotas = fleets.split(np.linspace(0, 1.2, LANES) * (numbers * at_age.catch_weight).sum(axis=0))
    rates, _, short = fleets.for_quotas(numbers, at_age, quotas, 3.0)
    np.testing.assert_allclose((counted(numbers, at_age, rates) + short)[:-1], quotas[:-1], 1e-8)
    np.testing.assert_allclose(rates.sum(axis=0)[short.any(axis=0)], 3.0)
    assert list(short.any(axis=0)[[1, -1]]) == [False, True]
    assert 0 <= rates.min() <= rates.sum(axis=0).max() <= 3 + 1e-8
    assert (rates[-1] == fleets.fixed[-1]).all()


@given(fisheries)
def test_an_f_is_shared_so_that_the_catches_are_and_the_inverse_agrees(fishery):
    numbers, at_age, fleets = fishery
    f = np.linspace(0, 4, LANES)
    rates, quota, _ = fleets.at_f(numbers, at_age, f)
    np.testing.assert_allclose(rates.sum(axis=0), np.maximum(f, fleets.fixed_f), 1e-9)
    np.testing.assert_allclose(
        counted(numbers, at_age, rates)[:-1], fleets.split(quota)[:-1], 1e-8, 1e-9
    )
    back, _ = biology.f_for_catch(numbers, at_age, quota, 10)
    np.testing.assert_allclose(back, rates.sum(axis=0), 1e-6)


@given(fisheries)
def test_no_lane_affects_another(fishery):
    numbers, at_age, _ = fishery
    if at_age.natural_mortality.shape[1] == 1:
        quota = np.linspace(0, 6000, LANES)
        together = biology.f_for_catch(numbers, at_age, quota, 3)[0]
        assert list(together[9::20]) == list(
            biology.f_for_catch(numbers[:, 9::20], at_age, quota[9::20], 3)[0]
        )


@given(fisheries)
def test_ordinary_fishing_never_needs_the_slow_method(fishery):
    numbers, at_age, fleets = fishery
    with mock.patch("baranov.biology._fleet_kernels.slowly") as slowly:
        quota = fleets.at_f(numbers, at_age, np.linspace(0, 2, LANES)).quota
        biology.f_for_catch(numbers, at_age, quota, 3)
    assert not slowly.called


@pytest.mark.parametrize("f", [0.4, 1.0, 3.0])
@pytest.mark.parametrize("seed", range(4))
def test_the_equilibrium_is_scipys(seed, f):
    _, at_age, fleets = made(seed, 3, fixed=0.1, on_landings=bool(seed % 2))

    def settled(rates):
        survival = np.exp(-at_age.natural_mortality[:, 0] - rates @ fleets.killed[..., 0])
        numbers = np.cumprod([1, *survival[:-1]])
        numbers[-1] /= 1 - survival[-1]
        return numbers[:, None]

    def misses(own):
        rates = np.append(own, 0.1)
        catches = counted(settled(rates), at_age, rates[:, None])[:3, 0]
        return [*(catches / catches.sum() - fleets.shares[:3])[:2], rates.sum() - f]

    rates = np.append(fsolve(misses, np.full(3, f / 3), xtol=1e-12), 0.1)
    each = biology.per_recruit(at_age, f)
    np.testing.assert_allclose(each.numbers, settled(rates), 1e-8)
    assert each.catch == pytest.approx(counted(settled(rates), at_age, rates[:, None])[:3].sum())


def test_unfished_means_no_fixed_f_either():
    _, at_age, _ = made(1, 2, fixed=0.3)
    alone = biology.per_recruit(at_age.with_fleets(None), 0.0).spawning_biomass
    assert biology.per_recruit(at_age, 0.0).spawning_biomass == alone
