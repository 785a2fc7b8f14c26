"""The other large studies, whole, on all cores."""

from tests.benchmarks.bench_scaling import cost

STUDIES = (
    "run anchovy",
    "run mid-atlantic-summer-flounder",
    "run mid-atlantic-scup",
    "run mid-atlantic-butterfish",
    "run recreational",
    "foodweb perturb --biomass 1.5 --draws 32000",
)


def main():
    for line in STUDIES:
        cost(
            *line.split(), *(["--replicates", 1, "--years", 3] if "run" in line else ["--draws", 9])
        )
        wall, cpu, peak = cost(*line.split())
        print(f"{line:<46}{wall:5.0f} s, {cpu:4.0f} s of CPU, {peak:4.0f} MB", flush=True)
