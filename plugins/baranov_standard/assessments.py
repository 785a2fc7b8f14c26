"""Shortcut assessments, which read the truth instead of fitting a model to data."""

from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import Assessment, Assessor, Estimate, Request, Run, number

_SERIES = ("spawning_biomass", "biomass", "biomass_age_1_plus", "next_biomass", "recruits")
_SOURCES = {
    "estimated_stock": "true_stock",
    "estimated_reference_points": "true_reference_points",
    "estimated_e_msy": "e_msy",
    **{f"estimated_{name}": name for name in _SERIES},
}


@attrs.frozen
class Perfect(Assessment):
    """The true stock and reference points, with no error."""

    name: ClassVar[str] = "perfect"
    reads_truth: ClassVar[bool] = True
    knows_changes: ClassVar[bool] = True
    takes_arrays: ClassVar[bool] = True
    cost: ClassVar[float] = 1.0

    @property
    def provides(self) -> Sequence[str]:
        return tuple(_SOURCES)

    def in_words(self) -> Sequence[str]:
        return ["Managers know the stock and its reference points without error."]

    def needs_for(self, signal: str) -> Sequence[str]:
        return (_SOURCES[signal],)

    @property
    def is_exact(self) -> bool:
        return True

    def start(self, run: Run) -> Assessor:
        def assess(request: Request) -> Estimate:
            data, sources = request.data, {name: _SOURCES[name] for name in request.wanted}
            truth: dict[str, Any] = {
                name: data[s] if s in _SERIES else data.latest(s) for name, s in sources.items()
            }
            return Estimate(
                stock=truth.pop("estimated_stock", None),
                reference_points=truth.pop("estimated_reference_points", None),
                values=truth,
            )

        return assess


@attrs.frozen
class LognormalError(Perfect):
    """The true numbers at age, times a bias and one autocorrelated error for all ages.

    estimated N = true N x (1 + bias) x exp(e - variance / 2), with e a stationary AR(1) series.
    The estimated F is the one that takes the real catch from those numbers.
    Of a model's `changes` it knows only those marked `known`, and otherwise keeps the old biology
    and reference points. Estimated series, such as past recruits, are scaled by the latest factor.

    With `reference_point_cv`, F_MSY and SSB_MSY each get an independent lognormal error with mean
    1, new every year, MSY gets their product, and E_MSY gets F_MSY's.
    """

    name: ClassVar[str] = "lognormal-error"
    knows_changes: ClassVar[bool] = False
    takes_arrays: ClassVar[bool] = True
    cost: ClassVar[float] = 5.0

    bias: float = number(0.0, gt=-1, le=100, help="Mean relative error; 0.6 is 60% too high")
    variance: float = number(0.05, ge=0, le=10, help="Variance of the log error")
    autocorrelation: float = number(0.7, ge=-1, le=1, help="Year-to-year correlation of the error")
    reference_point_cv: float = number(
        0.0, ge=0, le=10, help="CV of the errors in F_MSY and SSB_MSY; at 0 they are the true ones"
    )

    @property
    def is_exact(self) -> bool:
        return not any(map(np.any, (self.bias, self.variance, self.reference_point_cv)))

    def in_words(self) -> Sequence[str]:
        said = ["No assessment is fitted: managers see the true stock."]
        if self.variance:
            said = [
                "No assessment is fitted: managers see the true stock with an error (CV) of "
                f"{np.sqrt(np.expm1(self.variance)):.0%}, whose correlation from year to year is "
                f"{self.autocorrelation:g}."
            ]
        if self.bias:
            side = "high" if self.bias > 0 else "low"
            said.append(f"On average the estimates are {100 * abs(self.bias):g}% too {side}.")
        if cv := self.reference_point_cv:
            said.append(f"F_MSY and SSB_MSY are each known with an error (CV) of {100 * cv:g}%.")
        return said

    def start(self, run: Run) -> Assessor:
        truth = super().start(run)
        lognormal = partial(run.lognormal, since=-self.data_lag)
        error = lognormal("assessment error", np.sqrt(self.variance), self.autocorrelation)
        point_sd = np.sqrt(np.log1p(self.reference_point_cv**2))
        points_err = bool(np.any(point_sd))

        def assess(request: Request) -> Estimate:
            year, true = request.data.last_year, truth(request)
            factor, stock, points = run.spread((1 + self.bias) * error[year]), None, None
            on_f = run.spread(lognormal("F_MSY error", point_sd)[year]) if points_err else 1.0
            if "estimated_stock" in request.wanted:
                stock = true.stock.as_estimated(factor)
            if "estimated_reference_points" in request.wanted:
                points = true.reference_points
                if points_err:
                    on_ssb = run.spread(lognormal("SSB_MSY error", point_sd)[year])
                    points = attrs.evolve(
                        points,
                        f_msy=points.f_msy * on_f,
                        ssb_msy=points.ssb_msy * on_ssb,
                        msy=points.msy * on_f * on_ssb,
                    )
            values = {
                name: value * (on_f if name == "estimated_e_msy" else factor)
                for name, value in true.values.items()
            }
            return Estimate(stock=stock, reference_points=points, values=values)

        return assess
