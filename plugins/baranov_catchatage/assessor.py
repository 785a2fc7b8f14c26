"""The fits of one pass of the loop, and the estimates made from them."""

from collections.abc import Collection

import attrs
import numpy as np

from baranov import Array, Estimate, Request, Run, Signals, biology
from baranov.biology import HIGHEST_F, ReferencePoints, StockState
from baranov.population import KnownBiology, Sampling
from baranov_catchatage.fit.caution import learn_weight
from baranov_catchatage.fit.fitting import first_fit, refit
from baranov_catchatage.fit.likelihood import Data
from baranov_catchatage.fit.problem import mortality_by_year, problem
from baranov_catchatage.fit.search import Fits


@attrs.define(eq=False)
class FittingAssessor:
    """Fits the lanes that are due, each from its own last fit."""

    run: Run
    domed: bool
    recruitment_sd: float
    catchability_sd: float | None
    _parameters: Array | None = attrs.field(default=None, init=False)
    _years_fitted: Array = attrs.field(init=False)
    _weight: Array = attrs.field(init=False)

    def __call__(self, request: Request) -> Estimate:
        run, signals, due = self.run, request.data, np.flatnonzero(request.due)
        data = self._problem(signals, due)
        if self._parameters is None:
            fits = self._first_fits(signals, due)
            to_come = run.years - signals.last_year
            self._parameters = np.zeros((run.lanes, fits.parameters.shape[1] + 2 * to_come))
            self._years_fitted = np.zeros(run.lanes, np.int64)
            self._weight = np.ones(run.lanes)
        else:
            fits = refit(data, self._parameters[due], self._years_fitted[due], self._weight[due])
        good = due[fits.converged]
        self._parameters[good, : fits.parameters.shape[1]] = fits.parameters[fits.converged]
        self._years_fitted[good] = len(signals["observed_catch"])
        self._weight[good] = learn_weight(data, fits)[fits.converged]
        return _estimate(fits, due, signals, request.wanted, run.lanes)

    def _problem(self, signals: Signals, lanes: Array) -> Data:
        return problem(
            signals,
            lanes,
            domed=self.domed,
            recruitment_sd=self.recruitment_sd,
            catchability_sd=self.catchability_sd,
        )

    def _first_fits(self, signals: Signals, due: Array) -> Fits:
        if signals.last_year > 0:
            return first_fit(self._problem(signals, due))
        # No rule has touched these data, so one fit for each replicate serves them all.
        replicates = len(self.run.replicates)
        settings = (self.domed, self.recruitment_sd, self.catchability_sd)
        shared = self.run.once(
            ("first catch-at-age fit", signals.last_year, settings),
            lambda: first_fit(self._problem(signals, np.arange(replicates))),
        )
        return Fits._make(values[due % replicates] for values in shared)


def _estimate(
    fits: Fits, due: Array, signals: Signals, wanted: Collection[str], lanes: int
) -> Estimate:
    def lane_last(values: Array) -> Array:
        """A lane without a new fit gets ones, which the loop does not use."""
        spread = np.ones((*values.shape[1:], lanes))
        spread[..., due[fits.converged]] = np.moveaxis(values[fits.converged], 0, -1)
        return spread

    known: KnownBiology = signals.latest("known_biology")
    numbers, fishing, selectivity = map(lane_last, (fits.numbers, fits.fishing, fits.selectivity))
    f, at_age = known.as_fitted(selectivity / selectivity.max(axis=0), fishing[-1].max(axis=0))
    stock = StockState(
        numbers=numbers[-1],
        at_age=at_age,
        f=f,
        mean_recruitment=np.asarray(sum(numbers[:, 0]) / len(numbers)),
    )
    values = {"estimated_recruits": numbers[:, 0]}
    if "estimated_spawning_biomass" in wanted:
        z = mortality_by_year(signals) + fishing
        spawners = numbers * np.exp(-known.at_age.spawning_time * z)
        values["estimated_spawning_biomass"] = _over_ages(spawners * signals["known_fecundity"])
    if "estimated_biomass" in wanted or "estimated_next_biomass" in wanted:
        values["estimated_biomass"] = biomass = _over_ages(numbers * signals["known_stock_weight"])
        values["estimated_next_biomass"] = np.vstack([biomass[1:], stock.next_year().biomass])
    if "estimated_biomass_age_1_plus" in wanted:
        biomass_at_age = numbers * signals["known_stock_weight"]
        values["estimated_biomass_age_1_plus"] = _over_ages(
            biomass_at_age[:, known.first_age < 1 :]
        )
    failed, points = np.zeros(lanes, bool), None
    failed[due] = ~fits.converged
    if "estimated_reference_points" in wanted:
        points = _reference_points(stock, known.sampling)
        if known.sampling.f_proxy is None:
            failed[due] |= points.f_msy[due] >= HIGHEST_F  # No F reaches the SPR target.
    return Estimate(stock=stock, reference_points=points, values=values, failed=failed)


def _over_ages(values: Array) -> Array:
    """Adding age by age rounds alike in every lane, however many lanes there are."""
    return np.asarray(sum(values.swapaxes(0, 1)))


def _reference_points(stock: StockState, sampling: Sampling) -> ReferencePoints:
    recruits = stock.mean_recruitment
    if sampling.f_proxy is not None:
        f_msy = np.full(len(recruits), sampling.f_proxy)
    elif sampling.spr_target is not None:
        f_msy = biology.f_at_spr(stock.at_age, sampling.spr_target)
    else:
        raise ValueError("the model's `Sampling` needs an spr_target or an f_proxy for F_MSY")
    fished, unfished = (biology.per_recruit(stock.at_age, f) for f in (f_msy, 0.0))
    return ReferencePoints(
        f_msy=f_msy,
        ssb_msy=recruits * fished.spawning_biomass,
        msy=recruits * fished.catch,
        ssb_unfished=recruits * unfished.spawning_biomass,
        recruits_unfished=recruits,
    )
