"""`make bench` runs every bench_NAME.py here; `make bench ONLY=NAME` runs some of them."""

import importlib
import sys
from pathlib import Path

found = sorted(
    file.stem.removeprefix("bench_") for file in Path(__file__).parent.glob("bench_*.py")
)
for name in sys.argv[1:] or found:
    if name not in found:
        sys.exit(f"there is no benchmark '{name}'; choose from {', '.join(found)}")
    print(f"\n== {name} ==", flush=True)
    importlib.import_module(f"tests.benchmarks.bench_{name}").main()
