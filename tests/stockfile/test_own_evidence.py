"""`start_from = "file"` and `surveys = "file"`."""

import numpy as np
import pytest

import baranov
from baranov.formats import read_stock
from tests.formats import r_files as r
from tests.stockfile import r_samples as made
from tests.support import run, series, shared


def experiment(folder, value, **settings):
    path = r.saved(folder / "fit.rds", r.rds(value)) if value else folder
    return {
        "years": 3,
        "replicates": 400,
        "model": {"use": "stock-file", "path": path, **settings},
        "assessment": "perfect",
        "rule": {"use": "constant-f", "f": 0},
        "metrics": ["mean_yield"],
    }


def history(model, *signals):
    """Each signal by year, from the first of the past to year 1."""
    model = baranov.create_model(model)
    run = baranov.Run(years=1, seed=1, replicates=range(400), past_years=model.past_years)
    simulation = model.start(run)
    years = [simulation.past(year) for year in range(1 - model.past_years, 1)]
    years.append(simulation.step(1, {"target_f": np.full(1, 0.5)}))
    return [[year[name] for year in years] for name in signals]


def first_spawners(given):
    return series(given, "spawning_biomass")[0][0, :, -3]


@pytest.mark.parametrize(
    "value",
    [
        made.sam(log_sd=0.2),
        made.wham(value=made.named("log_SSB", np.zeros(22)), sd=np.r_[np.full(20, 0.2), 1, 1]),
    ],
)
def test_the_start_is_as_uncertain_as_the_file_says(tmp_path, value):
    plain, drawn = (
        first_spawners(experiment(tmp_path, value, start_from=word))
        for word in ("estimate", "file")
    )
    assert np.log(plain).std() < 1e-6
    assert np.log(drawn / plain).std() == pytest.approx(0.2, 0.1)
    assert np.median(drawn / plain) == pytest.approx(1, 0.05)


def test_replicates_take_the_iterations_and_keep_the_past_catches(tmp_path):
    given = experiment(tmp_path, made.flstock(scales=[0.5, 1, 3]), start_from="file")
    spawners = first_spawners(given)
    np.testing.assert_allclose(spawners[:6] / spawners[1], [0.5, 1, 3] * 2, 1e-6)
    [catch] = history(given["model"], "catch")
    np.testing.assert_allclose(catch[-2], read_stock(given["model"]["path"]).catch[-1], 1e-6)


@pytest.mark.parametrize(("file", "sd"), [("nscod.Rdata", 0.109694), ("mack.Rdata", 0.173924)])
def test_the_past_that_is_worked_back_has_sams_own_sd(file, sd):
    model = {"use": "stock-file", "path": shared("peer-files", "sam", file), "start_from": "file"}
    [spawners] = history(model, "spawning_biomass")
    assert np.log(spawners[-2]).std() == pytest.approx(sd, 0.15)


def test_a_survey_keeps_its_real_past_and_goes_on_with_its_error(tmp_path):
    model = experiment(tmp_path, made.sam(), surveys="file")["model"]
    index, ages, first = history(model, "ibts_q3_index", "ibts_q3_ages", "survey_index")
    real = np.where(made.YEARS == made.SURVEY_GAP, np.nan, made.SURVEY.sum(axis=1))
    np.testing.assert_allclose(np.ravel(index[:-1]), real)
    np.testing.assert_allclose(np.ravel(first[:-1]), real)
    np.testing.assert_allclose(ages[0][:, 0] / ages[0].sum(), made.SURVEY[0] / real[0])
    left = made.N[-1] * np.exp(-made.M[-1] - made.F[-1])
    numbers, z = np.r_[0, left[:2], left[2:].sum()], 0.2 + made.F[-1]
    errors = np.log(index[-1] / (made.SURVEY_Q @ (numbers * np.exp(-z / 2))))
    assert (errors.mean(), errors.std()) == pytest.approx((0, 0.3), abs=0.05)


@pytest.mark.parametrize(
    ("file", "start"), [("sam/mack.Rdata", "file"), ("wham/snemayt_old.RData", "estimate")]
)
def test_real_surveys_serve_a_fitted_assessment(file, start):
    given = experiment(shared("peer-files", file), None, surveys="file", start_from=start)
    given |= {"replicates": 2, "years": 2, "assessment": "catch-at-age", "rule": "p-star"}
    assert np.isfinite(run(given | {"signals": ["catch"]}).trajectories()["catch"][..., -1]).all()


@pytest.mark.parametrize("setting", ["start_from", "surveys"])
def test_a_model_that_has_neither_says_so(tmp_path, setting):
    given = experiment(tmp_path, made.flstock(), **{setting: "file"})
    for model in (given["model"], {"use": "herring", setting: "file"}):
        with pytest.raises(baranov.InputError, match=f'{setting} = "file" needs an assessment'):
            baranov.run(given | {"model": model}, workers=1)
