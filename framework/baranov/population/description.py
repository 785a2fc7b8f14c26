"""The description of an age-structured stock. Its arrays have one column, or one a replicate."""

from collections.abc import Callable, Mapping, Sequence
from typing import Self

import attrs
import numpy as np

from baranov.arrays import Array, PerLane, read_only
from baranov.biology import AtAge, Recruitment, ReferencePoints, equilibrium


@attrs.frozen(kw_only=True, eq=False)
class Variation:
    """A lognormal multiplier with mean 1, whose log is a stationary AR(1) series."""

    sd: PerLane = 0.0
    autocorrelation: PerLane = 0.0


@attrs.frozen(kw_only=True, eq=False)
class Past:
    """The years up to year 0, oldest first."""

    numbers: Array = attrs.field(converter=read_only)
    """At the start of each year, `(year, age, replicate)`."""
    f: Array = attrs.field(converter=read_only)
    """Fully selected F, `(year, replicate)`."""
    at_age: Sequence[AtAge]
    first_numbers: Array | None = None
    """Numbers at the start of year 1, if they are not to follow from year 0."""

    @classmethod
    def in_equilibrium(cls, at_age: AtAge, recruitment: Recruitment, f: Array, years: int) -> Self:
        """A stock that has settled at `f`, and is still there at the start of year 1."""
        numbers = equilibrium(at_age, recruitment, f).numbers
        return cls(
            numbers=np.broadcast_to(numbers, (years, *numbers.shape)),
            f=np.broadcast_to(f, (years, len(f))),
            at_age=[at_age] * years,
            first_numbers=numbers,
        )


@attrs.frozen(kw_only=True, eq=False)
class Sampling:
    """How the stock is observed, and what an assessment is told. Errors are lognormal, mean 1."""

    survey_selectivity: Array
    """`(age, 1)`. The survey counts fish at the start of the year."""
    survey_sd: float
    catch_sd: float
    survey_sample_size: int
    catch_sample_size: int
    catchability: float = 1.0
    catchability_sd: float = 0.0
    spr_target: float | None = 0.4
    """The spawning potential ratio that stands for F_MSY in a fitted assessment."""
    f_proxy: float | None = None
    """A fixed F that stands for F_MSY instead."""


@attrs.frozen(kw_only=True, eq=False)
class Stock:
    """Everything that the simulation needs to know about a stock."""

    at_age: AtAge
    """Mean values from year 1."""
    recruitment: Recruitment
    past: Past
    first_age: int = 1
    recruitment_lag: int = attrs.field()
    """Years from spawning to recruitment; by default the first age."""
    changes: Mapping[int, AtAge] = attrs.field(factory=dict)
    """Mean values from later years on. Reference points follow these, and never yearly noise."""
    reference_points: Callable[[AtAge], ReferencePoints] | None = None
    """Reference points for given mean values; by default those of MSY."""
    assumed_at_age: AtAge | None = None
    """The M, weights and maturity that assessments are told, if not the true means."""

    recruitment_variation: Variation = Variation()
    """Not used with resampled recruitment."""
    recruitment_multiplier: Array | None = None
    """A further multiplier, such as a regime: `(year, replicate)`, from year 0 to `years + 1`."""
    mortality_variation: Variation = Variation()
    selectivity_variation: Variation = Variation()
    selectivity_curve: Callable[[Array], Array] | None = None
    """Selectivity at age, given the year's multiplier from `selectivity_variation`."""
    implementation_sd: float = 0.0
    """Log standard deviation of true F about the F that the advice calls for."""
    sampling: Sampling | None = None

    @recruitment_lag.default
    def _first_age(self) -> int:
        return self.first_age

    def __attrs_post_init__(self) -> None:
        if self.recruitment_lag == 0 and self.at_age.fecundity[0].any():
            raise ValueError("recruits cannot spawn in the year in which they are spawned")
        if self.at_age.plus_group and not self.at_age.natural_mortality[-1].all():
            raise ValueError("natural mortality in the plus group must be above 0")
        if np.any(self.selectivity_variation.sd) and self.selectivity_curve is None:
            raise ValueError("selectivity_variation needs a selectivity_curve")
