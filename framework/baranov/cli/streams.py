"""Standard output and error where they are a file or a pipe, which may fill up or close."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO

from baranov.errors import RunError

_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)  # The second is how Windows says it.
_MOST_UNREAD = 1_000_000


class _Stream:
    """Passes text on until that fails, and then drops it. A lost note must not end a run."""

    def __init__(self, stream: TextIO | None) -> None:
        if isinstance(stream, io.TextIOWrapper):
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
        self._stream = io.StringIO() if stream is None else stream
        self._fault: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt("write", text)
        return len(text)

    def flush(self) -> None:
        self._attempt("flush")

    def _attempt(self, method: str, *arguments: str) -> None:
        try:
            if self._fault is None:
                getattr(self._stream, method)(*arguments)
        except OSError as error:
            self._fault = error
            # Python flushes the stream again as it exits, and would print that failure.
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
        if self._fault is not None:
            self._failed(self._fault)

    def _failed(self, error: OSError) -> None:
        pass


class _Results(_Stream):
    """Results that cannot be written are an error, unless their reader has merely seen enough."""

    _unread = 0

    def write(self, text: str) -> int:
        # A short output is dropped, so that the command ends with its own exit status.
        self._unread += len(text) if self._fault else 0
        if self._unread > _MOST_UNREAD:
            sys.exit(0)
        return super().write(text)

    def _failed(self, error: OSError) -> None:
        if error.errno not in _CLOSED_PIPE:
            raise RunError(f"cannot write the output: {error.strerror or error}") from None


@contextmanager
def guarded_notes() -> Iterator[None]:
    """Standard error is UTF-8 unless it is a terminal, and never fails."""
    with redirect_stderr(_Stream(sys.stderr)):
        yield


@contextmanager
def guarded_results() -> Iterator[None]:
    """Standard output is UTF-8 unless it is a terminal, and a failure to write it is a RunError."""
    with redirect_stdout(_Results(sys.stdout)) as results:
        try:
            yield
        finally:
            results.flush()
