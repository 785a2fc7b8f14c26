"""The metrics of both studies."""

from collections.abc import Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import Array, Metric, Preset, Signals, biology, integer, number


@attrs.frozen
class CumulativeCatch(Metric):
    """Cumulative catch."""

    name: ClassVar[str] = "cumulative_catch"
    cost: ClassVar[float] = 1.0
    needs: ClassVar[Sequence[str]] = ("catch",)
    unit: ClassVar[str] = "t"
    better: ClassVar[str] = "higher"

    def compute(self, signals: Signals) -> Array:
        return np.asarray(sum(signals["catch"]))


@attrs.frozen
class MissedTarget(Metric):
    """Biomass ends short of its target.

    It is 1 if the biomass that follows `year` is below `target` x B_MSY. The paper's tables call
    this "overfished". A shorter run is judged after its last year.
    """

    name: ClassVar[str] = "missed_target"
    cost: ClassVar[float] = 1.0
    needs: ClassVar[Sequence[str]] = ("next_biomass", "biomass_msy")
    unit: ClassVar[str] = "share of replicates"
    better: ClassVar[str] = "lower"

    target: float = number(0.9, unit="x B_MSY", gt=0, help="The least biomass that counts as met")
    year: int = integer(5, ge=1, help="The year after which biomass is judged")

    def own_window(self, years: int) -> tuple[int, int]:
        return min(self.year, years), min(self.year, years)

    def compute(self, signals: Signals) -> Array:
        least = self.target * signals["biomass_msy"][-1]
        return biology.falls_below(signals["next_biomass"][-1], least).astype(np.float64)


def _preset(name: str, summary: str, of: str, signal: str, **parameters: Any) -> Preset:
    parameters = {"signal": signal, "unit": "share of years", "better": "lower"} | parameters
    return Preset(kind="metric", name=name, of=of, summary=summary, parameters=parameters)


def _exceeded(limit: str, summary: str, signal: str) -> Preset:
    return _preset(f"p_{limit}_exceeded", summary, "share_above", signal, over=limit, threshold=1)


def _tonnes(signal: str, summary: str, better: str) -> Preset:
    return _preset(signal, summary, "mean", signal, unit="t", better=better)


METRICS: list[type[Metric] | Preset] = [
    CumulativeCatch,
    MissedTarget,
    _exceeded("rhl", "Years with anglers' harvest above its limit", "recreational_harvest"),
    _exceeded("abc", "Years with catch above the ABC", "catch"),
    _exceeded("ofl", "Years with catch above the advised OFL", "catch"),
    _tonnes("recreational_harvest", "Anglers' harvest", "higher"),
    _tonnes("recreational_dead_discards", "Anglers' dead discards", "lower"),
    _tonnes("commercial_landings", "Commercial landings", "higher"),
    _preset(
        "recreational_harvest_iav",
        "Year-to-year variation in anglers' harvest",
        "iav",
        "recreational_harvest",
        unit="fraction of the mean",
    ),
    _preset(
        "recreational_share",
        "Anglers' share of the catch, over their allocation",
        "mean",
        "recreational_catch",
        over="recreational_allocation",
        unit="ratio",
        better="neither",
    ),
    _preset(
        "measures_change_rate",
        "Years with new measures",
        "share_above",
        "measures_change",
        threshold=0,
    ),
    _preset(
        "measures_reversal_rate",
        "Years in which measures reverse their last change",
        "mean",
        "measures_reversed",
    ),
    _preset(
        "measures_change_size",
        "Mean yearly change in measures, by its effect on harvest",
        "mean",
        "measures_change",
        unit="fraction",
    ),
]
