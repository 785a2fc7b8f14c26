"""An assessment's surveys, and how sure it is of the present stock."""

import attrs

from baranov.arrays import Array
from baranov.formats.stated import rows_of, rows_or_none


@attrs.frozen(kw_only=True, eq=False)
class AssessedSurvey:
    """One of an assessment's indices of abundance. Its arrays are over the stock's years.

    Its catchability, its error and its effective sample size are worked out from these.
    """

    name: str
    """As the file calls it."""
    index: Array
    """The observations that were fitted, and NaN in other years."""
    predicted: Array | None = None
    """The assessment's own fit to them. Left out, catchability is taken to be constant."""
    selectivity: Array = attrs.field(converter=rows_of)
    """`(year, age)`, or one row, on any scale."""
    timing: float = 0.0
    """The share of the year that has passed."""
    units: str = attrs.field(validator=attrs.validators.in_(("biomass", "numbers")))
    """What the index counts: "biomass" or "numbers"."""
    weight: Array | None = attrs.field(default=None, converter=rows_or_none)
    """`(year, age)`, for an index of biomass that does not use the stock weights."""
    ages: Array | None = attrs.field(default=None, converter=rows_or_none)
    """`(year, age)`: the fish that it found, on any scale, and NaN in years without ages."""


@attrs.frozen(kw_only=True, eq=False)
class StatedUncertainty:
    """How sure the assessment is of the present stock. Give one of the three forms."""

    source: str
    """What messages call it, such as "SAM's covariance of numbers and F at age in 2015"."""
    samples: Array | None = None
    """`(sample, age)`: the numbers of the year after the history, over the stock's own."""
    covariance: Array | None = None
    """Of the last year's log numbers at age, followed by its log F at age if that is known."""
    spawning_biomass_cv: float | None = None
    """The sd of the last spawning biomass, over its estimate."""
