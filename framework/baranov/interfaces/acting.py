"""Predators and economics that act on the stock, and so are stepped inside the loop.

Each keeps what it must remember in a `state` of its own making, which lasts for one pass.
"""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from baranov.arrays import Array, PerLane
from baranov.interfaces.followers import EconomicModel, Follower, PredatorModel
from baranov.interfaces.parameters import flag, number, numbers, text
from baranov.interfaces.run import Run
from baranov.interfaces.signals import Signals

PREDATION_DEATHS, UNPROFITABLE = "predation_deaths", "unprofitable_quota"
"""The loop's own signals: the tonnes that all predators eat, and those that a market leaves."""


class Prey(NamedTuple):
    """The stock as a predator finds it at the start of a year."""

    year: int
    """Counted from 1."""
    biomass: Array
    """Tonnes of the ages that it eats."""
    relative: Array
    """That biomass over its value in year 1."""
    stock_biomass: Array
    """Tonnes of all ages."""


@attrs.frozen(eq=False)
class Meal:
    """What a predator took of the stock in a year. The amounts are worked out if they are read."""

    prey: Prey
    """The stock as it was at the start of that year."""
    _deaths: Callable[[], Array]
    """The tonnes that it would have eaten with a share of 1."""
    _first_deaths: Array
    _share: float

    @property
    def eaten(self) -> Array:
        """Tonnes. They are 0 unless it acts."""
        return self._deaths() * self._share

    @property
    def relative(self) -> Array:
        """Over what it would have eaten in year 1 at the F of year 0, whether or not it acts."""
        return np.asarray(self._deaths() / self._first_deaths)


class Season(NamedTuple):
    """The stock as the fleet finds it at the start of a year."""

    year: int
    """Counted from 1."""
    biomass: Array
    """Tonnes that the gear selects."""
    first_biomass: Array
    """The same in year 1."""
    sought: Array
    """The tonnes that it would land if profit did not matter."""


@attrs.frozen
class Acting(Follower):
    """What predators and markets that can act have in common."""

    acts: bool = flag(True, help="Whether it acts on the stock, or only follows it")

    @property
    def steps_yearly(self) -> bool:
        """Whether the loop steps it. If not, it must not act, and `respond` gives its series."""
        return True

    @property
    def later_signals(self) -> Sequence[str]:
        """Those of `provides` that give way to another component's signal of the same name."""
        return ()

    def start(self, run: Run) -> Any:
        """Its state at the start of year 1, which its other methods are given."""
        return {}

    def respond(self, signals: Signals, wanted: Mapping[str, int], run: Run) -> Mapping[str, Array]:
        raise NotImplementedError("a component that is not stepped yearly must define `respond`")


@attrs.frozen
class ActingPredator(Acting, PredatorModel):
    """A predator that eats an age-structured stock.

    At the ages that it eats, it adds M x predation_share x (pressure / pressure in year 1 - 1) to
    the stock's own natural mortality M.
    """

    predation_share: float = number(
        0.1,
        ge=0,
        le=1,
        help="With `acts`, the share of the stock's M that it causes in year 1. "
        "The default is an assumption",
    )
    prey_ages: tuple[float, ...] | None = numbers(
        None,
        ge=0,
        help="The first and last age that it eats; none is all. An age outside the stock's "
        "stands for its youngest or its oldest",
    )
    known: bool = flag(False, help="Whether assessments are told each year of the M that it causes")

    @prey_ages.validator
    def _check_ages(self, _: Any, ages: tuple[float, ...] | None) -> None:
        if ages is not None and not (
            len(ages) in (1, 2) and ages[0] <= ages[-1] and all(map(float.is_integer, ages))
        ):
            raise ValueError("prey_ages must be one whole age, or a first and a last, as in [1, 3]")

    @property
    def assumptions(self) -> Sequence[str]:
        said = "Reference points and dynamic_ssb_unfished keep the M that it causes in year 1."
        return [said] * self.acts

    @abstractmethod
    def pressure(self, state: Any, prey: Prey) -> PerLane:
        """Anything that this year's predation mortality is proportional to, such as its numbers.

        It is asked once a year, before the stock is fished.
        """

    @abstractmethod
    def step(self, state: Any, meal: Meal, signals: Signals) -> Mapping[str, PerLane]:
        """Give this year's values of `provides`, and move `state` on to the next year."""


@attrs.frozen
class ActingMarket(Acting, EconomicModel):
    """An economic model whose fleet leaves the quota that does not pay."""

    landings: str = text(
        "landed_catch",
        help="The signal that is sold: all that is landed, or one fleet's NAME_landings",
    )

    @property
    def needs(self) -> Sequence[str]:
        return (self.landings,)

    @abstractmethod
    def worth_landing(self, state: Any, season: Season) -> PerLane:
        """The most tonnes that the fleet will land. It never lands more than it sought.

        It may be asked several times in a year, so it must leave `state` as it is.
        """

    @abstractmethod
    def step(self, state: Any, season: Season, signals: Signals) -> Mapping[str, PerLane]:
        """Give this year's values of `provides`, and move `state` on to the next year."""


def is_stepped(follower: Follower) -> bool:
    return isinstance(follower, Acting) and (follower.acts or follower.steps_yearly)


def share_eaten(follower: Follower) -> float:
    """The share of M that it accounts for; 0 for all but a predator that acts."""
    acts = isinstance(follower, ActingPredator) and follower.acts
    return follower.predation_share if acts else 0.0  # type: ignore[attr-defined]


def hides_predation(follower: Follower) -> bool:
    """Whether it moves M without managers being told."""
    return isinstance(follower, ActingPredator) and share_eaten(follower) > 0 and not follower.known
