"""The agencies' metrics and the pooled medians, against worked vectors and their definitions."""

import attrs
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

import baranov
from baranov.engine.scoring import of_cell
from baranov.results.statistics import summarise
from tests.support import ROOT, command, refusal, run, series, shared, signals_of, small

STOCK = {"use": "stock-file", "path": str(ROOT / "tests" / "pinned" / "stocks" / "stock.toml")}


def measured(name, signals, **parameters):
    """The metric's mean and standard error."""
    metric = baranov.create(name, "metric", **parameters)
    values = metric.compute(signals)
    if isinstance(metric, baranov.PooledMetric):
        estimate, values = of_cell(metric, values)
        return estimate, summarise(values)[1]
    return summarise(values)[:2]


def means(experiment):
    return run(experiment).summary().set_index("metric")["mean"]


def expected(name):
    values = pd.read_csv(shared("peer-files", "rule-vectors", "single_values.csv"), index_col=0)
    return pytest.approx(float(values.loc[name].iloc[-1]), abs=1e-7)


def test_the_worked_vector():
    table = pd.read_csv(shared("peer-files", "rule-vectors", "measures_in.csv"))
    wide = table.pivot(index="year", columns="replicate")
    ssb, f, catch = (wide[n].to_numpy(float) for n in ("ssb_over_bmsy", "f_over_fmsy", "catch"))
    ones = np.ones_like(ssb)
    signals, _ = signals_of(
        spawning_biomass=80 * ssb, ssb_msy=80 * ones, f=f, f_msy=ones, catch=catch
    )
    for name in ("prob1", "prob2", "prob3"):
        assert measured(name, signals, threshold=40)[0] == expected(name)
        assert measured(name, signals, threshold=0.5, over="ssb_msy")[0] == expected(name)
    assert measured("p_kobe_green", signals)[0] == expected("pgk")
    assert baranov.create("aav").compute(signals)[0] == expected("aav_replicate_1")


@given(arrays(float, (5, 7), elements=st.integers(0, 3)))
def test_the_three_risks_are_in_ices_s_order(ssb):
    signals, _ = signals_of(spawning_biomass=ssb)
    one, two, three = (measured(f"prob{i}", signals, threshold=2)[0] for i in (1, 2, 3))
    assert three == (ssb < 2).mean(axis=1).max()
    assert one - 1e-12 <= three <= two + 1e-12


def test_years_without_a_value_are_left_out_of_the_risks():
    signals, _ = signals_of(x=np.array([[np.nan] * 4, [1, 3, 3, np.nan], [3, 3, 3, np.nan]]))
    for name in ("prob2", "prob3"):
        assert_allclose(measured(name, signals, signal="x", threshold=2), [1 / 3, 1 / 3])


@pytest.mark.parametrize(("replicates", "published"), [(100, 0.094), (250, 0.077), (1000, 0.063)])
def test_prob3_has_the_known_upward_bias(replicates, published):
    metric, rng = baranov.create("prob3", threshold=1), np.random.default_rng(1)
    trials = [metric.pool(rng.random((20, replicates)) < 0.05) for _ in range(300)]
    assert np.mean(trials) == pytest.approx(published, abs=0.002)
    assert bool(metric.caution(replicates)) == (replicates < 1000)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("prob3", {"threshold": 0.75}),
        ("rebuilding_year", {"threshold": 1.35, "over": "none"}),
        ("pooled_median", {"signal": "spawning_biomass"}),
        ("pooled_change", {"signal": "spawning_biomass", "interval": 2}),
    ],
)
def test_standard_errors_match_the_scatter_of_fresh_runs(name, parameters):
    rng, trend = np.random.default_rng(2), np.linspace(0, 0.5, 40)[:, None]
    trend[0] = -0.3

    def trial():
        logs = trend + rng.normal(0, 0.5, 100) + rng.normal(0, 0.1, (40, 100))
        return measured(name, signals_of(spawning_biomass=np.exp(logs))[0], **parameters)

    estimates, errors = np.array([trial() for _ in range(150)]).T
    assert np.nanmean(errors) == pytest.approx(np.nanstd(estimates), rel=0.2)


def test_rebuilding_is_judged_on_each_year_s_share_of_replicates():
    status = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 0], [0, 1, 1, 0], [1, 0, 0, 0]], float)
    signals, _ = signals_of(spawning_biomass=status, ssb_msy=np.ones((5, 4)))
    assert measured("rebuilding_year", signals)[0] == 4
    assert measured("rebuilding_year", signals, stays_rebuilt=True)[0] == 2
    assert np.isnan(measured("rebuilding_year", signals, probability=0.75)[0])
    assert measured("p_rebuilt", signals)[0] == 0.25
    assert measured("p_rebuilt", signals, stays_rebuilt=True)[0] == 0.75


def test_a_stock_rebuilds_later_the_more_it_is_fished_and_in_calendar_years():
    model = STOCK | {"first_year": 2025, "start_depletion": 0.1, "recruitment_sd": 0.4}
    metrics = ["rebuilding_year", {"use": "p_rebuilt", "window": [2025, 2034]}]
    rule = {"use": "constant-f", "f": {"each": [0, 0.6, 2]}}
    experiment = small(model=model, rule=rule, metrics=metrics, years=30, replicates=40)
    results = run(experiment | {"window": {"last": 2}})
    data = results.trajectories()
    shares = (data["spawning_biomass"] >= data["ssb_msy"]).mean("replicate").to_numpy()
    years, rebuilt = results.summary()["mean"].to_numpy().reshape(3, 2).T
    assert list(years[:2]) == list(2025 + (shares[:2] >= 0.5).argmax(axis=1))
    assert years[0] < years[1]
    assert np.isnan(years[2])
    assert_allclose(rebuilt, shares[:, 9])
    shown = command("show", results.folder)
    assert f" {years[0]:.0f} " in shown.out
    assert "rebuilding_year has no value in 1 of the run's 3 cells" in shown.err
    chosen = command("select", results.folder, "--require", f"rebuilding_year<={years[0]}")
    assert "model: 1." in chosen.out
    assert f" {years[0]:.0f} " in chosen.out


def test_mohns_rho_of_the_published_peels():
    table = pd.read_csv(shared("peer-files", "rule-vectors", "mohn_in.csv"), index_col="year")
    fits = [table[name].dropna().to_numpy()[:, None] for name in table.columns[::-1]]

    @attrs.frozen
    class Peels(baranov.Assessment):
        provides = ("estimated_spawning_biomass",)

        def start(self, run):
            return lambda request: baranov.Estimate(
                values={"estimated_spawning_biomass": fits[request.data.last_year]}
            )

    rule = {"use": "fixed-catch", "catch": 100}
    found = means(small(years=6, assessment=Peels, rule=rule, metrics=["mohns_rho"]))
    assert found["mohns_rho"] == expected("mohn_rho")


def test_mohns_rho_follows_each_rule_s_own_assessments():
    rule = {"use": "hockey-stick", "interval": {"each": [1, 3, 20]}}
    experiment = small(rule=rule, metrics=[{"use": "mohns_rho", "peels": 4}], replicates=3)
    results = run(experiment | {"signals": ["assessment_ratio"]})
    rho = results.replicates()["mohns_rho"].to_numpy()
    # This assessment scales the whole series by its latest error.
    for found, errors in zip(
        rho[:2], results.trajectories()["assessment_ratio"].values, strict=False
    ):
        errors = errors[:, ~np.isnan(errors[0])]
        assert_allclose(found, (errors[:, -5:-1] / errors[:, -1:] - 1).mean(axis=1))
    assert np.isnan(rho[2]).all()
    assert means(small(assessment="perfect", metrics=["mohns_rho"]))["mohns_rho"] == 0


def test_a_fitted_assessment_revises_downward_when_m_has_risen_unknown_to_it():
    rise = {"what": "natural_mortality", "start": 1, "factor": 2.5}
    models = ["summer-flounder", {"use": "summer-flounder", "label": "dying", "changes": [rise]}]
    experiment = small(model=models, assessment="catch-at-age", metrics=["mohns_rho"], replicates=3)
    steady, dying = run(experiment, years=8).summary()["mean"]
    assert abs(steady) < 0.5 < 1 < dying


def test_mohns_rho_passes_over_failed_fits():
    @attrs.frozen
    class Failing(baranov.Assessment):
        provides = ("estimated_biomass",)

        def start(self, run):
            def assess(request):
                year = request.data.last_year + 1
                failed = np.array([False, year in (2, 4)])
                series = np.where(failed, np.nan, np.full((year, 1), float(year)))
                return baranov.Estimate(values={"estimated_biomass": series}, failed=failed)

            return assess

    metrics, rule = [{"use": "mohns_rho", "of": "biomass"}], {"use": "fixed-catch", "catch": 100}
    results = run(small(years=4, replicates=2, assessment=Failing, rule=rule, metrics=metrics))
    assert_allclose(results.replicates()["mohns_rho"][0], [2 / 4 - 1, 1 / 3 - 1])
    words = ["--model", "anchovy", "--assessment", "survey", "--rule", "flowchart"]
    assert "gives 'estimated_spawning_biomass'" in refusal("check", *words, "--metric", "mohns_rho")


def test_pooled_medians_and_ratios_to_the_last_year():
    model = STOCK | {"recruitment_sd": 0.5}
    last = {"signal": "catch", "over": "spawning_biomass", "over_year": "last", "window": [3, 6]}
    metrics = [{"use": name, **last} for name in ("mean", "median", "pooled_median")]
    metrics += [{"use": "share_below", "threshold": 0.2, **last}]
    metrics += [{"use": "pooled_change", "signal": "catch", "interval": 2, "window": [3, 12]}]
    experiment = small(model=model, metrics=metrics)
    catch, ssb = (values[0] for values in series(experiment, "catch", "spawning_biomass"))
    ratios, changes = catch[:, 2:6] / ssb[:, -1:], catch[:, 3::2] / catch[:, 1:-2:2] - 1
    by_hand = [ratios.mean(), np.median(ratios, axis=1).mean(), np.median(ratios)]
    by_hand += [(ratios < 0.2).mean(), np.median(np.abs(changes))]
    assert_allclose(means(experiment), by_hand)
    with pytest.raises(baranov.InputError, match="over_year needs `over`"):
        baranov.create("mean_yield", over_year="last")


def test_a_rule_cannot_read_the_end_of_the_run():
    @attrs.frozen
    class Prophet(baranov.Rule):
        def advise(self, estimate, situation):
            return baranov.Advice(quota=situation.record.at_end("quota"))

    assert "only a metric" in baranov.run(small(rule=Prophet), workers=1).cells()["error"][0]


def test_they_are_computed_only_when_named():
    named = set(baranov.check({"model": "herring", "rule": "constant-f"}).metrics)
    assert "p_overfished" in named
    assert not named & {"p_kobe_green", "aav", "rebuilding_year", "p_rebuilt", "mohns_rho"}
