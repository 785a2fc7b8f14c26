"""Running tasks on a Dask scheduler. Results come back over the network, so no disk is shared."""

import logging
import platform
import warnings
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any, NamedTuple

from baranov.engine.executors import Outcomes, perform_pickled, pickled
from baranov.engine.tasks import TaskPlan
from baranov.engine.work import Outcome
from baranov.errors import InputError, RunError
from baranov.experiment import provenance
from baranov.experiment.design import Design

_REMEDY = "Install the same versions on every machine"


class _Code(NamedTuple):
    """What a worker must have. It travels as data: another Python could crash on our bytecode."""

    python: str
    modules: dict[str, str]
    digests: dict[str, str]

    @classmethod
    def of(cls, design: Design) -> "_Code":
        modules = provenance.installed_modules(design)
        digests = provenance.installed_digests(list(modules.values()))
        return cls(platform.python_version(), modules, digests)

    def other_python(self, version: str) -> str:
        theirs, ours = (".".join(text.split(".")[:2]) for text in (version, self.python))
        return "" if theirs == ours else f"has Python {theirs}, not {ours}"

    def other_modules(self, theirs: Mapping[str, str] | Exception) -> str:
        if isinstance(theirs, OSError):  # It has left the cluster.
            return ""
        if isinstance(theirs, Exception):
            return f"cannot import baranov ({theirs})"
        return " and ".join(
            f"lacks '{name}'" if theirs[module] == "missing" else f"has another version of '{name}'"
            for name, module in self.modules.items()
            if theirs[module] != self.digests[module]
        )


def _refuse(faults: Mapping[str, str]) -> None:
    if found := [f"{who} {fault}" for who, fault in faults.items() if fault]:
        more = [f"and {len(found) - 3} more"] if len(found) > 3 else []
        raise InputError(f"{'; '.join(found[:3] + more)}. {_REMEDY}")


def _check_cluster(client: Any, code: _Code) -> None:
    versions = client.get_versions()
    hosts = {f"worker {address}": found for address, found in versions["workers"].items()}
    hosts["the scheduler"] = versions["scheduler"]
    _refuse({who: code.other_python(found["host"]["python"]) for who, found in hosts.items()})
    digests = client.run(provenance.installed_digests, list(code.digests), on_error="return")
    _refuse({f"worker {address}": code.other_modules(found) for address, found in digests.items()})


@contextmanager
def connect(address: str, design: Design) -> Iterator[Any]:
    """A client of the scheduler, all of whose present workers have this Python and this code."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'baranov[cluster]'") from None
    try:
        # Dask's table of differing versions is held back, as a refusal would say it better.
        with warnings.catch_warnings(record=True) as doubts:
            client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at '{address}': {error}") from None
    with client:
        try:
            _check_cluster(client, _Code.of(design))
        except OSError as error:
            raise RunError(f"the cluster failed: {error}") from None
        for doubt in doubts:
            logging.getLogger("baranov").warning(f"Dask: {doubt.message}")
        yield client


def _perform_checked(task: bytes, code: _Code) -> Outcome:
    """A worker may take a task as soon as it joins, before it has been checked from here."""
    from distributed import get_worker

    if fault := code.other_python(platform.python_version()) or code.other_modules(
        provenance.installed_digests(list(code.digests))
    ):
        raise RunError(f"worker {get_worker().address} {fault}. {_REMEDY}")
    return perform_pickled(task)


def on_cluster(plan: TaskPlan, indices: Iterable[int], client: Any) -> Outcomes:
    """Dask itself runs a dead worker's tasks again, until one task has seen several deaths.

    It cannot say whether a component or the cluster ended them, so such a task is left undone.
    """
    from distributed import KilledWorker, as_completed

    code, undone = _Code.of(plan.design), 0
    running: dict[Any, int] = {}
    waiting, finished = deque(indices), as_completed(loop=client.loop)
    checked: set[str] = set()
    try:
        if not client.nthreads():
            logging.getLogger("baranov").info("Waiting for workers to join the scheduler.")
            client.wait_for_workers(1)
        while waiting or running:
            threads = client.nthreads()
            if not checked.issuperset(threads):
                _check_cluster(client, code)
                checked.update(threads)
            most = 2 * sum(threads.values()) + 2
            while waiting and len(running) < most:
                index = waiting.popleft()
                future = client.submit(_perform_checked, pickled(plan, index), code, pure=False)
                running[future] = index
                finished.add(future)
            future = next(finished)
            index = running.pop(future)
            try:
                outcome = future.result()
            except KilledWorker:
                undone += 1
            else:
                yield index, outcome
    except RunError:
        raise
    except (OSError, ImportError, CancelledError, RuntimeError) as error:
        raise RunError(f"the cluster failed: {error}. Run the same command to resume") from None
    if undone:
        raise RunError(
            f"the workers died each time that they ran {undone:,} of the tasks, perhaps for lack "
            "of memory or time. Run the same command to resume, with or without --scheduler"
        )
