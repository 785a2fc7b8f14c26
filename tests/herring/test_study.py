"""The herring study against its authors' figures and an independent implementation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import baranov
from baranov import biology
from tests import twins
from tests.support import command, run, series, shared, signals_of, small

RIDERS = {"predator": ["tuna", "tern", "dogfish"], "economics": "herring-bait-market"}
STATUS_QUO = {"use": "hockey-stick", "max_f": 0.9, "lower": 0, "upper": 0.5}
ONE = baranov.Run(years=1, seed=1, replicates=range(1))


@pytest.mark.parametrize(
    ("productivity", "growth", "f_msy", "ssb_msy", "msy", "recruits"),
    [
        ("low", "slow", 0.3061, 324_994, 66_061, 12_542_074),
        ("low", "fast", 0.2794, 335_448, 61_201, 8_639_818),
        ("high", "slow", 0.5432, 369_960, 130_284, 7_114_241),
        ("high", "fast", 0.4613, 405_402, 121_743, 4_837_435),
    ],
)
def test_reference_points(productivity, growth, f_msy, ssb_msy, msy, recruits):
    changes = ["--set", f"model.productivity={productivity}", "--set", f"model.growth={growth}"]
    points = command("refpoints", "herring", *changes, "--format", "json").json()
    assert list(points) == ["f_msy", "ssb_msy", "msy", "ssb_unfished", "recruits_unfished"]
    assert points["f_msy"] == pytest.approx(f_msy, abs=5e-5)
    rest = [points[name] for name in ("ssb_msy", "msy", "recruits_unfished")]
    assert rest == pytest.approx([ssb_msy, msy, recruits], abs=1)


def test_the_bundled_study_has_all_its_cells():
    forecast = baranov.check("herring")
    assert (forecast.cells, forecast.stock_years) == (43_680, 655_200_000)


def test_the_loop_matches_a_plain_numpy_one():
    rule = {"max_f": 1.5, "lower": 0.1, "upper": 0.6, "interval": 3}
    experiment = small(years=60, replicates=40, rule={"use": "hockey-stick", **rule})
    experiment["assessment"] = {"use": "lognormal-error", "bias": 0.6}
    model, lanes = baranov.create("herring"), baranov.Run(years=60, seed=1, replicates=range(40))
    twin = twins.hockey_stick_loop(
        model.stock(lanes), model.reference_points(lanes), lanes, **rule, bias=0.6
    )
    assert twin["f"].max() == 3
    for ours, theirs in zip(series(experiment, *twin), twin.values(), strict=True):
        assert_allclose(ours[0].T, theirs, rtol=1e-6)


def test_the_authors_f_quantiles_and_biomass():
    rule = {"use": "hockey-stick", "max_f": 0.1, "lower": 0, "upper": 0, "interval": 3}
    f, ssb = (
        v[0, :, 100:]
        for v in series(small(years=150, replicates=4000, rule=rule), "f", "spawning_biomass")
    )
    # The authors' figures are from 100 replicates, so 40 such runs give their Monte Carlo error.
    runs = np.quantile(f.reshape(40, -1), [0.05, 0.25, 0.5, 0.75, 0.95], axis=1)
    gap = runs.mean(axis=1) - [0.0189, 0.0248, 0.0297, 0.0359, 0.0472]
    assert (np.abs(gap) < 3 * runs.std(axis=1) + 5e-5).all()
    medians = np.median(ssb.reshape(40, -1), axis=1)
    assert abs(np.median(ssb) - 713_000) < 3 * medians.std()
    assert abs(np.median(ssb) - 701_000) < 3 * medians.std() * (2 / 40) ** 0.5 + 500


# Each column's metric, and half a unit in its last printed digit.
COLUMNS = {
    "ssb_over_unfished": 5e-4,
    "yield_over_msy": 5e-4,
    "yield_iav": 5e-4,
    "p_overfished": 5e-4,
    "p_overfishing": 5e-4,
    "tern_productivity_good": 5e-3,
    "dogfish_biomass": 5,
    "tuna_weight": 5e-4,
    "net_revenue": 5e4,
    "net_revenue_stationary": 5e-3,
}
CASES = {
    "one year": ({}, [0.357, 0.828, 0.248, 0.077, 0.324, 0.92, 105_250, 0.920, 18.3e6, 0.18]),
    "three years": (
        {"rule.interval": 3},
        [0.349, 0.808, 0.265, 0.107, 0.350, 0.90, 105_080, 0.920, 17.9e6, 0.09],
    ),
    "five years": (
        {"rule.interval": 5},
        [0.341, 0.789, 0.282, 0.143, 0.357, 0.88, 104_900, 0.920, 17.4e6, 0.23],
    ),
    "biased": (
        {"rule.interval": 3, "assessment.bias": 0.6},
        [0.176, 0.649, 0.331, 0.556, 0.722, 0.78, 101_490, 0.913, 14.3e6, 0.08],
    ),
    "high, fast": (
        {"rule.interval": 3, "model.productivity": "high", "model.growth": "fast"},
        [0.294, 0.862, 0.327, 0.116, 0.366, 0.86, 106_490, 1.043, 24.9e6, 0.21],
    ),
    "conditional": (
        {"rule": "conditional-constant-catch"},
        [0.556, 0.750, 0.165, 0.003, 0.001, 0.98, 108_120, 0.930, 16.6e6, 0.21],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_an_independent_implementation_within_monte_carlo_error(case):
    changes, expected = CASES[case]
    experiment = small(years=150, window=[101, 150], replicates=10_000, rule=STATUS_QUO, **RIDERS)
    values = run(experiment | {"metrics": list(COLUMNS)}, set=changes).replicates()
    for (name, rounding), theirs in zip(COLUMNS.items(), expected, strict=True):
        sample = values[name][0].to_numpy()
        if name.startswith("p_") or name.endswith("stationary"):
            ours, se = sample.mean(), sample.std() / 100
        else:
            # The ranks 50 either side of the middle of 10,000 are one standard error from it.
            low, ours, high = np.quantile(sample, [0.495, 0.5, 0.505])
            se = (high - low) / 2
        their_replicates = 2000 if name.endswith("stationary") else 10_000
        assert abs(ours - theirs) <= 3.5 * se * (1 + 10_000 / their_replicates) ** 0.5 + rounding, (
            name
        )


def test_predators_match_the_authors_programs_on_their_herring():
    table = np.loadtxt(shared("peer-files", "herring-run", "Unadj1111NAASimYear.txt"), skiprows=1)
    numbers = table[table[:, -1] == 1, :8].T
    stock = baranov.create("herring").stock(ONE)
    weight, selected = stock.at_age.stock_weight, (numbers * stock.at_age.selectivity)[2:]
    unfished = biology.equilibrium(stock.at_age, stock.recruitment, 0.0).numbers.sum()
    signals, lanes = signals_of(
        biomass=(numbers * weight).sum(axis=0)[:, None],
        abundance=numbers.sum(axis=0)[:, None],
        abundance_unfished=np.full((150, 1), unfished),
        selected_mean_weight=((selected * weight[2:]).sum(axis=0) / selected.sum(axis=0))[:, None],
    )
    expected = {
        "tuna_abundance": [164_944.65, 367_130.27, 367_133.07],
        "tuna_biomass": [24_542.66, 30_642.23, 30_520.18],
        "tern_abundance": [7_200.00, 29_859.99, 50_799.27],
        "dogfish_abundance": [54_107_937, 78_182_775, 77_066_278],
        "dogfish_biomass": [122_099.08, 109_629.80, 107_010.31],
    }
    for signal, values in expected.items():
        ours = baranov.create(signal.partition("_")[0]).respond(signals, {signal: 1}, lanes)
        assert_allclose(ours[signal][[1, 49, 149], 0], values, rtol=1e-6, err_msg=signal)


def test_net_revenue_at_three_catches():
    signals, lanes = signals_of(catch=np.array([[30_000.0, 87_117, 150_000]]))
    revenue = baranov.create("herring-bait-market").respond(signals, {"net_revenue": 1}, lanes)
    assert revenue["net_revenue"][0] == pytest.approx([10_035_898, 23_045_055, 28_795_074], abs=0.5)


def test_a_collapse_to_zero_gives_no_nan_and_no_warning(recwarn):
    model = {"use": "herring", "max_f": 100}
    experiment = small(
        model=model, rule={"use": "constant-catch", "catch": 50}, years=4000, **RIDERS
    )
    experiment["metrics"] = baranov.check("herring").metrics
    results = run(experiment | {"window": {"last": 50}, "replicates": 2})
    means = results.summary().set_index("metric")["mean"]
    assert means["ssb"] < 1e-290
    assert set(means.index[means.isna()]) <= {"yield_iav", "net_revenue_iav"}
    assert means["net_revenue_stationary"] == means["p_shortfall"] == 1
    assert not recwarn.list


def test_a_market_that_acts_puts_the_conditional_catch_ahead_on_revenue():
    changes = {"predator": [], "model.productivity": "high", "assessment.bias": 0.6}
    changes |= {"years": 40, "window": [11, 40], "metrics": ["net_revenue"]}
    summary = run("herring-feedback", set=changes, replicates=40).summary()
    revenue = summary.set_index(["economics.acts", "rule"])["mean"]
    assert revenue[False, "one-year"] > revenue[False, "constant-catch"]
    assert revenue[True].idxmax() == "conditional"
    assert revenue[True].idxmin() == "status-quo"
