"""The bundled experiments, and crosses with other studies."""

import numpy as np
import pytest

from tests.midatlantic.helpers import STOCKS, experiment
from tests.support import command, run

REPLICATES = 40


@pytest.fixture(scope="module")
def flounder(tmp_path_factory):
    folder, average = tmp_path_factory.mktemp("flounder"), {"model.productivity": "average"}
    return run("mid-atlantic-summer-flounder", folder, replicates=REPLICATES, set=average)


def test_flounders_assessment_is_nearly_unbiased(flounder):
    assert flounder.summary("assessment_bias")["median"].abs().max() < 0.1


def test_show_gives_table_6(flounder):
    options = ("--baseline", "rule.policy=alt-1", "--split", "assessment_bias", "--format", "csv")
    rows = command("show", flounder.folder, "--metric", "long_term_catch", *options).rows()
    values = flounder.replicates()
    gain = (values["long_term_catch"][1] - values["long_term_catch"][0]).values
    under = values["assessment_bias"][1].values < 0
    shown = [float(row["median"]) for row in rows if row["rule.policy"] == "alt-2"]
    assert shown == pytest.approx([np.median(gain[under]), np.median(gain[~under])])


@pytest.mark.parametrize("stock", STOCKS)
@pytest.mark.parametrize("years", [1, 3])
def test_a_short_run_works(stock, years):
    results = run(f"mid-atlantic-{stock}", years=years, replicates=2)
    assert list(results.summary("short_term_catch")["n"]) == [2] * 24


def test_terns_do_better_when_an_assessed_herring_stock_is_fished_more_cautiously():
    assessment = {"use": "catch-at-age", "selectivity": "logistic"}
    rules = {"use": "p-star", "policy": {"each": [0.45, 0.1]}}
    metrics = ["tern_productivity", "ssb", "p_fit_failed"]
    keys = {"predator": [{"use": "tern"}], "years": 20, "replicates": 8, "metrics": metrics}
    values = run(experiment("herring", assessment, rules, **keys)).replicates()
    assert not values["p_fit_failed"].any()
    for metric in metrics[:2]:
        bold, cautious = values[metric]
        assert (cautious > bold).all()


def test_a_logistic_with_a_free_first_age_fits_herring_without_bias():
    assessment = {"use": "catch-at-age", "selectivity": "logistic"}
    results = run(
        experiment("herring", assessment, years=30, replicates=20, metrics=["assessment_bias"])
    )
    assert abs(results.summary()["median"].item()) < 0.1


def test_overfishing_of_scup_follows_when_a_hockey_stick_is_told_too_much():
    assessment = {"use": "lognormal-error", "bias": {"each": [0, 0.6]}}
    rule = {"use": "hockey-stick", "max_f": 0.8}
    results = run(experiment("scup", assessment, rule, replicates=30, metrics=["p_overfishing"]))
    unbiased, biased = results.summary()["mean"]
    assert unbiased < 0.3
    assert biased > 0.7
