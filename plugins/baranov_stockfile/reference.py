"""The Fs that a stock's targets call for. A target that no F reaches is refused."""

import math
from typing import NamedTuple

import attrs
import numpy as np

from baranov import Array, InputError, PerLane, biology
from baranov.biology import HIGHEST_F, AtAge, HockeyStick, Recruitment, ReferencePoints
from baranov.population import Past


@attrs.frozen(kw_only=True)
class Reference:
    """What stands for F_MSY. It answers for any values at age, with one column or many."""

    msy: bool
    """Whether it is the F of the largest yield, where yield has a peak below `max_f`."""
    spr_target: float
    max_f: float
    to_the_ceiling: bool = False
    """Whether F_MSY is `max_f` where yield has no peak below that, and not the proxy."""
    landed: Array | None = attrs.field(
        default=None, eq=lambda share: np.array(share, float).tobytes()
    )
    """The landed share of the catch at age, if it is landings that F_MSY makes largest."""

    @property
    def proxy(self) -> str:
        return f"F{100 * self.spr_target:g}%"

    def solved(
        self, at_age: AtAge, recruitment: Recruitment, strict: bool = False
    ) -> tuple[ReferencePoints, Array]:
        """The reference points, and where F_MSY is a peak of yield that the fishery can reach.

        Those of a stock that cannot replace itself are 0. A proxy that no F reaches is refused if
        `strict`, and is otherwise the highest F that is tried.
        """
        f, peak = np.zeros(1), np.zeros(1, dtype=bool)
        if self.msy:
            f = biology.f_at_msy(self._counted(at_age), recruitment)
            peak = f < np.minimum(self.max_f, 0.99 * HIGHEST_F)
        if self.msy and self.to_the_ceiling:
            f = np.minimum(f, self.max_f)
        elif not peak.all():
            lowest = _lowest_spr(at_age)
            alive = biology.equilibrium(at_age, recruitment, 0.0).spawning_biomass > 0
            beyond = alive & ~peak & (lowest > self.spr_target)
            if strict and beyond.any():
                raise InputError(
                    f"there is no {self.proxy} to stand for F_MSY: the lowest SPR "
                    f"that can be reached is {_rounded_up((lowest * beyond).max())}, since fish "
                    "spawn before they are caught. Check spawning_time, or raise spr_target."
                )
            proxy = np.where(beyond, HIGHEST_F, biology.f_at_spr(at_age, self.spr_target))
            f = np.where(peak, f, proxy)
        return biology.reference_points(at_age, recruitment, f), peak

    def _counted(self, at_age: AtAge) -> AtAge:
        if self.landed is None or (at_age.fleets is not None and at_age.fleets.on_landings):
            return at_age
        share = at_age.for_each_sex(self.landed)
        return attrs.evolve(at_age, catch_weight=at_age.catch_weight * share)

    def refuse_dying(self, points: ReferencePoints, recruitment: Recruitment) -> None:
        bends = isinstance(recruitment, biology.Resampled | HockeyStick)
        other = "lower recruitment_breakpoint" if bends else "choose other recruitment"
        if not points.ssb_unfished.all():
            raise InputError(
                "the stock dies out even with no fishing, so it has no reference points. Check M, "
                f"maturity and weights, or {other}."
            )
        if not points.ssb_msy.all():
            raise InputError(
                f"with this recruitment the stock dies out at {self.proxy}, so that cannot stand "
                f"for F_MSY. Raise spr_target, or {other}."
            )

    def in_words(self, is_peak: bool) -> str:
        if is_peak:
            return (
                f"the F of the largest equilibrium {'yield' if self.landed is None else 'landings'}"
            )
        if self.msy and self.to_the_ceiling:
            return f"max_f = {self.max_f:g}, since yield has no peak below it"
        return self.proxy + f", since yield has no peak below max_f = {self.max_f:g}" * self.msy


class Start(NamedTuple):
    """The equilibrium in which a stock with no history starts."""

    f: Array
    recruitment: Recruitment

    def past(self, at_age: AtAge, years: int) -> Past:
        return Past.in_equilibrium(at_age, self.recruitment, self.f, years)


def start_at(depletion: PerLane, at_age: AtAge, recruitment: Recruitment) -> Start:
    """The equilibrium at this share of unfished spawning biomass."""
    unfished, least = (
        biology.equilibrium(at_age, recruitment, f).spawning_biomass for f in (0.0, HIGHEST_F)
    )
    if (beyond := least > depletion * unfished).any():
        raise InputError(
            f"it cannot start at {np.min(depletion):g} of unfished spawning biomass"
            f"{_where(beyond)}, since fish spawn before they are caught. The lowest "
            "start_depletion that can be reached is "
            f"{_rounded_up((least / (unfished + 1e-300)).max())}, at an F of {HIGHEST_F:g}."
        )
    if not isinstance(recruitment, HockeyStick):
        return Start(biology.f_at_depletion(at_age, recruitment, depletion), recruitment)
    # Below the breakpoint, the one F at which the stock just replaces itself holds it at any size.
    most = recruitment.recruits_unfished
    bend = recruitment.breakpoint / (most * biology.per_recruit(at_age, 0.0).spawning_biomass)
    spr = np.maximum(depletion, bend)
    steady = HockeyStick(recruits_unfished=most * depletion / spr, breakpoint=0.0)
    return Start(biology.f_at_spr(at_age, spr), steady)


def _lowest_spr(at_age: AtAge) -> Array:
    unfished, least = (biology.per_recruit(at_age, f).spawning_biomass for f in (0.0, HIGHEST_F))
    return np.asarray(least / np.maximum(unfished, 1e-300))


def _where(failing: Array) -> str:
    return "" if failing.size == 1 else f" in {failing.sum():,} of {failing.size:,} replicates"


def _rounded_up(share: float) -> str:
    """Up, so that the value in a message is one that works."""
    return f"{math.ceil(1e3 * share) / 1e3:.3f}"
