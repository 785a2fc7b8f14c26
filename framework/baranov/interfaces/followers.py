"""Predators and economics that follow the stock, and so can take whole series."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import attrs

from baranov.arrays import Array
from baranov.interfaces.component import Component
from baranov.interfaces.run import Run
from baranov.interfaces.signals import Signals


@attrs.frozen
class Follower(Component):
    """Turns signals into further signals."""

    @abstractmethod
    def respond(self, signals: Signals, wanted: Mapping[str, int], run: Run) -> Mapping[str, Array]:
        """From `signals` for all years from 1, give at least the `wanted` ones as `(year, lane)`.

        `wanted` holds the first year in which each is read. Earlier years may be left out.
        """


@attrs.frozen
class PredatorModel(Follower):
    """A population that responds to the stock."""

    kind: ClassVar[str] = "predator"


@attrs.frozen
class EconomicModel(Follower):
    """Prices, costs and revenue."""

    kind: ClassVar[str] = "economics"
