"""The signals that divide a model's catch among its fleets."""

from typing import Any

from baranov.interfaces.driver import driver
from baranov.population.driver import StockDriver

_ENDINGS = ("_landings", "_harvest", "_dead_discards")


def parts_of_catch(model: Any) -> list[str]:
    """The catch of each of its `fleets`, and the landings and discards of its own sectors."""
    driving = driver(model)
    fleets = driving._tables("fleets") if isinstance(driving, StockDriver) else ()
    named = [
        fleet["name"] for fleet in fleets if fleet["name"] != getattr(model, "quota_fleet", "")
    ]
    return [name for name in model.provides if name.endswith(_ENDINGS)] + [
        f"{name}_catch" for name in named
    ]
