"""The anchovy model against the paper's Appendix A."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, signal

import baranov
from baranov import Run
from baranov_anchovy import _kernels
from baranov_anchovy.life_history import AT_AGE, SPAWNERS_PER_RECRUIT
from baranov_anchovy.model import Anchovy
from baranov_anchovy.parameter_sets import Draw
from baranov_anchovy.unfished import unfished_numbers
from tests.support import command, run, series, shared

M, SELECTIVITY = 0.8, AT_AGE.selectivity[:, 0]
FECUNDITY, WEIGHT = AT_AGE.fecundity[:, 0], AT_AGE.stock_weight[:, 0]
UNFISHED = {"use": "constant-f", "f": 0}


def trajectories(signals, rule=UNFISHED, years=10, replicates=4, **model):
    experiment = {
        "model": {"use": "anchovy", **model},
        "rule": rule,
        "metrics": ["yield"],
        "signals": signals,
    }
    kept = run(experiment, years=years, replicates=replicates).trajectories().isel(cell=0)
    return [kept[name].values for name in signals]


def next_numbers(numbers, f, draw, multiplier):
    """Equations App.1 and App.2."""
    survivors = numbers * np.exp(-(M + SELECTIVITY * f))
    following = np.array([0, *survivors[:-2], survivors[-2] + survivors[-1]])
    h, depletion = draw.steepness, following @ FECUNDITY / draw.ssb_unfished
    r0 = draw.ssb_unfished / SPAWNERS_PER_RECRUIT
    following[0] = 4 * h * r0 * depletion / ((1 - h) + (5 * h - 1) * depletion) * multiplier
    return following


def catch(f, numbers, less=0.0):
    """Equation App.6."""
    z = M + SELECTIVITY * f
    return AT_AGE.catch_weight[:, 0] @ (SELECTIVITY * f / z * numbers * (1 - np.exp(-z))) - less


def test_the_biology_is_the_papers_table():
    lines = shared("papers", "punt-2019-anchovy.txt").read_text(encoding="utf-8").splitlines()
    table = np.loadtxt([line for line in lines if line.strip()][-7:])
    names = ("natural_mortality", "selectivity", "maturity", "catch_weight", "stock_weight")
    np.testing.assert_array_equal(np.hstack([getattr(AT_AGE, n) for n in names]), table[:, 1:])


def test_unfished_spawners_per_recruit():
    assert pytest.approx(0.00891894, abs=5e-9) == SPAWNERS_PER_RECRUIT


@pytest.mark.parametrize(
    ("steepness", "expected", "within"),
    [(0.3, 0.20104, 5e-6), (0.4, 0.40760, 5e-6), (0.5, 0.64179, 5e-6), (0.319, 0.239, 5e-4)],
)
def test_e_msy(steepness, expected, within):
    (e_msy,) = trajectories(["e_msy"], years=1, steepness=steepness, spread=0)
    np.testing.assert_allclose(e_msy, expected, rtol=0, atol=within)


def test_fishing_at_f_msy_without_noise_settles_at_msy_and_e_msy():
    signals = ["catch", "msy", "spawning_biomass", "ssb_msy", "biomass_age_1_plus", "e_msy"]
    kept = trajectories(signals, "constant-f", years=400, sigma_r=0, regime_amplitude=0)
    caught, msy, ssb, ssb_msy, biomass, e_msy = (values[:, -1] for values in kept)
    assert len(set(e_msy)) == 4
    np.testing.assert_allclose([caught, ssb, caught / biomass], [msy, ssb_msy, e_msy], rtol=1e-6)


def test_a_fished_stock_follows_appendix_a_and_records_what_is_out_of_reach():
    signals = ["quota", "catch", "shortfall", "f", "recruits", "biomass_age_1_plus"]
    kept = np.stack(trajectories(signals, {"use": "constant-catch", "catch": 2}, years=25), axis=-1)
    model = Anchovy()
    stock = model.stock(Run(years=25, seed=1, replicates=range(4), past_years=10))
    for replicate, years in enumerate(kept):
        numbers = stock.past.first_numbers[:, replicate]
        for year, (quota, *simulated) in enumerate(years, 1):
            within_reach = catch(3, numbers) > quota
            f = optimize.brentq(catch, 0, 3, (numbers, quota)) if within_reach else 3
            caught = catch(f, numbers)
            expected = [caught, 0 if within_reach else quota - caught, f, numbers[0]]
            np.testing.assert_allclose(simulated, [*expected, numbers @ WEIGHT], rtol=1e-5)
            multiplier = stock.recruitment_multiplier[year + 1, replicate]
            numbers = next_numbers(numbers, f, model.sets[replicate], multiplier)
    assert 0 < (kept[..., 2] > 0).mean() < 1


@given(st.floats(0.21, 1), st.floats(1, 1e9), st.lists(st.floats(0.01, 20), min_size=1))
def test_the_unfished_kernel_is_appendix_a(steepness, ssb_unfished, multipliers):
    draw = Draw(steepness, ssb_unfished, 0, 0)
    numbers = np.exp(-M * np.arange(7)) * ssb_unfished / SPAWNERS_PER_RECRUIT
    numbers[-1] /= 1 - np.exp(-M)
    expected = [numbers := next_numbers(numbers, 0, draw, m) for m in multipliers]
    np.testing.assert_allclose(unfished_numbers(draw, np.array(multipliers)), expected, rtol=1e-10)


@given(st.floats(-0.99, 0.99))
def test_the_autocorrelation_kernel_is_scipys_filter(rho):
    deviates = np.random.default_rng(1).standard_normal(50)
    rest, _ = signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], deviates[1:], zi=rho * deviates[:1])
    expected = [deviates[0], *rest]
    _kernels.autocorrelate(deviates, rho)
    np.testing.assert_allclose(deviates, expected, atol=1e-12)


def residuals(replicates, years, **parameters):
    """log(recruits / expected recruits), `(year, replicate)`, from year -9, as the stock has it."""
    model = Anchovy(spread=0, **parameters)
    lanes = Run(years=years, seed=3, replicates=range(replicates), past_years=10)
    simulation, found = model.start(lanes), []
    for year in range(-9, years + 1):
        advice = {"quota": np.zeros(replicates)}
        signals = simulation.step(year, advice) if year > 0 else simulation.past(year)
        expected = simulation.stock.recruitment.expected(signals["spawning_biomass"])
        found.append(np.log(signals["recruits"] / expected))
    return np.array(found)


def test_recruitment_noise_runs_unbroken_from_the_unfished_years_into_the_fished_ones():
    noise = residuals(4000, 4, regime_amplitude=0, sigma_r=0.7, rho=0.6)
    np.testing.assert_allclose(noise.mean(axis=1), -(0.7**2) / 2, atol=0.04)
    np.testing.assert_allclose(noise.std(axis=1), 0.7, atol=0.03)
    np.testing.assert_allclose(np.diag(np.corrcoef(noise), 1), 0.6, atol=0.04)


def test_the_regime_is_one_sine_curve_with_a_phase_for_each_replicate():
    cycle = residuals(400, 50, sigma_r=0)
    angle = 2 * np.pi * np.arange(60) / 60
    basis = np.c_[np.sin(angle), np.cos(angle)]
    weights = np.linalg.lstsq(basis, cycle)[0]
    np.testing.assert_allclose(basis @ weights, cycle, atol=1e-9)
    np.testing.assert_allclose(np.hypot(*weights), 0.8)
    assert np.histogram(np.arctan2(*weights), 4, (-np.pi, np.pi))[0].min() > 70


def test_a_replicate_does_not_depend_on_the_others_or_on_the_length_of_the_run():
    def simulated(replicates, years, history):
        lanes = Run(years=years, seed=1, replicates=replicates, past_years=history)
        simulation = Anchovy(history_years=history).start(lanes)
        steps = [simulation.step(y, {"quota": np.full(lanes.lanes, 3e4)}) for y in (1, 2, 3)]
        names = ("biomass_index", "e_msy", "low_biomass_limit")
        return np.array([steps[-1][name] for name in names])

    whole = simulated(range(103), 20, 10)
    np.testing.assert_array_equal(simulated(range(101, 102), 3, 40), whole[:, 101:102])


def test_the_default_sets_have_the_stated_centre_and_spread():
    h, ssb, sigma_r, rho = np.array(Anchovy().sets).T
    assert len(h) == 100
    np.testing.assert_allclose(np.median([h, ssb, sigma_r, rho], 1), [0.319, 7e5, 0.8, 0.2], 1e-5)
    scales = np.array([np.log((h - 0.2) / (1 - h)), np.log(ssb), np.log(sigma_r), np.arctanh(rho)])
    np.testing.assert_allclose(scales.std(axis=1), 0.15, atol=0.002)
    assert np.abs(np.corrcoef(scales) - np.eye(4)).max() < 0.06


@given(st.floats(0.2001, 1), st.floats(-0.999, 0.999), st.floats(0, 1))
def test_any_spread_keeps_every_set_in_range(steepness, rho, spread):
    for draw in Anchovy(steepness=steepness, rho=rho, spread=spread).sets:
        assert 0.2 < draw.steepness <= 1
        assert -1 < draw.rho < 1


def test_describe_marks_the_defaults_that_are_not_the_papers():
    text = command("describe", "anchovy").out
    for name in ("steepness", "ssb_unfished", "sigma_r", "rho", "spread", "survey_sd"):
        assert "assumption" in next(line for line in text.splitlines() if f" {name} = " in line)
    assert "absolute values are not the paper's" in " ".join(text.split())


def test_max_catch_caps_the_catch_but_is_no_shortfall_and_leaves_the_quota():
    rule = {"use": "constant-catch", "catch": 0.1}
    quota, caught, shortfall, msy = trajectories(
        ["quota", "catch", "shortfall", "msy"], rule, years=2, replicates=6, max_catch=9000
    )
    assert quota.min() < 9000 < quota.max()
    np.testing.assert_allclose(quota, 0.1 * msy)
    np.testing.assert_allclose(caught, np.minimum(quota, 9000), rtol=1e-7)
    assert not shortfall.any()


def test_max_catch_also_caps_a_rule_that_advises_f():
    (free,) = trajectories(["catch"], "constant-f", years=1, replicates=20)
    (capped,) = trajectories(["catch"], "constant-f", years=1, replicates=20, max_catch=1e5)
    assert free.min() < 1e5 < free.max()
    np.testing.assert_allclose(capped, np.minimum(free, 1e5), rtol=1e-7)


@pytest.mark.parametrize("fleets", [[], [{"name": "seine"}]])
def test_a_market_chooses_within_max_catch(fleets):
    # The price falls to the cost at 4,000 t.
    market = {"use": "constant-elasticity", "base_price": 100, "base_catch": 4000}
    experiment = {
        "model": {"use": "anchovy", "fleets": fleets, "max_catch": {"each": [3000, 9000]}},
        "rule": {"use": "fixed-catch", "catch": 20_000},
        "economics": market | {"cost_per_tonne": 100, "stock_effect": 0, "acts": True},
        "metrics": ["yield"],
    }
    found = series(experiment, "quota", "catch", "unprofitable_quota", years=1, replicates=1)
    expected = [[20_000, 20_000], [3000, 4000], [0, 5000]]
    np.testing.assert_allclose(np.squeeze(found), expected, rtol=1e-6)


def test_max_catch_leaves_a_committed_catch_whole():
    (caught,) = trajectories(["catch"], years=2, max_catch=100, committed_catch=[500])
    np.testing.assert_allclose(caught, [[500, 0]] * 4, rtol=1e-7)


def test_an_unfished_stock_is_below_its_low_biomass_limit_in_one_year_of_twenty():
    experiment = {"model": "anchovy", "rule": UNFISHED, "metrics": ["p_low_biomass"]}
    summary = run(experiment, years=600, replicates=300).summary()
    assert summary["se"][0] < 0.002
    assert summary["mean"][0] == pytest.approx(0.05, abs=0.005)


def test_a_fitted_assessment_is_given_the_spawning_potential_ratio_at_msy():
    stock = Anchovy().stock(Run(years=1, seed=1, replicates=range(1)))
    proxy = baranov.biology.f_at_spr(AT_AGE, stock.sampling.spr_target)
    assert proxy[0] == pytest.approx(baranov.reference_points("anchovy")["f_msy"], rel=1e-4)
