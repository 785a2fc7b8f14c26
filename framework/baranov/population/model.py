"""The base class of age-structured operating models."""

from abc import abstractmethod
from collections.abc import Sequence

import attrs

from baranov.biology import ReferencePoints
from baranov.interfaces.model import OperatingModel, Simulation
from baranov.interfaces.parameters import number
from baranov.interfaces.run import Run
from baranov.population.description import Stock
from baranov.population.means import mean_reference_points
from baranov.population.simulation import Population
from baranov.population.year import OBSERVATIONS, TRUTH


@attrs.frozen
class AgeStructuredModel(OperatingModel):
    """A model that only has to describe its stock. One without `Sampling` sets `observes = ()`."""

    max_f: float = number(
        3.0,
        unit="per year",
        gt=0,
        le=100,
        assumed=True,
        help="Ceiling on true F; catch that it leaves untaken is recorded as a shortfall",
    )

    @property
    def provides(self) -> Sequence[str]:
        return TRUTH

    @property
    def observes(self) -> Sequence[str]:
        return OBSERVATIONS

    @abstractmethod
    def stock(self, run: Run) -> Stock:
        """Describe the stock. This is called once for all rules, so it may simulate a past."""

    def reference_points(self, run: Run) -> ReferencePoints:
        stock = self.stock(run)
        return mean_reference_points(stock, stock.changes.get(1, stock.at_age))

    def start(self, run: Run) -> Simulation:
        return Population(run.once("stock", lambda: self.stock(run)), run, self.max_f)
