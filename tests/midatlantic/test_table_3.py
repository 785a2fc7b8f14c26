"""What the models simulate, measured and compared with Table 3 of Wiedenmann (2019)."""

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov import Run
from baranov.population import Population
from tests.midatlantic.helpers import STOCKS, experiment
from tests.support import run

TABLE_3 = pd.DataFrame(
    {
        "m": [0.25, 0.2, 1.22],
        "steepness": [0.9, 0.92, 0.85],
        "r0": [48_000, 134_111, 7_877_266],
        "s0": [150_000, 320_732, 93_747],
        "recruitment_sd": [0.5, 0.5, 0.5],
        "recruitment_rho": [0.44, 0.6, 0.44],
        "selectivity_sd": [0.15, 0.1, 0.01],
        "selectivity_rho": [0.2, 0.2, 0.3],
        "catch_sd": [0.2, 0.2, 0.29],
        "survey_sd": [0.29, 0.63, 0.47],
        "catchability_sd": [0.05, 0.05, 0.01],
        "sample_size": [100, 50, 50],
    },
    index=STOCKS,
)


def assert_lognormal(multipliers, sd, autocorrelation):
    """Of `(replicate, year)` multipliers with mean 1."""
    logs = np.log(multipliers)
    assert multipliers.mean() == pytest.approx(1, abs=0.06 * sd)
    assert logs.std() == pytest.approx(sd, rel=0.03)
    found = np.corrcoef(logs[:, 1:].ravel(), logs[:, :-1].ravel())[0, 1]
    assert found == pytest.approx(autocorrelation, abs=0.03)


@pytest.mark.parametrize("name", STOCKS)
def test_recruits_scatter_about_beverton_holt_in_last_years_spawners(name):
    paper, rules = TABLE_3.loc[name], {"use": "constant-f", "f": {"each": [0, 1.5]}}
    results = run(experiment(name, "perfect", rules, years=30, replicates=500))
    kept = results.trajectories(["recruits", "spawning_biomass"], replicates=500)
    h, ssb = paper.steepness, kept["spawning_biomass"].values[..., :-1]
    expected = 4 * h * paper.r0 * ssb / (paper.s0 * (1 - h) + ssb * (5 * h - 1))
    unfished, fished = kept["recruits"].values[..., 1:] / expected
    # Under another curve or lag, the deviations would depend on the fishing.
    np.testing.assert_allclose(unfished, fished, rtol=1e-9)
    assert_lognormal(fished, paper.recruitment_sd, paper.recruitment_rho)


@pytest.mark.parametrize("name", STOCKS)
def test_the_data_have_the_papers_errors(name):
    paper, model = TABLE_3.loc[name], baranov.create_model(name)
    lanes = Run(years=1, seed=1, replicates=range(500), past_years=model.past_years)
    population = Population(model.stock(lanes), lanes, 10.0)
    past = [population.past(year) for year in range(1 - model.past_years, 1)]
    seen = 1 / (1 + np.exp(0.5 - np.arange(1, len(past[0].numbers) + 1)))

    catch = np.array([year["observed_catch"] / year.catch for year in past])
    assert_lognormal(catch.T, paper.catch_sd, 0)
    index = np.array([year["survey_index"] / (5e-5 * seen @ year.numbers) for year in past])
    assert_lognormal(index.T, np.hypot(paper.survey_sd, paper.catchability_sd), 0)
    for sample in ("catch_ages", "survey_ages"):
        assert (past[-1][sample].sum(axis=0) == paper.sample_size).all()


@pytest.mark.parametrize("name", STOCKS)
def test_m_selectivity_and_catchability_vary_as_in_the_paper(name):
    paper = TABLE_3.loc[name]
    stock = baranov.create_model(name).stock(Run(years=1, seed=1, replicates=range(1)))
    mortality, selectivity = stock.mortality_variation, stock.selectivity_variation
    np.testing.assert_allclose(stock.at_age.natural_mortality, paper.m)
    assert (mortality.sd, mortality.autocorrelation) == (0.1, 0.3)
    assert selectivity.sd == paper.selectivity_sd
    assert selectivity.autocorrelation == paper.selectivity_rho
    assert stock.sampling.catchability_sd == paper.catchability_sd


@pytest.mark.parametrize(("name", "interval"), list(zip(STOCKS, [2, 2, 3], strict=True)))
def test_the_experiments_assess_as_often_as_the_paper(name, interval):
    one = {"rule.policy": "alt-1", "model.productivity": "average"}
    results = run(f"mid-atlantic-{name}", replicates=1, set=one)
    assert results.cells()["fits"].item() == 30 / interval
