"""What is done before a kernel is called: importing it, and checking its arrays."""

from functools import cache, lru_cache
from importlib import import_module
from threading import get_ident
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from baranov.arrays import Array, _aligned

_FLOAT = np.dtype(np.float64)


@cache
def _kernels(name: str) -> ModuleType:
    return import_module(f"baranov.biology._{name}_kernels")


def _plain(values: ArrayLike) -> Array:
    """The one array type that the kernels are compiled for."""
    if (
        type(values) is np.ndarray
        and values.dtype is _FLOAT
        and values.flags.carray
        and values.ndim
    ):
        return values
    return np.array(values, dtype=np.float64, order="C", ndmin=1)


def _rooms(*shapes: tuple[int, int]) -> list[Array]:
    """Arrays for a kernel's own use during one call, each of so many rows and vectors in a row."""
    return _kept_rooms(get_ident(), shapes)


@lru_cache(maxsize=64)
def _kept_rooms(thread: int, shapes: tuple[tuple[int, int], ...]) -> list[Array]:
    """Each thread has its own, since kernels can run side by side."""
    return [_aligned(rows, vectors * _kernels("catch").WIDTH) for rows, vectors in shapes]


def _lane_count(numbers: Array, ages: int, *others: Array) -> int:
    """Kernels do not check bounds, so shapes are checked here."""
    widths = {each.shape[-1] for each in (numbers, *others)}
    widths.discard(1)
    if numbers.ndim != 2 or len(numbers) != ages or len(widths) > 1:
        raise ValueError(
            f"numbers of shape {numbers.shape} do not fit {ages} ages and "
            f"{' or '.join(map(str, sorted(widths))) or 1} lanes"
        )
    return widths.pop() if widths else 1
