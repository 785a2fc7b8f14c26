"""The table of rules against objectives."""

from baranov.report import markup
from baranov.report.briefing import Briefing
from baranov.report.findings import limit_text
from baranov.report.markup import Html, tag
from baranov.results.verdicts import Verdict

_MOST_ROWS = 12
_MARKS = {
    Verdict.MET: ("\N{CHECK MARK}", "Yes"),
    Verdict.JUST_MET: ("\N{CHECK MARK}?", "Yes, but too close to call"),
    Verdict.JUST_MISSED: ("\N{BALLOT X}?", "No, but too close to call"),
    Verdict.MISSED: ("\N{BALLOT X}", "No"),
}


def _cell(verdict: Verdict, text: str) -> Html:
    return tag("td", f"{_MARKS[verdict][0]} {text}", kind=verdict.name.lower())


def scorecard(briefing: Briefing) -> Html:
    """Nothing, without objectives."""
    if (verdicts := briefing.verdicts) is None:
        return Html()
    objectives, measures, several = (
        verdicts.objectives,
        briefing.measures,
        len(briefing.scenarios) > 1,
    )
    limits, goal = objectives.limits, objectives.goal
    heads = ["Rule", *["Qualifies"] * bool(limits)]
    heads += [
        f"{measures[c.name].title}, {measures[c.name].years}: {limit_text(briefing, c)}"
        for c in limits
    ]
    if goal:
        most = "highest" if objectives.maximize else "lowest"
        heads.append(f"{measures[goal].title}, {measures[goal].years}: {most} first")
        score = briefing.evidence.of_rules(goal).mean
    rows = []
    for rule in verdicts.order[:_MOST_ROWS]:
        overall = Verdict(verdicts.overall[rule])
        row = [briefing.rules[rule], *[_cell(overall, _MARKS[overall][1])] * bool(limits)]
        for limit, values, own in zip(limits, verdicts.values, verdicts.by_limit, strict=True):
            row.append(
                _cell(Verdict(own[rule]), measures[limit.name].text(values[rule], limit.number))
            )
        rows.append([*row, measures[goal].text(score[rule])] if goal else row)
    every = objectives.across == "every"
    judged = "mean in its worst scenario" if every else f"{briefing.average} over the scenarios"
    notes = [f"Each limit is shown with the rule's {judged}."] * (several and bool(limits))
    notes += [f"The last column is the {briefing.average} of the scenarios."] * (
        several and bool(goal)
    )
    notes += ["A question mark means that the limit is within Monte Carlo error."] * bool(limits)
    if len(briefing.rules) > _MOST_ROWS:
        notes.append(f"These are the first {_MOST_ROWS} of {len(briefing.rules):,} rules.")
    return markup.joined(
        [markup.table(heads, rows, "scorecard"), tag("p", " ".join(notes), kind="note")]
    )
