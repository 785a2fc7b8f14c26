"""Stock-recruitment relationships. Parameters may differ by lane."""

from abc import ABC, abstractmethod
from functools import cached_property

import attrs
import numpy as np
from numpy.typing import ArrayLike

from baranov.arrays import Array, PerLane


def _row(values: ArrayLike) -> Array:
    return np.array(values, dtype=np.float64, ndmin=1)


class Recruitment(ABC):
    """Expected recruits, before random deviations."""

    @abstractmethod
    def expected(self, spawning_biomass: Array) -> Array:
        """Mean recruits from this spawning biomass."""

    @abstractmethod
    def equilibrium(self, spawners_per_recruit: Array) -> Array:
        """The recruitment that replaces itself; 0 if the stock would die out."""


def is_plain_curve(value: object) -> bool:
    """Whether it is one of the curves here, whose fields are arrays and are all there is to it."""
    return attrs.has(type(value)) and type(value).__module__ == __name__


@attrs.frozen(kw_only=True, eq=False)
class _Curve(Recruitment):
    steepness: Array = attrs.field(converter=_row)
    """h: recruits at a fifth of the unfished spawning biomass, as a share of R0."""
    recruits_unfished: Array = attrs.field(converter=_row)
    """R0, in thousands."""
    ssb_unfished: Array = attrs.field(converter=_row)
    """S0, the spawning biomass with no fishing."""

    def __attrs_post_init__(self) -> None:
        if not (self.steepness > 0.2).all():
            raise ValueError("steepness must be above 0.2")
        if not ((self.recruits_unfished > 0).all() and (self.ssb_unfished > 0).all()):
            raise ValueError("unfished recruits and spawning biomass must be above 0")

    def _spr(self, spawners_per_recruit: Array) -> Array:
        ratio = spawners_per_recruit * self.recruits_unfished / self.ssb_unfished
        return np.asarray(np.maximum(ratio, 1e-300))


@attrs.frozen(kw_only=True, eq=False)
class BevertonHolt(_Curve):
    """R = 4 h R0 S / ((1 - h) S0 + (5h - 1) S), for steepness h in (0.2, 1].

    >>> curve = BevertonHolt(steepness=0.75, recruits_unfished=1000, ssb_unfished=500)
    >>> curve.expected(np.array([100, 500])).round()
    array([ 750., 1000.])
    """

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if (self.steepness > 1).any():
            raise ValueError("Beverton-Holt steepness cannot be above 1")

    @cached_property
    def _shape(self) -> tuple[Array, Array]:
        h = self.steepness
        # The tiny term gives no recruits from no spawners, even at steepness 1.
        half_saturation = (1 - h) * self.ssb_unfished / (5 * h - 1) + 1e-300
        return 4 * h * self.recruits_unfished / (5 * h - 1), half_saturation

    def expected(self, spawning_biomass: Array) -> Array:
        most, half_saturation = self._shape
        return np.asarray(most * spawning_biomass / (half_saturation + spawning_biomass))

    def equilibrium(self, spawners_per_recruit: Array) -> Array:
        h = self.steepness
        relative = (4 * h - (1 - h) / self._spr(spawners_per_recruit)) / (5 * h - 1)
        return np.asarray(self.recruits_unfished * np.maximum(relative, 0))


@attrs.frozen(kw_only=True, eq=False)
class Ricker(_Curve):
    """R = R0 (S / S0) exp(b (1 - S / S0)), with b = 1.25 ln(5h) for steepness h above 0.2."""

    def expected(self, spawning_biomass: Array) -> Array:
        depletion = spawning_biomass / self.ssb_unfished
        b = 1.25 * np.log(5 * self.steepness)
        return np.asarray(self.recruits_unfished * depletion * np.exp(b * (1 - depletion)))

    def equilibrium(self, spawners_per_recruit: Array) -> Array:
        spr = self._spr(spawners_per_recruit)
        depletion = np.maximum(1 + np.log(spr) / (1.25 * np.log(5 * self.steepness)), 0)
        return np.asarray(self.recruits_unfished * depletion / spr)


@attrs.frozen(kw_only=True, eq=False)
class HockeyStick(Recruitment):
    """R = R0 min(S / breakpoint, 1), where the breakpoint is a spawning biomass.

    >>> HockeyStick(recruits_unfished=1000, breakpoint=200).expected(np.array([50, 400]))
    array([ 250., 1000.])
    """

    recruits_unfished: Array = attrs.field(converter=_row)
    """R0, in thousands."""
    breakpoint: Array = attrs.field(converter=_row)
    """The spawning biomass below which recruits fall."""

    def __attrs_post_init__(self) -> None:
        if not (np.all(self.recruits_unfished > 0) and np.all(self.breakpoint >= 0)):
            raise ValueError("unfished recruits must be above 0, and the breakpoint not below 0")

    def expected(self, spawning_biomass: Array) -> Array:
        return self.recruits_unfished * _share_below(self.breakpoint, spawning_biomass)

    def equilibrium(self, spawners_per_recruit: Array) -> Array:
        most = self.recruits_unfished
        return np.where(most * spawners_per_recruit >= self.breakpoint, most, 0.0)


def _share_below(breakpoint: PerLane, spawning_biomass: Array) -> Array:
    limit = np.maximum(breakpoint, 1e-300)
    return np.asarray(np.minimum(spawning_biomass, limit) / limit)


class Resampled(Recruitment):
    """Recruits drawn with replacement from past values, whatever the spawning biomass.

    Below `breakpoint` (a spawning biomass) they fall in a straight line to zero.
    """

    def __init__(self, recruits: ArrayLike, breakpoint: PerLane = 0.0) -> None:
        self.recruits = _row(recruits)
        self.breakpoint = breakpoint
        if not (self.recruits.size and self.recruits.min() >= 0 and self.recruits.max() > 0):
            raise ValueError("past recruits must not be negative, and not all zero")

    def expected(self, spawning_biomass: Array) -> Array:
        return np.asarray(self.recruits.mean() * _share_below(self.breakpoint, spawning_biomass))

    def equilibrium(self, spawners_per_recruit: Array) -> Array:
        mean = self.recruits.mean()
        return np.where(mean * spawners_per_recruit >= self.breakpoint, mean, 0.0)


@attrs.frozen(kw_only=True, eq=False)
class _PowerCurve(_Curve):
    """A curve with a third parameter. Below, d is S / S0, h the steepness and c the power."""

    power: Array = attrs.field(converter=_row)
    """c, which shapes the curve. In the equation, d is S / S0."""

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if not np.all(self.power > 0):
            raise ValueError("the curve's power must be above 0")

    @abstractmethod
    def _gain(self, depletion: Array) -> Array:
        """Recruits for each spawner, over those of the unfished stock."""

    @abstractmethod
    def _depletion(self, gain: Array) -> Array:
        """The d that has this gain; 0 if none has."""

    def expected(self, spawning_biomass: Array) -> Array:
        depletion = spawning_biomass / self.ssb_unfished
        return np.asarray(self.recruits_unfished * depletion * self._gain(depletion))

    def equilibrium(self, spawners_per_recruit: Array) -> Array:
        spr = self._spr(spawners_per_recruit)
        return np.asarray(self.recruits_unfished * self._depletion(1 / spr) / spr)


@attrs.frozen(kw_only=True, eq=False)
class Shepherd(_PowerCurve):
    """R = R0 d (1 + k) / (1 + k d^c), with k = (5h - 1) / (1 - 5h 0.2^c). See Punt and Cope 2019.

    A power of 1 gives Beverton-Holt.
    """

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if np.any(5 * self.steepness * 0.2**self.power > 1 + 1e-9):
            raise ValueError("Shepherd steepness cannot be above 0.2 ^ (1 - power)")

    @cached_property
    def _k(self) -> Array:
        room = np.maximum(1 - 5 * self.steepness * 0.2**self.power, 1e-12)
        return np.asarray((5 * self.steepness - 1) / room)

    def _gain(self, depletion: Array) -> Array:
        return np.asarray((1 + self._k) / (1 + self._k * depletion**self.power))

    def _depletion(self, gain: Array) -> Array:
        return np.asarray(np.maximum(((1 + self._k) / gain - 1) / self._k, 0) ** (1 / self.power))


@attrs.frozen(kw_only=True, eq=False)
class RickerPower(_PowerCurve):
    """R = R0 d exp(ln(5h) ((1 - d) / 0.8)^c), and R0 above d = 1. See Punt and Cope 2019."""

    def _gain(self, depletion: Array) -> Array:
        below = (np.maximum(1 - depletion, 0) / 0.8) ** self.power
        return np.asarray((5 * self.steepness) ** below / np.maximum(depletion, 1))

    def _depletion(self, gain: Array) -> Array:
        below = np.maximum(np.log(gain), 0) / np.log(5 * self.steepness)
        return np.asarray(np.maximum(1 - 0.8 * below ** (1 / self.power), 0) / np.minimum(gain, 1))


@attrs.frozen(kw_only=True, eq=False)
class SurvivalBased(_PowerCurve):
    """R = R0 d exp(k (1 - d^c)), with k = ln(5h) / (1 - 0.2^c): for sharks (Taylor et al. 2013).

    Their z fraction is k / ln(S0 / R0), with S in thousands of pups.
    """

    @cached_property
    def _k(self) -> Array:
        return np.asarray(np.log(5 * self.steepness) / (1 - 0.2**self.power))

    def _gain(self, depletion: Array) -> Array:
        return np.asarray(np.exp(self._k * (1 - depletion**self.power)))

    def _depletion(self, gain: Array) -> Array:
        return np.asarray(np.maximum(1 - np.log(gain) / self._k, 0) ** (1 / self.power))
