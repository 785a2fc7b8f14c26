"""Running tasks in this process or on this machine's cores. Each gives (index, outcome) pairs."""

import logging
import os
import signal
import threading
import time
from collections import Counter, deque
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any, TypeAlias

from baranov.engine.tasks import Cut
from baranov.engine.work import Outcome, failed, perform
from baranov.errors import InputError, RunError

Outcomes: TypeAlias = Generator[tuple[int, Outcome], None, None]

WORKER_DIED = "the worker died each time that it ran this task; it may have run out of memory"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def cores() -> int:
    """The cores that this process may use."""
    import loky

    return int(loky.cpu_count())


def in_process(cut: Cut, indices: Iterable[int]) -> Outcomes:
    for index in indices:
        yield index, perform(cut.task(index))


def pickled(cut: Cut, index: int) -> bytes:
    """A task, with the code of any class that workers could not import."""
    import cloudpickle

    task = cut.task(index)
    try:
        return bytes(cloudpickle.dumps(task))
    except Exception as error:
        raise InputError(
            f"a component cannot be sent to the workers ({error}). Run with one worker, or keep "
            "open files and the like out of the component"
        ) from None


def perform_pickled(task: bytes) -> Outcome:
    import cloudpickle

    return perform(cloudpickle.loads(task))


def _start_worker(parent: int, level: int) -> None:
    import psutil

    def exit_with_parent() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.3)
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    threading.Thread(target=exit_with_parent, daemon=True).start()
    logging.basicConfig(format="%(message)s")
    logging.getLogger("baranov").setLevel(level)


def _pool(workers: int) -> Any:
    import loky

    level = logging.getLogger("baranov").getEffectiveLevel()
    return loky.ProcessPoolExecutor(
        workers, initializer=_start_worker, initargs=(os.getpid(), level), env=_ONE_THREAD
    )


def on_cores(cut: Cut, indices: Iterable[int], workers: int) -> Outcomes:
    """Use worker processes. If one dies, the tasks that were under way run again, one at a time."""
    waiting, suspects = deque(indices), deque[int]()
    deaths: Counter[int] = Counter()
    running: dict[Future[Outcome], int] = {}
    pool, alone, any_finished = _pool(workers), False, False
    try:
        while waiting or suspects or running:
            try:
                alone = bool(suspects) or (alone and bool(running))
                queue, most = (suspects, 1) if alone else (waiting, 2 * workers)
                while queue and len(running) < most:
                    running[pool.submit(perform_pickled, pickled(cut, queue[0]))] = queue[0]
                    queue.popleft()
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    outcome, any_finished = future.result(), True
                    yield running.pop(future), outcome
            except BrokenExecutor as error:
                pool.shutdown(kill_workers=True)
                pool = _pool(workers)
                logging.getLogger("baranov").warning("a worker died; its task will be run again")
                for index in running.values():
                    deaths[index] += 1
                    if deaths[index] < 3:
                        suspects.append(index)
                    else:
                        yield index, failed(cut.task(index), WORKER_DIED)
                running.clear()
                if not any_finished and deaths.total() > 20 + 2 * workers:
                    raise RunError(f"workers die as soon as they start: {error}") from None
    finally:
        pool.shutdown(kill_workers=True)
