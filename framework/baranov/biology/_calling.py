"""What is done before a kernel is called: importing it, and checking its arrays."""

from functools import cache
from importlib import import_module
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from baranov.arrays import Array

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


def _room(rows: int, vectors: int = 1) -> Array:
    """For so many vectors in each row, none of which lies across two lines of the cache."""
    size = rows * vectors * _kernels("catch").WIDTH
    room = np.empty(size + 8)
    start = -room.ctypes.data // 8 % 8
    return room[start : start + size].reshape(rows, -1)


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
