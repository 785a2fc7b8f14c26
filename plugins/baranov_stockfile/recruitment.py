"""Fitting a stock-recruitment curve to an assessed history."""

from typing import Any, NamedTuple

import numpy as np

from baranov import Array, PerLane, biology
from baranov_stockfile.searches import lowest_point, zero

CURVES = {"beverton-holt": biology.BevertonHolt, "ricker": biology.Ricker}
"""Those that have a steepness."""
HOCKEY_STICK = "hockey-stick"
LOWEST_STEEPNESS = 0.21
HIGHEST_STEEPNESS = {"beverton-holt": 1.0, "ricker": 5.0}
_CHI_SQUARED_95 = 3.841
_MOST_RECRUITS = 1000.0
"""Unfished recruitment is sought up to this many times the largest year class."""


def curve(
    kind: str, shape: PerLane, recruits_unfished: PerLane, spawners_per_recruit: PerLane
) -> biology.Recruitment:
    """`shape` is the steepness, or a hockey stick's breakpoint."""
    if kind == HOCKEY_STICK:
        return biology.HockeyStick(recruits_unfished=recruits_unfished, breakpoint=shape)
    return CURVES[kind](
        steepness=shape,
        recruits_unfished=recruits_unfished,
        ssb_unfished=recruits_unfished * spawners_per_recruit,
    )


def steepness_and_size(a: PerLane, b: PerLane, spawners_per_recruit: PerLane) -> tuple[Any, Any]:
    """The steepness and unfished recruits of R = a S / (b + S)."""
    unfished = a * spawners_per_recruit - b
    if np.any(unfished <= 0):
        raise ValueError(
            "with R = a S / (b + S) the stock dies out even with no fishing. Check that "
            "beverton_holt_a is in thousands of fish, beverton_holt_b in tonnes and weights in kg"
        )
    return np.minimum((b + unfished) / (5 * b + unfished), 1.0), unfished / spawners_per_recruit


class Fit(NamedTuple):
    """Each value is a number or, for curves that were drawn, an array over replicates."""

    shape: Any
    recruits_unfished: Any
    sd: Any
    residuals: Array
    """log(R / curve), with years last. They centre on -sd^2 / 2 if the curve is the mean."""
    deviance: Any

    @property
    def autocorrelation(self) -> Any:
        centred = self.residuals - self.residuals.mean(axis=-1, keepdims=True)
        lagged = (centred[..., 1:] * centred[..., :-1]).sum(axis=-1)
        rho = lagged / (np.square(centred).sum(axis=-1) + 1e-300)
        return np.clip(rho, -0.95, 0.95) * (self.sd >= 1e-3)

    @property
    def limit(self) -> Any:
        """The deviance that bounds 95% intervals about this fit.

        Autocorrelated residuals count as (1 - rho) / (1 + rho) as many independent ones.
        """
        rho = np.maximum(self.autocorrelation, 0.0)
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
    spawners_per_recruit: PerLane
    """Unfished, with recent biology. Steepness is relative to this."""
    bias_correction: bool = True
    """If not, the curve is the median, and the term in sd^2 is left out."""

    def given(self, shape: PerLane, size: PerLane) -> Fit:
        """How the data lie about the curve with this shape and these unfished recruits."""
        expected = curve(self.kind, shape, size, self.spawners_per_recruit).expected
        # With years last, a replicate's sums do not depend on how many others there are.
        on_curve = np.ascontiguousarray(expected(self.spawners[:, None]).T)
        residuals = np.log(self.recruits) - np.log(on_curve + 1e-200)
        if not (np.ndim(shape) or np.ndim(size)):
            residuals = residuals[0]
        square = np.mean(residuals**2, axis=-1) + 1e-12
        if self.bias_correction:
            variance = 2 * square / (np.sqrt(1 + square) + 1)
            each = np.log(variance) + square / variance + residuals.mean(axis=-1) + variance / 4
        else:
            variance, each = square, np.log(square) + 1
        return Fit(shape, size, np.sqrt(variance), residuals, len(self.recruits) * each)

    def at(self, shape: PerLane) -> Fit:
        """The best fit with this shape. An array of shapes is solved together."""
        if self.kind == HOCKEY_STICK:
            logs = self.given(shape, 1.0).residuals
            raised = logs.mean(axis=-1) + self.bias_correction * logs.var(axis=-1) / 2
            return self.given(shape, np.exp(raised))

        def deviance(log_size: Any) -> Any:
            return self.given(shape, np.exp(log_size)).deviance

        bounds = np.log(self.recruits.min() / 100), np.log(self.recruits.max() * _MOST_RECRUITS)
        if np.ndim(shape):
            best = biology.crossing(lambda x: deviance(x + 1e-4) - deviance(x - 1e-4), *bounds, 22)
            return self.given(shape, np.exp(best))
        return self.given(shape, float(np.exp(lowest_point(deviance, *bounds, 1e-8))))

    def restrained(self, fit: Fit, prior: float) -> Fit:
        """`fit`, unless the data put no ceiling on its size: then the size nearest to `prior`."""
        limit, best = fit.limit, fit.recruits_unfished

        def room(size: PerLane) -> Any:
            return limit - self.given(fit.shape, size).deviance

        unbounded = (best > prior) & (room(self.recruits.max() * _MOST_RECRUITS) >= 0)
        if not np.any(unbounded):
            return fit
        size = np.where(unbounded, biology.crossing(room, prior, best, 36), best)
        return self.given(fit.shape, size if np.ndim(best) else size.item())

    def best_breakpoint(self) -> float:
        """Of a hockey stick, within the range of the spawners.

        Between two neighbouring spawning biomasses, the lower ones fit the slope and the higher
        ones the level, so the best is where those two lines meet or else at an end.
        """
        order = np.argsort(self.spawners)
        spawners, logs = self.spawners[order], np.log(self.recruits[order])
        meeting = [
            np.exp(logs[k:].mean() - np.mean(logs[:k] - np.log(spawners[:k])))
            for k in range(1, len(logs))
        ]
        trials = np.append(spawners[0], np.clip(meeting, spawners[:-1], spawners[1:]))
        return float(trials[np.argmin(self.at(trials).deviance)])

    def profile(self) -> Profile:
        """Profile the likelihood over steepness."""
        grid = np.geomspace(LOWEST_STEEPNESS, HIGHEST_STEEPNESS[self.kind], 25)
        fits = [self.at(float(steepness)) for steepness in grid]
        nearest = int(np.argmin([fit.deviance for fit in fits]))
        around = grid[max(nearest - 1, 0)], grid[min(nearest + 1, len(grid) - 1)]
        refined = self.at(lowest_point(lambda h: self.at(h).deviance, *around, 1e-5))
        best = min(fits[nearest], refined, key=lambda fit: fit.deviance)
        limit = best.limit
        inside = [fit.shape for fit in (*fits, best) if fit.deviance < limit]

        def edge(last: float, beyond: Array) -> float:
            if not len(beyond):
                return last
            return zero(lambda h: self.at(h).deviance - limit, last, beyond[0], 1e-4)

        low = edge(min(inside), grid[grid < min(inside)][::-1])
        high = edge(max(inside), grid[grid > max(inside)])
        return Profile(best, low, high, bool(grid[0] < low and high < grid[-1]))
