"""`baranov tune`"""

from typing import Annotated

import typer
from typer import Argument, Option

import baranov
from baranov.cli import options as o
from baranov.console import Format, FormatOption, SetOption, note, print_json, print_rows


def tune(
    experiment: Annotated[str, Argument(help="An experiment file, or a bundled experiment.")],
    vary: Annotated[str, Option(help="The parameter: rule.max_f, or LABEL.max_f to pick a rule.")],
    between: Annotated[tuple[float, float], Option(metavar="LOW HIGH", help="Where to look.")],
    target: Annotated[str, Option(metavar="METRIC=VALUE", help="Such as p_overfished=0.1.")],
    replicates: o.Replicates = None,
    years: o.Years = None,
    seed: o.Seed = None,
    window: o.Window = None,
    changes: SetOption = None,
    workers: o.Workers = None,
    format: FormatOption = Format.table,
) -> None:
    """Find the value of a parameter at which a metric's mean meets a target."""
    import attrs

    settings = o.settings(
        experiment, changes, replicates=replicates, years=years, seed=seed, window=window
    )
    found = baranov.tune(
        experiment, vary=vary, between=between, target=target, set=settings, workers=workers
    )
    facts = attrs.asdict(found)
    if format is Format.json:
        print_json(facts)
    elif format is Format.csv:
        del facts["tried"]
        print_rows(list(facts), [list(facts.values())], format)
    else:
        print(f"{'' if found.reached else 'Nearest: '}{vary} = {found.nearest:.4g}\n")
        rows = [
            ["target", found.target, None],
            ["on the replicates of the search", found.achieved, found.se],
            ["on fresh replicates", found.fresh, found.fresh_se],
        ]
        print_rows(["", found.metric, "standard error"], rows)
    if not found.reached:
        seen = [metric for _, metric in found.tried if metric == metric]
        note(
            f"The target is out of reach: with {vary} from {min(between):g} to {max(between):g}, "
            f"{found.metric} runs from {min(seen):.4g} to {max(seen):.4g}."
        )
        raise typer.Exit(1)
    if abs(found.fresh - found.target) > 2 * (found.se**2 + found.fresh_se**2) ** 0.5 + 1e-9:
        note(
            "Fresh replicates miss the target by more than Monte Carlo error; it may lie in a step."
        )
