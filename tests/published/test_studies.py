"""The two published evaluations, against every figure that we have of their authors'.

Their standard errors are not given, so each is taken as ours at their number of replicates. The
limit is three standard errors of the difference, since there are 96 figures. Of Fischer's
stocks the default run has plaice, and `make test-full` the other two.
"""

import tomllib
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import baranov
from baranov.interfaces.driver import driver
from tests.support import ROOT, run

FOLDER = ROOT / "plugins" / "baranov_published" / "experiments"
STOCKS = {"pol": "pollack", "ple": "plaice", "her": "herring"}
FISCHER_METRICS = {
    "risk_Blim": "risk_blim",
    "risk_collapse": "risk_collapse",
    "SSB_rel": "median_ssb",
    "Fbar_rel": "median_f",
    "Catch_rel": "median_catch",
    "ICV": "catch_variation",
}
LEGAULT_METRICS = {
    "l_avg_ssb_ssbmsy": "long_ssb",
    "s_avg_ssb_ssbmsy": "short_ssb",
    "l_avg_catch_msy": "long_catch",
    "s_avg_catch_msy": "short_catch",
    "l_avg_f_fmsy": "long_f",
}
REPLICATES = 2000


def published(name):
    table = pd.read_csv(Path(__file__).with_name(f"{name}.csv"), comment="#", keep_default_na=False)
    return table.to_dict("records")


def by_cell(results):
    return results.summary().set_index(["model", "rule", "metric"])


def errors_apart(ours, theirs, our_replicates, their_replicates):
    error = ours["se"] * np.sqrt(1 + our_replicates / their_replicates)
    return abs(ours["mean"] - theirs) / max(error, 5e-5)  # Theirs have four decimals.


@cache
def fischer(stock):
    """One stock, under the default rule and the one tuned for it."""
    study = tomllib.loads(baranov.experiment_text("rfb-rule"))
    model = study["model"][0] | {"label": stock, "path": str(FOLDER / f"{stock}.csv")}
    rules = [rule for rule in study["rule"] if rule["label"] in ("default", f"tuned-{stock}")]
    return by_cell(run(study | {"model": model, "rule": rules}, replicates=REPLICATES))


def fischers_figures():
    for row in published("fischer_2021_results"):
        stock = STOCKS[row["stock"]]
        rule = f"tuned-{stock}" if row["optimised"] else "default"
        for column, metric in FISCHER_METRICS.items():
            missed = (stock, rule, metric) == ("herring", "default", "catch_variation")
            marks = [pytest.mark.xfail(reason="see docs/studies/rfb-rule.md", strict=True)] * missed
            marks += [pytest.mark.full] * (stock != "plaice")
            yield pytest.param(stock, rule, metric, row[column], marks=marks)


@pytest.mark.parametrize(("stock", "rule", "metric", "theirs"), list(fischers_figures()))
def test_fischers_figure_is_within_monte_carlo_error(stock, rule, metric, theirs):
    assert errors_apart(fischer(stock).loc[stock, rule, metric], theirs, REPLICATES, 500) < 3


@pytest.mark.full
def test_the_default_rules_risk_is_within_005_of_fischers():
    ours = by_cell(run("rfb-rule"))["mean"]
    for row in published("fischer_2021_results"):
        if not row["optimised"]:
            risk = ours[STOCKS[row["stock"]], "default", "risk_blim"]
            assert risk == pytest.approx(row["risk_Blim"], abs=0.05)


@pytest.mark.parametrize("row", published("fischer_2021_stocks"), ids=lambda row: row["stock"])
def test_a_table_gives_fischers_reference_points_and_last_f(row):
    table = FOLDER / f"{STOCKS[row['stock']]}.csv"
    model = baranov.create("stock-file", path=table, past_f=[[0, 1, "f_crash"]])
    points, peak = (
        model.imported.reference_points,
        pd.read_csv(table, comment="#").selectivity.max(),
    )
    past = driver(model).stock(baranov.Run(years=1, seed=1, replicates=range(1))).past
    ours = [
        points.f_msy / peak,
        points.ssb_msy,
        points.msy,
        past.f[-1] / peak,
        0.16279 * points.ssb_unfished,
    ]
    theirs = [row[name] for name in ("f_msy", "ssb_msy", "msy", "f_crash", "b_lim")]
    np.testing.assert_allclose(np.ravel(ours), theirs, 1e-5)
    assert model.usual_lengths.linf == row["linf"]


@cache
def legault():
    return by_cell(run("index-based-methods"))


@pytest.mark.parametrize(
    "row",
    published("legault_2023_results"),
    ids=lambda row: "-".join(map(str, [*row.values()][:3])),
)
def test_legaults_figures_are_within_monte_carlo_error_and_a_fifth(row):
    model, rule = f"{row['retro_type'].lower()}-{row['Fhist']}", row["rule"].partition("_")[0]
    for column, metric in LEGAULT_METRICS.items():
        ours = legault().loc[model, rule, metric]
        assert errors_apart(ours, row[column], 1000, row["n"]) < 3, metric
        assert ours["mean"] == pytest.approx(row[column], rel=0.2), metric


def test_the_groundfish_has_legaults_reference_points():
    points = baranov.create("stock-file", path=FOLDER / "groundfish.csv").imported.reference_points
    ours = np.ravel([points.f_msy, points.ssb_msy, points.msy])
    np.testing.assert_allclose(ours, [0.1736, 47_633, 6544], 2e-4)
