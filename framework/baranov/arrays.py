"""The array type that every layer shares."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
"""An array whose last axis is the lane. That axis has length 1 if all lanes share the values."""

PerLane: TypeAlias = float | Array
"""One number for all lanes, or one for each."""


def read_only(values: ArrayLike) -> Array:
    """A view that cannot be changed in place, for values that several lanes or cells share."""
    view = np.array(values, dtype=np.float64, ndmin=1, copy=None).view()
    view.flags.writeable = False
    return view
