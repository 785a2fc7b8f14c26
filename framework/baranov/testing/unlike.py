"""Lanes that differ widely. Among like lanes, a threshold that none reaches hides mixing."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.biology import ReferencePoints, StockState
from baranov.experiment.wiring import ADVICE
from baranov.interfaces.model import Simulation
from baranov.interfaces.run import Run
from baranov.interfaces.signals import History

SIZES = (1.0, 1e-6, 1e3, 1e-2, 30.0, 1e-4)
"""Of each replicate's stock. A replicate's settings share their past, and so share their size."""
PRESSURES = ((30.0, 0.0, 1.0, 4.0, 0.3, 2.0), (0.0, 1.0, 4.0, 0.3, 30.0, 10.0))
"""What is fished, as a multiple of the advice, by setting and replicate."""
LANES = 48
"""In the made-up signals that a metric is given."""


def amounts(model: Any, usual: History) -> set[str]:
    """The model's signals that grow with the stock. No rate or proportion passes 100."""
    names = (*model.provides, *model.observes)
    return {name for name in names if (usual.series(name, 1, usual.years) > 100).any()}


def series(usual: History, names: Collection[str]) -> dict[str, Array]:
    """A usual run's signals, each multiplied in every lane by a factor from 1e-7 to 1e4."""
    rng, made = np.random.default_rng(7), {}
    for name in names:
        if len(values := usual.series(name, 1 - usual.years, usual.years)[-usual.years :]):
            wide, near = np.logspace(-7, 4, LANES // 2), np.logspace(-1, 1, LANES // 2)
            factors = rng.permutation(np.concatenate([wide, near]))
            made[name] = values[..., np.arange(LANES) % values.shape[-1]] * factors
    return made


@attrs.frozen(eq=False)
class Stocks:
    """Stands in for a model. Each lane seems `size` times as large, and is fished by `pressure`."""

    model: Any
    amounts: Collection[str]
    size: Array
    pressure: Array

    def __getattr__(self, name: str) -> Any:
        return getattr(self.model, name)

    def start(self, run: Run) -> Simulation:
        return _Simulation(self, self.model.start(run))


@attrs.frozen(eq=False)
class _Simulation(Simulation):
    stocks: Stocks
    real: Simulation

    def past(self, year: int) -> Mapping[str, Any]:
        return _Resized(self.stocks, self.real.past(year))

    def step(self, year: int, advice: Mapping[str, Array]) -> Mapping[str, Any]:
        given = {name: advice[name] * self.stocks.pressure for name in ADVICE if name in advice}
        if "quota" in given:
            given["quota"] = given["quota"] / self.stocks.size
        return _Resized(self.stocks, self.real.step(year, {**advice, **given}))


@attrs.frozen(eq=False)
class _Resized(Mapping[str, Any]):
    stocks: Stocks
    real: Mapping[str, Any]

    def __getitem__(self, name: str) -> Any:
        value, size = self.real[name], self.stocks.size
        if isinstance(value, StockState):
            return value.scaled(size)
        if isinstance(value, ReferencePoints):
            grown = ("ssb_msy", "msy", "ssb_unfished", "recruits_unfished")
            return attrs.evolve(value, **{field: getattr(value, field) * size for field in grown})
        is_amount = name == "quota" or name in self.stocks.amounts
        return value * size if is_amount and value is not None else value

    def __iter__(self) -> Iterator[str]:
        return iter(self.real)

    def __len__(self) -> int:
        return len(self.real)
