"""A market in which the price falls as landings rise."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import Array, EconomicModel, Run, Signals, custom, number, text

_FLEET_KEYS = ("share", "cost_per_day", "catch_per_day")


def _read_fleets(given: Any) -> tuple[dict[str, Any], ...]:
    if not isinstance(given, list | tuple) or not all(isinstance(f, Mapping) for f in given):
        raise ValueError("it must be a list of tables")
    for place, fleet in enumerate(given, 1):
        if fleet.keys() - {"name"} != set(_FLEET_KEYS):
            raise ValueError(
                f"fleet {place} needs {', '.join(_FLEET_KEYS)}; it has {', '.join(fleet)}"
            )
        for key in _FLEET_KEYS:
            if type(fleet[key]) not in (int, float) or not 0 <= fleet[key] < np.inf:
                raise ValueError(f"{key} of fleet {place} must be a number, at least 0")
        if fleet["catch_per_day"] == 0:
            raise ValueError(f"catch_per_day of fleet {place} must be above 0")
    total = sum(fleet["share"] for fleet in given)
    if given and abs(total - 1) > 1e-6:
        raise ValueError(f"the shares add up to {total:g}, not 1")
    return tuple(map(dict, given))


@attrs.frozen
class ConstantElasticity(EconomicModel):
    """A constant-elasticity price, and fleets with costs.

    price = min(max_price, base_price x (catch / base_catch)^price_flexibility)
    gross revenue = price x catch
    net revenue = gross revenue - sum over fleets of share x catch x cost_per_day / catch_per_day
    """

    name: ClassVar[str] = "constant-elasticity"
    cost: ClassVar[float] = 3.0

    base_price: float = number(unit="dollars/t", ge=0, help="The price at base_catch")
    base_catch: float = number(unit="t", gt=0, help="The catch that fetches base_price")
    price_flexibility: float = number(
        -0.5, ge=-5, le=0, help="Percent change in price for 1% more catch; 0 fixes the price"
    )
    max_price: float | None = number(None, unit="dollars/t", gt=0, help="Ceiling on the price")
    fleets: tuple[dict[str, Any], ...] = custom(
        (),
        read=_read_fleets,
        allowed="a list of tables with share, cost_per_day (dollars) and catch_per_day (t)",
        help="Who lands the catch, and at what cost",
    )
    landings: str = text(
        "landed_catch",
        help="The signal that is sold: all that is landed, or one fleet's NAME_landings",
    )

    @property
    def needs(self) -> Sequence[str]:
        return (self.landings,)

    @property
    def provides(self) -> Sequence[str]:
        return ("price", "gross_revenue", "net_revenue")

    def respond(self, signals: Signals, wanted: Mapping[str, int], run: Run) -> Mapping[str, Array]:
        catch = signals[self.landings][min(wanted.values()) - 1 :]
        # With no catch the price is a ceiling, or very high but finite, so revenue is 0.
        price = np.maximum(catch / self.base_catch, 1e-30) ** self.price_flexibility
        price *= self.base_price
        if self.max_price is not None:
            np.minimum(price, self.max_price, out=price)
        cost = sum(f["share"] * f["cost_per_day"] / f["catch_per_day"] for f in self.fleets)
        gross = price * catch
        return {"price": price, "gross_revenue": gross, "net_revenue": gross - cost * catch}
