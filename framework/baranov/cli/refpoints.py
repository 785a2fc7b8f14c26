"""`baranov refpoints`"""

from typing import Annotated

from typer import Argument

import baranov
from baranov.console import Format, FormatOption, SetOption, note, print_json, print_rows, settings

_UNITS = {"f_msy": "per year", "recruits_unfished": "thousands"}


def refpoints(
    model: Annotated[str, Argument(help="The name of a model.")],
    changes: SetOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Show a model's true reference points."""
    from baranov.interfaces.driver import driver

    points = baranov.reference_points(model, set=settings(changes))
    driving = driver(baranov.create_model(model, settings(changes)))
    if format is Format.json:
        print_json(points)
    elif format is Format.csv:
        print_rows(list(points), [list(points.values())], format)
    else:
        unit = driving.spawning_unit
        units = _UNITS | {"ssb_msy": unit, "ssb_unfished": unit}
        rows = [(name, value, units.get(name, "t")) for name, value in points.items()]
        print_rows(["reference point", "value", "unit"], rows)
    if "changes" in driving.given:
        note("These are the points of year 1, without any change that starts later or has an end.")
