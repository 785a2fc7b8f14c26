"""The named metrics of a stock and its fishery."""

from typing import Any

from baranov import Preset


def _metric(name: str, summary: str, of: str, signal: str, **parameters: Any) -> Preset:
    if of.startswith("share"):
        parameters = {"unit": "share of years", "better": "lower"} | parameters
    summary += " (median year)" * (of == "median")
    parameters = {"signal": signal, "better": "higher"} | parameters
    return Preset(kind="metric", name=name, of=of, summary=summary, parameters=parameters)


def _ssb(name: str, summary: str, **parameters: Any) -> Preset:
    return _metric(name, summary, "median", "spawning_biomass", **parameters)


def _ssb_below(name: str, summary: str, share: float, over: str) -> Preset:
    return _metric(name, summary, "share_below", "spawning_biomass", over=over, threshold=share)


def _variation(name: str, summary: str, signal: str) -> Preset:
    return _metric(name, summary, "iav", signal, unit="fraction of the mean", better="lower")


PRESETS = [
    _ssb("ssb", "Spawning biomass", unit="t"),
    _ssb("ssb_over_unfished", "Spawning biomass over unfished", over="ssb_unfished", unit="ratio"),
    _ssb("ssb_over_msy", "Spawning biomass over SSB_MSY", over="ssb_msy", unit="ratio"),
    _metric("yield", "Yield", "median", "catch", unit="t"),
    _metric("yield_over_msy", "Yield over MSY", "median", "catch", over="msy", unit="ratio"),
    _metric("mean_yield", "Yield (mean of the years)", "mean", "catch", unit="t"),
    _variation("yield_iav", "Year-to-year variation in yield", "catch"),
    _metric(
        "f_over_msy", "F over F_MSY", "median", "f", over="f_msy", unit="ratio", better="neither"
    ),
    _metric("natural_deaths", "Biomass that dies naturally", "median", "natural_deaths", unit="t"),
    _metric(
        "recruit_share",
        "Recruits as a share of all fish",
        "median",
        "recruit_share",
        unit="share",
        better="neither",
    ),
    _ssb_below("p_below_ssb_msy", "Years below SSB_MSY", 1.0, "ssb_msy"),
    _ssb_below("p_overfished", "Years overfished (below half of SSB_MSY)", 0.5, "ssb_msy"),
    _ssb_below("p_below_30pct_unfished", "Years below 30% of unfished SSB", 0.3, "ssb_unfished"),
    _ssb_below("p_below_75pct_unfished", "Years below 75% of unfished SSB", 0.75, "ssb_unfished"),
    _metric(
        "p_overfishing",
        "Years of overfishing (F above F_MSY)",
        "share_above",
        "f",
        over="f_msy",
        threshold=1,
    ),
    _metric("p_closed", "Years with the fishery closed", "share_below", "quota", threshold=1e-300),
    _metric(
        "p_shortfall", "Years with the quota out of reach", "share_above", "shortfall", threshold=0
    ),
    _metric(
        "assessment_bias",
        "Mean relative error of estimated spawning biomass",
        "mean",
        "assessment_ratio",
        offset=-1,
        unit="fraction",
        better="neither",
    ),
    _metric(
        "p_fit_failed",
        "Assessments that failed",
        "mean",
        "fit_failed",
        unit="share of assessments",
        better="lower",
    ),
    _metric("predator_abundance", "Predator numbers", "median", "predator_abundance"),
    _metric("predator_recruitment", "Predator recruits", "median", "predator_recruitment"),
    _metric("predator_biomass", "Predator biomass", "median", "predator_biomass", unit="t"),
    _metric(
        "predation_deaths",
        "Biomass that predators eat",
        "median",
        "predation_deaths",
        unit="t",
        better="neither",
    ),
    _metric(
        "unprofitable_quota",
        "Quota left for lack of profit (mean of the years)",
        "mean",
        "unprofitable_quota",
        unit="t",
        better="lower",
    ),
    _metric(
        "p_unprofitable",
        "Years with quota left for lack of profit",
        "share_above",
        "unprofitable_quota",
        threshold=0,
    ),
    _metric("gross_revenue", "Gross revenue", "median", "gross_revenue", unit="dollars"),
    _metric("net_revenue", "Net revenue", "median", "net_revenue", unit="dollars"),
    _variation("net_revenue_iav", "Year-to-year variation in net revenue", "net_revenue"),
    _metric(
        "net_revenue_stationary",
        "Net revenue is stationary",
        "stationary",
        "net_revenue",
        unit="share of replicates",
    ),
]
