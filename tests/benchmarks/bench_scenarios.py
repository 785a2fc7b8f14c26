"""What scenarios cost beside rules, with the checks and the tables included."""

from tests.benchmarks.bench_general import experiment
from tests.benchmarks.bench_release import IMPORTED
from tests.benchmarks.beside import against_first

RICH = {
    "draws": {"steepness": {"uniform": [0.6, 0.9]}, "recruitment_sd": {"uniform": [0.4, 0.8]}},
    "changes": [
        {"what": "natural_mortality", "factor": 1.3, "start": 10},
        {"what": "recruitment", "factor": 0.7, "start": 5, "end": 15},
        {"what": "weight", "factor": 0.9, "start": 30},
    ],
    "surveys": [{"name": "spring", "timing": 0.3}, {"name": "autumn", "timing": 0.8}],
}


def hundred(low, high):
    return {"each": [low + (high - low) * i / 99 for i in range(100)]}


def swept(name, model, rule, parameter):
    rules = experiment(model, rule, parameter, 100, replicates=100)
    one = rules | {"rule": rule}
    more_m = [{"what": "natural_mortality", "factor": hundred(1.01, 1.5), "start": 10}]
    errors = {"use": "lognormal-error", "bias": hundred(0, 0.5)}
    against_first(
        {
            f"{name} under 100 settings of {rule}": rules,
            "100 steepnesses": one | {"model": model | {"steepness": hundred(0.5, 0.9)}},
            "100 values of M": one | {"model": model | {"natural_mortality": hundred(0.2, 0.5)}},
            "100 sizes of a hidden change in M": one | {"model": model | {"changes": more_m}},
            "100 biases of the assessment": one | {"assessment": errors},
        }
    )


def main():
    swept("Herring", {"use": "herring"}, "hockey-stick", "max_f")
    swept("An imported stock", IMPORTED, "p-star", "cv")
    plain = {key: value for key, value in IMPORTED.items() if key != "steepness"}
    for settings, replicates in ((20, 1000), (1, 1000), (1, 5000)):
        usual = experiment(plain, "p-star", "cv", settings, replicates=replicates)
        against_first(
            {
                f"An imported stock, {settings} of p-star's settings x {replicates:,}": usual,
                "with two drawn parameters, three changes and two surveys": usual
                | {"model": plain | RICH},
            }
        )
