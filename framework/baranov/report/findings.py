"""The report's opening sentences. None calls a difference real that could be Monte Carlo error."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from baranov.arrays import Array
from baranov.report.briefing import Briefing
from baranov.report.phrases import Measure, listed, number, quoted, years_text
from baranov.results import roles
from baranov.results.conditions import Condition
from baranov.results.estimates import Estimates
from baranov.results.naming import counted, unlike_yardsticks
from baranov.results.verdicts import Verdict, Verdicts

_RELATIONS = {"<=": "at most", ">=": "at least", "<": "under", ">": "over"}
_CHANCE = "Monte Carlo error"


class Finding(NamedTuple):
    heading: str
    text: str


class _Aim(NamedTuple):
    """One side of the trade-off."""

    noun: str
    measure: Measure
    of_rules: Estimates

    @property
    def best(self) -> str:
        return f"{'lowest' if self.measure.better == 'lower' else 'highest'} {self.noun}"

    @property
    def worst(self) -> str:
        return f"{'highest' if self.measure.better == 'lower' else 'lowest'} {self.noun}"

    def at(self, rule: int) -> str:
        return self.measure.text(self.of_rules.mean[rule])


def _verb(count: int, one: str, several: str) -> str:
    return one if count == 1 else several


def limit_text(briefing: Briefing, limit: Condition) -> str:
    return f"{_RELATIONS[limit.relation]} {briefing.measures[limit.name].exactly(limit.number)}"


def _compared(briefing: Briefing) -> Iterator[str]:
    manifest, rules, scenarios = briefing.results.manifest, briefing.rules, briefing.scenarios
    experiment = manifest["experiment"]
    futures = counted(experiment["replicates"], "simulated future")
    yield (
        f"{counted(len(rules), 'harvest rule')} {_verb(len(rules), 'was', 'were')} tested in "
        f"{counted(len(scenarios), 'scenario')} of what may be true of the stock, each with "
        f"{futures} ({_verb(experiment['replicates'], 'replicate', 'replicates')}) for "
        f"{years_text(manifest, [1, experiment['years']])}."
    )
    if failed := manifest["counts"]["failed_cells"]:
        yield f"{failed:,} of these {briefing.grid.cells.size:,} tests failed, and gave no results."
    if experiment["replicates"] < 2:
        yield "With one replicate, no difference can be told from chance."


def _qualifying(briefing: Briefing, verdicts: Verdicts, nouns: Mapping[str, str]) -> Iterator[str]:
    limits, total = verdicts.objectives.limits, len(briefing.rules)
    wanted = [f"{nouns[limit.name]} is {limit_text(briefing, limit)}" for limit in limits]
    scope = f", {_scope(briefing)}," * (len(briefing.scenarios) > 1)
    yield f"A rule qualifies if{scope} {' and '.join(wanted)}."
    sure, just, nearly = (
        verdicts.order[verdicts.overall[verdicts.order] == verdict]
        for verdict in (Verdict.MET, Verdict.JUST_MET, Verdict.JUST_MISSED)
    )
    if len(sure) == total > 1:
        yield "Every rule qualifies."
    elif len(sure) > 6:
        yield f"{len(sure):,} of the {total:,} rules clearly qualify."
    elif len(sure):
        yield f"{briefing.named(sure, 'rule')} clearly {_verb(len(sure), 'qualifies', 'qualify')}."
    else:
        yield f"No rule {'clearly ' * bool(len(just) + len(nearly))}qualifies."
    for rules, one, several in ((just, "passes", "pass"), (nearly, "fails", "fail")):
        if len(rules):
            who = briefing.named(rules, "rule") if len(rules) <= 6 else counted(len(rules), "rule")
            yield f"{who} {_verb(len(rules), one, several)} by less than {_CHANCE}."
    if close := len(just) + len(nearly):
        yield f"More replicates could change {_verb(close, 'that verdict', 'those verdicts')}."
    elif not len(sure) and total > 1 and np.isfinite(verdicts.values[:, verdicts.order[0]]).all():
        yield f"On these results, {briefing.named(verdicts.order[:1])} comes nearest."


def _scope(briefing: Briefing) -> str:
    if briefing.objectives.across == "average":
        return f"on the {briefing.average} of the scenarios"
    return "in every scenario"


def _goal(briefing: Briefing, verdicts: Verdicts, goal: str, noun: str) -> Iterator[str]:
    measure, all_rules = briefing.measures[goal], briefing.evidence.of_rules(goal)
    rules = verdicts.meeting[~np.isnan(all_rules.mean[verdicts.meeting])]
    if not len(rules):
        return
    own, limited = all_rules.only(rules), bool(verdicts.objectives.limits)
    value = measure.text(own.mean[0]) + f" on {briefing.average}" * (len(briefing.scenarios) > 1)
    best, most = briefing.named(rules[:1]), "highest" if verdicts.objectives.maximize else "lowest"
    if len(rules) == 1:
        yield f"Under {best}, {noun} is {value}."
        return
    among = "Of the rules that pass, " if limited else ""
    if not len(level := rules[own.level_with(0)]):
        yield f"{among}{best} has the {most} {noun}: {value}."
        if verdicts.overall[rules[0]] == Verdict.MET:
            yield "It serves these objectives best."
    else:
        yield (
            f"{among}{best} has the {most} {noun} ({value}), but it cannot be "
            f"told from {briefing.named(level)} within {_CHANCE}."
        )


def _objectives(briefing: Briefing, aims: list[_Aim]) -> Iterator[str]:
    if (verdicts := briefing.verdicts) is None:
        yield "None were given, so this report recommends no rule."
        return
    nouns = {label: measure.in_sentence for label, measure in briefing.measures.items()}
    nouns |= {aim.measure.label: aim.noun for aim in aims}
    if verdicts.objectives.limits:
        yield from _qualifying(briefing, verdicts, nouns)
    if goal := verdicts.objectives.goal:
        yield from _goal(briefing, verdicts, goal, nouns[goal])
        yield from _unranked(briefing, [goal], verdicts.meeting)


def _nouns(about: Mapping[str, Any], measure: Measure) -> Iterator[str]:
    """What a metric may be called, shortest first."""
    if roles.is_yield(about) or roles.is_risk(about):
        yield "yield" if roles.is_yield(about) else "risk"
    if re.match(r"[A-Z][a-z]", measure.title) and not measure.unit.startswith("share"):
        name = measure.title.partition(" (")[0]
        yield name[0].lower() + name[1:]
    yield f"value of {measure.in_sentence}"


def _aim(briefing: Briefing, label: str, taken: Sequence[_Aim]) -> list[_Aim]:
    """None for a metric that has no better direction, or no value."""
    measure, of_rules = briefing.measures[label], briefing.evidence.of_rules(label)
    nouns = list(_nouns(briefing.results._about(label), measure))
    noun = nouns[-1] if any(aim.noun == nouns[0] for aim in taken) else nouns[0]
    usable = measure.better != "neither" and len(of_rules.ranked()) > 0
    return [_Aim(noun, measure, of_rules)] * usable


def _aims(briefing: Briefing) -> list[_Aim]:
    aims: list[_Aim] = []
    for label in dict.fromkeys(briefing.axes):
        aims += _aim(briefing, label, aims)
    return aims


def terms(briefing: Briefing) -> str:
    """What the findings mean by their words."""
    aims = _aims(briefing)
    meant = [
        f"{a.noun} is {a.measure.in_sentence}" for a in aims if a.measure.in_sentence not in a.noun
    ]
    said = [f"Here {', and '.join(meant)}."] * bool(meant)
    if aims and len(briefing.scenarios) > 1:
        said.append(f"A rule's figures are its {briefing.average}s over the scenarios.")
    return " ".join(
        [
            *said,
            f"{_CHANCE} is the part of a result that is due to the luck of the simulated futures.",
        ]
    )


def _leader(briefing: Briefing, aim: _Aim, rule: int) -> str:
    """That a rule is the best for one aim, with any others that may be."""
    level = aim.of_rules.level_with(rule)
    said = f"{briefing.named([rule])} has the {aim.best}, {aim.at(rule)}"
    return said + f" (within {_CHANCE} of {briefing.named(level)})" * bool(len(level))


def _range(briefing: Briefing, aim: _Aim) -> str:
    ranked = aim.of_rules.ranked()
    best, worst = ranked[[0, -1]]
    if aim.of_rules.differ():
        return f"{_leader(briefing, aim, best)}, and {_trailer(briefing, aim, worst)}."
    if aim.of_rules.mean[best] == aim.of_rules.mean[worst]:
        every = len(ranked) == len(briefing.rules)
        under = "every rule" if every else briefing.named(ranked, "rule")
        return f"The {aim.noun} is {aim.at(best)} under {under}."
    ends = (best, worst) if aim.measure.better == "lower" else (worst, best)
    values = " to ".join(dict.fromkeys(map(aim.at, ends)))
    return (
        f"With {counted(briefing.evidence.replicates, 'replicate')}, the rules' differences in "
        f"{aim.noun} ({values}) cannot be told from {_CHANCE}."
    )


def _trailer(briefing: Briefing, aim: _Aim, rule: int) -> str:
    level = aim.of_rules.level_with(rule)
    among = "is among those with" if len(level) else "has"
    return f"{briefing.named([rule])} {among} the {aim.worst}, {aim.at(rule)}"


def _best_for(aim: _Aim, other: _Aim, rules: Array) -> int:
    """Of rules that are equally good for one aim, that which is best for the other."""
    first, second = (-a.of_rules.direction * a.of_rules.mean[rules] for a in (aim, other))
    return int(rules[np.lexsort((second, first))[0]])


def _trade_off(briefing: Briefing, aims: list[_Aim]) -> Iterator[str]:
    if len(briefing.rules) == 1 or not aims:
        yield from (f"The {aim.noun} is {aim.at(0)}." for aim in aims)
        return
    whole = np.flatnonzero(~np.isnan(np.sum([aim.of_rules.mean for aim in aims], axis=0)))
    if len(aims) < 2 or not all(
        a.of_rules.differ() and a.of_rules.ranked()[0] in whole for a in aims
    ):
        yield from (_range(briefing, aim) for aim in aims)
        return
    gain, cost = aims
    bold, safe = _best_for(gain, cost, whole), _best_for(cost, gain, whole)
    if all(aim.of_rules.apart_from(bold, picked=True)[safe] for aim in aims):
        yield f"{_leader(briefing, gain, bold)}, and its {cost.noun} is {cost.at(bold)}."
        most, less = gain.of_rules.mean[[bold, safe]]
        share = f", or {number(1 - less / most, 'percent')} less" if 0 < less < most else ""
        share *= gain.noun == "yield"
        yield f"{_leader(briefing, cost, safe)}, and its {gain.noun} is {gain.at(safe)}{share}."
        worst = cost.of_rules.ranked()[-1]
        if worst in whole and cost.of_rules.apart_from(bold, picked=True)[worst]:
            yield f"{_trailer(briefing, cost, worst)}, and its {gain.noun} is {gain.at(worst)}."
    else:
        # One rule is as good as any on both counts, within Monte Carlo error.
        both = bold if gain.of_rules.apart_from(bold, picked=True)[safe] else safe
        yield f"These results show no clear trade-off between {gain.noun} and {cost.noun}."
        yield from (_range(briefing, aim) for aim in aims)
        yield from islice(_prices(briefing, aims, both), 1)


def _prices(briefing: Briefing, aims: list[_Aim], rule: int) -> Iterator[str]:
    """The other metrics, those of yield first, in which a rule is clearly not the best."""
    metrics = sorted(briefing.results.manifest["metrics"], key=roles.is_yield, reverse=True)
    for label in (about["label"] for about in metrics if about["label"] not in briefing.axes):
        for aim in _aim(briefing, label, aims):
            best = aim.of_rules.ranked()[0]
            if aim.of_rules.apart_from(best, picked=True)[rule]:
                yield (
                    f"The price of {briefing.named([rule])} is in {aim.measure.in_sentence}: "
                    f"{aim.at(rule)}, against {aim.at(best)} under {briefing.named([best])}."
                )


def _no_value(briefing: Briefing, labels: Sequence[str]) -> str:
    """For a year, no value is the worst of results, and must not pass for a gap in them."""
    measures = [briefing.measures[label] for label in labels]
    never = all(each.form == "year" for each in measures) and not briefing.results._failed.any()
    names = " or ".join(each.in_sentence for each in measures)
    return f"no value for {names}" + ", since that year does not come" * never


def _unranked(briefing: Briefing, labels: Sequence[str], rules: Array) -> Iterator[str]:
    """Which of these rules a comparison of these metrics has had to leave out."""
    lacking: dict[tuple[int, ...], list[str]] = {}
    for label in dict.fromkeys(labels):
        if without := tuple(rules[np.isnan(briefing.evidence.of_rules(label).mean[rules])]):
            lacking.setdefault(without, []).append(label)
    where = ", in at least one scenario," * (len(briefing.scenarios) > 1)
    for without, own in lacking.items():
        every = len(without) == len(briefing.rules) > 1
        who = "Every rule" if every else briefing.named(without, "rule")
        has = "has" if every or len(without) == 1 else "have"
        yield f"{who} {has}{where} {_no_value(briefing, own)}."


def _scenarios_with_gaps(briefing: Briefing) -> Iterator[str]:
    labels = list(dict.fromkeys(briefing.axes))
    gaps = np.isnan(briefing.evidence.mean[briefing.results._places(labels)])
    if gaps.any():
        names = [quoted(briefing.scenarios[at]) for at in np.flatnonzero(gaps.any(axis=(0, 2)))]
        lacking = [label for label, own in zip(labels, gaps, strict=True) if own.any()]
        yield (
            f"In {listed(names)}, one or more rules have {_no_value(briefing, lacking)}. "
            "The comparison leaves those results out."
        )


def _hardest(briefing: Briefing, aims: list[_Aim]) -> Iterator[str]:
    names, said = briefing.scenarios, False
    if len(names) == 1 or not aims:
        return
    start = "Averaged over the rules, the" if len(briefing.rules) > 1 else "The"
    for aim in reversed(aims):
        if not (each := briefing.evidence.of_scenarios(aim.measure.label)).differ():
            continue
        order, text = each.ranked(), aim.measure.text
        worst, level = order[-1], each.level_with(order[-1])
        usual = 0 if each.apart_from(worst)[0] else order[0]
        others = listed([quoted(names[place]) for place in level])
        yield (
            f"{start} {aim.worst} is in {quoted(names[worst])}: {text(each.mean[worst])}, against "
            f"{text(each.mean[usual])} in {quoted(names[usual])}."
            + f" Within {_CHANCE}, {others} may be as bad."
            * bool(others)
        )
        start, said = "The", True
    if not said:
        nouns = " or ".join(aim.noun for aim in aims)
        yield f"No difference in {nouns} among the scenarios can be told from {_CHANCE}."
    elif unlike_yardsticks(briefing.results.manifest, [aim.measure.label for aim in aims]):
        yield "SSB_MSY differs among the scenarios, and each is judged against its own."
    yield from _scenarios_with_gaps(briefing)


def findings(briefing: Briefing) -> list[Finding]:
    aims, every = _aims(briefing), np.arange(len(briefing.rules))
    parts = {
        "What was compared": _compared(briefing),
        "Objectives": _objectives(briefing, aims),
        "The main trade-off" if len(briefing.rules) > 1 else "Results": chain(
            _trade_off(briefing, aims), _unranked(briefing, briefing.axes, every)
        ),
        "The hardest scenario": _hardest(briefing, aims),
    }
    found = (Finding(heading, " ".join(sentences)) for heading, sentences in parts.items())
    return [finding for finding in found if finding.text]
