"""What the page's scripts need, as JSON. data.js says how each array is laid out."""

import base64
import json
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.console import COLOURS
from baranov.report import precision
from baranov.report.briefing import FEW_RULES, Briefing
from baranov.report.years import Years
from baranov.results import averaging, featured, yearly
from baranov.results.estimates import Estimates, View
from baranov.results.naming import first_years

_MOST_MEDIANS = 500_000
_MOST_JUDGED = 3_000
"""Of metrics times scenarios."""
_IN_FULL = ("spawning_biomass", "biomass", "catch", "f")


def _packed(values: Any) -> str:
    with np.errstate(over="ignore"):
        return base64.b64encode(np.asarray(values).astype("<f4").tobytes()).decode()


def _standing(rules: Estimates, better: str) -> Array:
    """0 throughout if the rules cannot be told apart; else 2 for the best and its peers, and 1."""
    standing = np.zeros(len(rules.mean))
    if better != "neither" and rules.differ():
        best = rules.ranked()[0]
        standing += 1
        standing[[best, *rules.level_with(best)]] = 2
    return standing


def _judged(briefing: Briefing) -> dict[str, str]:
    """For each scenario, the average and the worst case."""
    views: list[View] = [*range(len(briefing.scenarios)), "average", "worst"]
    if len(briefing.rules) > FEW_RULES or len(views) * len(briefing.measures) > _MOST_JUDGED:
        return {"margins": "", "standings": ""}
    found = [
        (briefing.evidence.of_rules(label, view), measure.better)
        for label, measure in briefing.measures.items()
        for view in views
    ]
    return {
        "margins": _packed([np.where(rules.se > 0, rules.margin, 0) for rules, _ in found]),
        "standings": _packed([_standing(*pair) for pair in found]),
    }


def _medians(briefing: Briefing) -> dict[str, str]:
    """By label. In a large sweep only the first few have room.

    A metric with no spread has none: the median of yes and no would show a risk of 40% as 0.
    """
    results, in_order = briefing.results, dict.fromkeys([*briefing.axes, *briefing.measures])
    labels = [label for label in in_order if not featured.has_no_spread(results, label)]
    labels = labels[: max(_MOST_MEDIANS // briefing.grid.cells.size, 2)]
    medians = briefing.grid.statistic("median", labels) if labels else np.empty(0)
    return dict(zip(labels, map(_packed, medians), strict=True))


def _series(values: Mapping[str, Array]) -> dict[str, dict[str, str]]:
    def statistics(name: str) -> tuple[str, ...]:
        if name in _IN_FULL:
            return yearly.STATISTICS
        return ("median",) if name.endswith("_msy") else ("mean",)

    return {
        name: {s: _packed(own[:, yearly.STATISTICS.index(s)]) for s in statistics(name)}
        for name, own in values.items()
    }


def _level(about: Mapping[str, Any]) -> Any:
    """A metric with no threshold to read, and any in format 1, may still name one in its title."""
    is_half = "half of SSB_MSY" in about["title"] and about.get("status", True)
    return about.get("level") or ({"threshold": 0.5, "of": "ssb_msy"} if is_half else None)


def _levels(briefing: Briefing) -> list[dict[str, Any]]:
    """The spawning biomasses, other than SSB_MSY, that metrics measure against."""
    given = map(_level, briefing.results.manifest["metrics"])
    distinct = dict.fromkeys((level["threshold"], level["of"]) for level in filter(None, given))
    return [
        {"threshold": at, "of": of} for at, of in distinct if at > 0 and (at, of) != (1, "ssb_msy")
    ]


def _years(briefing: Briefing, years: Years) -> dict[str, Any] | None:
    if years.future is None:
        return None
    manifest, pasts = briefing.results.manifest, years.pasts
    return {
        "count": manifest["experiment"]["years"],
        "scenarios": years.scenarios.tolist(),
        "rules": years.rules.tolist(),
        "models": (years.scenarios // manifest["shape"][1]).tolist(),
        "firstYears": first_years(manifest, years.scenarios * len(briefing.rules)),
        "future": _series(years.future.values),
        "pasts": {place: _series(past.values) for place, past in pasts.items()},
        "fleets": yearly.of_fleets(years.future.values),
        "unit": manifest.get("spawning_unit", "t"),
        "levels": _levels(briefing),
    }


def _shapes(briefing: Briefing, rules: Array) -> list[dict[str, Any]]:
    """Of those rules whose F follows from the stock's status alone, in the first scenario."""
    results = briefing.results
    found = ((rule, results._shape(rule)) for rule in rules.tolist() if not results._failed[rule])
    return [{"rule": r, "status": _packed(s[0]), "f": _packed(s[1])} for r, s in found if s]


def page_data(briefing: Briefing, years: Years) -> str:
    """It cannot end the element that holds it."""
    results, objectives = briefing.results, briefing.objectives
    names, group = featured.groups(briefing.grid, featured.MOST_SIDE_BY_SIDE)
    medians, running = _medians(briefing), precision.running_means(briefing, years.together)
    data = {
        "metrics": [
            attrs.asdict(measure) | {"medians": medians.get(label, "")}
            for label, measure in briefing.measures.items()
        ],
        "axes": results._places(briefing.axes).tolist(),
        "scenarios": briefing.scenarios,
        "weights": averaging.shares(briefing.grid.weights).tolist(),
        "rules": briefing.rules,
        "few": len(briefing.rules) <= FEW_RULES,
        "together": years.together.tolist(),
        "groups": names,
        "group": group.tolist(),
        "colours": COLOURS,
        "means": _packed(briefing.evidence.mean),
        **_judged(briefing),
        "limits": [
            {"metric": results.metrics.index(c.name), "relation": c.relation, "value": c.number}
            for c in objectives.limits
        ],
        "goal": objectives.goal
        and {
            "metric": results.metrics.index(objectives.goal),
            "sign": -1 if objectives.maximize else 1,
        },
        "across": objectives.across,
        "years": _years(briefing, years),
        "shapes": _shapes(briefing, years.together),
        "running": {
            "counts": running["counts"],
            "means": [[results.metrics.index(n), _packed(v)] for n, v in running["means"].items()],
        },
    }
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
