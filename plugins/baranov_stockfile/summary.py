"""What was found in a stock's file, as plain data and for the terminal."""

import textwrap
from typing import Any

import attrs

from baranov import Array
from baranov.console import Format, print_rows, short_number
from baranov_stockfile import comparison, history, sexes
from baranov_stockfile.model import StockFile

_MOST_ROWS = 12


def facts(model: StockFile) -> dict[str, Any]:
    """All that `baranov import --format json` prints. A stock with no history has no years."""
    imported, stock = model.imported, model.imported.assessed
    made, differences = imported.productivity, stock.differences
    years = len(stock.spawning_biomass)
    varies = made.kind != "resampled"
    points = attrs.asdict(comparison.points_of(imported), recurse=False)
    return {
        "file": str(model.path),
        "source": stock.source,
        "years": stock.years[:years],
        "ssb": stock.spawning_biomass,
        "ssb_unit": model.spawning_unit,
        "file_ssb": stock.stated.spawning_biomass,
        "largest_ssb_difference": None if differences is None else abs(differences).max(),
        "recruits": [] if stock.numbers is None else stock.numbers[:, 0],
        "f": history.full_f(stock)[:years],
        "catch": stock.catch,
        "ages": stock.ages,
        "plus_group": imported.at_age.plus_group,
        "spawning_time": stock.spawning_time,
        "at_age": {name: values[:, 0] for name, values in imported.combined.arrays().items()},
        "female_share": imported.at_age.female_share,
        "by_sex": sexes.split(imported.at_age) if imported.at_age.sexes == 2 else None,
        "recruitment": {
            "kind": made.kind,
            "productivity": "refitted" if len(made.years) and not made.is_own else "file",
            "lag": stock.recruitment_lag,
            "steepness": made.steepness,
            "steepness_interval": made.interval,
            "breakpoint": made.breakpoint,
            "bias_correction": made.bias_correction if varies else None,
            "sd": imported.variation.sd if varies else None,
            "autocorrelation": imported.variation.autocorrelation if varies else None,
        },
        "reference_points": {name: float(values[0]) for name, values in points.items()},
        "comparison": [
            {"quantity": row.quantity, "ours": row.ours, "file": row.file, "gap": row.gap}
            for row in comparison.rows(imported)
        ],
        "fleets": list(imported.fleets),
        "assumptions": list(model.assumptions),
        "warnings": list(model.warnings),
    }


def _say(text: str, first: str = "") -> None:
    print(textwrap.fill(text, 100, initial_indent=first, subsequent_indent=" " * len(first)))


def _show_at_age(ages: Array, at_age: dict[str, Array], title: str) -> None:
    if (at_age["maturity"] == 1).all():
        del at_age["maturity"]
        at_age["fecundity"] = at_age.pop("spawning_weight")
    headers = ["age", *(name.replace("_", " ") for name in at_age)]
    print_rows(headers, zip(ages, *at_age.values(), strict=True), title=title)
    print()


def show(model: StockFile, format: Format) -> None:
    """Print the yearly series as CSV, or an account of the whole import."""
    found = facts(model)
    names = [
        n for n in ("years", "ssb", "file_ssb", "recruits", "f", "catch") if found[n] is not None
    ]
    columns = ["year", *names[1:]]
    rows = list(zip(*(list(found[name]) for name in names), strict=True))
    if format is Format.csv:
        print_rows(columns, rows, format)
        return
    ages, years = found["ages"], found["years"]
    span = f"years {years[0]}-{years[-1]}, " if rows else ""
    _say(f"{model.path.name} is {found['source']}.")
    ages_held = f"ages {ages[0]}-{ages[-1]}" if len(ages) > 1 else f"age {ages[0]}"
    _say(
        f"It has {span}{ages_held}{'+' if found['plus_group'] else ''}, and spawning at "
        f"{found['spawning_time']:.3g} of the year."
    )
    if (gap := found["largest_ssb_difference"]) is not None:
        within = f"{max(100 * gap, 0.001):.2g}%"
        _say(f"Our spawning biomass is within {within} of the file's own in every year.")
    elif rows:
        _say("It has no spawning biomass of its own. Compare ours with the assessment's.")
    if rows:
        print()
        unit = found["ssb_unit"]
        units = "t and thousands" if unit == "t" else f"ssb in {unit}, catch in t, thousands"
        title = f"The last years ({units}; --format csv gives all)"
        print_rows(columns, rows[-_MOST_ROWS:], title=title)
    print()
    for sex, at_age in (found["by_sex"] or {"": found["at_age"]}).items():
        _show_at_age(ages, at_age, f"From year 1{f', {sex}s' if sex else ''} (weights in kg)")
    points = found["reference_points"].items()
    _say(", ".join(f"{name} {short_number(value)}" for name, value in points), "Reference points: ")
    if interval := found["recruitment"]["steepness_interval"]:
        _say(f"The 95% interval of steepness is {interval[0]:.2f} to {interval[1]:.2f}.")
    if beside := found["comparison"]:
        print()
        print_rows(
            ["quantity", "ours", "file", "gap"],
            [(row["quantity"], row["ours"], row["file"], f"{row['gap']:+.1%}") for row in beside],
            title="Beside the file's own (a forecast takes the file's catches)",
        )
    if len(fleets := found["fleets"]) > 1:
        print()
        print_rows(
            ["fleet", "share", "fixed f"],
            [(fleet["name"], fleet.get("share", ""), fleet.get("f", "")) for fleet in fleets],
            title='With fleets = "file"',
        )
    print("\nAssumed:")
    for sentence in found["assumptions"]:
        _say(sentence, "- ")
