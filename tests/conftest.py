import gc
import os

from hypothesis import HealthCheck, settings

# Idle threads of OpenBLAS spin for a while, on the core that another test needs. Let them sleep.
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
# Loading the libraries and compiling make millions of objects, few of which are garbage.
gc.set_threshold(50_000)

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("quick")

# Workers take whole files in turn, so a slow file must not come last. The first compiles nearly
# every kernel, and the next two need none of them, so that no worker compiles what another does.
_FIRST = (
    "product/test_bundled.py",
    "product/test_installed.py",
    "formats/",
    "engine/test_long_runs.py",
    "product/",
    "pinned/",
    "midatlantic/test_table_5.py",
    "published/",
    "anchovy/test_study.py",
    "report/",
    "results/",
)


def pytest_collection_modifyitems(items):
    def place(item):
        early = (i for i, start in enumerate(_FIRST) if item.nodeid.startswith(f"tests/{start}"))
        return next(early, len(_FIRST))

    items.sort(key=place)


def pytest_collection_finish():
    gc.freeze()
