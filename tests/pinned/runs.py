"""The runs whose summaries are pinned, and the form in which they are stored.

`python -m tests.pinned.runs NAME ...` writes those runs' files again. Do so only to correct a wrong
result, and say in the commit which.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from tests.support import ROOT, run

SUMMARIES = Path(__file__).with_name("summaries")
STATISTICS = ["mean", "min", "max", "n"]
MOST_CELLS = 24

BUNDLED = {
    "demo": 4,
    "herring": 2,
    "mid-atlantic-butterfish": 3,
    "mid-atlantic-scup": 3,
    "mid-atlantic-summer-flounder": 3,
    "multi-year-abc": 5,
    "anchovy-reference": 4,
    "anchovy": 2,
    "binned-control": 5,
    "recreational": 4,
    "marine-mammals": 2,
    "index-based-methods": 4,
    "rfb-rule": 4,
}
"""Each bundled experiment, with its number of replicates."""

METRICS = ["mean_yield", "ssb", "ssb_over_msy", "f_over_msy", "p_overfished", "yield_iav"]
RULES = [
    {"use": "hockey-stick", "max_f": 0.8, "interval": 2},
    {"use": "constant-f", "f": 0.9},
    {"use": "p-star"},
]


def _stock(path, **parameters):
    return {"use": "stock-file", "path": str(path), **parameters}


def _on(models, assessment="perfect", rules=RULES, years=12):
    experiment = {"years": years, "replicates": 4, "metrics": METRICS}
    return experiment | {"model": models, "assessment": assessment, "rule": rules}


_OWN = Path(__file__).with_name("stocks")
_PLAIN = _stock(_OWN / "stock.toml", recruitment_sd=0.5, implementation_sd=0.1)
_COD = _stock(_OWN / "cod.csv", steepness=0.8)
_FLOUNDER = ROOT / "plugins" / "baranov_midatlantic" / "data" / "summer_flounder.csv"
_TABLES = [
    _COD,
    _stock(_FLOUNDER, recruitment="resampled"),
    _stock(_FLOUNDER, recruitment="ricker"),
]

OTHERS = {
    "stock-without-history": _on([_PLAIN]),
    "stock-with-age-0": _on([_stock(_OWN / "age-0.toml", recruitment_sd=0.3)]),
    "stock-tables": _on(_TABLES, {"use": "perfect", "data_lag": {"each": [0, 1]}}),
    "stock-with-error": _on([_PLAIN, _COD], {"use": "lognormal-error", "reference_point_cv": 0.2}),
    "stock-fitted": _on([_PLAIN], "catch-at-age", years=6),
    "stock-surveyed": _on([_PLAIN], "survey", ["flowchart"]),
    "mid-atlantic-stocks": _on(
        [
            {"use": name, "productivity": {"each": ["average", "poor"]}}
            for name in ("summer-flounder", "scup", "butterfish")
        ]
    ),
    "two-sector": _on(
        [{"use": "two-sector-scup", "start_status": 0.75}, "two-sector-summer-flounder"],
        rules=["rec-status-quo", "rec-fishery-score"],
    ),
}


def summary(name):
    """The statistics of up to 24 evenly spaced cells, and their means over all cells as cell -1."""
    results = run(name, replicates=BUNDLED[name]) if name in BUNDLED else run(OTHERS[name])
    table = results.summary()[["metric", *STATISTICS]]
    cells = len(table) // len(results.metrics)
    table.insert(0, "cell", np.arange(len(table)) // len(results.metrics))
    chosen = np.linspace(0, cells - 1, min(cells, MOST_CELLS)).round()
    overall = table.groupby("metric", sort=False)[STATISTICS].mean().reset_index().assign(cell=-1)
    return pd.concat([table[table["cell"].isin(chosen)], overall], ignore_index=True)


def pinned(name):
    return pd.read_csv(SUMMARIES / f"{name}.csv")


if __name__ == "__main__":
    for wanted in sys.argv[1:]:
        table = summary(wanted)
        table.to_csv(SUMMARIES / f"{wanted}.csv", index=False, float_format="%.11g")
