"""The base classes of age-structured operating models."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import attrs

from baranov.arrays import Array
from baranov.biology import ReferencePoints, StockState, per_recruit
from baranov.errors import InputError
from baranov.interfaces.driver import Driver
from baranov.interfaces.model import Simulation
from baranov.interfaces.parameters import component, integer, number
from baranov.interfaces.run import Run
from baranov.population.driver import StockDriver
from baranov.population.fishery_driver import FisheryDriver
from baranov.population.lengths import Lengths
from baranov.population.sampling import OBSERVATIONS
from baranov.population.settings import StockSettings
from baranov.population.simulation import Population
from baranov.population.start import OwnUncertainty
from baranov.population.stock import Sampling, Stock
from baranov.population.survey import OwnSurvey
from baranov.population.timeline import Timeline
from baranov.population.year import TRUTH


@attrs.frozen
class AgeStructuredModel(StockSettings):
    """A model that only has to describe its stock. One without `Sampling` sets `observes = ()`."""

    _baranov_driver: ClassVar[type[Driver]] = StockDriver

    max_f: float = number(
        3.0,
        unit="per year",
        gt=0,
        le=100,
        assumed=True,
        help="Ceiling on true F; catch that it leaves untaken is recorded as a shortfall",
    )

    @property
    def provides(self) -> Sequence[str]:
        return TRUTH

    @property
    def observes(self) -> Sequence[str]:
        return OBSERVATIONS

    @property
    def usual_lengths(self) -> Lengths | None:
        """How long its fish are, if that is known. The parameter `lengths` is laid over these."""
        return None

    @property
    def own_surveys(self) -> Sequence[OwnSurvey]:
        """Its assessment's surveys, which `surveys = "file"` takes."""
        return ()

    @property
    def own_uncertainty(self) -> OwnUncertainty | None:
        """Its assessment's doubt about the start, which `start_from = "file"` takes."""
        return None

    @property
    def own_fleets(self) -> Sequence[Mapping[str, Any]]:
        """Its assessment's fleets, as tables of `fleets`, which `fleets = "file"` takes."""
        return ()

    @property
    def usual_fleets(self) -> Sequence[Mapping[str, Any]]:
        """The fleets that it has when `fleets` is left out, if not one that discards nothing."""
        return ()

    @property
    def spawning_unit(self) -> str:
        """What results call the unit of its spawning biomass, which may be a count of eggs."""
        return "t"

    @abstractmethod
    def stock(self, run: Run) -> Stock:
        """Describe the stock. This is called once for all rules, so it may simulate a past."""

    def stock_as_set(self, run: Run) -> Stock:
        """Its stock with the general parameters applied, such as `changes`. It is made once."""
        return StockDriver(self).stock(run)

    def reference_points(self, run: Run) -> ReferencePoints:
        return Timeline(self.stock_as_set(run), run).at(1).yardstick.status_points

    def start(self, run: Run) -> Simulation:
        return Population(self.stock_as_set(run), run, self.max_f)

    # The stock of a model that keeps this `start` is all of it, and so can be joined to others.
    start.only_describes = True  # type: ignore[attr-defined]


@attrs.frozen
class SampledModel(AgeStructuredModel):
    """An age-structured model with the usual parameters for the errors of its data."""

    survey_sd: float = number(0.3, ge=0, le=5, assumed=True, help="Log sd of the survey index")
    catch_sd: float = number(0.1, ge=0, le=5, assumed=True, help="Log sd of reported catch")
    sample_size: int = integer(100, ge=1, le=10_000, assumed=True, help="Fish in each age sample")

    def sampling(self, survey_selectivity: Array, spr_target: float) -> Sampling:
        """For its `Stock`."""
        return Sampling(
            survey_selectivity=survey_selectivity,
            survey_sd=self.survey_sd,
            catch_sd=self.catch_sd,
            survey_sample_size=self.sample_size,
            catch_sample_size=self.sample_size,
            spr_target=spr_target,
        )


@attrs.frozen
class FisheryOnStock(StockSettings):
    """A fishery that takes its stock from another model. The general parameters pass on to it.

    Its `start` makes a `Population`, or a subclass, of `self.stock.stock_as_set(run)`.
    """

    _baranov_driver: ClassVar[type[Driver]] = FisheryDriver
    heeds: ClassVar[Sequence[str]] = ()
    """Advice that it follows if a rule gives it, and can do without."""
    quota_fleet: ClassVar[str | None] = None
    """If it shares out the quota itself, `fleets` can only add some with a fixed F. Its own catch
    is then that of a last fleet, of this name."""

    stock: AgeStructuredModel = component(kind="model", help="The stock")

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.stock, AgeStructuredModel):
            raise InputError(
                f"stock: '{self.stock.name}' does not describe a stock by its numbers at age, "
                "which this fishery needs"
            )
        if not self.committed_catch:
            object.__setattr__(self, "committed_catch", self.stock.committed_catch)
        object.__setattr__(self, "stock", FisheryDriver(self).stock_with_settings())

    @property
    def observes(self) -> Sequence[str]:
        return self.stock.observes

    @property
    def past_years(self) -> int:
        return self.stock.past_years

    @property
    def last_assessed_year(self) -> int | None:
        return self.stock.last_assessed_year

    def reference_points(self, run: Run) -> ReferencePoints:
        return self.stock.reference_points(run)

    @property
    def lengths_as_set(self) -> Lengths | None:
        """The stock's own lengths, under any that `lengths` gives."""
        return FisheryDriver(self).lengths

    def settled_at_msy(self, run: Run) -> StockState:
        """The stock in equilibrium at F_MSY, laid over the lanes, before any of `changes`."""
        means = Timeline(self.stock.stock_as_set(run), run).at(1).unchanged
        points = means.reference_points
        each = per_recruit(means.at_age, points.f_msy)
        recruits = points.ssb_msy / each.spawning_biomass
        return StockState(
            numbers=each.numbers * recruits,
            at_age=means.at_age,
            f=points.f_msy,
            mean_recruitment=recruits,
        ).fished_at(points.f_msy)

    def limits_of_draws(self) -> dict[str, tuple[float, float]]:
        return self.stock.limits_of_draws() | super().limits_of_draws()
