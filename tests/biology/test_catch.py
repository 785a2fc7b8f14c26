from concurrent.futures import ThreadPoolExecutor

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import brentq

from baranov import biology
from baranov.biology.catch import year_on_with_spawners
from baranov.biology.polynomials import RUN_ENDS
from baranov.frozen import with_fields
from baranov.testing.strategies import stock_states
from tests import twins

methods = pytest.mark.parametrize("lasting", [False, True], ids=["general", "polynomial"])


def values(stock, lasting):
    at_age = stock.at_age._lasting() if lasting else stock.at_age
    return at_age, (at_age.natural_mortality, at_age.selectivity, at_age.catch_weight)


@methods
def test_threads_do_not_disturb_each_other(lasting):
    rng = np.random.default_rng(3)
    own = dict(zip(("natural_mortality", "selectivity"), rng.random((2, 9)), strict=True))
    at_age = biology.AtAge(**own, stock_weight=np.ones(9), maturity=np.ones(9))
    at_age, stocks = at_age._lasting() if lasting else at_age, rng.lognormal(3, 1, (40, 9, 20_000))

    def lived(numbers):
        f, _ = biology.f_for_catch(numbers, at_age, 20.0, 3)
        return biology.year_on(numbers, at_age, f).numbers

    in_turn = [*map(lived, stocks)]
    with ThreadPoolExecutor(4) as threads:
        assert_array_equal([*threads.map(lived, stocks)], in_turn)


@methods
@given(stock_states())
def test_catch_and_survivors_match_the_twin(lasting, stock):
    at_age, rates = values(stock, lasting)
    catch, survivors, mean = twins.harvest(stock.numbers, *rates, stock.f)
    assert_allclose(biology.catch_at(stock.numbers, at_age, stock.f), catch, rtol=1e-11)
    for ours, theirs in zip(
        biology.harvest(stock.numbers, at_age, stock.f), (catch, survivors, mean), strict=True
    ):
        assert_allclose(ours, theirs, rtol=1e-12)
    year = biology.year_on(stock.numbers, at_age, stock.f)
    assert_allclose(year.catch, catch, rtol=1e-11)
    assert_allclose(year.numbers, biology.grow_older(survivors, 0), rtol=1e-10)
    assert (year.numbers >= 0).all()


@methods
@given(stock_states())
def test_deaths_are_catch_and_natural_deaths(lasting, stock):
    at_age, _ = values(stock, lasting)
    ones = np.ones(at_age.ages)
    counted = biology.AtAge(**at_age.arrays() | {"stock_weight": ones, "catch_weight": ones})
    year = biology.year_on(stock.numbers, counted._lasting() if lasting else counted, stock.f)
    deaths = stock.numbers.sum(axis=0) - year.numbers.sum(axis=0)
    assert_allclose(year.catch + year.natural_deaths, deaths, rtol=1e-10)


@methods
@given(stock_states(), st.sampled_from([0.5, 3.0, 10.0]))
def test_the_inverse_takes_the_catch_or_records_the_shortfall(lasting, stock, max_f):
    at_age, rates = values(stock, lasting)
    quota = twins.harvest(stock.numbers, *rates, stock.f)[0]
    f, shortfall = biology.f_for_catch(stock.numbers, at_age, quota, max_f)
    taken = twins.harvest(stock.numbers, *rates, f)[0]
    assert_allclose(taken + shortfall, quota, rtol=1e-8)
    assert ((f >= 0) & (f <= max_f) & (shortfall >= 0)).all()
    assert (f[shortfall > 0] == max_f).all()
    assert_allclose(f, twins.f_for_catch(stock.numbers, *rates, quota, max_f)[0], rtol=1e-4)


@pytest.fixture
def many():
    rng = np.random.default_rng(1)
    at_age = biology.AtAge(
        natural_mortality=[0.8, 0.5, 0.3, 0.2, 0.2],
        selectivity=[0.001, 0.1, 0.6, 1, 0.4],
        maturity=[0, 0, 1, 1, 1],
        stock_weight=[0.1, 0.2, 0.4, 0.5, 0.9],
    )
    return at_age, rng.lognormal(8, 2.5, (5, 1003)), rng.uniform(0, 4, 1003)


@methods
def test_the_inverse_agrees_with_scipy_on_lopsided_stocks(lasting, many):
    at_age, numbers, true_f = many
    rates = (at_age.natural_mortality, at_age.selectivity, at_age.catch_weight)
    quota = twins.harvest(numbers, *rates, true_f)[0]
    f, _ = biology.f_for_catch(numbers, at_age._lasting() if lasting else at_age, quota, 10)
    assert_allclose(twins.harvest(numbers, *rates, f)[0], quota, rtol=1e-8)
    root = brentq(lambda x: twins.harvest(numbers[:, :1], *rates, x)[0][0] - quota[0], 0, 10)
    assert f[0] == pytest.approx(root, rel=1e-6)


@methods
@pytest.mark.parametrize("selectivity", [[0.001, 0.1, 0.6, 1, 0.4], [0, 0.1, 0.6, 1, 1]])
def test_a_lane_gives_the_same_bits_wherever_it_lies(lasting, selectivity, many):
    at_age, numbers, f = many
    at_age = at_age.with_rates(selectivity=selectivity)
    at_age = at_age._lasting() if lasting else at_age

    def everything(lanes):
        n = numbers[:, lanes]
        year = biology.year_on(n, at_age, f[lanes])
        solved = biology.f_for_catch(n, at_age, year.catch, 3)
        others = [biology.catch_at(n, at_age, f[lanes]), biology.sum_over_ages(n, at_age.fecundity)]
        return np.vstack([*year, *solved, *others])

    whole = everything(slice(None))
    assert_array_equal(everything(slice(None, None, -1)), whole[:, ::-1])
    for lane in range(0, 1003, 37):
        assert_array_equal(everything([lane]), whole[:, [lane]])


@methods
@pytest.mark.parametrize("size", [0.0, 1e-290, 1e-100, 1.0])
def test_a_quota_beyond_the_stock_is_a_shortfall(lasting, many, size):
    at_age = many[0]._lasting() if lasting else many[0]
    f, shortfall = biology.f_for_catch(np.full((5, 2), size), at_age, np.array([50.0, 0.0]), 3)
    assert list(f) == [3, 0]
    assert_allclose(shortfall, [50 - biology.catch_at(np.full((5, 1), size), at_age, 3)[0], 0])


@methods
def test_shapes_that_do_not_fit_are_refused(lasting, many):
    at_age = many[0]._lasting() if lasting else many[0]
    for numbers, f in ((np.ones((4, 3)), 0.1), (np.ones((5, 3)), np.ones(2))):
        with pytest.raises(ValueError, match="do not fit"):
            biology.catch_at(numbers, at_age, f)
    with pytest.raises(ValueError, match="do not fit"):
        biology.sum_over_ages(np.ones((5, 1)), np.ones(5))
    stock = biology.StockState(numbers=many[1], at_age=at_age, f=many[2], mean_recruitment=many[2])
    with pytest.raises(ValueError, match="at least one year"):
        stock.outlook(stock.f, 0)


@pytest.mark.parametrize("sexes", [1, 2])
@given(stock_states(), st.booleans(), st.sampled_from([0.0, 0.4]), st.floats(0.2, 5))
def test_an_outlook_is_a_projection_at_one_f(sexes, stock, plus_group, time, error):
    at_age, numbers = (
        attrs.evolve(stock.at_age, plus_group=plus_group, spawning_time=time),
        stock.numbers,
    )
    if sexes == 2:
        males = at_age.with_rates(natural_mortality=1.3 * at_age.natural_mortality)
        at_age, numbers = biology.AtAge.of_sexes(at_age, males, 0.4), np.vstack([numbers] * 2)
    true = attrs.evolve(stock, numbers=numbers, at_age=at_age)
    factor = np.full(numbers.shape[1], error)
    years = biology.project(true.scaled(factor), 4, lambda *_: stock.f)
    spawners, catches = true.as_estimated(factor).outlook(stock.f, 4)
    assert_allclose(spawners, [year.spawning_biomass for year in years], rtol=1e-11)
    assert_allclose(catches, [year.catch_at(stock.f) for year in years], rtol=1e-11)


@pytest.mark.parametrize("wobble", [0.0, 1e-9, 1e-5, 1e-3])
@pytest.mark.parametrize("m", [0.002, 0.2, 2.9])
def test_ages_with_almost_the_same_rates_match_the_twin(wobble, m):
    rng = np.random.default_rng(2)
    flat = np.array([[0, 0.3, *[1] * 9, *[0.5] * 3, 0.2], [0.1] * 3 + [1] * 12]).T
    own = [
        np.repeat(values + wobble * rng.random((15, 2)), 500, axis=1)
        for values in (m, flat, rng.random((15, 1)))
    ]
    at_age = biology.AtAge(
        natural_mortality=own[0], selectivity=own[1], stock_weight=own[2], maturity=np.ones(15)
    )
    at_age = with_fields(at_age, _groups=2)._lasting()
    runs = [len(set(ends)) for ends in at_age._polynomials.tables.by_age[..., RUN_ENDS]]
    assert runs == ([5, 2] if wobble < 1e-4 else [15, 15])
    numbers, f = rng.lognormal(8, 2, (15, 1000)), rng.uniform(0, 3.3, 1000)
    catch, survivors, _ = twins.harvest(numbers, *own, f)
    year, spawners, surviving = year_on_with_spawners(numbers, at_age, f)
    assert_allclose(year.catch, catch, rtol=1e-12)
    assert_allclose(year.numbers, biology.grow_older(survivors, 0), rtol=1e-10)
    assert_array_equal(spawners, biology.spawning_biomass(numbers, at_age, f))
    assert_array_equal(surviving, biology.spawning_biomass(year.numbers, at_age, f))
    solved, _ = biology.f_for_catch(numbers, at_age, catch, 10)
    assert_allclose(twins.harvest(numbers, *own, solved)[0], catch, rtol=2e-9)


def test_hard_lanes_get_the_same_bits_gathered_as_where_they_lie(many):
    at_age, numbers, f = many
    quota = biology.catch_at(numbers, at_age, 2 * f)
    few = biology.f_for_catch(numbers, at_age, quota, 7)
    crowd = biology.f_for_catch(np.tile(numbers, 3), at_age, np.tile(quota, 3), 7)
    assert_array_equal(crowd, np.tile(few, 3))
    assert few[1].any()


@methods
def test_a_quota_of_all_but_the_last_fish_is_taken_where_none_die_naturally(lasting):
    at_age = biology.AtAge(natural_mortality=[0], selectivity=[0.5], maturity=[1], stock_weight=[1])
    quota = 1 - np.geomspace(1e-17, 1e-6, 500)
    at_age = at_age._lasting() if lasting else at_age
    f, shortfall = biology.f_for_catch(np.ones((1, 1)), at_age, quota, 100)
    assert_allclose(-np.expm1(-0.5 * f), quota, rtol=1e-8)
    assert not shortfall.any()


def test_stocks_side_by_side_keep_their_bits_when_they_are_repeated(many):
    at_age, numbers, f = many
    mortality = at_age.natural_mortality * np.linspace(1, 2, 17).repeat(59)
    at_age = with_fields(at_age.with_rates(natural_mortality=mortality), _groups=17)._lasting()
    stock = biology.StockState(numbers=numbers, at_age=at_age, f=f, mean_recruitment=f)
    repeated = stock.repeated(3, len(f)).next_year().numbers
    assert_array_equal(repeated, np.tile(stock.next_year().numbers, 3))
