"""The assessment: from data to an estimate."""

import math
from abc import abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import ClassVar, TypeAlias

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.biology import ReferencePoints, StockState
from baranov.interfaces.component import Component
from baranov.interfaces.model import OperatingModel
from baranov.interfaces.parameters import integer
from baranov.interfaces.run import Run
from baranov.interfaces.signals import Signals


@attrs.frozen(kw_only=True, eq=False)
class Estimate:
    """What an assessment believes about the last year of data."""

    _stock: StockState | None = None
    _reference_points: ReferencePoints | None = None
    values: Mapping[str, Array] = attrs.field(factory=dict)
    """Its other signals. A series is `(year, lane)`, and ends with the last year of data."""
    failed: Array | None = None
    """True in lanes whose fit failed. There the last advice stands."""

    @property
    def stock(self) -> StockState:
        """Numbers at age, biology and F: the signal `estimated_stock`."""
        if self._stock is None:
            raise LookupError("this estimate has no stock; add 'estimated_stock' to `needs`")
        return self._stock

    @property
    def reference_points(self) -> ReferencePoints:
        """The signal `estimated_reference_points`."""
        if self._reference_points is None:
            raise LookupError(
                "this estimate has no reference points; add 'estimated_reference_points' to `needs`"
            )
        return self._reference_points

    def __getitem__(self, name: str) -> Array:
        if name not in self.values:
            raise LookupError(f"this estimate has no '{name}'; add it to `needs`")
        return self.values[name]

    def _check(self, wanted: Collection[str], lanes: Array) -> None:
        """Refuse a NaN in these lanes, which a rule's comparisons could hide."""
        for name in wanted:
            if name == "estimated_stock":
                arrays = [self.stock.spawning_biomass]
            elif name == "estimated_reference_points":
                points = self.reference_points
                arrays = [points.f_msy, points.ssb_msy, points.msy]
            else:
                values = np.asarray(self[name])
                arrays = [values[-1:] if values.ndim > 1 else values]
            for array in arrays:
                suspect = math.isnan(array.item() if array.size == 1 else array.sum())
                if suspect and (np.isnan(array) & lanes).any():
                    raise ValueError(f"the assessment gave NaN for the signal '{name}'")


@attrs.frozen(kw_only=True, eq=False)
class Request:
    """A call for an estimate."""

    data: Signals
    """What the assessment declared, from the start of the past to the last year of data."""
    wanted: Collection[str]
    """Which of the assessment's signals will be read."""
    due: Array
    """True in the lanes that need the estimate. The others need only finite values."""
    benchmarks: Array
    """How many full assessments each lane has had, this year's included."""


Assessor: TypeAlias = Callable[[Request], Estimate]
"""What `Assessment.start` returns: the function from a `Request` to an `Estimate`."""


@attrs.frozen
class Assessment(Component):
    """Turns observations into an estimate."""

    kind: ClassVar[str] = "assessment"
    reads_truth: ClassVar[bool] = False
    """A shortcut assessment sets this, and may then need signals that are not observations."""
    estimates_ages: ClassVar[bool] = True
    """False if its estimated stock is one pool of biomass, whatever the model's ages."""
    knows_changes: ClassVar[bool] = False
    """Whether the truth that it reads shows the changes that managers are not told of."""

    takes_arrays: ClassVar[bool] = False
    """Whether `start` works when its numeric parameters are arrays over the run's replicates. A
    sweep of them then shares one pass. A subclass must say so again."""

    data_lag: int = integer(
        0, unit="years", ge=0, help="Advice for year y uses data up to year y - 1 - data_lag"
    )

    @property
    def is_exact(self) -> bool:
        """Whether its estimates are the truth, so that a rule that misses its aim is at fault."""
        return False

    def doubts_about(self, model: OperatingModel, run: Run) -> Sequence[str]:
        """Warnings, before the run, that it does not suit a model. An `InputError` refuses it.

        `run` has one replicate. Unlike an estimate, this may look at the truth.
        """
        return ()

    @abstractmethod
    def start(self, run: Run) -> Assessor:
        """Return the function that makes each estimate. It may remember its earlier fits."""
