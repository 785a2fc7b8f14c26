"""The array type that every layer shares."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
"""An array whose last axis is the lane. That axis has length 1 if all lanes share the values."""

PerLane: TypeAlias = float | Array
"""One number for all lanes, or one for each."""
