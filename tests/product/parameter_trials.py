"""What test_parameters_matter.py cannot guess: a parameter's other value, or the context it needs.

A key is a parameter's name, or "component.parameter" for one component alone.
"""

from pathlib import Path

from tests.support import ROOT

_HERE = Path(__file__).parent
_FLOUNDER = ROOT / "plugins" / "baranov_midatlantic" / "data" / "summer_flounder.csv"
_WITH_HISTORY = {"path": _FLOUNDER, "steepness": 0.8}
_ASSESSED = {"path": ROOT / "tests" / "stockfile" / "first_release" / "Report.sso"}
_RESAMPLED = {"path": _FLOUNDER, "recruitment": "resampled"}
_SMALL_WEB = {name: _HERE / "trials" / f"{name}.csv" for name in ("groups", "diets")}
_FISHED = {"rule": ("constant-f", {})}
_FISHED_BY_QUOTA = {"rule": ("hockey-stick", {})}
_REBUILDING = {"model": ("constant-recruitment", {"start_biomass": 100})}
_POORER = [{"what": "recruitment", "factor": 0.8}]
_DISCARDING = {"name": "a", "retention": 0.5}
_AGAINST_ITSELF = {"signal": "catch", "over": "catch", "threshold": 1.05}
_CATCH_RATE = {"signal": "catch", "over": "spawning_biomass", "threshold": 0.9}
_STRONG_YEARS = {"signal": "catch", "over": "msy", "threshold": 1} | _FISHED
_TWO_INDICES = {"index": ["biomass", "survey"]}
_ZEROS = {"model": ("scup", {"changes": [{"what": "catchability", "factor": 0, "start": 3}]})}

LABELS = {"unit", "better", "prefix", "first_year"}
"""These only name or describe a result."""

NEED_AN_ASSESSMENT = {"start_from", "stock_name", "statement"}
"""These are refused without an assessment's own file. tests/stockfile tries them on such files."""

VALUES = {
    "signal": "spawning_biomass",
    "over": "quota",
    "limits": {"max_quota": 1},
    "policy": [[0, 0.1], [9, 0.2]],
    "path": _FLOUNDER,
    "stock-file.recruitment_years": [1990, 2005],
    "stock-file.recruitment_breakpoint": 60_000,
    "stock-file.start_depletion": 0.5,
    "stock-file.natural_mortality": 0.3,
    "stock-file.bias_correction": False,
    "beverton_holt_a": 90_000,
    "beverton_holt_b": 20_000,
    "draws": {"steepness": {"uniform": [0.5, 0.6]}},
    "herring.changes": _POORER,
    "past_f": [[-9, 1]],
    "collapse_below": 0.9,
    "herring.fleets": [_DISCARDING],
    "surveys": [{"name": "a"}],
    "lengths": {"linf": 20, "k": 0.3},
    "male_factors": {"weight": 0.8},
    "fleets": [{"share": 1, "cost_per_day": 100, "catch_per_day": 50}],
    "landings": "natural_deaths",
    "prey_ages": [1, 2],
    "group": "Squid",
    "groups": _HERE / "trials" / "other_groups.csv",
    "diets": _HERE / "trials" / "other_diets.csv",
    "two-sector.stock": "scup",
    "angler_selectivity": [0, 0, 1, 1, 1, 1, 1, 1],
    "ladder": [{"season": days, "size_limit": 44, "bag_limit": 3} for days in (0, 365)],
    "abc": {"use": "p-star", "cv": 0.2},
    "rec-fishery-score.weights": [0, 0, 1, 0],
    "rec-percent-change.table": [{"change": -0.1}],
    "rec-target-f.table": [{"change": -0.1}],
    "rec-fishery-score.table": [{"bin": 4}],
    "rec-reference-point.table": [{"bin": 7}],
    "rec-biomass-matrix.table": [{"bin": 6}],
    "measures": {"1": 0.1},
    "index": "survey",
    "index_shift": [0, 1],
    **{f"{name}_years": [-3, -2] for name in ("reference", "trigger", "rate")},
    "lc_years": [1, 2],
    "r_prior": 0.2,
    **{f"{sign}_points": [{"points": 0}] for sign in ("status", "f", "recruitment", "rhl")},
}
"""The value to try, where none can be made from the default."""

CONTEXTS = {
    "constant-f.interval": {"assessment": ("lognormal-error", {"reference_point_cv": 0.2})},
    "history_years": {"assessment": ("survey", {}), "rule": ("flowchart", {"long_term": 60})},
    "spr_target": {"assessment": ("catch-at-age", {}), "rule": ("p-star", {"interval": 12})},
    "intermediate_year": {
        "model": ("scup", {}),
        "assessment": ("lognormal-error", {"data_lag": 1}),
    },
    **{f"projected-f.{name}": {"upper": 2} for name in ("lower", "biomass_unit")},
    **{f"ices-msy.{name}": _REBUILDING | {"upper": 2} for name in ("b_lim", "below_b_lim")},
    "sigma_growth": {"interval": 4},
    **{
        f"nefmc-groundfish.{name}": _REBUILDING | {"rebuilding_years": 2}
        for name in ("rebuild_by", "overfished_below", "rebuilding_years", "bycatch")
    },
    "assumed_overage": {"projection": "abc"},
    "prey_weight": {"growth_link": 1.1, "growth_slope": 0.9},
    **{name: {"acts": True} for name in ("predation_share", "prey_ages")},
    "known": {"acts": True, "assessment": ("lognormal-error", {})} | _FISHED_BY_QUOTA,
    "entry_rate": {"acts": True, "capacity": 10_000},
    "prey_threshold": {"recruitment_link": 1.2, "steepness": 0.3},
    **{
        f"{stock}.reference": {"productivity": "poor"}
        for stock in ("summer-flounder", "scup", "butterfish")
    },
    "stock-file.spr_target": {"reference": "spr"},
    "stock-file.recruitment_breakpoint": _RESAMPLED | {"rule": ("constant-f", {"f": 3})},
    **{f"beverton_holt_{x}": {"beverton_holt_a": 60_000, "beverton_holt_b": 9000} for x in "ab"},
    "stock-file.productivity": _ASSESSED,
    "stock-file.sexes": _ASSESSED,
    "stock-file.recent_years": _WITH_HISTORY,
    "stock-file.recruitment_years": _WITH_HISTORY,
    **{f"anchovy.{name}": _FISHED for name in ("catch_sd", "max_f")},
    "anchovy.max_catch": {"rule": ("constant-catch", {})},
    "groups": _SMALL_WEB | {"group": "Sprats"},
    "diets": _SMALL_WEB | {"group": "Sprats"},
    "optimal-f.horizon": _REBUILDING,
    "optimal-f.binned": _REBUILDING,
    "optimal-f.interval": {"model": ("constant-recruitment", {"recruitment": "annual"})},
    **{
        f"two-sector.{name}": {"rule": ("rec-status-quo", {})}
        for name in ("ladder", "compliance_drop")
    },
    "missed_target.target": _REBUILDING | _FISHED,
    "missed_target.year": _REBUILDING | _FISHED | {"target": 0.7},
    "over_year": _AGAINST_ITSELF,
    **{f"{name}.over_year": {"over": "catch"} for name in ("mean", "median", "pooled_median")},
    **{f"prob{n}.{name}": _CATCH_RATE for n in (2, 3) for name in ("signal", "threshold", "over")},
    **{
        f"{metric}.{name}": _CATCH_RATE | {"threshold": 0.5, "rule": ("constant-f", {"f": 0.1})}
        for metric in ("rebuilding_year", "p_rebuilt")
        for name in ("signal", "threshold", "over")
    },
    "stays_rebuilt": _STRONG_YEARS,
    "rebuilding_year.probability": {"threshold": 1.3} | _FISHED,
    "mohns_rho.peels": {"assessment": ("lognormal-error", {})},
    "mohns_rho.of": {"assessment": ("catch-at-age", {}), "rule": ("constant-f", {"interval": 6})},
    "index_shift": _TWO_INDICES,
    "standardise": _TWO_INDICES,
    "zeros_believed": _ZEROS,
    "safeguard_exponent": {"trigger_factor": 5},
    "rb.max_increase": {"multiplier": 2},
    "closed_below": {"closed_below": 2},
    "start_by": {"start_status": 0.5},
    "status_against": {"changes": _POORER},
    "past_start": {"past_f": [[-9, 1]]},
    "past_shape": {"past_f": [[-9, 0.5], [0, 2]]},
    "keep_steepness": {"changes": [{"what": "natural_mortality", "factor": 1.3}]},
    "trigger_lagged": {"index_lag": 5, "trigger_years": [-5, 0]},
    "quota_on": {"fleets": [_DISCARDING]},
    "lengths": {"lengths": {"linf": 30, "k": 0.3}, "fleets": [{"name": "a", "minimum_length": 15}]},
    "female_share": {"male_factors": {"weight": 0.8}},
    "measures": {"table": [{"bin": 1}], "measures": {"1": 1}},
}
"""Other settings of the component, without which the parameter has nothing to act on.

The keys model, assessment and rule choose a partner instead, as (name, settings).
"""


def look_up(table, entry, name):
    return table.get(f"{entry.name}.{name}", table.get(name))
