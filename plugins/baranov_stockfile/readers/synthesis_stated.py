"""What a Stock Synthesis report says of its recruitment, its benchmarks and its forecast."""

import math
from collections import defaultdict

import attrs
import numpy as np

from baranov import Array
from baranov.formats import Stated, StatedCurve, StatedForecast, StatedPoints
from baranov_stockfile.own_curve import FLAT, recruitment_of
from baranov_stockfile.readers.synthesis_report import Report, Row
from baranov_stockfile.readers.synthesis_seasons import fishing_fleets, time_series
from baranov_stockfile.searches import zero

_FUNCTION = r"(?:SPAWN_RECRUIT.*Function: *(\d+)|(\d+) +# SR_Function)"
_LEAST_REGIME = 0.02
_SMALL_GRADIENT = 0.01


def _recruits(report: Report, era: str) -> list[Row]:
    if not report.has("SPAWN_RECRUIT", "pred_recr"):
        return []
    rows = report.table("SPAWN_RECRUIT", "pred_recr", ragged=True)
    return [row for row in rows if row.cells.get("era", "").startswith(era)]


def _first_curve(report: Report) -> StatedCurve | None:
    """The curve of the first year. SR_Function numbers its form, as the user manual lists."""
    found = report.search(_FUNCTION)
    size, unfished = report.value("Recr_Virgin"), report.value("S[SP]B_Virgin")
    _, shape, third, *_ = (*report.parameters(r"SR_\S+"), None, None, None)
    if found is None or not size or not unfished or shape is None or third is None:
        return None
    curve = StatedCurve(kind="mean", recruits=size, ssb_unfished=unfished)
    match int(found[1] or found[2]):
        case 2:
            return attrs.evolve(
                curve, kind="ricker", steepness=0.2 * math.exp(0.8 * min(shape, 50))
            )
        case 3 | 6:
            return attrs.evolve(curve, kind="beverton-holt", steepness=shape)
        case 4:
            return curve
        case 5:
            return attrs.evolve(curve, kind="hockey-stick", breakpoint=shape * unfished)
        case 7:
            return attrs.evolve(curve, kind="survival", a=shape, power=third)
        case 8 if 0 < third < 100:  # Its parameter runs from 0.2 to 1 over the possible steepness.
            steepness = 0.2 + (shape - 0.2) / 0.8 * (0.2 ** (1 - third) - 0.2)
            return attrs.evolve(curve, kind="shepherd", steepness=steepness, power=third)
        case 9:
            return attrs.evolve(curve, kind="ricker-power", steepness=shape, power=third)
        case 10:
            steepness = report.parameter("SR_BH_steep_derived") or shape
            return attrs.evolve(curve, kind="beverton-holt", steepness=steepness)
    return None


def _curve(report: Report) -> StatedCurve | None:
    """The curve as the forecast ends, after any links, blocks and regime."""
    if (curve := _first_curve(report)) is None or not (curve.recruits and curve.ssb_unfished):
        return None
    per_recruit, ahead = curve.ssb_unfished / curve.recruits, _recruits(report, "Fore")
    if (first := recruitment_of(curve, per_recruit)) is None:
        return curve
    if not ahead:
        return attrs.evolve(curve, regime=math.exp(min(report.parameter("SR_regime") or 0, 50)))
    spawners, expected = ahead[-1].number("SpawnBio", 0), ahead[-1].number("exp_recr", 0)
    if min(spawners, expected) <= 0:
        return curve

    def miss(scale: float) -> float:
        """A link or block on R0 scales S0 with it."""
        return float(scale * first.expected(np.array([spawners / scale]))[0] / expected - 1)

    if abs(miss(1.0)) > _LEAST_REGIME and miss(0.01) * miss(100.0) < 0:
        scale = zero(miss, 0.01, 100.0, 2e-12)
        curve = attrs.evolve(
            curve,
            recruits=curve.recruits * scale,
            ssb_unfished=curve.ssb_unfished * scale,
            breakpoint=curve.breakpoint and curve.breakpoint * scale,
        )
    # A forecast may instead hold its recruits at a recent mean, which is no change in the curve.
    rows = ahead if len(ahead) > 1 else [*_recruits(report, "Main")[-1:], *ahead]
    regimes = [row.number("with_regime", 0) / (row.number("exp_recr", 0) or 1) for row in rows[-3:]]
    lasting = regimes[-1] > 0 and np.ptp(regimes) < 1e-4 and abs(regimes[-1] - 1) > _LEAST_REGIME
    return attrs.evolve(curve, regime=regimes[-1]) if lasting else curve


def _points(report: Report, curve: StatedCurve | None, causes: list[str]) -> StatedPoints:
    virgin, unfished = report.value("S[SP]B_Virgin"), report.value("SSB_[Uu]nfished")
    ssb, spr = report.value("SSB_MSY"), report.value("SPR_MSY")
    if basis := report.search(r"MSY_basis:(.*)"):
        is_proxy = "set_" in basis[1].lower()
    else:
        is_proxy = ssb in (report.value("SSB_SPR(?:tgt)?"), report.value("SSB_Btgt"))
    size = report.value("Recr_[Uu]nfished")
    if curve and size and curve.recruits and abs(curve.recruits * curve.regime / size - 1) > 0.02:
        causes = [
            f"the file's benchmarks have {size:,.0f} thousand unfished recruits, and its forecast "
            f"{curve.recruits * curve.regime:,.0f}",
            *causes,
        ]
    elif virgin and unfished and abs(unfished / virgin - 1) > 0.02:
        causes = [
            f"its biology changes over the years: the file's benchmarks have "
            f"{unfished / virgin:.2f} times the unfished spawning biomass of its curve",
            *causes,
        ]
    return StatedPoints(
        spr_target=round(spr, 4) if is_proxy and spr and 0.01 < spr < 0.99 else None,
        ssb_msy=ssb,
        msy=report.value("Dead_Catch_MSY|TotYield_MSY"),
        ssb_unfished=unfished or virgin,
        causes=(
            *causes,
            "the file's benchmarks may take their biology, selectivity or mix of fleets from other "
            "years than its forecast does",
        ),
    )


def _forecast(report: Report, with_recruits: bool) -> StatedForecast | None:
    if not (rows := time_series(report, "FORE")):
        return None
    fleets = fishing_fleets(report, rows)
    years: dict[int, Array] = defaultdict(lambda: np.zeros(3))
    for row in rows:
        catch = sum(row.number(f"dead(B):_{fleet}", 0) for fleet in fleets)
        years[row.whole("Yr")] += row.number("SpawnBio", 0), catch, row.number("Recruit_0", 0)
    ssb, catches, recruits = np.maximum(list(years.values()), 0).T
    return StatedForecast(
        spawning_biomass=ssb, catch=catches, recruits=recruits if with_recruits else None
    )


def stated(report: Report, own: Array, lag: int, first_age: int, causes: list[str]) -> Stated:
    """`causes` are the ways in which the stock was simplified, which may move its MSY."""
    main = [row.whole("Yr") + lag for row in _recruits(report, "Main")]
    steepness, curve = report.parameter("SR_BH_(?:flat_)?steep(?:_derived)?"), _curve(report)
    sd, rho = report.parameter("SR_sigmaR"), report.parameter("SR_autocorr") or 0.0
    return Stated(
        spawning_biomass=own,
        recruitment="beverton-holt",
        steepness=steepness if steepness and 0.2 < steepness < FLAT else None,
        recruitment_sd=sd if sd is not None and 0 <= sd <= 3 else None,
        recruitment_autocorrelation=rho if abs(rho) < 1 else None,
        recruitment_years=(min(main), max(main)) if main else None,
        recruits_unfished=report.value("Recr_[Uu]nfished"),
        ssb_unfished=report.value("SSB_[Uu]nfished"),
        curve=curve,
        points=_points(report, curve, causes),
        forecast=_forecast(report, with_recruits=first_age == 0),
    )


def doubts(report: Report) -> list[str]:
    """Signs that the fit is not to be trusted."""
    gradient = report.value("Convergence_Level")
    if gradient is None or gradient <= _SMALL_GRADIENT:
        return []
    return [
        f"The assessment may not have converged: its final gradient is {gradient:.3g}, where "
        "0.0001 is the usual aim. Check that this is the accepted run."
    ]
