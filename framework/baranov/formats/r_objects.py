"""The values in R's files, as plain data."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array

MOST_SEARCHED = 200_000
_R_INTEGER_NA = -(2**31)


@attrs.define(eq=False, repr=False)
class RObject:
    """A vector, a list, an environment or an S4 object, whose slots are its attributes.

    Asking for a part that is not there gives an empty object, which is false, as R gives NULL. So
    `fit["rep"]["SSB"]` is R's `fit$rep$SSB`, and never fails.
    """

    values: Any = ()
    """A flat array of numbers, a list of texts, or a list of other objects."""
    attributes: Mapping[str, "RObject"] = attrs.field(factory=dict)
    """R's attributes, such as `names` and `dim`."""
    is_environment: bool = False
    """Whether it is an environment, and not a list."""

    def __bool__(self) -> bool:
        return bool(len(self.values) or self.attributes)

    def __getitem__(self, name: str) -> "RObject":
        """The first item of this name."""
        return next((item for own, item in self.items() if own == name), NULL)

    def slot(self, name: str) -> "RObject":
        """An attribute, or a slot of an S4 object: R's `object@name`."""
        return self.attributes.get(name, NULL)

    def items(self) -> list[tuple[str, "RObject"]]:
        """Those of a list, each with its name or "". Names can repeat."""
        if not (isinstance(self.values, list) and self.values):
            return []
        if not isinstance(self.values[0], RObject):
            return []
        names = self.slot("names").texts()
        names = names if len(names) == len(self.values) else [""] * len(self.values)
        return list(zip(names, self.values, strict=True))

    def texts(self) -> list[str]:
        """Those of a character vector, in which NA is "NA"."""
        is_text = isinstance(self.values, list) and self.values and isinstance(self.values[0], str)
        return self.values if is_text else []

    def inherits(self, *classes: str) -> bool:
        """Whether its `class` attribute has any of these."""
        return any(name in classes for name in self.slot("class").texts())

    def numbers(self) -> Array:
        """Its numbers on R's axes, with NaN for NA. It is empty for anything but numbers."""
        if not isinstance(self.values, np.ndarray):
            return np.empty(0)
        with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN.
            found: Array = np.add(self.values, 0.0, dtype=np.float64)
        if self.values.dtype.kind == "i":
            found[self.values == _R_INTEGER_NA] = np.nan
        shape = self.slot("dim").values
        if isinstance(shape, np.ndarray) and 0 < len(shape) <= 32:
            if shape.min() < 0 or np.prod(shape, dtype=np.float64) != len(found):
                raise ValueError("an array's size disagrees with its dimensions, so it is damaged")
            found = found.reshape(shape.astype(int), order="F")
        return found

    def number(self, otherwise: float = np.nan) -> float:
        """Its first number."""
        found = self.numbers().ravel(order="F")
        return float(found[0]) if found.size and np.isfinite(found[0]) else otherwise

    def labels(self, axis: int) -> list[str]:
        """The names along one axis of an array."""
        axes = self.slot("dimnames").items()
        return axes[axis][1].texts() if axis < len(axes) else []

    def search(self, wanted: Callable[["RObject"], bool]) -> Iterator[tuple[str, "RObject"]]:
        """The wanted objects in its lists and slots, outermost first, each named by its path.

        A path joins names with "/", and an item without one is called by its place from 1.
        """
        waiting = deque([("", self)])
        for _ in range(MOST_SEARCHED):
            if not waiting:
                return
            path, found = waiting.popleft()
            if wanted(found):
                yield path, found
            elif not found.is_environment:
                inside = [(name or str(n), item) for n, (name, item) in enumerate(found.items(), 1)]
                for name, item in (*inside, *found.attributes.items()):
                    waiting.append((f"{path}/{name}" if path else name, item))


NULL = RObject()
