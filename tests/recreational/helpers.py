"""Small two-sector experiments."""

from types import SimpleNamespace

from tests.support import run

OPTIONS = (
    *("rec-status-quo", "rec-percent-change", "rec-fishery-score"),
    *("rec-reference-point", "rec-biomass-matrix"),
)
NO_NOISE = {"commercial_sd": 0, "effort_sd": 0, "response_sd": 0, "mrip_cv": 0}
STEADY_HERRING = {"use": "herring", "productivity": "high", "recruitment_variance": 0}


def experiment(rule="rec-percent-change", years=8, replicates=3, assessment="perfect", **model):
    return {
        "years": years,
        "replicates": replicates,
        "model": {"use": "two-sector", **model},
        "assessment": assessment,
        "rule": rule,
    }


def paths(signals, *args, **kwargs):
    """Signals, named in one string, each as `(cell, replicate, year)`."""
    made = experiment(*args, **kwargs) | {"signals": signals.split(), "metrics": ["yield"]}
    found = run(made).trajectories()
    return SimpleNamespace(**{name: found[name].values for name in signals.split()})
