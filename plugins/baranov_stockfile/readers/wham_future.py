"""What a WHAM fit says of recruitment, reference points and its own uncertainty."""

from typing import Any

import numpy as np

from baranov import Array
from baranov.formats import AssessedStock, StatedCurve, StatedPoints, StatedUncertainty
from baranov_stockfile.readers import tmb
from baranov_stockfile.readers.wham_layout import Layout

_ABOUT_A_MEAN, _CURVES = 2, {3: "beverton-holt", 4: "ricker"}
USUAL_CORRELATION = 0.5
"""Between the errors in the last numbers of two ages, where the file does not show it."""


def averaged_years(layout: Layout) -> Array:
    """The places of the years whose means the reference points use."""
    data = layout.data
    if padded := data["avg_years_ind_static_sel"]:
        count, *years = padded.numbers().ravel(order="F")
        found = np.array(years[: int(count)])
    else:
        found = (data["avg_years_ind_static"] or data["avg_years_ind"]).numbers().ravel()
    found = found[(found >= 0) & (found < layout.years)]
    return found.astype(int) if len(found) else np.arange(layout.years)[-5:]


def process_sds(layout: Layout) -> Array:
    """Of recruits and then of survivors, as far as they are random effects."""
    sds = np.exp(layout.fit["parList"]["log_NAA_sigma"].numbers())
    if not layout.is_new:
        return sds[: int(layout.setting("n_NAA_sigma", 0))]
    if sds.ndim != 3:
        return np.empty(0)
    by_age = sds[layout.place, int(layout.setting("spawn_regions", 1)) - 1]
    return np.asarray(by_age[: (0, 1, None)[int(layout.setting("NAA_re_model", 0))]])


def recruitment(layout: Layout, made: AssessedStock) -> dict[str, Any]:
    """The curve and the variation about it, by Stated's names.

    Without a curve, recruits vary about the mean that the file's reference points use.
    """
    assert made.numbers is not None
    rep, model = layout.fit["rep"], int(layout.setting("recruit_model", 0))
    recruits = made.numbers[:, 0]
    if model in _CURVES and rep["log_SR_a"] and rep["log_SR_b"]:
        logs = (layout.series(rep[f"log_SR_{x}"].numbers()) for x in "ab")
        a, b = (float(np.exp(each[averaged_years(layout)]).mean()) for each in logs)
        curve = StatedCurve(kind=_CURVES[model], a=a, b=b)
        corrected = layout.setting("bias_correct_pe", 0) == 1
        expected = layout.by_region("pred_NAA").sum(axis=0)[:, 0]
        deviations = np.log(recruits / expected)[1:]
    else:
        years = layout.data["XSPR_R_avg_yrs"].numbers().ravel().astype(int)
        years = years[(years >= 0) & (years < len(recruits))]
        years = years if len(years) else np.arange(len(recruits))
        mean = _recruits_behind_points(layout) or float(recruits[years].mean())
        curve, corrected = StatedCurve(kind="mean", recruits=mean), True
        deviations = np.log(recruits[years if len(years) > 5 else slice(None)])
    sds, rho = process_sds(layout), 0.0
    correlated = layout.fit["parList"]["trans_NAA_rho"].numbers().any()
    if len(sds) and not correlated and (model == _ABOUT_A_MEAN or model in _CURVES):
        sd = float(sds[0])
    else:
        # Versions differ in how they store correlations, so the deviations themselves are used.
        deviations = deviations - deviations.mean()
        sd = float(deviations.std(ddof=1))
        rho = float(deviations[1:] @ deviations[:-1] / max(deviations @ deviations, 1e-300))
    return {
        "curve": curve,
        "bias_correction": corrected,
        "recruitment_sd": sd,
        "recruitment_autocorrelation": rho,
    }


def _static(layout: Layout, name: str, place: int = 0) -> float | None:
    values = np.exp(layout.fit["rep"][f"log_{name}_static"].numbers().ravel(order="F"))
    return float(values[place]) if len(values) and 0 < values[place] < np.inf else None


def _recruits_behind_points(layout: Layout) -> float | None:
    biomass, per_recruit = (_static(layout, f"{x}_FXSPR") for x in ("SSB", "SPR"))
    return biomass / per_recruit if layout.is_alone and biomass and per_recruit else None


def points(layout: Layout, made: AssessedStock, has_curve: bool) -> StatedPoints | None:
    """Those of MSY if it has a curve, and otherwise its proxy's. Several stocks share one F."""
    target = None if has_curve else layout.setting("percentSPR", 40) / 100
    names = ("FMSY", "SSB_MSY", "MSY") if has_curve else ("FXSPR", "SSB_FXSPR", "Y_FXSPR")
    f, biomass, catch = (
        _static(layout, names[0]),
        _static(layout, names[1]),
        _static(layout, names[2], -1),
    )
    if not (layout.is_alone and f and biomass and catch):
        return None if has_curve else StatedPoints(spr_target=target)
    # WHAM's F is that of one chosen age, which need not be the most fished.
    mean = made.fishing_mortality[averaged_years(layout)].mean(axis=0)
    chosen = int(layout.setting("which_F_age_static", mean.argmax() + 1)) - 1
    unweighed = not made.catch_weight[averaged_years(layout)].all()
    return StatedPoints(
        spr_target=target,
        f_msy=float(f * mean.max() / mean[chosen]),
        ssb_msy=biomass,
        msy=catch,
        causes=("WHAM's means include weights of 0, which we fill in",) if unweighed else (),
    )


def uncertainty(layout: Layout, made: AssessedStock) -> StatedUncertainty | None:
    """The best that the fit has: its covariance, its sds at age, or its sd of spawning biomass."""
    assert made.numbers is not None
    fit, year, ages = layout.fit, int(made.years[-1]), len(made.ages)
    of_spawners = tmb.reported(fit, "log_SSB", "sd")
    shape = tmb.required(fit, "rep$SSB").shape
    if len(of_spawners) == np.prod(shape):
        of_spawners = layout.series(of_spawners.reshape(shape, order="F"))[: layout.years]
    overall = tmb.of_last_spawners(of_spawners, "WHAM", year)
    shape, covariance = tmb.required(fit, "rep$NAA").shape, fit["sdrep"]["cov"].numbers()
    cells = np.flatnonzero(np.array(fit["sdrep"]["value"].slot("names").texts()) == "log_NAA_rep")
    last = layout.by_region("NAA")[:, -1]
    shares = last / np.maximum(last.sum(axis=0), 1e-300)
    if len(cells) == np.prod(shape) and covariance.ndim == 2:
        cells = layout.own(cells.reshape(shape, order="F"))[..., layout.years - 1, :].ravel()
        there = shares.ravel() > 0
        slopes = np.hstack([np.diag(region) for region in shares])[:, there]
        block = slopes @ covariance[np.ix_(cells[there], cells[there])] @ slopes.T
        if np.isfinite(block).all() and 0 < block.max() < tmb.MOST_LOG_SD**2:
            source = f"WHAM's covariance of numbers at age in {year}"
            return StatedUncertainty(source=source, covariance=block)
    variances = tmb.reported(fit, "log_NAA", "diag.cov.random", "par.random")
    if not layout.is_alone or len(variances) != (layout.years - 1) * ages:
        return overall
    sds = np.sqrt(variances.reshape(-1, ages, order="F")[-1])
    if not (sds < tmb.MOST_LOG_SD).all():
        return overall
    rho, whose = USUAL_CORRELATION, "which is our assumption"
    if overall is not None:
        spawners = (made.numbers * made.maturity * made.spawning_weight)[-1]
        parts = sds * spawners / spawners.sum()
        needed = (of_spawners[-1] ** 2 - parts @ parts) / (parts.sum() ** 2 - parts @ parts)
        if not 0 <= needed <= 1:
            return overall
        rho, whose = float(needed), "which gives its sd of spawning biomass"
    return StatedUncertainty(
        source=f"WHAM's sds of numbers at age in {year}, with a correlation of {rho:.2f}, {whose}",
        covariance=np.outer(sds, sds) * np.where(np.eye(ages), 1, rho),
    )
