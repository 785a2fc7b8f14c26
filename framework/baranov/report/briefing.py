"""What all the parts of one report share."""

from collections.abc import Sequence
from functools import cached_property

from baranov.arrays import Array
from baranov.engine.resimulate import Results
from baranov.report import phrases
from baranov.results import featured
from baranov.results.estimates import Evidence
from baranov.results.grid import Grid
from baranov.results.naming import counted
from baranov.results.objectives import Objectives
from baranov.results.verdicts import Verdicts, judge

FEW_RULES = 50
"""Up to so many rules, each has its errors and its row in every table."""
_LONGEST_LIST = 120


class Briefing:
    """The results of all the cells, with the metrics and objectives that the report leads with."""

    def __init__(self, results: Results, metrics: Sequence[str], objectives: Objectives) -> None:
        self.results, self.objectives, self.chosen_metrics = results, objectives, metrics
        self.grid = Grid(results)
        self.evidence = Evidence(self.grid)
        self.measures = {each.label: each for each in phrases.measures(results, results.metrics)}
        self.axes = featured.axes(results, metrics, objectives=objectives)
        self.rules, self.scenarios = self.grid.rule_names(), self.grid.scenario_names

    @cached_property
    def verdicts(self) -> Verdicts | None:
        return judge(self.evidence, self.objectives) if self.objectives else None

    @property
    def average(self) -> str:
        """What the average over scenarios is called."""
        return "weighted average" if self.grid.weights_note else "average"

    def named(self, rules: Array | Sequence[int], noun: str = "other rule") -> str:
        """Their names or, if those would be too long to read, their number."""
        names = phrases.listed([phrases.quoted(self.rules[r]) for r in rules[:10]], len(rules))
        return (
            names if len(rules) == 1 or len(names) <= _LONGEST_LIST else counted(len(rules), noun)
        )
