"""The advice in force in each lane, which may have been given in different years."""

from collections.abc import Callable, Collection, Mapping

import numpy as np

from baranov.arrays import Array, read_only
from baranov.experiment.wiring import ADVICE
from baranov.interfaces.rule import Advice


class Standing:
    """Each name has `(year, lane)` rows for the coming years. The last row holds from then on."""

    def __init__(self, first: Mapping[str, Array], wanted: Collection[str], lanes: int) -> None:
        self._lanes, self._wanted = lanes, wanted
        self._rows = {name: self.as_rows(name, value) for name, value in first.items()}
        self.in_force = {name: rows[0] for name, rows in self._rows.items()}

    @property
    def coming(self) -> Mapping[str, Array]:
        """What holds from the coming year on, unless it is replaced."""
        return dict(self._rows)

    def as_rows(self, name: str, value: object) -> Array:
        rows = np.array(value, dtype=np.float64, ndmin=2, copy=None)
        if rows.ndim > 2 or not len(rows) or rows.shape[1] not in (1, self._lanes):
            raise ValueError(
                f"the advice '{name}' has shape {np.shape(rows)}; it must be a number, (lane,) or "
                f"(year, lane), and there are {self._lanes} lanes"
            )
        return read_only(
            rows if rows.shape[1] == self._lanes else np.repeat(rows, self._lanes, axis=1)
        )

    def amend(self, name: str, change: Callable[[Array], Array]) -> None:
        """Change what holds for the coming years."""
        self._rows[name] = self.as_rows(name, change(self._rows[name]))

    def replace(self, advice: Advice, where: Array | None) -> None:
        """Take new advice in some lanes, or in all."""
        if not isinstance(advice, Advice):
            raise TypeError(f"advise must return Advice(quota=...), not {type(advice).__name__}")
        for name in self._wanted:
            if name not in advice.values:
                raise LookupError(f"the rule provides '{name}', but its advice lacks it")
        for name, value in advice.values.items():
            if name in ADVICE and name not in self._wanted:
                raise LookupError(f"the rule advises '{name}', which is not in its `provides`")
            rows = self.as_rows(name, value)
            if where is not None and name in self._rows:
                old = self._rows[name]
                years = max(len(rows), len(old))
                rows = read_only(np.where(where, _padded(rows, years), _padded(old, years)))
            if name in ADVICE and not 0 <= rows.min() <= rows.max() < np.inf:
                wrong = rows[~((rows >= 0) & (rows < np.inf))][0]
                raise ValueError(f"the rule advised {name} = {wrong:g}".replace("nan", "NaN"))
            self._rows[name] = rows

    def advance(self, committed: float | None) -> Mapping[str, Array]:
        """Enter a new year, and return what the model is told. A committed catch overrides."""
        self.in_force = {name: rows[0] for name, rows in self._rows.items()}
        self._rows = {
            name: rows[1:] if len(rows) > 1 else rows for name, rows in self._rows.items()
        }
        if committed is None:
            return self.in_force
        self.in_force["quota"] = np.full(self._lanes, committed)
        told = {name: value for name, value in self.in_force.items() if name != "target_f"}
        return told | {"committed": np.ones(1)}


def _padded(rows: Array, years: int) -> Array:
    if len(rows) in (1, years):
        return rows
    return rows[np.minimum(np.arange(years), len(rows) - 1)]
