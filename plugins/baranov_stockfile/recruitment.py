"""Fitting a stock-recruitment curve to an assessed history."""

from typing import NamedTuple

import numpy as np

from baranov import Array, biology

CURVES = {"beverton-holt": biology.BevertonHolt, "ricker": biology.Ricker}
LOWEST_STEEPNESS = 0.21
HIGHEST_STEEPNESS = {"beverton-holt": 1.0, "ricker": 5.0}
_CHI_SQUARED_95 = 3.841
_MOST_RECRUITS = 1000.0
"""Unfished recruitment is sought up to this many times the largest year class."""


def curve(
    kind: str, steepness: float, recruits_unfished: float, spawners_per_recruit: float
) -> biology.Recruitment:
    return CURVES[kind](
        steepness=steepness,
        recruits_unfished=recruits_unfished,
        ssb_unfished=recruits_unfished * spawners_per_recruit,
    )


class Fit(NamedTuple):
    steepness: float
    recruits_unfished: float
    sd: float
    residuals: Array
    """log(R / curve). They centre on -sd^2 / 2, since the curve is the mean."""
    deviance: float

    @property
    def autocorrelation(self) -> float:
        centred = self.residuals - self.residuals.mean()
        if self.sd < 1e-3 or not centred.any():
            return 0.0
        return float(np.clip(centred[1:] @ centred[:-1] / (centred @ centred), -0.95, 0.95))

    @property
    def limit(self) -> float:
        """The deviance that bounds 95% intervals about this fit.

        Autocorrelated residuals count as (1 - rho) / (1 + rho) as many independent ones.
        """
        rho = max(self.autocorrelation, 0.0)
        return self.deviance + _CHI_SQUARED_95 * (1 + rho) / (1 - rho)


class Profile(NamedTuple):
    """The best fit, and the 95% interval of steepness."""

    best: Fit
    low: float
    high: float
    bounded: bool
    """Whether the interval stops short of both limits of steepness."""


class Pairs(NamedTuple):
    """Recruits in year order, the spawners that gave them, and the curve to fit.

    log R = log curve(S) - sd^2 / 2 + e, with e normal; fitted by maximum likelihood.
    """

    spawners: Array
    recruits: Array
    kind: str
    spawners_per_recruit: float
    """Unfished, with recent biology. Steepness is relative to this."""

    def given(self, steepness: float, size: float) -> Fit:
        """How the data lie about the curve with this steepness and these unfished recruits."""
        shape = curve(self.kind, steepness, size, self.spawners_per_recruit)
        residuals = np.log(self.recruits) - np.log(shape.expected(self.spawners) + 1e-200)
        square = float(np.mean(residuals**2)) + 1e-12
        variance = 2 * square / (np.sqrt(1 + square) + 1)
        each = np.log(variance) + square / variance + residuals.mean() + variance / 4
        return Fit(
            steepness, size, float(np.sqrt(variance)), residuals, float(len(residuals) * each)
        )

    def at(self, steepness: float) -> Fit:
        """The best fit with this steepness."""
        from scipy.optimize import minimize_scalar

        bounds = np.log(self.recruits.min() / 100), np.log(self.recruits.max() * _MOST_RECRUITS)
        best = minimize_scalar(
            lambda size: self.given(steepness, np.exp(size)).deviance,
            bounds=bounds,
            options={"xatol": 1e-8},
        )
        return self.given(steepness, float(np.exp(best.x)))

    def restrained(self, fit: Fit, prior: float) -> Fit:
        """`fit`, unless the data put no ceiling on its size: then the size nearest to `prior`."""
        from scipy.optimize import brentq

        def excess(size: float) -> float:
            return self.given(fit.steepness, size).deviance - fit.limit

        if fit.recruits_unfished <= prior or excess(self.recruits.max() * _MOST_RECRUITS) > 0:
            return fit
        size = brentq(excess, prior, fit.recruits_unfished) if excess(prior) > 0 else prior
        return self.given(fit.steepness, float(size))

    def profile(self) -> Profile:
        """Profile the likelihood over steepness."""
        from scipy.optimize import brentq, minimize_scalar

        grid = np.geomspace(LOWEST_STEEPNESS, HIGHEST_STEEPNESS[self.kind], 25)
        fits = [self.at(float(steepness)) for steepness in grid]
        nearest = int(np.argmin([fit.deviance for fit in fits]))
        around = grid[max(nearest - 1, 0)], grid[min(nearest + 1, len(grid) - 1)]
        refined = self.at(float(minimize_scalar(lambda h: self.at(h).deviance, bounds=around).x))
        best = min(fits[nearest], refined, key=lambda fit: fit.deviance)
        limit = best.limit
        inside = [fit.steepness for fit in (*fits, best) if fit.deviance < limit]

        def edge(last: float, beyond: Array) -> float:
            if not len(beyond):
                return last
            return float(brentq(lambda h: self.at(h).deviance - limit, last, beyond[0], xtol=1e-4))

        low = edge(min(inside), grid[grid < min(inside)][::-1])
        high = edge(max(inside), grid[grid > max(inside)])
        return Profile(best, low, high, bool(grid[0] < low and high < grid[-1]))
