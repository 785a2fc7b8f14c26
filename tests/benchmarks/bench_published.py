"""The two published evaluations, whole, on all cores. Each should take under a minute on two."""

from tests.benchmarks.bench_scaling import cost


def main():
    for name in ("index-based-methods", "rfb-rule"):
        cost("run", name, "--replicates", 2)
        wall, cpu, peak = cost("run", name)
        print(f"run {name:<42}{wall:5.0f} s, {cpu:4.0f} s of CPU, {peak:4.0f} MB", flush=True)
