"""The array type that every layer shares."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
"""An array whose last axis is the lane. That axis has length 1 if all lanes share the values."""

PerLane: TypeAlias = float | Array
"""One number for all lanes, or one for each."""


def _aligned(*shape: int) -> Array:
    """As `np.empty`, starting on a line of the processor's cache, which makes kernels faster."""
    size = math.prod(shape)
    room = np.empty(size + 8)
    start = -room.__array_interface__["data"][0] // 8 % 8
    return room[start : start + size].reshape(shape)


def read_only(values: ArrayLike) -> Array:
    """A view that cannot be changed in place, for values that several lanes or cells share."""
    view = np.array(values, dtype=np.float64, ndmin=1, copy=None).view()
    view.flags.writeable = False
    return view
