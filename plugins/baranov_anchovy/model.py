"""The anchovy operating model."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import ClassVar

import attrs
import numpy as np

from baranov import Array, Run, Simulation, biology, integer, number
from baranov.population import Past, SampledModel, Sampling, Stock
from baranov_anchovy import parameter_sets
from baranov_anchovy.fishery import LOW_BIOMASS, CappedFishery
from baranov_anchovy.life_history import AT_AGE, SPAWNERS_PER_RECRUIT
from baranov_anchovy.parameter_sets import MOST_SIGMA_R, MOST_SSB, Draw, beverton_holt
from baranov_anchovy.unfished import Regime, low_biomass

UNFISHED_YEARS = 60
_REPLACED_BY_DRAWS = (*Draw._fields, "spread")
_LIKELY_SSB = (20_000, 20_000_000)


@attrs.frozen
class Anchovy(SampledModel):
    """Northern anchovy off California (the central subpopulation), ages 0 to 6+, with regimes.

    R = 4 h R0 S / ((1 - h) S0 + (5h - 1) S) x exp(e - d - sigma_r^2 / 2), with the same year's
    spawning biomass S, a stationary AR(1) series e, and a sine curve d. Each replicate has its own
    h, R0, sigma_r and rho, and so its own reference points. Numbers are thousands and biomass is
    tonnes.

    A drawn parameter replaces its values in the 100 sets. A table of `draws` may also give the size
    of the stock as r0, in thousands, if it has steepness, sigma_r and rho too.
    """

    name: ClassVar[str] = "anchovy"
    cost: ClassVar[float] = 55.0

    steepness: float = number(
        0.319, gt=0.2, le=1, assumed=True, help="Median of the 100 sets; 0.319 gives E_MSY 0.239"
    )
    ssb_unfished: float = number(
        700_000, unit="t", gt=0, lt=MOST_SSB, assumed=True, help="Median unfished spawning biomass"
    )
    sigma_r: float = number(
        0.8, ge=0, le=MOST_SIGMA_R, assumed=True, help="Median sd of log recruitment"
    )
    rho: float = number(0.2, gt=-1, lt=1, assumed=True, help="Median of its yearly correlation")
    spread: float = number(
        0.15,
        ge=0,
        le=1,
        assumed=True,
        help="Sd among the sets of log ssb_unfished, log sigma_r, atanh rho and logit steepness "
        "(between 0.2 and 1); at 0 all replicates share the medians",
    )
    regime_amplitude: float = number(0.8, ge=0, le=5, help="Of the sine curve in log recruitment")
    regime_period: float = number(60, unit="years", ge=2, le=1000, help="Of the sine curve")
    max_catch: float | None = number(
        None, unit="t", ge=0, help="The most that the fleet takes, whatever the quota (MAXCAT)"
    )
    history_years: int = integer(
        10, unit="years", ge=1, le=UNFISHED_YEARS, help="Past years of data, all unfished"
    )
    survey_sd: float = number(0.4, ge=0, le=5, assumed=True, help="Log sd of the survey of ages 1+")

    sets: tuple[Draw, ...] = attrs.field(init=False, repr=False)
    """Read once, because a worker may not have the file."""
    _unused_columns: Sequence[str] | None = attrs.field(init=False, default=None, repr=False)
    """Those of a table that gives whole sets; None if there is no such table."""

    def __attrs_post_init__(self) -> None:
        if self.drawn_parameters:
            return
        if isinstance(self.draws, Path) and parameter_sets.has_whole_sets(self.draws):
            sets, unused = parameter_sets.read_sets(self.draws)
            object.__setattr__(self, "_unused_columns", unused)
        else:
            centre = Draw(self.steepness, self.ssb_unfished, self.sigma_r, self.rho)
            sets = parameter_sets.spread_around(centre, self.spread)
        object.__setattr__(self, "sets", sets)

    def in_words(self) -> Sequence[str]:
        said = ["The stock is northern anchovy off California, and starts unfished."]
        if self.regime_amplitude:
            said.append(f"Recruitment rises and falls in a cycle of {self.regime_period:g} years.")
        if self.max_catch is not None:
            said.append(f"The fleet never takes more than {self.max_catch:,.0f} t a year.")
        return said

    def limits_of_draws(self) -> dict[str, tuple[float, float]]:
        return {name: ends for name, ends in super().limits_of_draws().items() if name != "spread"}

    def columns_of_draws(self, path: Path) -> Mapping[str, Array]:
        if self._unused_columns is None:
            return super().columns_of_draws(path)
        return dict(zip(Draw._fields, np.array(self.sets).T, strict=True))

    @property
    def provides(self) -> Sequence[str]:
        return (*super().provides, LOW_BIOMASS)

    @property
    def past_years(self) -> int:
        return self.history_years

    @property
    def assumptions(self) -> Sequence[str]:
        return (
            "The paper's posterior is not published. The 100 parameter sets are our assumptions, "
            "so absolute values are not the paper's: compare rules with each other."
            if self._unused_columns is None
            else f"The parameter sets are from '{Path(str(self.draws)).name}', so no default is "
            f"used for {', '.join(_REPLACED_BY_DRAWS)}.",
            f"Fishing starts after {UNFISHED_YEARS} unfished years, anywhere in the regime cycle. "
            "With no past catch, a fitted assessment needs a prior on catchability.",
            "The paper samples only biomass. Our catch and age samples matter only if read.",
        )

    @property
    def warnings(self) -> Sequence[str]:
        doubts = []
        fields = attrs.fields_dict(Anchovy)
        changed = [n for n in _REPLACED_BY_DRAWS if getattr(self, n) != fields[n].default]
        if self._unused_columns is not None and changed:
            doubts.append(f"`draws` gives the parameter sets, so {', '.join(changed)} is not used")
        if self._unused_columns:
            doubts.append(
                f"these columns of `draws` are not used: {', '.join(self._unused_columns)}"
            )
        ssb = self._median_set.ssb_unfished
        if not _LIKELY_SSB[0] <= ssb <= _LIKELY_SSB[1]:
            doubts.append(
                f"the median unfished spawning biomass is {ssb:,.0f} t, which is unlike this "
                "stock. Check the units: r0 is in thousands of fish, and ssb_unfished in tonnes"
            )
        return doubts

    @property
    def regime(self) -> Regime:
        return Regime(self.regime_amplitude, self.regime_period)

    @property
    def _median_set(self) -> Draw:
        return Draw(*map(median, zip(*self.sets, strict=True)))

    def _rows(self, run: Run) -> list[int]:
        return [replicate % len(self.sets) for replicate in run.replicates]

    def _sets(self, run: Run) -> list[Draw]:
        """Each replicate's set, with any of its values that are drawn."""
        columns = np.array(self.sets)[self._rows(run)]
        for name in self.drawn_parameters.intersection(Draw._fields):
            columns[:, Draw._fields.index(name)] = getattr(self, name)
        return [Draw(*row) for row in columns.tolist()]

    def stock(self, run: Run) -> Stock:
        sets = self._sets(run)
        multipliers = self._recruitment_multipliers(sets, run)
        recruitment = beverton_holt(sets)
        # The unfished years end with year 0; one more gives the numbers at the start of year 1.
        past = Past.unfished(AT_AGE, recruitment, 0, multipliers[: UNFISHED_YEARS + 1])
        return Stock(
            at_age=AT_AGE,
            first_age=0,
            recruitment=recruitment,
            recruitment_multiplier=multipliers[UNFISHED_YEARS - 1 :],
            past=past,
            sampling=self._sampling(),
        )

    def _recruitment_multipliers(self, sets: Sequence[Draw], run: Run) -> Array:
        """exp(e - d - sigma_r^2 / 2), from the first unfished year to `years + 1`."""
        longer = Run(
            years=run.years, seed=run.seed, replicates=run.replicates, past_years=UNFISHED_YEARS
        )
        years = np.arange(1 - UNFISHED_YEARS, run.years + 2)
        sigma_r, rho = np.array([(draw.sigma_r, draw.rho) for draw in sets]).T
        phase = run.draw("regime", lambda rng: rng.random())
        regime = self.regime.at(years[:, None], phase)
        return np.asarray(longer.lognormal("recruitment", sigma_r, rho)[years] * np.exp(-regime))

    def _sampling(self) -> Sampling:
        # The usual proxy, F40%, is several times F_MSY for a stock of so low a steepness.
        f_msy = biology.f_at_msy(AT_AGE, beverton_holt([self._median_set]))
        spawners = biology.per_recruit(AT_AGE, f_msy).spawning_biomass
        spr = float(spawners[0]) / SPAWNERS_PER_RECRUIT
        return self.sampling(np.array([[0.0]] + [[1.0]] * 6), spr)

    def low_biomass_limits(self, run: Run) -> Array:
        """For each replicate, the 5th percentile of age-1+ biomass if there were no fishing."""
        sets = zip(self._sets(run), self._rows(run), strict=True)
        return np.array([low_biomass(draw, row, self.regime, run.seed) for draw, row in sets])

    def start(self, run: Run) -> Simulation:
        stock = self.stock_as_set(run)
        limits = partial(run.once, LOW_BIOMASS, lambda: self.low_biomass_limits(run))
        return CappedFishery(stock, run, self.max_f, self.max_catch, limits)
