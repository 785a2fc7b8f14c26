"""Running tasks in this process or on this machine's cores. Each gives (index, outcome) pairs."""

import gc
import logging
import os
import signal
import threading
import time
from collections import Counter, deque
from collections.abc import Collection, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack
from typing import Any, TypeAlias

from baranov.engine.interrupts import starting_workers
from baranov.engine.tasks import TaskPlan
from baranov.engine.work import Outcome, failed, perform
from baranov.errors import InputError, RunError

Outcomes: TypeAlias = Generator[tuple[int, Outcome], None, None]

_WORKER_DIED = "the worker died each time that it ran this task"
_KILLED_BY_THE_SYSTEM = ("SIGKILL", "SIGTERM", "SIGBUS", "SIGXCPU", "SIGXFSZ")
"""As loky names them in its error: the signals for a lack of memory, disk or allotted time."""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def cores() -> int:
    """The cores that this process may use."""
    import loky

    return int(loky.cpu_count())


def in_process(plan: TaskPlan, indices: Iterable[int]) -> Outcomes:
    for done, index in enumerate(indices):
        if done:  # A run collects seldom, and a component's garbage may hold large arrays.
            gc.collect(0)
        yield index, perform(plan.task(index))


def pickled(plan: TaskPlan, index: int) -> bytes:
    """A task, with the code of any class that workers could not import."""
    task = plan.task(index)
    try:
        return task.pickled()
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


def _start_pool(workers: int, cleanup: ExitStack) -> tuple[Any, Future[Any]]:
    """A pool that ends with `cleanup`, and an empty task, which shows whether workers can start."""
    import loky

    level = logging.getLogger("baranov").getEffectiveLevel()
    pool = loky.ProcessPoolExecutor(
        workers, initializer=_start_worker, initargs=(os.getpid(), level), env=_ONE_THREAD
    )
    cleanup.callback(pool.shutdown, kill_workers=True)
    with starting_workers():
        return pool, pool.submit(int)


def _first_done(futures: Collection[Future[Any]]) -> set[Future[Any]]:
    # On Windows, Ctrl-C cannot interrupt a wait that has no time limit.
    while not (done := wait(futures, timeout=0.2, return_when=FIRST_COMPLETED).done):
        pass
    return done


def _blame_the_task(death: BrokenExecutor, empty_task: Future[Any]) -> None:
    """Stop the run if the machine, and not the task's components, keeps ending the workers."""
    _first_done([empty_task])
    if empty_task.exception():
        raise RunError("workers die as soon as they start. Run with --workers 1 to see why")
    if names := [name for name in _KILLED_BY_THE_SYSTEM if name in str(death)]:
        raise RunError(
            f"the system killed a worker ({names[0]}) each time that it ran one task, most likely "
            "for lack of memory. Free some, and run the same command to go on"
        )


def on_cores(plan: TaskPlan, indices: Iterable[int], workers: int) -> Outcomes:
    """Use worker processes. If one dies, the tasks that were under way run again, one at a time."""
    waiting, suspects = deque(indices), deque[int]()
    deaths: Counter[int] = Counter()
    running: dict[Future[Outcome], int] = {}
    cleanup, alone, any_finished = ExitStack(), False, False
    try:
        pool, _ = _start_pool(workers, cleanup)
        while waiting or suspects or running:
            try:
                alone = bool(suspects) or (alone and bool(running))
                queue, most = (suspects, 1) if alone else (waiting, 2 * workers)
                while queue and len(running) < most:
                    running[pool.submit(perform_pickled, pickled(plan, queue[0]))] = queue[0]
                    queue.popleft()
                for future in _first_done(running):
                    outcome, any_finished = future.result(), True
                    yield running.pop(future), outcome
            except BrokenExecutor as death:
                cleanup.close()
                pool, empty_task = _start_pool(workers, cleanup)
                logging.getLogger("baranov").warning("a worker died; its task will be run again")
                for index in running.values():
                    deaths[index] += 1
                    if deaths[index] < 3:
                        suspects.append(index)
                    else:
                        _blame_the_task(death, empty_task)
                        yield index, failed(plan.task(index), _WORKER_DIED)
                running.clear()
                if not any_finished and deaths.total() > 20 + 2 * workers:
                    raise RunError(f"workers die in every task: {death}") from None
    except (OSError, ImportError) as error:
        raise RunError(f"cannot use worker processes: {error}. Try --workers 1") from None
    finally:
        cleanup.close()
