"""`baranov check`"""

import baranov
from baranov.cli import options as o
from baranov.console import Format, FormatOption, SetOption, note, print_json, print_rows


def check(
    experiment: o.Experiment = None,
    replicates: o.Replicates = None,
    years: o.Years = None,
    seed: o.Seed = None,
    window: o.Window = None,
    changes: SetOption = None,
    model: o.Names = None,
    assessment: o.Names = None,
    rule: o.Names = None,
    predator: o.Names = None,
    economics: o.Names = None,
    metric: o.Names = None,
    format: FormatOption = Format.table,
) -> None:
    """Check an experiment and estimate its size and time from a short trial."""
    import attrs

    parts = {"model": model, "assessment": assessment, "rule": rule, "predator": predator}
    settings = o.settings(
        experiment, changes, economics=economics, metrics=metric, window=window, **parts
    )
    forecast = baranov.check(
        experiment or {}, replicates=replicates, years=years, seed=seed, set=settings
    )
    for warning in forecast.warnings:
        note(f"Warning: {warning}")
    facts = attrs.asdict(forecast)
    if format is Format.json:
        print_json(facts)
    elif format is Format.csv:
        numbers = {key: value for key, value in facts.items() if not isinstance(value, list)}
        print_rows(list(numbers), [list(numbers.values())], format)
    else:
        print(f"{forecast}\nMetrics: {', '.join(forecast.metrics)}")
        if forecast.objectives:
            print(f"Objectives: {'; '.join(forecast.objectives)}")
        for assumption in forecast.assumptions:
            print(f"Assumption, {assumption}")
