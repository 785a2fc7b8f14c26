"""The predators and economics of an experiment, whose settings multiply its models."""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from baranov.arrays import Array
from baranov.errors import InputError
from baranov.experiment.sweep import Sweep
from baranov.interfaces.acting import (
    ActingMarket,
    ActingPredator,
    hides_predation,
    is_stepped,
    share_eaten,
)
from baranov.interfaces.driver import driver
from baranov.interfaces.run import Run
from baranov.population.predation import PREDATION, Predation, ages_eaten


def _signature(made: Any) -> tuple[Any, ...]:
    """All that decides whether it fits the other components."""
    return tuple(made.needs), tuple(made.provides), is_stepped(made), hides_predation(made)


class Companions:
    """Every combination of their settings. The last entry changes fastest."""

    def __init__(self, sweeps: Sequence[Sweep]) -> None:
        self.sweeps = sweeps
        self._made = [
            sweep.settings.components() if sweep.settings.axes else sweep.examples
            for sweep in sweeps
        ]
        self._shape = tuple(map(len, self._made))

    def __len__(self) -> int:
        return math.prod(self._shape)

    def __getitem__(self, index: int) -> list[Any]:
        places = np.unravel_index(index, self._shape) if self._shape else ()
        return [made[place] for made, place in zip(self._made, places, strict=True)]

    def settings_of(self, entry: int) -> Array:
        """For each combination, the setting that it has of one entry."""
        return np.asarray(np.unravel_index(np.arange(len(self)), self._shape)[entry])

    def distinct(self) -> Iterator[list[tuple[str, Any]]]:
        """The combinations that differ in their signals, with the label of each component."""
        own = (
            [(sweep.outline.label, each) for each in {_signature(m): m for m in made}.values()]
            for sweep, made in zip(self.sweeps, self._made, strict=True)
        )
        return map(list, itertools.product(*own))

    def _stepped(self, kind: type) -> list[str]:
        return [
            sweep.outline.label
            for sweep, made in zip(self.sweeps, self._made, strict=True)
            if isinstance(made[0], kind) and any(map(is_stepped, made))
        ]

    def check(self, models: Sequence[tuple[str, Any]], runs: Sequence[Run]) -> None:
        """Refuse the models that they cannot act on, and predators that eat more than M."""
        predators, markets = self._stepped(ActingPredator), self._stepped(ActingMarket)
        if len(markets) > 1:
            raise InputError(f"only one market can act, and {' and '.join(markets)} both would")
        for (label, model), run in zip(models, runs, strict=True):
            if not (predators or (markets and driver(model).asks_market)):
                continue
            if (ages := _ages_met(model, run)) is None:
                who = f"predator '{predators[0]}'" if predators else f"economics '{markets[0]}'"
                raise InputError(
                    f"{who} cannot act on model '{label}', which does not pass its advice to an "
                    "age-structured `Population`. Use a model with ages, or one that only follows"
                )
            self._check_shares(label, ages)

    def _check_shares(self, model: str, ages: Array) -> None:
        shares = {
            place: np.max([share_eaten(m) * ages_eaten(m.prey_ages, ages) for m in made], axis=0)
            for place, made in enumerate(self._made)
            if isinstance(made[0], ActingPredator)
        }
        total = sum(shares.values(), np.zeros(ages.shape))
        if total[row := total.argmax(), 0] > 1 + 1e-9:
            parts = (
                (self.sweeps[place].outline.label, own[row, 0]) for place, own in shares.items()
            )
            raise InputError(
                "the predators cannot cause more than all of natural mortality, and at age "
                f"{ages[row, 0]} of model '{model}' their predation_share sums to "
                f"{total[row, 0]:g} ({', '.join(f'{n} {s:g}' for n, s in parts if s)})"
            )


def _ages_met(model: Any, run: Run) -> Array | None:
    """The ages of the stock that predators meet in a trial year; None if they meet none."""
    drawn, own = next(driver(model).as_drawn(run))
    trial = Predation([])
    orders: dict[str, Any] = {"quota": np.zeros(1), PREDATION: trial}
    # A model may fail on so bare an advice, but a `Population` meets its predators first.
    with np.errstate(all="ignore"), suppress(Exception):
        driver(drawn).start(own).step(1, dict.fromkeys(model.needs, np.zeros(1)) | orders)
    return trial.ages
