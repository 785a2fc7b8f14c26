"""The harvest control rule: from an estimate to advice."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov.arrays import Array, PerLane
from baranov.biology import StockState, project
from baranov.interfaces.assessment import Estimate
from baranov.interfaces.component import Component
from baranov.interfaces.late_parameters import late
from baranov.interfaces.limits import Limits
from baranov.interfaces.parameters import integer
from baranov.interfaces.run import Run
from baranov.interfaces.signals import Signals
from baranov.interfaces.tables import table


class Advice:
    """A `quota` in tonnes or a `target_f`, and any extras, such as `ofl`.

    Each is a number, `(lane,)`, or `(year, lane)` for the coming years. The last year's value
    stands until new advice comes.
    """

    def __init__(self, **values: PerLane) -> None:
        self.values = values


class Memory:
    """Values that a rule keeps from one advice to the next, each a number or `(lane,)`.

    A lane remembers only what it was told when its advice was due and its fit had not failed.
    """

    def __init__(self) -> None:
        self._values: dict[str, Array] = {}
        self._advising: Array | None = None

    def get(self, name: str, default: PerLane = np.nan) -> Array:
        """What was last `set`, or `default` in lanes that hold nothing."""
        kept = self._values.get(name, np.full(1, np.nan))
        return np.where(np.isnan(kept), default, kept)

    def set(self, name: str, value: PerLane) -> None:
        """Keep a value for the next advice. NaN forgets it."""
        if self._advising is not None:
            value = np.where(self._advising, value, self.get(name))
        self._values[name] = np.array(value, np.float64, ndmin=1)

    def first(self, name: str, value: PerLane) -> Array:
        """The first value that each lane gave under this name, such as a frozen trigger."""
        kept = self.get(name, value)
        self.set(name, kept)
        return kept


@attrs.frozen(kw_only=True, eq=False)
class Situation:
    """What a rule knows besides the estimate."""

    year: int
    """The first year that the advice is for."""
    previous: Mapping[str, Array]
    """The advice in force last year. Before year 1, the model's last `quota` or `target_f`."""
    standing: Mapping[str, Array] = attrs.field(factory=dict)
    """Its earlier advice for `year` and later, `(year, lane)`: what holds if it gives no other."""
    data: Signals
    """The observations that the rule declared, up to the last year of data."""
    record: Signals
    """The rule's own signals that it also lists in `needs`, from year 1 to last year."""
    run: Run
    """The pass of the loop, for random numbers and calendar years."""
    memory: Memory = attrs.field(factory=Memory)
    """What the rule has kept from its earlier advice."""
    _committed: Sequence[float] = ()
    _remarks: dict[str, Array] = attrs.field(factory=dict)
    _limit: Callable[[PerLane], Array] | None = None
    _transfer: PerLane = 0.0
    """What banking and borrowing added to last year's quota."""

    def committed_catch(self, year: int) -> float | None:
        """The catch that is already fixed for a year, whatever the advice, or else None."""
        return self._committed[year - 1] if 1 <= year <= len(self._committed) else None

    def remark(self, *, aimed_f: Array | None = None, held_shut: Array | None = None) -> None:
        """Tell the run what to count and report about this advice.

        `aimed_f` is the F that a quota set without a projection is meant to give, or NaN.
        `held_shut` is true where a limit on change keeps closed a fishery that would have opened.
        """
        given = {"aimed_f": aimed_f, "held_shut": held_shut}
        self._remarks.update({name: value for name, value in given.items() if value is not None})

    def limited(self, quota: PerLane) -> Array:
        """The quota within the entry's `limits`, as `(year, lane)`.

        The loop applies them to any rule. Only one that divides its quota needs to ask beforehand.
        """
        return np.array(quota, np.float64, ndmin=2) if self._limit is None else self._limit(quota)

    def bring_forward(
        self, stock: StockState, share_taken: PerLane = 1.0, *, at_last_f: bool = False
    ) -> StockState:
        """Project a stock from the last year of data to the start of `year`.

        In any years between, that share of the quota is caught, or the whole of a committed catch.
        Quotas before last year's are known only to a rule that needs "quota"; where there is none,
        or with `at_last_f`, the last F goes on.
        """

        def f_of(year: int, start: StockState) -> Array:
            if at_last_f:
                return start.f
            if year == self.year - 1 and "quota" in self.previous:
                return start.f_for((self.previous["quota"] + self._transfer) * share_taken)
            if year >= 1 and "quota" in self.record:
                return start.f_for(self.record["quota"][year - 1] * share_taken)
            return start.f

        first = self.data.last_year + 1
        between = (
            self._project(stock.next_year(), range(first, self.year), f_of)
            if first < self.year
            else []
        )
        return (between[-1] if between else stock).next_year()

    def project(
        self, stock: StockState, years: int, f_of: Callable[[int, StockState], Array]
    ) -> list[StockState]:
        """As `biology.project` from the start of `year`, but it takes any committed catch."""
        coming = range(self.year, self.year + years)
        return self._project(stock, coming, lambda year, start: f_of(year - self.year, start))

    def _project(
        self, stock: StockState, years: range, f_of: Callable[[int, StockState], Array]
    ) -> list[StockState]:
        def f_in(ahead: int, start: StockState) -> Array:
            f, fixed = f_of(years[ahead], start), self.committed_catch(years[ahead])
            return f if fixed is None else start.f_for(fixed)

        return project(stock, len(years), f_in)


# With slots, a rule could not also inherit from another class that has parameters.
@attrs.frozen(slots=False)
class Rule(Component):
    """Turns an estimate into advice. It never sees the truth.

    While it runs, its numeric parameters are arrays over lanes: use `np.where`, not `if`.
    """

    kind: ClassVar[str] = "rule"
    needs_ages: ClassVar[bool] = False
    """Whether the estimated stock must have the model's ages."""

    limits: dict[str, Any] | None = late(table(Limits, help="Limits on the quota and its changes"))

    @property
    def needs(self) -> Sequence[str]:
        return ("estimated_stock", "estimated_reference_points")

    @property
    def provides(self) -> Sequence[str]:
        return ("quota",)

    @property
    def optional_estimates(self) -> Sequence[str]:
        """Further signals for `estimate.values`, if the assessment has them for this model."""
        return ()

    def check_years(self, run: Run) -> None:
        """Before the run, raise ValueError for a year that does not suit a model's calendar."""

    def due(self, year: int) -> bool | Array:
        """Whether, or in which lanes, it gives new advice for `year`. Year 1 always has advice."""
        return True

    def benchmark_due(self, year: int) -> bool | Array:
        """Whether the estimate for `year`, if one is due, counts as a full assessment."""
        return True

    @abstractmethod
    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        """Advise for all lanes. The loop keeps the advice only in lanes where it is due."""


@attrs.frozen
class PeriodicRule(Rule):
    """A rule that advises in years 1, 1 + `interval`, and so on.

    >>> @attrs.frozen
    ... class Tenth(PeriodicRule):
    ...     def advise(self, estimate, situation):
    ...         return Advice(quota=0.1 * estimate.stock.biomass)
    >>> [year for year in range(1, 9) if Tenth(interval=3).due(year)]
    [1, 4, 7]
    """

    interval: int | Array = integer(1, unit="years", ge=1, help="Years between new advice")

    def due(self, year: int) -> bool | Array:
        interval = np.asarray(self.interval)
        shortest = int(interval.min())
        if shortest == interval.max():  # Dividing whole numbers is slow.
            return (year - 1) % shortest == 0
        return np.asarray((year - 1) % interval == 0)

    def within_interval(self, values: Array) -> Array:
        """Advice as `(year, lane)`, with the years beyond a lane's `interval` repeating its last.

        That is what holds if the next fit fails, however far the other lanes have looked ahead.
        """
        if np.asarray(self.interval).min() >= len(values):
            return values
        rows = np.minimum(np.arange(len(values))[:, None], self.interval - 1)
        return np.take_along_axis(values, rows, axis=0)
