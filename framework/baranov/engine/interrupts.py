"""Ctrl-C reaches every process of a terminal, and is the parent's alone to handle."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def starting_workers() -> Iterator[None]:
    """Processes started here never see Ctrl-C, even while Python loads. This one sees it after."""
    with ExitStack() as stack:
        if sys.platform == "win32":
            import ctypes

            ignore = ctypes.windll.kernel32.SetConsoleCtrlHandler
            ignore(None, True)
            stack.callback(ignore, None, False)
        else:
            from multiprocessing import resource_tracker

            stack.enter_context(_postponed())
            resource_tracker.ensure_running()  # It would lift the block as it started.
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


@contextmanager
def _postponed() -> Iterator[None]:
    """A block holds for one thread only, and Python acts on a signal that any thread takes."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    received = []
    signal.signal(signal.SIGINT, lambda *details: received.append(details))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if received:
        handler(*received[0])
