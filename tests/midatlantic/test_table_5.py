"""All 432 values of Table 5 of Wiedenmann (2019), beside ours.

The study's page has our figures from a long run, in a CSV. A short run must agree with them within
its sampling error, and they must agree with the paper but for the differences listed here.
The default run has scup, and `make test-full` the other two stocks.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom, spearmanr

from tests.midatlantic.helpers import STOCKS
from tests.support import ROOT, run

REPLICATES = 20
PRODUCTIVITIES = ["average", "good", "poor"]
MEASURES = [
    "short_term_catch_minus_alt_1",
    "long_term_catch_minus_alt_1",
    "mean_catch_change",
    "max_catch_change",
    "p_overfishing",
    "ever_overfished",
]
PAPER = pd.read_csv(Path(__file__).with_name("wiedenmann_2019_table_5.csv")).pivot(
    index=["stock", "productivity", "measure"], columns="alternative", values="value"
)

# The productivities at which some policy is further from the paper than `allowance`. The sign is
# that of the largest difference, ours less the paper's.
KNOWN_DIFFERENCES = {
    "summer-flounder": {
        "long_term_catch_minus_alt_1": "average- good-",
        "max_catch_change": "average+ good+ poor+",
        "ever_overfished": "average- poor+",
        "short_term_catch_minus_alt_1": "good-",
        "mean_catch_change": "good+",
        "p_overfishing": "poor-",
    },
    "scup": {
        "long_term_catch_minus_alt_1": "average- good- poor+",
        "mean_catch_change": "average+ good+ poor+",
        "max_catch_change": "average+ good+ poor+",
        "ever_overfished": "poor+",
    },
    "butterfish": {
        "short_term_catch_minus_alt_1": "average- good- poor-",
        "long_term_catch_minus_alt_1": "average- good+ poor-",
        "mean_catch_change": "average+ good+ poor+",
        "max_catch_change": "average+ good+ poor+",
        "p_overfishing": "average+ good- poor+",
        "ever_overfished": "average+",
    },
}
# Where the rank correlation between our policies and the paper's is under 0.8.
KNOWN_DISORDER = {
    "summer-flounder": {
        "ever_overfished": "average",
        "long_term_catch_minus_alt_1": "good",
        "p_overfishing": "good",
    },
    "scup": {"mean_catch_change": "average good", "ever_overfished": "average poor"},
    "butterfish": {},
}


def allowance(measure, paper):
    """A quarter of the policies' range for a catch; else 0.03 for the mean change, or 0.1."""
    if "minus" in measure:
        return np.ptp(paper) / 4
    return 0.03 if measure == "mean_catch_change" else 0.1


def page(stock):
    """{(productivity, measure): (our eight values, the paper's eight)}, as printed."""
    table = pd.read_csv(ROOT / "docs/studies/tables/mid-atlantic.csv", index_col=[0, 1, 2, 3])
    rows = table.loc[stock].groupby(["productivity", "measure"], sort=False)
    return {row: values.to_numpy() for row, values in rows}


def differences(stock):
    found = {}
    for (productivity, measure), (ours, paper) in page(stock).items():
        worst = max(ours - paper, key=abs)
        if abs(worst) > allowance(measure, paper) + 1e-9:
            found.setdefault(measure, []).append(productivity + ("+" if worst > 0 else "-"))
    return {measure: " ".join(where) for measure, where in found.items()}


def disorder(stock):
    found = {}
    for (productivity, measure), (ours, paper) in page(stock).items():
        if np.ptp(ours) and np.ptp(paper) and spearmanr(ours, paper).statistic < 0.795:
            found.setdefault(measure, []).append(productivity)
    return {measure: " ".join(where) for measure, where in found.items()}


@pytest.fixture(
    scope="module",
    params=[pytest.param(s, marks=[pytest.mark.full] * (s != "scup")) for s in STOCKS],
)
def study(request):
    return request.param, run(f"mid-atlantic-{request.param}", replicates=REPLICATES)


@pytest.mark.parametrize("stock", STOCKS)
def test_the_page_quotes_the_whole_table(stock):
    quoted = {row: list(paper) for row, (_, paper) in page(stock).items()}
    assert quoted == {row: list(values) for row, values in PAPER.loc[stock].iterrows()}


@pytest.mark.parametrize("stock", STOCKS)
def test_we_differ_from_the_paper_only_where_it_is_known(stock):
    assert differences(stock) == KNOWN_DIFFERENCES[stock]
    assert disorder(stock) == KNOWN_DISORDER[stock]


@pytest.mark.parametrize("measure", MEASURES)
def test_a_short_run_agrees_with_the_page(study, measure):
    stock, results = study
    values = results.replicates()[measure.removesuffix("_minus_alt_1")].values.reshape(3, 8, -1)
    printed = np.array([page(stock)[productivity, measure][0] for productivity in PRODUCTIVITIES])
    rounding = 0.005
    if "minus" in measure:
        values, rounding = values - values[:, :1], 0.5
    if measure == "ever_overfished":
        lowest = binom.ppf(0.002, REPLICATES, np.maximum(printed - rounding, 0))
        highest = binom.isf(0.002, REPLICATES, np.minimum(printed + rounding, 1))
        agrees = (lowest <= values.sum(axis=2)) & (values.sum(axis=2) <= highest)
    else:
        # A median lies between the 4th lowest and the 4th highest of 20, but 3 times in 1,000.
        values = np.sort(values, axis=2)
        agrees = (values[..., 3] <= printed + rounding) & (printed - rounding <= values[..., -4])
    assert np.argwhere(~agrees).tolist() == []


def test_no_fit_fails(study):
    cells = study[1].cells()
    assert cells["fits"].min() >= 10 * REPLICATES
    assert cells["failed_fits"].sum() == 0
