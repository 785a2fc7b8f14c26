"""Digests, by which a run notices that its code or its files have changed."""

import codecs
import hashlib
import inspect
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np

from baranov.errors import InputError
from baranov.formats.text import read_bytes


def _with_line_ends(data: bytes, end: str) -> bytes:
    marks = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
    both, carriage, feed, wanted = (
        text.encode(marks.get(data[:2], "ascii")) for text in ("\r\n", "\r", "\n", end)
    )
    if data[:2] not in marks and b"\0" in data:
        return data  # It is not text.
    return data.replace(both, feed).replace(carriage, feed).replace(feed, wanted)


def file_digest(data: bytes) -> str:
    """A SHA-256 that ignores line ends, which Git and editors change from system to system."""
    return hashlib.sha256(_with_line_ends(data, "\n")).hexdigest()


def has_digest(file: Path, digest: str) -> bool:
    """Whether the file is there and is the same. Format 1 took line ends as they came."""
    with suppress(OSError, InputError):
        if file.is_file():
            data = read_bytes(file)
            forms = (_with_line_ends(data, "\n"), data, _with_line_ends(data, "\r\n"))
            return any(hashlib.sha256(form).hexdigest() == digest for form in forms)
    return False


class InputFiles:
    """The digest of each input file, as it was when first seen."""

    def __init__(self) -> None:
        self.digests: dict[str, str] = {}
        self._stamps: dict[Path, tuple[int, int] | None] = {}

    def add(self, file: Path) -> None:
        if file not in self._stamps:
            self._stamps[file] = _stamp(file)
            self.digests[str(file)] = file_digest(read_bytes(file))

    def check(self) -> None:
        """Call this after making a component, which may have read its file again."""
        for file, stamp in self._stamps.items():
            if _stamp(file) != stamp and file_digest(read_bytes(file)) != self.digests[str(file)]:
                raise InputError(
                    f"'{file}' has changed since the run began. Put it back, or start again"
                )


def _stamp(file: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        return file.stat().st_size, file.stat().st_mtime_ns
    return None


def _code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code(constant)


def _parts(value: Any, module: str, seen: set[int]) -> Iterator[str]:
    """Plain values, and the code of functions of `module` with the values that they refer to."""
    if isinstance(value, bool | int | float | str | bytes | Path | np.generic | None):
        yield repr(value)
    elif isinstance(value, np.ndarray):
        yield hashlib.sha256(value.tobytes()).hexdigest() if value.dtype != object else ""
    elif id(value) not in seen:
        seen.add(id(value))
        inner: list[Any] = []
        if isinstance(value, dict):
            inner = [*value, *value.values()]
        elif isinstance(value, list | tuple | set | frozenset):
            inner = list(value) if isinstance(value, list | tuple) else sorted(map(repr, value))
        elif isinstance(value, property):
            inner = [value.fget]
        elif inspect.isfunction(value) and value.__module__ == module:
            for code in _code(value.__code__):
                yield code.co_code.hex()
                inner += [code.co_consts, code.co_names, *map(value.__globals__.get, code.co_names)]
            with suppress(ValueError):
                inner += [cell.cell_contents for cell in value.__closure__ or ()]
            inner.append(value.__defaults__)
        for item in inner:
            yield from _parts(item, module, seen)


def code_digest(component: type) -> str:
    """Stands for the version of a class that came from a script or a notebook."""
    parts: list[str] = []
    for base in component.__mro__:
        if base.__module__.partition(".")[0] not in ("baranov", "abc", "builtins"):
            for name, member in sorted(vars(base).items()):
                if not name.startswith("__") or name == "__attrs_post_init__":
                    parts += _parts(member, base.__module__, set())
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:12]
