"""Tools for numba kernels. Importing numba is slow, so import a kernel's module where it is called.

Kernels keep lanes in the inner loop, so that it vectorises. They may fuse a multiplication with an
addition but never reorder a sum, so a lane's result does not depend on its place in the array.
"""

import hashlib
import logging
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.core.runtime import rtsys

from baranov.numerics import vectors

__all__ = ["decay", "inline", "kernel", "logarithm", "normal_below", "vectors"]

F = TypeVar("F", bound=Callable[..., Any])

_IMPORT = re.compile(rb"^[ \t]*(?:from|import) [^(\n]*(?:\([^)]*)?", re.MULTILINE)
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy", "nogil": True}
_NEWEST_NUMBA_TRIED = (0, 68)
"""Later versions load cached code in their own, slower way."""


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Explains the pause the first time that one of our kernels is not in the disk cache."""

    def __init__(self) -> None:
        self.kernels: list[object] = []
        self._said = False

    def on_start(self, started: Any) -> None:
        if not self._said and started.data["dispatcher"] in self.kernels:
            self._said = True
            logging.getLogger("baranov").info(
                "Compiling numerical code, which later runs will reuse."
            )

    def on_end(self, ended: Any) -> None:
        pass


_NOTICE = _CompileNotice()
event.register("numba:compile", _NOTICE)


class _OneTry:
    """Numba tests a folder with `tempfile`, which on Windows retries without end if refused."""

    def ensure_cache_path(self: Any) -> None:
        probe = Path(self.get_cache_path(), f"probe-{os.urandom(8).hex()}")
        probe.parent.mkdir(parents=True, exist_ok=True)
        probe.touch()
        with suppress(OSError):
            probe.unlink()


class _Folders(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Numba's own: NUMBA_CACHE_DIR, then beside the code, then the user's cache folder."""

    _locator_classes = tuple(
        type(locator.__name__, (_OneTry, locator), {})
        for locator in caching.CompileResultCacheImpl._locator_classes
    )


class _DiskCache(caching.FunctionCache):  # type: ignore[misc]
    """The cache only saves time. If it is damaged or its disk is full, compile and go on."""

    _impl_class = _Folders

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it can compile, which takes longer than a small run.

        Compiled code needs only numba's runtime, and the modules that unpickling it imports.
        """
        try:
            if numba.version_info.short > _NEWEST_NUMBA_TRIED:
                return super().load_overload(signature, context)
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            self._discard()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:
            self._discard()

    def _discard(self) -> None:
        """Remove all of the kernel's files, lest a new index point at an old file of code."""
        with suppress(OSError):
            for file in Path(self.cache_path).iterdir():
                if file.name.startswith(f"{self._impl.filename_base}."):
                    file.unlink(missing_ok=True)


@cache
def _stamp(file: Path) -> str:
    """A digest of this file, and of those in its folder that it imports, however indirectly."""
    folder = {each.stem: each for each in file.parent.glob("*.py")}
    found, waiting = dict[Path, bytes](), [file] * file.is_file()
    while waiting:
        if (each := waiting.pop()) not in found:
            found[each] = each.read_bytes()
            imports = b" ".join(_IMPORT.findall(found[each])).decode(errors="replace")
            waiting += [folder[word] for word in re.findall(r"\w+", imports) if word in folder]
    tools = [Path(own).read_bytes() for own in (__file__, vectors.__file__)]
    return hashlib.sha256(b"".join([*tools, *(found[own] for own in sorted(found))])).hexdigest()[
        :8
    ]


def kernel(function: F) -> F:
    """Compile `function` on its first call, and cache it on disk if any folder can be written.

    It may call the kernels of its own folder. Numba would notice a change to its own file alone,
    and go on running old code, so the name that it is cached under covers those that it imports.
    """
    function.__qualname__ += f"_{_stamp(Path(function.__code__.co_filename))}"
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # No folder can be written.
        compiled._cache = _DiskCache(function)
    _NOTICE.kernels.append(compiled)
    return cast(F, compiled)


def inline(function: F) -> F:
    """Mark a scalar helper of kernels, to be merged into the loops that call it."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))


def _inline_on_arrays(function: F) -> F:
    """As `inline`, for a helper that is given arrays and makes none.

    Numba would count its references to them by calls, around which no vector stays in a register.
    """
    return cast(F, numba.njit(forceinline=True, _nrt=False, **_OPTIONS)(function))


# Adding 1.5 x 2^52 rounds to a whole number, left in the lowest bits; 1023 is the exponent's bias.
_ROUND = 6755399441055744.0 + 1023.0


@inline
def decay(z: float) -> tuple[float, float]:
    """Return exp(-z) and 1 - exp(-z), each right to 1e-15, for z of -700 or more.

    `math.exp` stops a loop from vectorising. This is a Taylor series after taking out a power of 2.
    """
    z = vectors.where(z > 700.0, 700.0, z)
    biased = _ROUND - z * 1.4426950408889634
    n = biased - _ROUND
    x = (-z - n * 0.6931471803691238) - n * 1.9082149292705877e-10
    x2 = x * x
    x4 = x2 * x2
    low = (1 / 2 + x * (1 / 6)) + x2 * (1 / 24 + x * (1 / 120))
    middle = (1 / 720 + x * (1 / 5040)) + x2 * (1 / 40320 + x * (1 / 362880))
    high = (1 / 3628800 + x * (1 / 39916800)) + x2 * (1 / 479001600)
    series = x + x2 * (low + x4 * (middle + x4 * high))
    scale = vectors.power_of_two(biased)
    return scale + scale * series, (1.0 - scale) - scale * series


@inline
def logarithm(x: float) -> float:
    """The natural logarithm of a number from 1e-300 to 1e300, right to 1e-15. It vectorises.

    After taking out a power of 2, this is the series of 2 atanh(s), with s = (x - 1) / (x + 1).
    """
    n: float = vectors.exponent(x * 1.4142135623730951)
    rest: float = x * vectors.power_of_two(_ROUND - n)
    s = (rest - 1.0) / (rest + 1.0)
    y = s * s
    series = y * (2 / 19) + 2 / 17
    for odd in range(15, 0, -2):
        series = series * y + 2 / odd
    return n * 0.6931471805599453 + s * series


# Our fit to Phi(-z) exp(z^2 / 2) (z + 5) for all z >= 0, in rising powers of (z - 5) / (z + 5).
_NORMAL_TAIL = (
    *(0.7691930497500534, -0.6653825028900672, 0.495305615971945, -0.31353315667045567),
    *(0.1650203661047451, -0.06911863872619085, 0.020795067651889678, -0.002993376562716739),
    *(-0.0007978750356188072, 0.0005448978756120709, -5.9354202868663405e-05),
    *(-4.9758674940125464e-05, 1.663084663924384e-05, 3.971652652670966e-06),
    *(-2.6956305675897527e-06, -3.231002722380518e-07, 3.6714403411620055e-07),
    *(2.9609595921159462e-08, -3.23995429850688e-08, -2.312500379794963e-09),
)


@inline
def normal_below(z: float) -> float:
    """Phi(z): the share of a standard normal below z, right to 1e-12 of itself. It vectorises."""
    size = min(abs(z), 37.0)
    over = 1.0 / (size + 5.0)
    t = (size - 5.0) * over
    series = t * _NORMAL_TAIL[19] + _NORMAL_TAIL[18]
    for power in range(17, -1, -1):
        series = series * t + _NORMAL_TAIL[power]
    tail = vectors.where(size >= 37.0, 0.0, decay(0.5 * size * size)[0] * series * over)
    share: float = vectors.where(z > 0.0, 1.0 - tail, tail)
    return share
