"""The Fs that a stock's targets call for. A target that no F reaches is refused."""

import math

import attrs
import numpy as np

from baranov import Array, InputError, biology
from baranov.biology import AtAge, Recruitment, ReferencePoints

HIGHEST_F = 10.0
"""Where the searches of `baranov.biology` stop."""


@attrs.frozen(kw_only=True)
class Reference:
    """What stands for F_MSY. It answers for any values at age, with one column or many."""

    msy: bool
    """Whether it is the F of the largest yield, where yield has a peak below `max_f`."""
    spr_target: float
    max_f: float

    @property
    def proxy(self) -> str:
        return f"F{100 * self.spr_target:g}%"

    def is_peak(self, f: Array) -> Array:
        """Whether the F of the largest yield is a true peak that the fishery can reach."""
        return np.asarray(f < min(self.max_f, 0.99 * HIGHEST_F))

    def points(self, at_age: AtAge, recruitment: Recruitment) -> ReferencePoints:
        f, peak = np.zeros(1), np.zeros(1, dtype=bool)
        if self.msy:
            f = biology.f_at_msy(at_age, recruitment)
            peak = self.is_peak(f)
        if not peak.all():
            lowest = _lowest_spr(at_age)
            if (beyond := ~peak & (lowest > self.spr_target)).any():
                raise InputError(
                    f"there is no {self.proxy} to stand for F_MSY{_where(beyond)}: the lowest SPR "
                    f"that can be reached is {_rounded_up((lowest * beyond).max())}, since fish "
                    "spawn before they are caught. Check spawning_time, or raise spr_target."
                )
            f = np.where(peak, f, biology.f_at_spr(at_age, self.spr_target))
        points = biology.reference_points(at_age, recruitment, f)
        resampled = isinstance(recruitment, biology.Resampled)
        other = "lower recruitment_breakpoint" if resampled else "choose other recruitment"
        if (dead := ~(points.ssb_unfished > 0)).any():
            raise InputError(
                f"the stock dies out even with no fishing{_where(dead)}, so it has no reference "
                f"points. Check M, maturity and weights, or {other}."
            )
        if (dead := ~(points.ssb_msy > 0)).any():
            raise InputError(
                f"with this recruitment the stock dies out at {self.proxy}{_where(dead)}, so that "
                f"cannot stand for F_MSY. Raise spr_target, or {other}."
            )
        return points

    def in_words(self, at_age: AtAge, recruitment: Recruitment) -> str:
        if not self.msy:
            return self.proxy
        if self.is_peak(biology.f_at_msy(at_age, recruitment)).all():
            return "the F of the largest equilibrium yield"
        return f"{self.proxy}, since yield has no peak below max_f = {self.max_f:g}"


def starting_f(at_age: AtAge, recruitment: Recruitment, depletion: float) -> Array:
    """The F that holds the stock at this share of its unfished spawning biomass."""
    unfished, least = (
        biology.equilibrium(at_age, recruitment, f).spawning_biomass for f in (0.0, HIGHEST_F)
    )
    if (beyond := least > depletion * unfished).any():
        raise InputError(
            f"it cannot start at {depletion:g} of unfished spawning biomass{_where(beyond)}, since "
            "fish spawn before they are caught. The lowest start_depletion that can be reached is "
            f"{_rounded_up((least / unfished).max())}, at an F of {HIGHEST_F:g}."
        )
    return biology.f_at_depletion(at_age, recruitment, depletion)


def _lowest_spr(at_age: AtAge) -> Array:
    unfished, least = (biology.per_recruit(at_age, f).spawning_biomass for f in (0.0, HIGHEST_F))
    return np.asarray(least / np.maximum(unfished, 1e-300))


def _where(failing: Array) -> str:
    return "" if failing.size == 1 else f" in {failing.sum():,} of {failing.size:,} replicates"


def _rounded_up(share: float) -> str:
    """Up, so that the value in a message is one that works."""
    return f"{math.ceil(1e3 * share) / 1e3:.3f}"
