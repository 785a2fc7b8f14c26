"""The fitted curve, against SciPy's least squares and against stocks whose curve is known."""

import numpy as np
import pytest
from scipy.optimize import curve_fit
from scipy.stats import linregress

from baranov import InputError, Run
from tests.stockfile.samples import TABLES, model, saved, simulated
from tests.support import shared


@pytest.fixture
def table(tmp_path):
    return saved(tmp_path, simulated())


def test_a_known_curve_is_recovered(tmp_path):
    made = model(saved(tmp_path, simulated(years=300)))
    found = made.imported.productivity
    assert found.interval[0] < 0.6 < found.interval[1] < 0.7
    assert found.recruitment.recruits_unfished[0] == pytest.approx(1000, rel=0.1)
    assert (found.sd, found.autocorrelation) == pytest.approx((0.3, 0), abs=0.1)
    assert made.warnings == []


def test_a_curve_without_noise_is_recovered_exactly(tmp_path):
    made = model(saved(tmp_path, simulated(sd=0)))
    assert made.imported.productivity.steepness == pytest.approx(0.6, rel=1e-4)
    assert made.imported.reference_points.recruits_unfished[0] == pytest.approx(1000, rel=1e-4)
    assert "vary little" in made.warnings[0]


def test_beverton_holt_is_least_squares_raised_to_the_mean():
    found = model(
        shared("peer-files", "asap3", "RUN2.rdat"), productivity="refitted"
    ).imported.productivity

    def median(spawners, most, half):
        return np.log(most * spawners / (half + spawners))

    best, _ = curve_fit(median, found.spawners, np.log(found.recruits), p0=(5e6, 1e5))
    residuals = np.log(found.recruits) - median(found.spawners, *best)
    mean = np.exp(median(found.spawners, *best) + residuals.var() / 2)
    np.testing.assert_allclose(found.recruitment.expected(found.spawners), mean, rtol=1e-3)
    assert found.sd == pytest.approx(residuals.std(), rel=1e-4)
    rho = np.corrcoef(residuals[1:], residuals[:-1])[0, 1]
    assert found.autocorrelation == pytest.approx(rho, abs=0.02)


def test_ricker_is_the_regression_of_log_recruits_per_spawner(table):
    found = model(table, recruitment="ricker").imported.productivity
    line = linregress(found.spawners, np.log(found.recruits / found.spawners))
    mean = found.spawners * np.exp(line.intercept + line.slope * found.spawners + found.sd**2 / 2)
    np.testing.assert_allclose(found.recruitment.expected(found.spawners), mean, rtol=1e-3)


def test_steepness_that_is_not_identified_is_said_so_and_can_be_set(tmp_path):
    file = saved(tmp_path, simulated(steepness=1.0))
    assert "Steepness is not identified" in model(file).warnings[0]
    made = model(file, steepness=0.9)
    assert (made.imported.productivity.recruitment.steepness[0], made.warnings) == (0.9, [])


def test_an_unfished_size_with_no_ceiling_is_the_assessments():
    made = model(shared("peer-files", "ss3", "sardine", "Report.sso"), productivity="refitted")
    assert made.imported.reference_points.recruits_unfished[0] == pytest.approx(1.14471e6)
    assert any("no ceiling" in warning for warning in made.warnings)


def test_recruits_are_paired_with_their_own_spawners(table):
    imported = model(table, recruitment_lag=2, recruitment_years=[1985, 2000]).imported
    found, stock = imported.productivity, imported.assessed
    assert list(found.years) == list(range(1992, 2001))
    assert list(found.spawners) == list(stock.spawning_biomass[:9])
    assert list(found.recruits) == list(stock.numbers[2:11, 0])


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"steepness": 1.2}, "cannot be above 1"),
        ({"recruitment": "resampled", "steepness": 0.7}, "no steepness"),
        ({"recruitment": "resampled", "recruitment_sd": 0.7}, "their own sd"),
        ({"recruits_unfished": 10}, "set steepness too"),
        ({"recruitment_years": [1, 10]}, "the history is 1990-2019"),
        ({"recruitment_years": 2000}, "a first and a last year"),
        ({"start_depletion": 0.5}, "leave out start_depletion"),
        ({"steepness": 0.25, "reference": "spr"}, "dies out at F40%"),
    ],
)
def test_settings_that_cannot_hold_are_refused(table, parameters, message):
    with pytest.raises(InputError, match=message):
        model(table, **parameters)


def test_a_hockey_stick_is_the_best_of_a_fine_grid(table):
    found = model(table, recruitment="hockey-stick").imported.productivity
    grid = np.linspace(found.spawners.min(), found.spawners.max(), 20_001)[:, None]
    logs = np.log(found.recruits / np.minimum(found.spawners / grid, 1))
    best = logs.var(axis=1).argmin()
    assert found.breakpoint == pytest.approx(grid[best, 0], rel=1e-3)
    level = np.exp(logs[best].mean() + logs[best].var() / 2)
    assert found.recruitment.recruits_unfished[0] == pytest.approx(level, rel=1e-3)
    assert found.sd == pytest.approx(logs[best].std(), rel=1e-3)


def test_a_breakpoint_that_is_not_seen_is_said_so():
    made = model(TABLES / "lightly-fished.csv", recruitment="hockey-stick", reference="spr")
    assert "The breakpoint is not identified" in made.warnings[0]


@pytest.mark.parametrize("curve", ["beverton-holt", "hockey-stick"])
def test_a_fit_without_bias_correction_gives_the_same_recruits(table, curve):
    def recruits(corrected):
        made = model(
            table, recruitment=curve, bias_correction=corrected, recruitment_autocorrelation=0.8
        )
        run = Run(years=2, seed=1, replicates=range(5), past_years=made.past_years)
        return made.start(run).numbers[0], made.imported.productivity

    (usual, mean), (uncorrected, median) = recruits(True), recruits(False)
    np.testing.assert_allclose(uncorrected, usual, 1e-4)
    raised = median.recruitment.expected(mean.spawners) * np.exp(median.sd**2 / 2)
    np.testing.assert_allclose(raised, mean.recruitment.expected(mean.spawners), 1e-4)
