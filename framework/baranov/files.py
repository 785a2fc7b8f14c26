"""Writing files whole or not at all, and never over a file of the user's own."""

import errno
import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from baranov.authorship import is_foreign
from baranov.errors import InputError

T = TypeVar("T")

_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
"""Seconds between tries. On Windows a virus scanner holds each new file for a moment."""


def at_home(name: str | Path) -> Path:
    """The path with a leading ~ as the home folder, which Windows's shells leave to the program."""
    path = Path(name)
    return path.expanduser() if path.parts[:1] == ("~",) else path


def is_held(error: OSError) -> bool:
    """Whether this is how a system refuses a file that another program has open."""
    return isinstance(error, PermissionError) or error.errno == errno.EBUSY


def patiently(action: Callable[[], T]) -> T:
    """Do something to a file, and try again for a second or two while it is held."""
    for pause in _PAUSES:
        try:
            return action()
        except OSError as error:
            if not is_held(error):
                raise
            time.sleep(pause)
    return action()


class FileHeld(OSError):
    """A file that stays out of reach. Its `strerror` tells the user which to close."""


@contextmanager
def _naming(file: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if not is_held(error):
            raise
        problem = f"'{file}' is open in another program, or is protected. Close it"
        raise FileHeld(error.errno, problem) from None


def move(source: Path, target: Path) -> None:
    """Rename a file, over any that has the new name."""
    with _naming(target if target.exists() else source):
        patiently(lambda: source.replace(target))


def remove(file: Path) -> None:
    with _naming(file):
        patiently(lambda: file.unlink(missing_ok=True))


def tidy(files: Iterable[Path]) -> None:
    """Remove what is no longer needed, as far as that can be done."""
    waiting = True
    for file in files:
        try:
            remove(file) if waiting else file.unlink()
        except OSError:
            waiting = False


def move_together(moves: Sequence[tuple[Path, Path]]) -> None:
    """Make all of these moves or, if one fails, undo those before it."""
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            move(source, target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            with suppress(OSError):
                move(target, source)
        raise


def _sync(file: Path) -> None:
    with file.open("rb+") as opened:
        os.fsync(opened.fileno())


@contextmanager
def whole(path: Path) -> Iterator[Path]:
    """Yield a temporary name, and rename it to `path` once its contents are safely on disk."""
    partial = path.with_name(f"{path.name}.baranov.partial")
    try:
        yield partial
        patiently(lambda: _sync(partial))
        move(partial, path)
    except BaseException:
        tidy([partial])
        raise


@contextmanager
def _reporting(file: Path) -> Iterator[None]:
    try:
        yield
    except FileHeld as error:
        raise InputError(f"{error.strerror}, or choose another name") from None
    except OSError as error:
        raise InputError(f"cannot write '{file}': {error.strerror or error}") from None


def refuse_foreign(file: Path) -> None:
    """Refuse the name of a file that Baranov did not write."""
    with _reporting(file), _naming(file):
        if at_home(file).is_dir():
            raise InputError(f"cannot write '{file}': it is a folder")
        if patiently(lambda: is_foreign(at_home(file))):
            raise InputError(
                f"'{file}' has no sign that Baranov wrote it, so it is not replaced. "
                "Choose another name, or remove it yourself"
            )


@contextmanager
def replacing(file: Path) -> Iterator[Path]:
    """As `whole`, for a file that the user named: its folder is made, and a failure is theirs."""
    file = at_home(file)
    refuse_foreign(file)
    with _reporting(file):
        file.parent.mkdir(parents=True, exist_ok=True)
        with whole(file) as partial:
            partial.touch()
            yield partial
