"""Short names for cells, and sentences on what went wrong in them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def with_none(cells: Any) -> Any:
    """Write "none" for an unset parameter where others of the same label have a value."""
    cells = cells.copy()
    for name in cells.columns:
        kind = name.partition(".")[0]
        if kind != name and (unset := cells[name].isna()).any():
            if kind in cells:
                unset &= cells[kind].isin(cells[kind][~unset])
            cells[name] = cells[name].astype(object).mask(unset, "none")
    return cells


def value_text(value: Any) -> str:
    """A label or a parameter's value; empty where a cell has none."""
    if value is None or str(value) in ("nan", "<NA>"):
        return ""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def cell_name(row: Mapping[str, Any], columns: Sequence[str]) -> str:
    """Such as "herring growth=slow, hockey-stick max_f=0.5"."""
    kinds: dict[str, list[str]] = {}
    for column in columns:
        kind, _, parameter = column.partition(".")
        if text := value_text(row[column]):
            kinds.setdefault(kind, []).append(f"{parameter}={text}" if parameter else text)
    return ", ".join(" ".join(words) for words in kinds.values())


def varying(cells: Any, columns: Sequence[str]) -> list[str]:
    """The columns that tell these cells apart: no parameter that a label already settles."""

    def tells_apart(name: str) -> bool:
        kind = name.partition(".")[0]
        by = cells[kind] if kind != name and kind in cells else [0] * len(cells)
        return bool(cells[name].groupby(list(by)).nunique(dropna=False).max() > 1)

    return list(filter(tells_apart, columns))


def troubles(manifest: Mapping[str, Any]) -> list[str]:
    """What was counted, rather than dropped or patched."""
    counts, experiment = manifest["counts"], manifest["experiment"]
    lanes = math.prod(manifest["shape"]) * experiment["replicates"]
    found = []
    if failed := counts["failed_cells"]:
        found.append(f"There are no values for {counted(failed, 'failed cell')}.")
    if short := counts["shortfall_years"]:
        share = short / (lanes * experiment["years"])
        found.append(
            f"The quota was not all caught in {share:.2%} of the run's stock-years ({short:,})."
        )
    if failed := counts["failed_fits"]:
        found.append(
            f"{failed:,} of the run's {counts['fits']:,} fits failed; there the last advice stood."
        )
    if shut := counts.get("held_shut_years"):
        found.append(
            f"A limit on change (max_change) kept the fishery closed in {shut:,} stock-years "
            f"({shut / (lanes * experiment['years']):.2%}) in which the rule would have opened it. "
            "`baranov show --cells` gives them as held_shut_years."
        )
    if missed := counts.get("off_aim_years"):
        found.append(
            f"The true F was over 25% from the F that the rule aimed at in {missed:,} stock-years "
            f"({missed / (lanes * experiment['years']):.2%}; off_aim_years in `baranov show "
            "--cells`). The rule sets its quota on the last estimate, which is out of date: "
            "project = true brings that forward to the year of the quota."
        )
    if undefined := manifest["undefined"]:
        listed = ", ".join(f"{label} in {n:,}" for label, n in undefined.items())
        found.append(f"Undefined, of the run's {lanes:,} replicates, and left out: {listed}.")
    return found
