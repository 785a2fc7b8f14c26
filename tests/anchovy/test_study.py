"""The bundled experiments, the paper's findings, and the parts in other company."""

import tomllib

import numpy as np
import pytest

import baranov
from tests.support import run

BUFFERS = [0.05, 0.25, 0.45, 0.65, 0.95]
RISKS = ["p_overfished", "p_abc_above_true_ofl", "p_low_biomass"]
STATISTICS = [*RISKS, "p_abc_below_25000", "p_abc_below_10000"]


@pytest.fixture(scope="module")
def means():
    """Means of the paper's five statistics, at the fixed parameters of an independent program."""
    study = tomllib.loads(baranov.experiment_text("anchovy-reference"))
    reference, *others = study["rule"]
    # Only the cells that are compared: the other rules at one buffer, and without a cap on catch.
    both = run(study | {"rule": reference}, set={"model.spread": 0}).summary(STATISTICS)
    one = {"model.spread": 0, "model.max_catch": "none", "rule.buffer": 0.75}
    varied = run(study | {"rule": others}, set=one).summary(STATISTICS)

    def select(rule="reference", buffer=0.75, capped=False, **settings):
        if rule == "reference":
            rows = both[
                (both["rule.buffer"] == buffer) & (both["model.max_catch"].notna() == capped)
            ]
        else:
            rows = varied[varied["rule"] == rule]
        for name, value in settings.items():
            rows = rows[rows[f"rule.{name}"] == value]
        assert len(rows) == len(STATISTICS)
        return rows.set_index("metric")["mean"]

    return select


def assert_near(ours, theirs):
    """Each is a mean of 1,000 replicates, with an error of up to 0.006; theirs is rounded."""
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=0.025)


def test_risk_rises_with_the_buffer(means):
    found = [means(buffer=buffer) for buffer in BUFFERS]
    assert (np.diff([each[RISKS] for each in found], axis=0) > 0).all()
    assert_near([each["p_overfished"] for each in found], [0.38, 0.47, 0.57, 0.67, 0.76])


def test_a_middling_buffer_gives_the_fewest_small_abcs(means):
    small = [means(buffer=buffer)["p_abc_below_25000"] for buffer in BUFFERS]
    assert BUFFERS[np.argmin(small)] in (0.25, 0.45)
    assert_near(small, [0.93, 0.63, 0.63, 0.66, 0.72])


def test_a_cap_on_catch_improves_every_statistic(means):
    for buffer in BUFFERS[1:]:
        assert (means(buffer=buffer, capped=True) < means(buffer=buffer)).all()
    assert_near(means(buffer=0.95, capped=True)["p_overfished"], 0.62)


def test_frequent_abc_updates_lower_risk(means):
    found = [means("abc-interval", abc_interval=1), means(), means("abc-interval", abc_interval=4)]
    assert (np.diff(found, axis=0) > 0).all()
    assert_near([each["p_abc_above_true_ofl"] for each in found], [0.43, 0.48, 0.55])


def test_the_latest_survey_is_the_best_short_term_biomass(means):
    found = [means("short-term", short_term=1), means("short-term", short_term=2), means()]
    assert (np.diff(found, axis=0) > 0).all()
    assert_near([each["p_abc_above_true_ofl"] for each in found[::2]], [0.32, 0.48])


def test_one_survey_is_too_few_for_the_long_term_biomass(means):
    # The paper finds this for all its statistics. We do not for p_low_biomass.
    gain = means("one-survey") - means("short-term", short_term=1)
    assert (gain[["p_overfished", "p_abc_above_true_ofl"]] > 0).all()


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("assessment_interval", [4, 16]),
        ("ofl_threshold", [0, 0.2, 0.3]),
        ("abc_threshold", [0, 0.1, 0.3]),
    ],
)
def test_the_assessment_interval_and_the_thresholds_hardly_matter(means, name, values):
    for value in values:
        assert (means(name.replace("_", "-"), **{name: value}) - means()).abs().max() <= 0.01


def test_the_full_experiment_is_the_papers_table_1():
    cells = run("anchovy", years=1, replicates=1, set={"metrics": ["yield"]}).cells()

    def combinations(*names):
        return len(cells[[f"rule.{name}" for name in names]].drop_duplicates())

    assert len(cells) == 51_840
    assert combinations("assessment_interval", "ofl_interval", "abc_interval") == 18
    assert combinations("long_term", "short_term") == 9
    assert combinations("ofl_threshold", "abc_threshold") == 16
    assert combinations("buffer") == 10


def test_the_metrics_count_the_years_that_they_say():
    results = run(
        {
            "model": "anchovy",
            "assessment": "survey",
            "rule": {"use": "flowchart", "buffer": 0.75},
            "window": [11, 40],
            "metrics": [*RISKS[1:], {"use": "p_abc_below", "threshold": 10_000}],
            "signals": ["abc", "e_msy", "biomass_age_1_plus", "low_biomass_limit"],
        },
        replicates=20,
    )
    kept, values = results.trajectories().sel(year=slice(11, 40)), results.replicates()
    for name, years in {
        "p_abc_above_true_ofl": kept["abc"] > kept["e_msy"] * kept["biomass_age_1_plus"],
        "p_low_biomass": kept["biomass_age_1_plus"] < kept["low_biomass_limit"],
        "p_abc_below": kept["abc"] < 10_000,
    }.items():
        assert 0 < years.mean() < 1
        np.testing.assert_allclose(values[name], years.mean("year"))


def test_on_herring_without_noise_the_flowchart_takes_the_stock_to_msy():
    quiet = dict.fromkeys(("recruitment_variance", "implementation_variance", "survey_sd"), 0)
    experiment = {
        "model": {"use": "herring", **quiet},
        "assessment": "survey",
        "rule": {"use": "flowchart", "buffer": 1},
        "window": {"last": 10},
    }
    means = run(experiment, years=400, replicates=2).summary().set_index("metric")["mean"]
    np.testing.assert_allclose(means[["yield_over_msy", "ssb_over_msy", "f_over_msy"]], 1, 1e-4)


@pytest.mark.parametrize(
    ("model", "assessment", "rule"),
    [
        ("herring", "survey", "flowchart"),
        ("summer-flounder", "survey", "flowchart"),
        ("anchovy", "perfect", "flowchart"),
        ("anchovy", "lognormal-error", "hockey-stick"),
        ("anchovy", "lognormal-error", "p-star"),
        ("anchovy", {"use": "catch-at-age", "catchability_prior_sd": 0.2}, "p-star"),
    ],
)
@pytest.mark.parametrize("years", [1, 12])
def test_the_parts_work_with_other_studies(model, assessment, rule, years):
    experiment = {"model": model, "assessment": assessment, "rule": rule}
    experiment["metrics"] = ["yield", "p_abc_above_true_ofl", "p_abc_below"]
    summary = run(experiment, years=years, replicates=3).summary().set_index("metric")
    assert summary.loc["yield", "mean"] > 0
    assert (summary.loc[["p_abc_above_true_ofl", "p_abc_below"], "n"] == 3).all()


def test_a_rule_that_needs_numbers_at_age_is_refused_with_the_survey():
    with pytest.raises(baranov.InputError, match="needs the signal 'estimated_stock'"):
        baranov.check({"model": "anchovy", "assessment": "survey", "rule": "hockey-stick"})
