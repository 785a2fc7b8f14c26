"""Objectives that have been checked against an experiment's metrics."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from baranov.errors import InputError
from baranov.results import conditions
from baranov.results.conditions import ORDERS, Condition


@attrs.frozen
class Objectives:
    """Limits on the means of metrics, and a metric by which to rank the rules that meet them."""

    limits: Sequence[Condition] = ()
    goal: str | None = None
    maximize: bool = True
    across: str = "every"
    """Limits hold in "every" operating model, or on "average"."""

    def __bool__(self) -> bool:
        return bool(self.limits or self.goal)

    @property
    def labels(self) -> list[str]:
        """Of the metrics that they name."""
        named = [*(limit.name for limit in self.limits), self.goal]
        return list(dict.fromkeys(filter(None, named)))

    @property
    def scope(self) -> str:
        return "on average" if self.across == "average" else "in every operating model"

    def table(self) -> dict[str, Any]:
        """As an experiment would have them."""
        goal = {"maximize" if self.maximize else "minimize": self.goal} if self.goal else {}
        return {"require": list(map(str, self.limits)), **goal, "across": self.across}

    def lines(self) -> list[str]:
        """One for each objective, in the metrics' labels."""
        ranked = [f"the {'highest' if self.maximize else 'lowest'} {self.goal}"]
        return [f"{limit} {self.scope}" for limit in self.limits] + ranked * bool(self.goal)


def _limit(condition: Condition, units: Mapping[str, str]) -> Condition:
    if condition.relation not in ORDERS:
        raise InputError(f"the objective '{condition}' must use <=, >=, < or >")
    label, number = conditions.resolve("metric", condition.name, list(units)), condition.number
    if units[label].startswith("share") and number > 1:
        raise InputError(
            f"'{condition}': {label} is a share, from 0 to 1. Write {number / 100:g} or {number:g}%"
        )
    return Condition(label, condition.relation, condition.values)


def checked(table: Mapping[str, Any], units: Mapping[str, str]) -> Objectives:
    """From a table of `read_objectives`, and the unit of each metric by its label."""
    goal = table.get("maximize") or table.get("minimize")
    return Objectives(
        [_limit(condition, units) for condition in conditions.parse(table.get("require"))],
        goal and conditions.resolve("metric", goal, list(units)),
        "minimize" not in table,
        table.get("across", "every"),
    )


def of_design(design: Any) -> Objectives:
    """Those of an experiment that has yet to run."""
    units = {score.label: str(score.metric.unit) for score in design.readers.scores}
    try:
        return checked(design.written.get("objectives", {}), units)
    except InputError as error:
        raise InputError(
            f"objectives: {str(error).rstrip('.')}{'.' * (str(error)[-1] != '?')} An objective is "
            "a limit on one of the experiment's metrics; --set objectives=none leaves them all out"
        ) from None
