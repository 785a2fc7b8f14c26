"""The description of an age-structured stock. Its arrays have one column, or one a replicate."""

from collections.abc import Callable, Mapping

import attrs
import numpy as np

from baranov.arrays import Array, PerLane
from baranov.biology import AtAge, Recruitment, ReferencePoints, f_at_msy, reference_points
from baranov.population.change import Change, Effect
from baranov.population.curves import Frame
from baranov.population.fleet import Fishery
from baranov.population.lengths import Lengths
from baranov.population.past import Past
from baranov.population.survey import Surveying


@attrs.frozen(kw_only=True, eq=False)
class Variation:
    """A lognormal multiplier whose log is a stationary AR(1) series."""

    sd: PerLane = 0.0
    """Of the log."""
    autocorrelation: PerLane = 0.0
    """Of the log, from one year to the next."""
    bias_correction: bool = True
    """Whether its mean is 1. If not, its median is."""


@attrs.frozen(kw_only=True, eq=False)
class Sampling:
    """How the stock is observed, and what an assessment is told. Errors are lognormal, mean 1."""

    survey_selectivity: Array
    """`(age, 1)`. The survey counts fish at the start of the year."""
    survey_sd: float
    """Log sd of the survey's index."""
    catch_sd: float
    """Log sd of the reported catch."""
    survey_sample_size: int
    """Fish aged from the survey each year."""
    catch_sample_size: int
    """Fish aged from the catch each year."""
    catchability: float = 1.0
    """The index for each unit of the selected fish."""
    catchability_sd: float = 0.0
    """Log sd of a further yearly error in the catchability."""
    spr_target: float | None = 0.4
    """The spawning potential ratio that stands for F_MSY in a fitted assessment."""
    f_proxy: float | None = None
    """A fixed F that stands for F_MSY instead."""

    def __attrs_post_init__(self) -> None:
        for name in (
            "survey_sd",
            "catch_sd",
            "catchability",
            "catchability_sd",
            "spr_target",
            "f_proxy",
        ):
            if np.size(getattr(self, name)) > 1:
                raise ValueError(f"{name} must be one number, the same for every replicate")


@attrs.frozen(kw_only=True, eq=False)
class Scenario:
    """What an experiment adds to a model's own stock. Its years are counted from 1."""

    changes: tuple[Change, ...] = ()
    status_against: str = "current"
    keep_steepness: bool = False
    collapse_below: PerLane = 0.0
    median_errors: bool = False
    """Whether the errors of the data have a median of 1, and not a mean of 1."""
    survival_sd: PerLane = 0.0
    frame: Frame | None = None
    lengths: Lengths | None = None
    fishery: Fishery | None = None
    surveys: tuple[Surveying, ...] = ()
    first_recruits_final: bool = False
    """Whether `first_numbers` already show any change in the recruitment of year 1."""


@attrs.frozen(kw_only=True, eq=False)
class Stock:
    """Everything that the simulation needs to know about a stock."""

    at_age: AtAge
    """Mean values from year 1."""
    recruitment: Recruitment
    """The stock-recruit curve, or the recruits to resample."""
    past: Past
    """The years up to year 0."""
    first_age: int = 1
    """The age of the recruits."""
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
    """The yearly multiplier of M."""
    selectivity_variation: Variation = Variation()
    """The yearly multiplier that `selectivity_curve` is given."""
    selectivity_curve: Callable[[Array], Array] | None = None
    """Selectivity at age, given the year's multiplier from `selectivity_variation`."""
    implementation_sd: PerLane = 0.0
    """Log standard deviation of true F about the F that the advice calls for."""
    sampling: Sampling | None = None
    """How it is observed. With none, it gives no data."""
    _scenario: Scenario | None = None
    _points_of_members: Callable[[int, Effect], ReferencePoints] | None = None
    """For several stocks side by side: their reference points, as `MeanValues` asks for them."""

    @recruitment_lag.default
    def _first_age(self) -> int:
        return self.first_age

    def __attrs_post_init__(self) -> None:
        if self.recruitment_lag == 0 and self.at_age.over_sexes(self.at_age.fecundity)[0].any():
            raise ValueError("recruits cannot spawn in the year in which they are spawned")
        if self.at_age.plus_group and not self.at_age.natural_mortality[-1].all():
            raise ValueError("natural mortality in the plus group must be above 0")
        if np.any(self.selectivity_variation.sd) and self.selectivity_curve is None:
            raise ValueError("selectivity_variation needs a selectivity_curve")

    @property
    def ages(self) -> Array:
        """The age of each row, as a column."""
        rows = self.at_age.ages
        return self.first_age + np.arange(rows)[:, None] % (rows // self.at_age.sexes)

    def reference_points_for(self, at_age: AtAge) -> ReferencePoints:
        """Its reference points for these mean values."""
        if self.reference_points is not None:
            return self.reference_points(at_age)
        return reference_points(at_age, self.recruitment, f_at_msy(at_age, self.recruitment))
