"""Time and peak memory of Prob3, which pools replicates, beside Prob1, which does not."""

import subprocess
import sys

SCRIPT = """
import resource, sys, time, baranov
metric, rules, replicates = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
rule = {"use": "hockey-stick", "max_f": {"each": [0.5 + i / 1000 for i in range(rules)]}}
experiment = {"model": "herring", "assessment": "perfect", "rule": rule, "years": 50}
experiment["metrics"] = [{"use": metric, "threshold": 150_000}]
baranov.run(experiment, replicates=1000, set={"rule.max_f": 0.5}, workers=1)
start = time.process_time()
baranov.run(experiment, replicates=replicates, workers=1)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
peak /= 1e6 if sys.platform == "darwin" else 1e3
print(f"{time.process_time() - start:.1f} s of CPU, {peak:.0f} MB")
"""


def main():
    for rules, replicates in ((25, 1000), (400, 1000), (1, 100_000)):
        for metric in ("prob1", "prob3"):
            words = [sys.executable, "-c", SCRIPT, metric, str(rules), str(replicates)]
            said = subprocess.run(words, capture_output=True, text=True, check=True).stdout
            print(
                f"{metric}, {rules} rules x {replicates:,} replicates: {said}", end="", flush=True
            )
