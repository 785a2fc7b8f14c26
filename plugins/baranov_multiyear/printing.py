"""The calculator's answers as tables for a meeting, or as CSV and JSON."""

import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest

import attrs

from baranov.console import Format, note, print_json, print_rows
from baranov_multiyear.calculator import Cell, Plan, Schedule, Single

_TITLES = {
    "varying": "Varying ABC: the policy's P* each year",
    "average": "Average ABC: the mean of those, held constant",
    "optimal": "Optimal ABC: the largest constant, up to the average, with P* at most 0.5",
}


def _figures(size: float) -> Callable[[float], str]:
    """One number of decimals for all the amounts in a table, fit for amounts of this size."""
    decimals = 0 if size >= 1000 else max(2, 3 - math.floor(math.log10(size or 10)))
    return lambda value: f"{value:,.{min(decimals, 12)}f}"


def _table(title: str, columns: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Plain text that survives being pasted. A column with no heading holds remarks."""
    widths = [max(map(len, column)) for column in zip_longest(columns, *rows, fillvalue="")]
    if title:
        print(title)
    for row in (columns, *rows):
        cells = zip(row, widths, columns, strict=False)
        print("".join(f"  {c:>{width}}" if head else f"  {c}" for c, width, head in cells).rstrip())


def _years(years: Sequence[int]) -> str:
    *first, last = years
    return f"years {', '.join(map(str, first))} and {last}" if first else f"year {last}"


def print_single(answer: Single, ofl: float, format: Format) -> None:
    """Print one year's ABC."""
    record = attrs.asdict(answer)
    if format is Format.json:
        print_json(record)
    elif format is Format.csv:
        print_rows(list(record), [list(record.values())], format)
    else:
        amount = _figures(ofl)
        row = [amount(ofl), f"{answer.p_star:.3f}", amount(answer.abc), f"{answer.buffer:.1%}"]
        _table("", ["OFL", "P*", "ABC", "Buffer"], [row])
        if answer.p_star == 0:
            print("\nThe fishery is closed: at this status the policy's P* is 0.")


def print_plan(plan: Plan, format: Format, title: str = "", biomass: str = "Biomass") -> None:
    """Print the three schedules. With CSV and JSON, what needs saying goes to standard error."""
    amount = _figures(max(plan.varying.ofl))
    if format is Format.table:
        _plan_tables(plan, amount, title, biomass)
        print()
        for sentence in (*_verdict(plan, amount), *_cautions(plan)):
            print(textwrap.fill(sentence, 79))
        return
    if format is Format.json:
        print_json(attrs.asdict(plan))
    else:
        columns = ["method", "year", "biomass", "status", "ofl", "abc", "p_star", "violation"]
        rows = [
            [name, year, *values, int(year in s.violation_years), s.biomass[year]]
            for name, s in plan.schedules.items()
            for year, values in enumerate(
                zip(s.biomass, s.status, s.ofl, s.abc, s.p_star, strict=False), 1
            )
        ]
        print_rows([*columns, "next_biomass"], rows, format)
    for sentence in _cautions(plan):
        note(sentence)


def _percentages(cvs: Sequence[float]) -> str:
    return ", ".join(f"{100 * cv:g}%" for cv in (cvs if len(set(cvs)) > 1 else cvs[:1]))


def _plan_tables(plan: Plan, amount: Callable[[float], str], title: str, biomass: str) -> None:
    policy = plan.policy if isinstance(plan.policy, str) else [list(p) for p in plan.policy]
    risk = f" ({_percentages(plan.risk_cv)} for realised P*)" if plan.risk_cv != plan.cv else ""
    target = "SSB_MSY" if biomass == "SSB" else "B_MSY"
    print(f"{title}{': ' if title else ''}{target} {amount(plan.bmsy)}, F_MSY {plan.fmsy:.3g}")
    if plan.recruits:
        recruits = _figures(plan.recruits)(plan.recruits)
        print(f"{recruits} thousand recruits a year; SSB is that of a year fished at F_MSY")
    print(f"Policy {policy}, CV {_percentages(plan.cv)}{risk}")
    for name, s in plan.schedules.items():
        rows = [
            [
                str(i + 1),
                amount(s.biomass[i]),
                f"{s.status[i]:.2f}",
                amount(s.ofl[i]),
                amount(s.abc[i]),
                f"{s.p_star[i]:.3f}",
                _remark(s, i + 1),
            ]
            for i in range(len(s.abc))
        ]
        rows.append(["After", amount(s.biomass[-1]), f"{s.status[-1]:.2f}"])
        if name == "varying":
            rows.append(["Mean", "", "", "", amount(s.mean_abc)])
        print()
        _table(_TITLES[name], ["Year", biomass, "Status", "OFL", "ABC", "P*", ""], rows)


def _remark(schedule: Schedule, year: int) -> str:
    if year in schedule.violation_years:
        gone = "; stock exhausted" if year == schedule.exhausted_year else ""
        return f"<- P* above 0.5{gone}"
    return "closed" if schedule.abc[year - 1] == 0 else ""


def _verdict(plan: Plan, amount: Callable[[float], str]) -> Iterator[str]:
    average, optimal = plan.average.abc[0], plan.optimal.abc[0]
    if average == 0:
        yield "The fishery is closed in every year."
    elif not plan.average.violations:
        yield f"The average ABC, {amount(average)}, keeps P* at or below 0.5 in every year."
        yield "It can be held constant, and gives up no catch."
    else:
        years = _years(plan.average.violation_years)
        yield f"The average ABC, {amount(average)}, puts P* above 0.5 in {years}."
        yield f"The largest constant ABC that does not is {amount(optimal)}."
        total = amount(plan.catch_given_up * len(plan.cv))
        yield (
            f"It gives up {amount(plan.catch_given_up)} a year ({plan.share_given_up:.1%}), or "
            f"{total} over the {len(plan.cv)} years."
        )


def _cautions(plan: Plan) -> Iterator[str]:
    if year := plan.average.exhausted_year:
        yield f"The average ABC exhausts the stock: in year {year} it cannot all be caught."
    closed = [year for year, p_star in enumerate(plan.varying.p_star, 1) if p_star == 0]
    if closed and plan.optimal.abc[0] > 0:
        yield f"The policy closes the fishery in {_years(closed)}; a constant ABC keeps it open."


def print_grid(cells: Sequence[Cell], format: Format) -> None:
    """Print a row for each cell, or tables of status by growth."""
    if format is not Format.table:
        print_rows(list(attrs.fields_dict(Cell)), map(attrs.astuple, cells), format)
        return
    by_place = {(cell.b_over_bmsy, cell.growth): cell for cell in cells}
    statuses, growths = (list(dict.fromkeys(values)) for values in zip(*by_place, strict=True))
    for title, field, form in (
        ("Years in which the average ABC puts P* above 0.5", "violations", "d"),
        ("\nThe last such year (0 if none)", "last_violation_year", "d"),
        ("\nCatch that the optimal ABC gives up", "share_given_up", ".1%"),
    ):
        rows = [
            [f"{status:g}", *(f"{getattr(by_place[status, g], field):{form}}" for g in growths)]
            for status in statuses
        ]
        _table(title, ["B/B_MSY \\ growth", *(f"{growth:>7g}" for growth in growths)], rows)
