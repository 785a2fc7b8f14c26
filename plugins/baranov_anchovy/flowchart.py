"""The flowchart by which the OFL and the ABC are updated."""

from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

import attrs
import numpy as np

from baranov import Advice, Array, Estimate, Rule, Situation, integer, number
from baranov_anchovy.survey import BIOMASS, E_MSY


def mean_of_latest(series: Array, years: int | Array) -> Array:
    """The mean of each lane's last `years` values, or of as many as exist."""
    fewest, most = np.min(years), np.max(years)
    total = series[-1].copy()
    # Adding back from the latest year rounds alike, whatever the windows of the other lanes.
    for back in range(1, min(most, len(series))):
        values = series[-1 - back]
        total += values if back < fewest else values * (back < years)
    return np.asarray(total / np.minimum(years, len(series)))


def _shared(values: int | Array) -> int | Array:
    """One number if all lanes have the same, as they often do: remainders of arrays are slow."""
    return int(np.max(values)) if np.min(values) == np.max(values) else values


@attrs.frozen
class Flowchart(Rule):
    """An OFL from long-term biomass, and an ABC that is cut when short-term biomass is low.

    Long- and short-term biomass are means of the latest estimates of age-1+ biomass. All three
    intervals count from year 1.

    1. Every `assessment_interval` years, OFL = E_MSY x long-term biomass.
    2. Otherwise every `ofl_interval` years the same, if the change is above `ofl_threshold`.
    3. Every `abc_interval` years, ABC = buffer x OFL, unless buffer x E_MSY x short-term biomass
       is more than `abc_threshold` below that, and so takes its place.

    The quota is the ABC. In between it stands, but is never left above the OFL.
    """

    name: ClassVar[str] = "flowchart"
    cost: ClassVar[float] = 10.0

    assessment_interval: int = integer(8, unit="years", ge=1, help="Between full assessments (Y)")
    ofl_interval: int = integer(4, unit="years", ge=1, help="Between updates of the OFL (Z)")
    abc_interval: int = integer(2, unit="years", ge=1, help="Between updates of the ABC (X)")
    buffer: float = number(0.25, ge=0, le=1, help="The ABC as a share of the OFL (Q)")
    ofl_threshold: float = number(
        0.1, unit="fraction", ge=0, help="An update must change the OFL by more than this (x1)"
    )
    abc_threshold: float = number(
        0.2, unit="fraction", ge=0, le=1, help="A cut in the ABC must be larger than this (x2)"
    )
    long_term: int = integer(10, unit="years", ge=1, help="Surveys in the long-term biomass")
    short_term: int = integer(3, unit="years", ge=1, help="Surveys in the short-term biomass")

    def __attrs_post_init__(self) -> None:
        for shorter, longer in (
            ("ofl_interval", "assessment_interval"),
            ("abc_interval", "ofl_interval"),
            ("short_term", "long_term"),
        ):
            short, long = getattr(self, shorter), getattr(self, longer)
            if short > long:
                raise ValueError(f"{shorter} ({short}) cannot be above {longer} ({long})")

    @property
    def needs(self) -> Sequence[str]:
        return (BIOMASS, E_MSY)

    @property
    def provides(self) -> Sequence[str]:
        return ("quota", "ofl", "abc")

    @property
    def assumptions(self) -> Sequence[str]:
        return ("The steps are our reading of the legend of the paper's flowchart.",)

    @cached_property
    def _intervals(self) -> list[int | Array]:
        return [*map(_shared, (self.assessment_interval, self.ofl_interval, self.abc_interval))]

    def _steps_due(self, year: int) -> list[bool | Array]:
        return [(year - 1) % interval == 0 for interval in self._intervals]

    def due(self, year: int) -> bool | Array:
        assessment, ofl_update, abc_update = self._steps_due(year)
        return assessment | ofl_update | abc_update

    def benchmark_due(self, year: int) -> bool | Array:
        return self._steps_due(year)[0]

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        assessment, ofl_update, abc_update = self._steps_due(situation.year)
        surveys, e_msy, previous = estimate[BIOMASS], estimate[E_MSY], situation.previous

        ofl = previous.get("ofl", np.zeros(1))
        if np.any(assessment | ofl_update):
            proposed = e_msy * mean_of_latest(surveys, self.long_term)
            large = np.abs(proposed - ofl) > self.ofl_threshold * ofl
            ofl = np.where(assessment | (ofl_update & large), proposed, ofl)

        short_term = e_msy * mean_of_latest(surveys, self.short_term)
        abc = self.buffer * np.where(short_term < (1 - self.abc_threshold) * ofl, short_term, ofl)
        if not np.all(abc_update):
            abc = np.where(abc_update, abc, np.minimum(previous["abc"], ofl))
        return Advice(quota=abc, ofl=ofl, abc=abc)
