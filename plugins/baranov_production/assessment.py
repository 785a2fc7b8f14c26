"""The `surplus-production` assessment."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

import attrs
import numpy as np

from baranov import (
    Array,
    Assessment,
    Assessor,
    Estimate,
    OperatingModel,
    Request,
    Run,
    Signals,
    flag,
    number,
    set_in_vain,
)
from baranov.population import AgeStructuredModel, FisheryOnStock, index_signals, survey_names
from baranov_production.pool import CITATION, ProductionPool, shape_parameter

if TYPE_CHECKING:
    from baranov_production.fitting import Fits

_BIOMASSES = ("estimated_spawning_biomass", "estimated_biomass", "estimated_biomass_age_1_plus")


@attrs.frozen
class ProductionAssessment(Assessment):
    """A surplus production model with observation error, fitted to the catches and an index.

    next B = B + (r / p) B (1 - (B / K)^p) - catch, and index = q x B x lognormal error

    r and K minimise the variance of ln(index / B). Each survey has its own q and variance. F is the
    harvest rate, catch / B, so F_MSY = r / (1 + p); B stands for spawning biomass.

    A fit fails if it does not converge, if r reaches 0.01 or 2, or if the data cannot tell r or K
    (a log sd above 2). It is then tried again from other starts. If those fail too, the last advice
    stands.
    """

    name: ClassVar[str] = "surplus-production"
    citation: ClassVar[str] = CITATION
    cost: ClassVar[float] = 30_000.0
    estimates_ages: ClassVar[bool] = False

    index: tuple[str, ...] | None = survey_names("The survey to fit, or several")
    shape: float = shape_parameter()
    initial_depletion: float = number(
        1.0, unit="x K", ge=0.01, le=1.5, help="Biomass in the first year of data"
    )
    estimate_depletion: bool = flag(False, help="Whether that biomass is estimated instead")
    r_prior: float | None = number(
        None,
        unit="per year",
        gt=0.01,
        lt=2,
        help="The median of a lognormal prior on r; needed where the stock has only ever declined",
    )
    r_prior_sd: float = number(0.5, ge=0.001, le=100, assumed=True, help="Log sd of that prior")

    @property
    def needs(self) -> Sequence[str]:
        return ("observed_catch", *index_signals(self.index))

    @property
    def provides(self) -> Sequence[str]:
        return (
            *("estimated_stock", "estimated_reference_points", *_BIOMASSES),
            *("estimated_next_biomass", "estimated_e_msy"),
            *("estimated_ofl_sd", "estimated_status_sd"),
        )

    @property
    def assumptions(self) -> Sequence[str]:
        return (
            "The fit takes every survey to see the biomass at the start of the year. It leaves out "
            "zeros, and any survey with under five values.",
        )

    @property
    def warnings(self) -> Sequence[str]:
        prior, start = ["r_prior_sd"] * (not self.r_prior), ["initial_depletion"]
        return [
            *set_in_vain(self, prior, "without r_prior"),
            *set_in_vain(self, start * self.estimate_depletion, "while estimate_depletion = true"),
        ]

    def doubts_about(self, model: OperatingModel, run: Run) -> Sequence[str]:
        if not isinstance(model, AgeStructuredModel | FisheryOnStock):
            return []
        fleets = model.start(run).past(0)["true_stock"].at_age.fleets
        if fleets is None:
            return []
        discards_left_out = fleets.on_landings and (fleets.killed > fleets.landed).any()
        if not (fleets.fixed.any() or discards_left_out):
            return []
        return [
            "Some of its dead catch is outside the quota. The fit knows of one catch only, so a "
            "rule gives the quota all that should die, and the rest dies on top of that."
        ]

    def in_words(self) -> Sequence[str]:
        said = [
            "At each assessment, a surplus production model is fitted to the simulated catches and "
            "survey index."
        ]
        if not self.estimate_depletion:
            start = f"{100 * self.initial_depletion:g}%"
            said.append(f"It assumes that the data began with the stock at {start} of unfished.")
        if self.r_prior is not None:
            said.append(f"It expects a growth rate near {self.r_prior:g} a year.")
        return [*said, "If a fit fails, the last advice stands."]

    def fit(self, data: Signals, lanes: Array, starts: Array | None = None) -> "Fits":
        """Fit some lanes of the data."""
        from baranov_production._kernels import Settings
        from baranov_production.fitting import fit

        catch = data["observed_catch"][:, lanes].T
        indices = np.full((len(lanes), len(self.needs) - 1, catch.shape[1]), np.nan)
        for place, signal in enumerate(self.needs[1:]):
            values = data[signal][-catch.shape[1] :, lanes].T
            indices[:, place, catch.shape[1] - values.shape[1] :] = values
        settings = Settings(
            shape=self.shape,
            start=math.log(0.7 if self.estimate_depletion else self.initial_depletion),
            start_is_free=self.estimate_depletion,
            prior_mean=math.log(self.r_prior or 1),
            prior_weight=self.r_prior_sd**-2 if self.r_prior else 0.0,
        )
        return fit(catch, indices, settings, starts)

    def start(self, run: Run) -> Assessor:
        starts, replicates = np.full((run.lanes, 4), np.nan), len(run.replicates)

        def assess(request: Request) -> Estimate:
            data, due = request.data, np.flatnonzero(request.due)
            if data.last_year > 0 or run.settings == 1 or not np.isnan(starts).all():
                fits = self.fit(data, due, starts[due])
            else:  # No rule has touched these data, so one fit for each replicate serves them all.
                shared = self.fit(data, np.arange(replicates))
                fits = type(shared)(*(values[due % replicates] for values in shared))
            starts[due] = np.where(fits.usable[:, None], fits.points, np.nan)
            return self._estimate(fits, due, data, run.lanes)

        return assess

    def _estimate(self, fits: "Fits", due: Array, data: Signals, lanes: int) -> Estimate:
        def over_lanes(values: Array) -> Array:
            """A lane without a new fit gets ones, which the loop does not use."""
            spread = np.ones((*values.shape[1:], lanes))
            spread[..., due[fits.usable]] = values[fits.usable].T
            return spread

        biomass = over_lanes(fits.biomass * fits.unit[:, None])
        stock = ProductionPool.of(biomass[-2], over_lanes(fits.r), over_lanes(fits.k), self.shape)
        stock = stock.fished_at(stock.f_for(data.latest("observed_catch")))
        points, failed = stock.reference_points(), np.zeros(lanes, bool)
        failed[due] = ~fits.usable
        values = dict.fromkeys(_BIOMASSES, biomass[:-1]) | {
            "estimated_next_biomass": biomass[1:],
            "estimated_e_msy": points.f_msy,
            "estimated_ofl_sd": over_lanes(fits.ofl_sd),
            "estimated_status_sd": over_lanes(fits.status_sd),
        }
        return Estimate(stock=stock, reference_points=points, values=values, failed=failed)
