"""What a rule is told of fleets, sexes and young fish."""

from pathlib import Path

import numpy as np
import pytest

import baranov
from baranov import Run, biology
from tests.catchatage.helpers import OWN_MODEL, ratios
from tests.midatlantic.helpers import experiment
from tests.support import run

LOGISTIC = {"use": "catch-at-age", "selectivity": "logistic"}
PRECISE = OWN_MODEL | {"survey_sd": 0, "catch_sd": 0, "sample_size": 5000, "reference": "spr"}
AT_F_MSY = {"use": "constant-f", "interval": 1}
UNLIKE = [
    {"name": "trawl", "share": 0.6, "retention": {"a50": 3, "a95": 5}, "discard_mortality": 0.5},
    {"name": "lines", "selectivity": {"a50": 5, "a95": 7}},
    {"name": "shrimp", "f": 0.1, "selectivity": [1, 0.5, 0, 0, 0, 0, 0, 0], "retention": 0},
]


def a_year(year, quota=3000.0, **settings):
    model = baranov.create_model("stock-file", {"path": OWN_MODEL["path"], **settings})
    simulation = model.start(Run(years=1, seed=1, replicates=range(2), past_years=30))
    return simulation.step(1, {"quota": np.full(2, quota)}) if year else simulation.past(0)


@pytest.mark.parametrize("quota_on", ["catch", "landings"])
@pytest.mark.parametrize(("year", "quota"), [(0, 0), (1, 3000.0), (1, 0.0)])
def test_a_fit_without_error_sees_the_true_fleets(year, quota, quota_on):
    signals = a_year(year, quota, fleets=UNLIKE, quota_on=quota_on)
    true = signals["true_stock"]
    peak = true.at_age.selectivity.max(axis=0)
    f, at_age = signals["known_biology"].as_fitted(true.at_age.selectivity / peak, true.f * peak)
    np.testing.assert_allclose(f / true.f, 1)
    for found, wanted in zip(
        *(biology.per_recruit(a, 0.4) for a in (at_age, true.at_age)), strict=True
    ):
        np.testing.assert_allclose(found, np.broadcast_to(wanted, found.shape), rtol=1e-6)


@pytest.mark.parametrize("more", [{}, {"male_factors": {"natural_mortality": 1.5}}])
def test_the_fleets_of_a_wrong_fit_add_up_to_its_f_at_age(more):
    signals = a_year(1, fleets=UNLIKE[1:], **more)
    curve = np.linspace(0.3, 1, 8)[:, None] * np.ones(2)
    f, at_age = signals["known_biology"].as_fitted(curve, np.full(2, 0.5))
    np.testing.assert_allclose(f * at_age.selectivity, 0.5 * curve)
    (lines, shrimp), fixed = at_age.fleets.killed, at_age.fleets.fixed_f
    np.testing.assert_allclose(lines * (f - fixed) + shrimp * fixed, 0.5 * curve)
    np.testing.assert_allclose(at_age.fleets.killed.max(axis=1), 1, rtol=0.02)


@pytest.mark.parametrize("quota_on", ["catch", "landings"])
def test_the_advice_is_the_quota_and_not_all_the_dead_catch(quota_on):
    """The fleets share the stock's curve, so that the fit can be right."""
    fleets = [{"name": "trawl", "retention": 0.6}, {"name": "bycatch", "f": 0.06, "retention": 0}]
    model = PRECISE | {"fleets": fleets, "quota_on": quota_on, "recruitment_sd": 0.05}
    results = run(experiment(model, [LOGISTIC, "perfect"], AT_F_MSY, years=4))
    kept = results.trajectories(["quota", "catch"])
    fitted, perfect = kept["quota"].values
    assert (perfect < 0.75 * kept["catch"].values[1]).all()
    np.testing.assert_allclose(fitted, perfect, rtol=0.06)


def test_two_unlike_sexes_are_fitted_as_their_sum():
    model = PRECISE | {"male_factors": {"natural_mortality": 1.3, "weight": 0.7}}
    results = run(experiment(model, [LOGISTIC, "perfect"], AT_F_MSY))
    np.testing.assert_allclose(ratios(results)[:, 1:], 1, atol=0.05)
    np.testing.assert_allclose(
        np.median(np.divide(*results.trajectories("quota")["quota"].values)), 1, atol=0.1
    )


def test_a_known_rise_in_m_is_not_applied_to_the_years_before_it():
    change = {"what": "natural_mortality", "factor": 2, "start": 2, "known": True}
    results = run(experiment(PRECISE | {"changes": [change]}, LOGISTIC, AT_F_MSY, years=5))
    np.testing.assert_allclose(ratios(results), 1, atol=0.05)


@pytest.mark.parametrize("first_age", [0, 1])
def test_the_biomass_of_ages_1_and_over_leaves_out_only_an_age_0(first_age, tmp_path):
    text = Path(OWN_MODEL["path"]).read_text().replace("first_age = 1", f"first_age = {first_age}")
    (path := tmp_path / "stock.toml").write_text(text.replace("[0.1, 0.4,", "[0.4, 0.4,"))
    rule = {"use": "harvest-guideline", "cutoff": 0, "project": False, "interval": 1}
    results = run(experiment(PRECISE | {"path": str(path)}, [LOGISTIC, "perfect"], rule, years=2))
    np.testing.assert_allclose(*results.trajectories("quota")["quota"].values, rtol=0.05)


def test_an_spr_target_that_no_f_reaches_is_a_failed_fit(tmp_path):
    """The fish spawn at ages 1 and 2, before the fishery meets them."""
    text = Path(OWN_MODEL["path"]).read_text().replace("[0, 0.3, 0.8,", "[1, 1, 1,")
    (path := tmp_path / "stock.toml").write_text(text)
    model = OWN_MODEL | {"path": str(path), "spr_target": {"each": [0.001, 0.4]}}
    cells = run(experiment(model, LOGISTIC, years=3)).cells()
    assert list(cells["failed_fits"] / cells["fits"]) == [1, 0]
