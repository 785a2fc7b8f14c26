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


def pytest_collection_finish():
    gc.freeze()
