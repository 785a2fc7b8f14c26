"""Whether there were enough replicates."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from baranov.arrays import Array
from baranov.report import markup
from baranov.report.briefing import FEW_RULES, Briefing
from baranov.report.markup import Html, tag
from baranov.report.phrases import Measure, listed, number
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
    excess: float
    """How many times as many replicates would bring every margin within the allowed one."""

    def text(self, margin: float) -> str:
        if self.measure.form == "percent":
            return f"{number(margin, 'percent').removesuffix('%')} points"
        return f"{margin:.1f} years" if self.measure.form == "year" else self.measure.text(margin)


def _precision(briefing: Briefing, measure: Measure) -> _Precision:
    each = [briefing.evidence.of_rules(measure.label, s) for s in range(len(briefing.scenarios))]
    mean, margins = np.ravel([e.mean for e in each]), np.ravel([e.margin for e in each])
    known, unseen = np.isfinite(mean + margins), np.ravel([e.se for e in each]) == 0
    usual = float(np.abs(mean[known]).mean()) if known.any() else 0.0
    allowed = {"percent": _POINTS, "year": _YEARS}.get(measure.form, _PART * usual or math.inf)
    if measure.form == "percent" and not measure.unit.startswith("share"):
        allowed = max(allowed, _PART * usual)
    # A margin shrinks as the root of the replicates, but that of a risk never seen as their number.
    excess = (margins[known] / allowed) ** np.where(unseen[known], 1, 2)
    return _Precision(measure, margins[known], allowed, float(excess.max(initial=0)))


def _yardstick(found: Sequence[_Precision]) -> str:
    """The margins that count as enough."""
    large = [p.measure for p in found if p.measure.form == "percent" and p.allowed > _POINTS]
    but = f" other than {listed([measure.in_sentence for measure in large])}" * bool(large)
    date = " a year for a date," * any(one.measure.form == "year" for one in found)
    return (
        f"{100 * _POINTS:g} points for a percentage{but},{date} and otherwise {_PART:.0%} of the "
        "metric's average"
    )


def _needed(replicates: int, excess: float) -> str:
    needed = round(replicates * excess, 6)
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
    leading, doubts = {*briefing.axes, *briefing.objectives.labels}, []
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
    return f"{replicates:,} are enough: every mean is known to within {_yardstick(found)}."


def margins_table(briefing: Briefing) -> Html:
    if briefing.evidence.replicates < 2 or not briefing.evidence.has_chance:
        return Html()
    paired, rows = 1 < len(briefing.rules) <= FEW_RULES, []
    found = [_precision(briefing, measure) for measure in briefing.measures.values()]
    for one in found:
        if len(one.margins):
            needed = _needed(briefing.evidence.replicates, max(one.excess, 1))
            rows.append(
                [
                    f"{one.measure.title}, {one.measure.years}",
                    *(one.text(float(margin)) for margin in np.quantile(one.margins, [0.5, 1])),
                    tag("td", "Yes", kind="met")
                    if one.excess <= 1
                    else tag("td", f"No: it needs {needed}", kind="just_met"),
                    *([_pairs(briefing, one.measure.label)] if paired else []),
                ]
            )
    heads = ["Metric", "Usual margin (±)", "Largest margin (±)", "Enough"]
    note = (
        "A margin is half the 95% interval of one rule's mean in one scenario. Our yardstick for "
        f"enough is a largest margin of {_yardstick(found)}. "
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
        if not briefing.measures[label].is_pooled:
            own = values[briefing.evidence.labels.index(label)][:, rules]
            with np.errstate(invalid="ignore"):
                running = np.nancumsum(own, axis=-1) / np.cumsum(~np.isnan(own), axis=-1)
            means[label] = averaging.average(running[..., counts - 1], briefing.grid.weights)
    return {"counts": counts.tolist(), "means": means}
