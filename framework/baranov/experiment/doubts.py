"""Warnings about how an experiment's components bear on each other."""

from collections.abc import Sequence
from typing import Any

import attrs

from baranov.errors import InputError
from baranov.experiment.sweep import Sweep
from baranov.interfaces.assessment import Assessment
from baranov.interfaces.limits import needs_with_limits
from baranov.interfaces.run import Run


def _rules(labels: Sequence[str]) -> str:
    return "rule " + ", ".join(f"'{label}'" for label in dict.fromkeys(labels))


def _is_tried(assessments: Sequence[Sweep]) -> bool:
    """Whether the user compares assessments, or has set one's errors."""
    first, *others = assessments
    entry, fixed = first.settings.entry, first.settings.fixed
    changed = {name for name in fixed if fixed[name] != entry.default(name)}
    return bool(others or {*changed, *first.settings.axes} - {"data_lag"})


def note_doubts_about_models(
    assessments: Sequence[Sweep], models: Sequence[tuple[str, Any]], runs: Sequence[Run]
) -> None:
    """Add to each assessment's warnings its doubts about each labelled model, with its run."""
    made = [(sweep, each) for sweep in assessments for each in sweep.settings.components()]
    asked = [pair for pair in made if type(pair[1]).doubts_about is not Assessment.doubts_about]
    about: dict[tuple[Sweep, str], list[str]] = {}
    for (label, model), run in zip(models, runs, strict=True):
        own = attrs.evolve(run, shared={})  # The stock that it comes to hold is not kept.
        for sweep, assessment in asked:
            try:
                doubts = assessment.doubts_about(model, own)
            except InputError as error:
                raise InputError(f"{sweep.outline.place}: model '{label}': {error}") from None
            for doubt in doubts:
                about.setdefault((sweep, doubt), []).append(f"'{label}'")
    for (sweep, doubt), labels in about.items():
        sweep.notes["warning", f"On {', '.join(dict.fromkeys(labels))}: {doubt}"] = None


def idle_assessments(
    assessments: Sequence[Sweep], rules: Sequence[Sweep], given: bool
) -> list[str]:
    """Say which rules see the truth for want of an assessment, and which ignore the one given."""
    offered = {name for sweep in assessments for made in sweep.examples for name in made.provides}
    reads = [
        (sweep.outline.label, offered.intersection(needs_with_limits(made)))
        for sweep in rules
        for made in sweep.examples
    ]
    if not given:
        seeing = [label for label, estimates in reads if estimates]
        who = "rules see" if len(seeing) == len(reads) else f"{_rules(seeing)} sees"
        return [f"no assessment is given, so {who} the true stock ('perfect')"] * bool(seeing)
    if not _is_tried(assessments):
        return []
    blind = [label for label, estimates in reads if estimates <= {"estimated_reference_points"}]
    return [
        f"rule '{label}' does not read the estimated stock, so error and bias in it change nothing"
        for label in dict.fromkeys(blind)
    ]
