"""A market in which the price falls as landings rise."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import (
    ActingMarket,
    Array,
    PerLane,
    Run,
    Season,
    Signals,
    custom,
    flag,
    number,
    set_in_vain,
)
from baranov.population import WithSignals
from baranov_standard.market_limits import Grounds

_FLEET_KEYS = ("share", "cost_per_day", "catch_per_day")
_LEAST_SIZE, _MOST_SIZE = 1e-6, 1e6
"""Of the fleet, over its size in year 1. One that has all but left can still come back."""


def _read_fleets(given: Any) -> tuple[dict[str, Any], ...]:
    if not isinstance(given, list | tuple) or not all(isinstance(f, Mapping) for f in given):
        raise ValueError("it must be a list of tables")
    for place, fleet in enumerate(given, 1):
        if fleet.keys() - {"name", "fixed_cost"} != set(_FLEET_KEYS):
            raise ValueError(
                f"fleet {place} needs {', '.join(_FLEET_KEYS)}, and may have a name and a "
                f"fixed_cost; it has {', '.join(fleet)}"
            )
        for key in (key for key in fleet if key != "name"):
            if type(fleet[key]) not in (int, float) or not 0 <= fleet[key] < np.inf:
                raise ValueError(f"{key} of fleet {place} must be a number, at least 0")
        if fleet["catch_per_day"] == 0:
            raise ValueError(f"catch_per_day of fleet {place} must be above 0")
    total = sum(fleet["share"] for fleet in given)
    if given and abs(total - 1) > 1e-6:
        raise ValueError(f"the shares add up to {total:g}, not 1")
    return tuple(map(dict, given))


@attrs.frozen
class ConstantElasticity(ActingMarket):
    """A constant-elasticity price, and fleets with costs that with `acts` stop at a loss.

    price = min(max_price, base_price x (catch / base_catch)^price_flexibility)
    gross revenue = price x catch
    c = cost_per_tonne + sum over fleets of share x cost_per_day / catch_per_day
    net revenue = gross revenue - c x catch - fixed costs

    With `acts`, a tonne costs c x (base_biomass / B)^stock_effect. B is the selected biomass at the
    start of the year, less what has been landed since. The fleets keep their shares, and stop when
    the last tonne costs more than the price, or when they have used their capacity.

    Capacity and fixed costs go with fleet_size, which is 1 in year 1. Each year it is multiplied by
    exp(entry_rate x (gross revenue - costs) / (gross revenue + costs)).
    """

    name: ClassVar[str] = "constant-elasticity"

    base_price: float = number(unit="dollars/t", ge=0, help="The price at base_catch")
    base_catch: float = number(unit="t", gt=0, help="The catch that fetches base_price")
    price_flexibility: float = number(
        -0.5, ge=-5, le=0, help="Percent change in price for 1% more catch; 0 fixes the price"
    )
    max_price: float | None = number(None, unit="dollars/t", gt=0, help="Ceiling on the price")
    fleets: tuple[dict[str, Any], ...] = custom(
        (),
        read=_read_fleets,
        allowed="a list of tables with share, cost_per_day (dollars) and catch_per_day (t), "
        "and perhaps name and fixed_cost (dollars a year)",
        help="Who lands the catch, and at what cost",
    )
    cost_per_tonne: float = number(
        0.0, unit="dollars/t", ge=0, help="A running cost, on top of any that `fleets` give"
    )
    fixed_cost: float = number(
        0.0, unit="dollars a year", ge=0, help="Paid whatever is caught, on top of the fleets' own"
    )
    acts: bool = flag(False, help="Whether the fleets leave the quota that does not pay")
    stock_effect: float = number(
        1.0,
        ge=0,
        le=1,
        help="Percent more cost for a tonne when the stock is 1% thinner; below 1 if it schools",
    )
    base_biomass: float | None = number(
        None,
        unit="t",
        gt=0,
        help="The selected biomass at which the costs are as given; none is that of year 1",
    )
    capacity: float | None = number(
        None,
        unit="t a year",
        gt=0,
        help="What the fleets of year 1 could land at the catch rate of base_biomass",
    )
    entry_rate: float = number(
        0.0,
        unit="per year",
        ge=0,
        le=5,
        help="How fast boats enter with profit and leave with loss",
    )

    def __attrs_post_init__(self) -> None:
        if self.entry_rate and self.capacity is None:
            raise ValueError("entry_rate needs a `capacity`, which is what boats add as they enter")

    @property
    def warnings(self) -> Sequence[str]:
        if not self.acts:
            idle = ["stock_effect", "base_biomass", "capacity", "entry_rate"]
            return set_in_vain(self, idle, "as it does not act")
        if self._running_cost == 0 and self.capacity is None:
            return ["acts has no effect while fishing is free. Give cost_per_tonne or fleets"]
        return set_in_vain(self, ["base_biomass"] * (not self.stock_effect), "as stock_effect is 0")

    @property
    def assumptions(self) -> Sequence[str]:
        if not self.acts:
            return ()
        return (
            "No study gives the defaults of stock_effect and base_biomass, by which a tonne costs "
            "twice as much when the stock is half that of year 1: they are our assumptions.",
        )

    def in_words(self) -> Sequence[str]:
        price = f"A tonne sells for ${self.base_price:,.0f}"
        if self.price_flexibility:
            price += f" when {self.base_catch:,.0f} t are landed, and for less when more are"
        words = [price + (f", but never above ${self.max_price:,.0f}." if self.max_price else ".")]
        cost = f"It costs ${self._running_cost:,.0f} to catch"
        if self.acts and self.stock_effect:
            where = f"in {self.base_biomass:,.0f} t" if self.base_biomass else "at the start"
            cost += f" {where}, and more as the stock thins"
        words.append(f"{cost}.")
        if self._fixed_costs:
            words.append(f"The fleet also has fixed costs of ${self._fixed_costs:,.0f} a year.")
        if not self.acts:
            return [*words, "The fleet takes its quota even at a loss."]
        words.append("The fleet stops when the last tonne costs more than it earns.")
        if self.capacity:
            words.append(f"At first its boats can land {self.capacity:,.0f} t a year.")
        return words + ["Boats enter with profit and leave with loss."] * bool(self.entry_rate)

    @property
    def cost(self) -> float:  # type: ignore[override]
        return 25.0 if self.acts else 3.0

    @property
    def steps_yearly(self) -> bool:
        return self.acts

    @property
    def provides(self) -> Sequence[str]:
        return ("price", "gross_revenue", "net_revenue", *self.later_signals)

    @property
    def later_signals(self) -> Sequence[str]:
        return ("fleet_size",)

    @property
    def _running_cost(self) -> float:
        each = (f["share"] * f["cost_per_day"] / f["catch_per_day"] for f in self.fleets)
        return float(sum(each) + self.cost_per_tonne)

    @property
    def _fixed_costs(self) -> float:
        return float(sum(fleet.get("fixed_cost", 0) for fleet in self.fleets) + self.fixed_cost)

    def _price(self, catch: Array) -> Array:
        # With no catch the price is a ceiling, or very high but finite, so revenue is 0.
        price = np.maximum(catch / self.base_catch, 1e-30) ** self.price_flexibility
        price *= self.base_price
        if self.max_price is not None:
            np.minimum(price, self.max_price, out=price)
        return np.asarray(price)

    def respond(self, signals: Signals, wanted: Mapping[str, int], run: Run) -> Mapping[str, Array]:
        catch = signals[self.landings][min(wanted.values()) - 1 :]
        price = self._price(catch)
        gross = price * catch
        net = gross - self._running_cost * catch
        if self._fixed_costs:
            net -= self._fixed_costs
        size = np.ones((run.years, 1))
        return {"price": price, "gross_revenue": gross, "net_revenue": net, "fleet_size": size}

    def start(self, run: Run) -> dict[str, Array]:
        return {"fleet_size": np.ones(1)}

    def _grounds(self, season: Season) -> Grounds:
        base = self.base_biomass or season.first_biomass + 1e-30
        return Grounds(season.biomass, base, self.stock_effect)

    def worth_landing(self, state: dict[str, Array], season: Season) -> PerLane:
        grounds, cost, most = self._grounds(season), self._running_cost, season.sought
        if self.capacity is not None:
            most = np.minimum(most, grounds.catch_for(self.capacity * state["fleet_size"]))
        if cost == 0:
            return most
        is_fixed = self.price_flexibility == 0 or self.base_price == 0
        highest = min(self.max_price or np.inf, self.base_price if is_fixed else np.inf)
        if highest < np.inf:
            most = np.minimum(most, grounds.catch_until(cost, highest))
        demand = (self.base_price, self.base_catch, self.price_flexibility)
        return most if is_fixed else grounds.catch_on_demand(most, cost, demand)

    def step(
        self, state: dict[str, Array], season: Season, signals: Signals
    ) -> Mapping[str, PerLane]:
        size = state["fleet_size"]
        accounts = _Accounts(self, self._grounds(season), signals.latest(self.landings), size)
        if self.entry_rate:
            turnover = accounts.gross_revenue + accounts.costs + 1e-300
            growth = np.exp(self.entry_rate * accounts.net_revenue / turnover)
            state["fleet_size"] = np.clip(size * growth, _LEAST_SIZE, _MOST_SIZE)
        return WithSignals({}, {name: partial(getattr, accounts, name) for name in self.provides})


@attrs.frozen(eq=False)
class _Accounts:
    """One year of a market that acts. Each line is worked out if it is read."""

    market: ConstantElasticity
    grounds: Grounds
    catch: Array
    fleet_size: Array

    @cached_property
    def price(self) -> Array:
        return self.market._price(self.catch)

    @cached_property
    def gross_revenue(self) -> Array:
        return np.asarray(self.price * self.catch)

    @cached_property
    def costs(self) -> Array:
        running = self.market._running_cost * self.grounds.effort_for(self.catch)
        return np.asarray(running + self.market._fixed_costs * self.fleet_size)

    @property
    def net_revenue(self) -> Array:
        return np.asarray(self.gross_revenue - self.costs)
