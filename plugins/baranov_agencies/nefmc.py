"""The New England council's rule for groundfish."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import Advice, Array, Estimate, Run, Situation, biology, integer, number, set_in_vain
from baranov.biology import StockState, crossing, falls_below
from baranov_agencies import units
from baranov_agencies.projected_f import HALVINGS
from baranov_agencies.projecting import ProjectingRule, f_unit_choice, target_f, with_recruitment

LONGEST_PLAN = 200


@attrs.frozen
class NefmcGroundfish(ProjectingRule):
    """New England's groundfish rule: 75% of F_MSY, or less if a rebuilding plan needs it.

    OFL = the catch at F_MSY
    quota = ABC = the catch at f or, during a plan, at F_rebuild if that is lower

    F_rebuild is the constant F that brings SSB to SSB_MSY in the plan's target year, found anew at
    each assessment. If even F = 0 does not, the ABC is `bycatch`. A plan begins when the estimate
    is under `overfished_below`. It ends in its target year, or once the estimate reaches SSB_MSY.
    """

    name: ClassVar[str] = "nefmc-groundfish"
    citation: ClassVar[str] = (
        "New England Fishery Management Council. Amendment 16 to the Northeast Multispecies "
        "Fishery Management Plan."
    )
    cost: ClassVar[float] = 8000.0

    f: float = target_f(0.75, "The ABC's F, unless F_rebuild is lower")
    f_unit: str = f_unit_choice("f_msy")
    rebuild_by: int | None = integer(
        None, unit="year", ge=1, per_lane=False, help="The target year of a plan already in force"
    )
    overfished_below: float = number(
        0.5, unit="x SSB_MSY", ge=0, le=1, help="The status that starts a plan. At 0 none starts"
    )
    rebuilding_years: int = integer(
        10, unit="years", ge=1, le=LONGEST_PLAN, assumed=True, help="The length of a new plan"
    )
    bycatch: float = number(
        0.0, unit="t", ge=0, assumed=True, help="The ABC when no F rebuilds the stock in time"
    )

    def __attrs_post_init__(self) -> None:
        units.check_share("f", self.f, self.f_unit)

    @property
    def provides(self) -> Sequence[str]:
        return ("quota", "abc", "ofl")

    @property
    def assumptions(self) -> Sequence[str]:
        return [
            "The whole rule is our reading of Amendment 16.",
            "One projection, with the recruitment that sustains SSB_MSY, stands for an even chance "
            "of rebuilding. It is hopeful for a stock whose recruitment has fallen with it.",
            *units.assumptions(self.f_unit),
        ]

    @property
    def warnings(self) -> Sequence[str]:
        unread = ["rebuilding_years", *["bycatch"] * (self.rebuild_by is None)]
        return [] if self.overfished_below else set_in_vain(self, unread, "as no plan can begin")

    def in_words(self) -> Sequence[str]:
        said = [
            f"The quota is the catch at {units.f_in_words(self.f, self.f_unit)}, or less if a "
            "rebuilding plan needs a lower F to reach SSB_MSY in time."
        ]
        if self.rebuild_by is not None:
            said.append(f"A plan is already in force, with the target year {self.rebuild_by}.")
        if self.overfished_below:
            said.append(
                f"A plan of {self.rebuilding_years} years begins when the stock is estimated to be "
                f"under {100 * self.overfished_below:g}% of SSB_MSY."
            )
        return [*said, f"If no F rebuilds the stock in time, the quota is {self.bycatch:,.0f} t."]

    def check_years(self, run: Run) -> None:
        if self.rebuild_by is not None and not 1 < run.counted(self.rebuild_by) <= LONGEST_PLAN:
            raise ValueError(
                f"rebuild_by ({self.rebuild_by}) must come after the first simulated year, "
                f"{run.first_year or 1}, and within {LONGEST_PLAN} years of it"
            )

    def _years_left(self, estimate: Estimate, situation: Situation) -> Array:
        """Years from the first advised one to the target of each lane's plan; 0 without a plan."""
        ssb, ssb_msy = estimate.stock.spawning_biomass, estimate.reference_points.ssb_msy
        given = 0 if self.rebuild_by is None else situation.run.counted(self.rebuild_by)
        target = situation.memory.get("target year", given)
        goes_on = (target > situation.year) & falls_below(ssb, ssb_msy)
        begins = falls_below(ssb, self.overfished_below * ssb_msy)
        target = np.where(goes_on, target, begins * (situation.year + self.rebuilding_years))
        situation.memory.set("target year", target)
        return np.asarray(np.maximum(target - situation.year, 0), int)

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        points, usual = estimate.reference_points, units.rate(self.f, self.f_unit, estimate)
        start, left = (
            self.brought_forward(estimate, situation),
            self._years_left(estimate, situation),
        )
        f_rebuild, hopeless = usual, np.zeros(1, bool)
        if left.any():
            f_rebuild, hopeless = _f_rebuild(start, left, usual, estimate, situation)

        def one_year(ahead: int, stock: StockState) -> Mapping[str, Array]:
            abc = stock.catch_at(usual)
            planned = np.where(hopeless, np.minimum(self.bycatch, abc), stock.catch_at(f_rebuild))
            abc = np.where(ahead < left, planned, abc)
            return {"quota": abc, "abc": abc, "ofl": stock.catch_at(points.f_msy)}

        return self.by_year(start, situation, one_year)


def _f_rebuild(
    stock: StockState, years: Array, most: Array, estimate: Estimate, situation: Situation
) -> tuple[Array, Array]:
    """The largest F up to `most` that reaches SSB_MSY after `years`, and where none does."""
    points = estimate.reference_points
    if units.has_recruits(estimate):
        # Today's recruits, held for ever, could keep a depleted stock from SSB_MSY at any F.
        each = biology.per_recruit(stock.at_age, points.f_msy).spawning_biomass
        stock = with_recruitment(stock, points.ssb_msy / np.maximum(each, units.TINY))

    span, lanes = int(years.max()) + 1, situation.run.lanes

    def short_of_target(f: Array) -> Array:
        if situation.committed_catch(situation.year) is None:
            path = stock.outlook(f, span)[0]
        else:
            each = situation.project(stock, span, lambda ahead, start: f)
            path = np.array([np.broadcast_to(year.spawning_biomass, lanes) for year in each])
        return np.asarray(points.ssb_msy - np.take_along_axis(path, years[None], axis=0)[0])

    return crossing(short_of_target, 0.0, most, HALVINGS), short_of_target(np.zeros(1)) > 0
