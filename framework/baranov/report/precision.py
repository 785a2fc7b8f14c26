"""Whether there were enough replicates."""

import math
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from baranov.arrays import Array
from baranov.report import markup
from baranov.report.briefing import FEW_RULES, Briefing
from baranov.report.markup import Html, tag
from baranov.report.phrases import Measure, number
from baranov.results import averaging
from baranov.results.naming import counted
from baranov.results.verdicts import Verdict

_POINTS, _PART, _YEARS = 0.05, 0.1, 1.0
"""The margins that count as enough: of a percentage, of a metric's usual size, and of a year."""
_MOST_STEPS, _MOST_REPLICATES = 60, 100_000


class _Precision(NamedTuple):
    measure: Measure
    margins: Array
    """Of each cell that has one."""
    allowed: float

    @property
    def excess(self) -> float:
        """The largest margin over the allowed one."""
        return float(self.margins.max() / self.allowed) if self.margins.any() else 0.0

    def text(self, margin: float) -> str:
        if self.measure.form == "percent":
            return f"{number(margin, 'percent').removesuffix('%')} points"
        return f"{margin:.1f} years" if self.measure.form == "year" else self.measure.text(margin)


def _precision(briefing: Briefing, measure: Measure) -> _Precision:
    each = [briefing.evidence.of_rules(measure.label, s) for s in range(len(briefing.scenarios))]
    mean, margins = np.ravel([e.mean for e in each]), np.ravel([e.margin for e in each])
    known = np.isfinite(mean + margins)
    usual = float(np.abs(mean[known]).mean()) if known.any() else 0.0
    allowed = {"percent": _POINTS, "year": _YEARS}.get(measure.form, _PART * usual or math.inf)
    if measure.form == "percent" and not measure.unit.startswith("share"):
        allowed = max(allowed, _PART * usual)
    return _Precision(measure, margins[known], allowed)


def _needed(replicates: int, excess: float) -> str:
    """Margins shrink as the square root of the replicates."""
    needed = replicates * excess**2
    if needed > _MOST_REPLICATES:
        return f"over {_MOST_REPLICATES:,}"
    step = 10 ** max(math.floor(math.log10(needed)) - 1, 1)
    return f"about {math.ceil(needed / step) * step:,}"


def _pairs(briefing: Briefing, label: str) -> str:
    rules = briefing.evidence.of_rules(label)
    apart = {rule: rules.apart_from(rule) for rule in rules.ranked()}
    told = [apart[one][other] for one, other in combinations(apart, 2)]
    return f"{sum(told):,} of {len(told):,}"


def answer(briefing: Briefing) -> str:
    """A few sentences."""
    replicates, manifest = briefing.evidence.replicates, briefing.results.manifest
    if replicates < 2:
        return "One is not enough: the size of Monte Carlo error is unknown."
    if np.isnan(briefing.evidence.mean).all():
        return "There are no results to judge."
    if not briefing.evidence.has_chance:
        return "There were enough, since every replicate gave the same results."
    found = [_precision(briefing, measure) for measure in briefing.measures.values()]
    objectives, doubts = briefing.objectives, []
    leading = {*briefing.axes, objectives.goal, *(limit.name for limit in objectives.limits)}
    if loose := [one for one in found if one.excess > 1]:
        worst = max(loose, key=lambda one: (one.measure.label in leading, one.excess))
        others = f" So are some for {counted(len(loose) - 1, 'other metric')}." * (len(loose) > 1)
        doubts.append(
            f"Some results for {worst.measure.in_sentence} are still rough, and would need "
            f"{_needed(replicates, worst.excess)} replicates.{others}"
        )
    if briefing.verdicts is not None:
        close = np.isin(briefing.verdicts.overall, (Verdict.JUST_MET, Verdict.JUST_MISSED)).sum()
        if close:
            doubts.append(f"The verdict on {counted(int(close), 'rule')} is too close to call.")
    cautions = (about.get("caution") for about in manifest["metrics"])
    doubts += [f"{text[0].upper()}{text[1:]}." for text in dict.fromkeys(filter(None, cautions))]
    if doubts:
        return " ".join([f"{replicates:,} are not enough for everything.", *doubts])
    return (
        f"{replicates:,} are enough: every mean is known to within {100 * _POINTS:g} points if it "
        f"is a percentage, and otherwise to within {_PART:.0%} of that metric's usual size."
    )


def margins_table(briefing: Briefing) -> Html:
    if briefing.evidence.replicates < 2 or not briefing.evidence.has_chance:
        return Html()
    paired, rows = 1 < len(briefing.rules) <= FEW_RULES, []
    for label, measure in briefing.measures.items():
        if len((one := _precision(briefing, measure)).margins):
            needed = _needed(briefing.evidence.replicates, max(one.excess, 1))
            rows.append(
                [
                    f"{measure.title}, {measure.years}",
                    *(one.text(float(margin)) for margin in np.quantile(one.margins, [0.5, 1])),
                    tag("td", "Yes", kind="met")
                    if one.excess <= 1
                    else tag("td", f"No: it needs {needed}", kind="just_met"),
                    *([_pairs(briefing, label)] if paired else []),
                ]
            )
    heads = ["Metric", "Usual margin (±)", "Largest margin (±)", "Enough"]
    note = (
        "A margin is half the 95% interval of one rule's mean in one scenario. Our yardstick for "
        f"enough is a largest margin of {100 * _POINTS:g} points for a percentage, a year for a "
        f"date, and otherwise {_PART:.0%} of the metric's average. "
    )
    note += (
        "All rules meet the same futures, so they are compared future by future, which is sharper "
        "than their margins suggest."
        if briefing.evidence.values is not None
        else "Single replicates were not kept, so rules are compared by adding their errors. That "
        "may miss a real difference."
    )
    table = markup.table([*heads, *["Pairs of rules told apart"] * paired], rows)
    return markup.joined([table, tag("p", note, kind="note")])


def running_means(briefing: Briefing, rules: Array) -> dict[str, Any]:
    """By metric of the trade-off, `(rule, step)`: the average as the replicates add up."""
    values, replicates = briefing.evidence.values, briefing.evidence.replicates
    if values is None or replicates < 4 or not briefing.evidence.has_chance:
        return {"counts": [], "means": {}}
    counts = np.unique(np.linspace(max(replicates // 20, 2), replicates, _MOST_STEPS).astype(int))
    means = {}
    for label in dict.fromkeys(briefing.axes):
        if not briefing.results._pooled([label])[0]:
            own = values[briefing.evidence.labels.index(label)][:, rules]
            with np.errstate(invalid="ignore"):
                running = np.nancumsum(own, axis=-1) / np.cumsum(~np.isnan(own), axis=-1)
            means[label] = averaging.average(running[..., counts - 1], briefing.grid.weights)
    return {"counts": counts.tolist(), "means": means}
