"""The flowchart by which the OFL and the ABC are updated."""

from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

import attrs
import numpy as np

from baranov import Advice, Array, Estimate, Rule, Situation, integer, number
from baranov_anchovy.years import Years

BIOMASS, E_MSY = "estimated_biomass_age_1_plus", "estimated_e_msy"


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
    def _intervals(self) -> list[Years]:
        return [*map(Years, (self.assessment_interval, self.ofl_interval, self.abc_interval))]

    @cached_property
    def _windows(self) -> list[Years]:
        return [*map(Years, (self.long_term, self.short_term))]

    def in_words(self) -> Sequence[str]:
        full, ofl, abc = (
            "every year" if years == 1 else f"every {years} years"
            for years in (self.assessment_interval, self.ofl_interval, self.abc_interval)
        )
        return [
            "The overfishing limit is the harvest rate at MSY, times the mean biomass of the last "
            f"{self.long_term} surveys.",
            f"It is set {full}, and updated {ofl} if it has changed by over "
            f"{100 * self.ofl_threshold:g}%.",
            f"The quota is {100 * self.buffer:g}% of that limit.",
            f"It is checked {abc}, and cut if the mean of the last {self.short_term} surveys calls "
            f"for over {100 * self.abc_threshold:g}% less.",
        ]

    def _steps_due(self, year: int) -> list[bool | Array]:
        return [interval.divides(year - 1) for interval in self._intervals]

    def due(self, year: int) -> bool | Array:
        assessment, ofl_update, abc_update = self._steps_due(year)
        return assessment | ofl_update | abc_update

    def benchmark_due(self, year: int) -> bool | Array:
        return self._intervals[0].divides(year - 1)

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        assessment, ofl_update, abc_update = self._steps_due(situation.year)
        long_term, short_term = self._windows
        surveys, e_msy, previous = estimate[BIOMASS], estimate[E_MSY], situation.previous

        # A step that is due in all lanes, or in none, is a plain True or False and saves work.
        if assessment is False and ofl_update is False:
            ofl = previous["ofl"]
        else:
            ofl = e_msy * long_term.mean_of_latest(surveys)
            if assessment is not True:
                large = np.abs(ofl - previous["ofl"]) > self.ofl_threshold * previous["ofl"]
                ofl = np.where(assessment | (ofl_update & large), ofl, previous["ofl"])

        # The buffer multiplies both the default and the candidate, so it is applied last.
        candidate = e_msy * short_term.mean_of_latest(surveys)
        abc = self.buffer * np.where(candidate < (1 - self.abc_threshold) * ofl, candidate, ofl)
        if abc_update is not True:
            abc = np.where(abc_update, abc, np.minimum(previous["abc"], ofl))
        return Advice(quota=abc, ofl=ofl, abc=abc)
