"""Running tasks on a Dask scheduler. Results come back over the network, so no disk is shared."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from baranov.engine.executors import WORKER_DIED, Outcomes, perform_pickled, pickled
from baranov.engine.tasks import Cut
from baranov.engine.work import failed
from baranov.errors import InputError, RunError
from baranov.experiment import provenance
from baranov.experiment.design import Design


def _versions_check(design: Design) -> Any:
    """A function that lists what differs where it is called. It travels by value."""
    modules = provenance.installed_modules(design)
    ours = provenance.installed_digests(list(modules.values()))

    def differences() -> list[str]:
        try:
            from baranov.experiment.provenance import installed_digests
        except ImportError:
            return ["lacks baranov"]
        theirs = installed_digests(list(ours))
        return [
            f"lacks '{name}'" if theirs[module] == "missing" else f"has another version of '{name}'"
            for name, module in modules.items()
            if theirs[module] != ours[module]
        ]

    return differences


@contextmanager
def connect(address: str, design: Design) -> Iterator[Any]:
    """A client of the scheduler, all of whose present workers have the design's code."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'baranov[cluster]'") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at '{address}': {error}") from None
    with client:
        found = client.run(_versions_check(design))
        faults = [f"worker {name} {' and '.join(wrong)}" for name, wrong in found.items() if wrong]
        if faults:
            raise InputError(f"{'; '.join(faults)}. Install the same versions on every worker")
        yield client


def on_cluster(cut: Cut, indices: Iterable[int], client: Any) -> Outcomes:
    """Dask itself runs a dead worker's tasks again, until one task has seen several deaths."""
    import logging
    from concurrent.futures import CancelledError

    from distributed import KilledWorker, as_completed, get_worker

    differences = _versions_check(cut.design)

    def checked(task: bytes) -> Any:
        # Workers may join after the run has started.
        if wrong := differences():
            raise RuntimeError(f"worker {get_worker().address} {' and '.join(wrong)}")
        return perform_pickled(task)

    running: dict[Any, int] = {}
    waiting, finished = deque(indices), as_completed(loop=client.loop)
    if not client.nthreads():
        logging.getLogger("baranov").info("Waiting for workers to join the scheduler.")
    try:
        while waiting or running:
            most = 2 * sum(client.nthreads().values()) + 2
            while waiting and len(running) < most:
                index = waiting.popleft()
                future = client.submit(checked, pickled(cut, index), pure=False)
                running[future] = index
                finished.add(future)
            future = next(finished)
            index = running.pop(future)
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = failed(cut.task(index), WORKER_DIED)
            yield index, outcome
    except (OSError, CancelledError, RuntimeError) as error:
        raise RunError(f"the cluster failed: {error}. Run the same command to resume") from None
