"""From data without noise, and nothing else, the assessment must return the truth."""

import attrs
import numpy as np
import pytest

import baranov
from baranov import Request, Run, biology
from baranov.interfaces.signals import History, Signals
from baranov.population import Past, Population, Stock
from tests.midatlantic.helpers import STOCKS

SERIES = ("spawning_biomass", "biomass", "next_biomass", "recruits")


def assess_exact_data(stock, sd=0.0, **parameters):
    """Observations are their medians, and age samples their expected values."""
    years = len(stock.past.f)
    sampling = attrs.evolve(stock.sampling, catch_sd=sd, survey_sd=sd)
    stock = attrs.evolve(stock, sampling=sampling)
    run = Run(years=1, seed=1, replicates=range(1), past_years=years)
    population, history = Population(stock, run, 10.0), History(1, 1)
    assessment = baranov.create("catch-at-age", **parameters)
    names = {*assessment.needs, "known_fecundity", "known_stock_weight"}
    names -= {"every_survey", "mortality_by_year"}
    names |= {"survey_index", "survey_ages"}
    truth = [population.past(year) for year in range(1 - years, 1)]
    for year in truth:
        caught = year.harvest.mean_numbers * year.at_age.selectivity
        seen = year.numbers * sampling.survey_selectivity
        exact = {
            "observed_catch": year.catch * np.exp(-(sd**2) / 2),
            "survey_index": sampling.catchability * seen.sum(axis=0) * np.exp(-(sd**2) / 2),
            "catch_ages": 1e6 * caught / caught.sum() * (year.f > 0),
            "survey_ages": 1e6 * seen / seen.sum(),
        }
        for name in names:
            history.record(year.year, name, exact[name] if name in exact else year[name])
    request = Request(
        data=Signals(history, names, 1 - years, 0),
        wanted=assessment.provides,
        due=np.ones(1, bool),
        benchmarks=np.ones(1),
    )
    return assessment.start(run)(request), truth


def replayed(name, **settings):
    model = baranov.create_model(name, {"history": "replayed", **settings})
    return model.stock(Run(years=1, seed=1, replicates=range(1)))


def domed(name, plus_group=True):
    """The stock with a dome whose widths are well inside the fit's priors."""
    stock = replayed(name)
    selectivity = biology.dome(np.arange(1.0, stock.at_age.ages + 1)[:, None], 3.5, 2.0, 6.0)
    at_age = stock.at_age.with_rates(selectivity=selectivity / selectivity.max())
    at_age = attrs.evolve(at_age, plus_group=plus_group)
    past = past_of(stock.past.numbers[0], stock.past.numbers[1:, 0], stock.past.f, at_age)
    return attrs.evolve(stock, at_age=at_age, assumed_at_age=None, past=past)


def past_of(first_numbers, recruits, f, at_age):
    numbers = [first_numbers]
    for year, young in enumerate(recruits):
        survivors = biology.harvest(numbers[-1], at_age, f[year]).survivors
        numbers.append(biology.grow_older(survivors, young, at_age.plus_group))
    return Past(numbers=np.array(numbers), f=f, at_age=[at_age] * len(f))


def assert_recovered(estimate, truth, rtol):
    assert not estimate.failed.any()
    for name in SERIES:
        # The last year's next biomass has recruits that no data have seen.
        years = slice(-1 if name == "next_biomass" else None)
        true = np.array([year[name] for year in truth])
        np.testing.assert_allclose(estimate[f"estimated_{name}"][years], true[years], rtol=rtol)
    stock, last = estimate.stock, truth[-1]
    np.testing.assert_allclose(stock.numbers, last.numbers, rtol=rtol)
    true_f = last.f * last.at_age.selectivity
    np.testing.assert_allclose(stock.f * stock.at_age.selectivity, true_f, rtol=rtol)


@pytest.mark.parametrize("name", STOCKS)
@pytest.mark.parametrize("shape", ["dome", "logistic"])
def test_the_stock_and_its_reference_points_are_recovered(name, shape):
    stock = domed(name) if shape == "dome" else replayed(name, selectivity="logistic")
    estimate, truth = assess_exact_data(stock, selectivity=shape)
    assert_recovered(estimate, truth, rtol=0.005)

    f_msy = stock.reference_points(stock.at_age).f_msy
    recruits = np.mean([year.recruits for year in truth])
    each, points = biology.per_recruit(stock.at_age, f_msy), estimate.reference_points
    np.testing.assert_allclose(
        [points.f_msy, points.ssb_msy, points.msy],
        [f_msy, recruits * each.spawning_biomass, recruits * each.catch],
        rtol=0.005,
    )


@pytest.mark.parametrize("name", STOCKS)
def test_a_stock_whose_oldest_fish_die_is_recovered(name):
    assert_recovered(*assess_exact_data(domed(name, plus_group=False)), rtol=0.005)


def test_the_lognormal_bias_of_the_catch_is_undone():
    """Left in, it would make the stock 4.4% too small."""
    assert_recovered(*assess_exact_data(replayed("summer-flounder"), sd=0.3), rtol=0.005)


def test_a_long_lived_stock_with_closed_years_is_recovered():
    rng, age = np.random.default_rng(1), np.arange(1.0, 36)[:, None]
    at_age = biology.AtAge(
        natural_mortality=0.08 + 0.2 / age,
        selectivity=biology.dome(age, 12.0, 20.0, 400.0),
        maturity=biology.logistic(age, 10.0, 2.0),
        stock_weight=(1 - np.exp(-0.1 * age)) ** 3,
    )
    f = 0.3 * np.sin(np.linspace(0.1, 3, 80))[:, None]
    f[[0, 40, 41, 42, 79]] = 0
    first = 1000 * biology.per_recruit(at_age, 0.0).numbers
    like = replayed("scup")
    stock = Stock(
        at_age=at_age,
        recruitment=like.recruitment,
        past=past_of(first, 1000 * rng.lognormal(0, 0.7, 79), f, at_age),
        sampling=attrs.evolve(like.sampling, survey_selectivity=biology.logistic(age, 4.0, 1.5)),
    )
    assert_recovered(*assess_exact_data(stock), rtol=0.005)
