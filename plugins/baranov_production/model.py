"""The `surplus-production` operating model."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import (
    Array,
    OperatingModel,
    Run,
    Simulation,
    biology,
    integer,
    number,
    numbers,
    set_in_vain,
)
from baranov_production.pool import CITATION, HIGHEST_RATE, ProductionPool, shape_parameter

_BIOMASSES = ("spawning_biomass", "biomass", "biomass_age_1_plus")
_POINTS = ("f_msy", "ssb_msy", "msy", "ssb_unfished")


def _sd(default: float, of: str) -> Any:
    return number(default, ge=0, le=3, assumed=True, help=f"Log sd of {of}")


@attrs.frozen
class ProductionModel(OperatingModel):
    """One pool of biomass, which grows fastest when it is well below its carrying capacity.

    next B = (B + (r / p) B (1 - (B / K)^p) - catch) x process error

    F is the harvest rate, catch / B. F_MSY = r / (1 + p), and B_MSY = K (1 + p)^(-1 / p). All of B
    counts as spawning biomass. The index is catchability x B at the start of the year. Every error
    is lognormal with mean 1. Each replicate has its own past, fished as `past_harvest` says.
    """

    name: ClassVar[str] = "surplus-production"
    citation: ClassVar[str] = CITATION
    cost: ClassVar[float] = 15.0

    r: float = number(0.4, unit="per year", gt=0, le=2, assumed=True, help="Intrinsic growth rate")
    k: float = number(100_000.0, unit="t", ge=1e-6, le=1e15, assumed=True, help="Carrying capacity")
    shape: float = shape_parameter()
    initial_depletion: float = number(
        1.0, unit="x K", gt=0, le=2, help="Biomass at the start of the past"
    )
    history_years: int = integer(
        30, unit="years", ge=1, le=1000, assumed=True, help="The length of the past"
    )
    past_harvest: tuple[float, ...] = numbers(
        (0.3, 1.8, 1.6, 0.6),
        unit="x F_MSY",
        ge=0,
        le=100,
        assumed=True,
        help="Harvest rates from the first year of the past to the last, evenly spaced and joined "
        "by lines",
    )
    process_sd: float = _sd(0.05, "the error in each year's biomass")
    process_autocorrelation: float = number(
        0.0, ge=-1, le=1, help="Year-to-year correlation of that error"
    )
    catchability: float = number(1.0, gt=0, le=1e15, help="The index for each tonne of biomass")
    survey_sd: float = _sd(0.2, "the index")
    catch_sd: float = _sd(0.0, "the reported catch")
    implementation_sd: float = _sd(0.0, "the catch about the advice")

    def __attrs_post_init__(self) -> None:
        if not self.past_harvest:
            raise ValueError("past_harvest needs at least one value; 0 is an unfished past")
        if self.r / (1 + self.shape) > HIGHEST_RATE:
            raise ValueError(
                f"the harvest rate at MSY, r / (1 + shape), cannot be above {HIGHEST_RATE}"
            )

    @property
    def provides(self) -> Sequence[str]:
        return (
            *(*_BIOMASSES, "next_biomass", "catch", "quota", "f", "shortfall"),
            *(*_POINTS, "e_msy", "true_stock", "true_reference_points"),
        )

    @property
    def observes(self) -> Sequence[str]:
        return ("biomass_index", "observed_catch")

    @property
    def past_years(self) -> int:
        return self.history_years

    @property
    def assumptions(self) -> Sequence[str]:
        return (
            f"A year's catch is at most {HIGHEST_RATE:.0%} of the biomass; more is a shortfall.",
            "The reference points are those of the curve without process error.",
        )

    @property
    def warnings(self) -> Sequence[str]:
        unread = [] if self.process_sd else ["process_autocorrelation"]
        return set_in_vain(self, unread, "while process_sd = 0")

    def in_words(self) -> Sequence[str]:
        return [
            f"The stock is one pool of biomass, with a carrying capacity of {self.k:,.0f} t and a "
            f"growth rate of {self.r:g} a year.",
            f"Its past of {self.history_years} years is simulated.",
        ]

    def pool(self, biomass: Array) -> ProductionPool:
        return ProductionPool.of(biomass, self.r, self.k, self.shape)

    def reference_points(self, run: Run) -> biology.ReferencePoints:
        return self.pool(np.ones(1)).reference_points()

    def start(self, run: Run) -> Simulation:
        return _Production(self, run)


class _Production(Simulation):
    def __init__(self, model: ProductionModel, run: Run) -> None:
        self._model, self._run, self._points = model, run, model.reference_points(run)
        self._steady = {name: getattr(self._points, name) for name in _POINTS}
        self._steady |= {"e_msy": self._points.f_msy, "true_reference_points": self._points}
        self._process = run.lognormal("process", model.process_sd, model.process_autocorrelation)
        self._biomass, self._rates = run.once("production past", self._simulate_past)
        self._now = run.spread(self._biomass[-1])

    def _simulate_past(self) -> tuple[Array, Array]:
        """Biomass to year 1, `(year, replicate)`, and the harvest rates to year 0."""
        model, given = self._model, self._model.past_harvest
        places = np.linspace(0, len(given) - 1, model.history_years)
        rates = np.interp(places, range(len(given)), given) * self._points.f_msy
        rates = np.minimum(rates, HIGHEST_RATE)[:, None]
        biomass = [np.full(len(self._run.replicates), model.initial_depletion * model.k)]
        for year, rate in enumerate(rates, 1 - model.history_years):
            grown = model.pool(biomass[-1]).fished_at(rate).next_year()
            biomass.append(grown.biomass * self._process[year])
        return np.array(biomass), rates

    def _error(self, stream: str, sd: float, year: int) -> Array | float:
        return self._run.spread(self._run.lognormal(stream, sd)[year]) if sd else 1.0

    def past(self, year: int) -> Mapping[str, Any]:
        row = year + self._model.history_years - 1
        now, following = self._run.spread(self._biomass[row : row + 2])
        pool = self._model.pool(now).fished_at(self._rates[row])
        catch = pool.catch_at(pool.f)
        return self._signals(year, pool, following, catch, catch)

    def step(self, year: int, advice: Mapping[str, Array]) -> Mapping[str, Any]:
        pool = self._model.pool(self._now)
        quota = advice["quota"] if "quota" in advice else advice["target_f"] * pool.biomass
        sd = 0.0 if "committed" in advice else self._model.implementation_sd
        sought = quota * self._error("implementation", sd, year)
        pool = pool.fished_at(pool.f_for(sought))
        self._now = pool.next_year().biomass * self._run.spread(self._process[year])
        return self._signals(year, pool, self._now, quota, sought)

    def _signals(
        self, year: int, pool: ProductionPool, following: Array, quota: Array, sought: Array
    ) -> Mapping[str, Any]:
        model, catch = self._model, np.minimum(sought, pool.catch_at(HIGHEST_RATE))
        seen = model.catchability * self._error("biomass index", model.survey_sd, year)
        return {
            **self._steady,
            **dict.fromkeys(_BIOMASSES, pool.biomass),
            "next_biomass": following,
            "catch": catch,
            "quota": quota,
            "f": pool.f,
            "shortfall": sought - catch,
            "true_stock": pool,
            "biomass_index": pool.biomass * seen,
            "observed_catch": catch * self._error("catch data", model.catch_sd, year),
        }
