"""Short names for cells, and sentences on what went wrong in them."""

import math
from collections.abc import Iterable, Mapping, Sequence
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


def _of_models(manifest: Mapping[str, Any], key: str, cells: Iterable[int] | None) -> list[Any]:
    """A fact about the model of each cell, or of every model. Format 1 has no such facts."""
    facts, each = (
        manifest.get(key) or [None] * manifest["shape"][0],
        math.prod(manifest["shape"][1:]),
    )
    return list(facts) if cells is None else [facts[cell // each] for cell in cells]


def first_years(manifest: Mapping[str, Any], cells: Iterable[int] | None = None) -> list[Any]:
    """The calendar year of year 1, or None."""
    return _of_models(manifest, "first_years", cells)


def year_offset(manifest: Mapping[str, Any], cells: Iterable[int] | None = None) -> int:
    """What to add for a calendar year; 0 unless the cells share a calendar."""
    first, *others = set(first_years(manifest, cells))
    return 0 if others or first is None else int(first) - 1


def is_year(metric: Mapping[str, Any]) -> bool:
    """Whether a metric of the manifest is a date, to be written 2031 and not 2,031."""
    return bool(metric["unit"] == "year" and metric.get("pooled"))


def span(manifest: Mapping[str, Any], window: Sequence[int], between: str = "-") -> str:
    """A first and a last year, as calendar years if there are any."""
    return between.join(str(year + year_offset(manifest)) for year in window)


def unlike_yardsticks(
    manifest: Mapping[str, Any], labels: Sequence[str], cells: Iterable[int] | None = None
) -> list[str]:
    """A caution, if these metrics measure status in models whose SSB_MSY differs by over 10%."""
    status = [m["label"] for m in manifest["metrics"] if m.get("status") and m["label"] in labels]
    values = {value for value in _of_models(manifest, "ssb_msy", cells) if value is not None}
    if not status or not values or max(values) <= 1.1 * min(values):
        return []
    return [
        f"SSB_MSY differs among these operating models, from {min(values):,.0f} to "
        f"{max(values):,.0f}, and each is measured against its own in {', '.join(status)}. "
        "A smaller stock can then look as safe as a larger one. Where `changes` are the "
        'cause, status_against = "initial" keeps one yardstick.'
    ]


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
            f"The quota was not all caught in {share:.2%} of the run's stock-years ({short:,}), "
            "because it needed harder fishing than the model allows. "
            "`baranov show --cells` gives them as shortfall_years."
        )
    if failed := counts["failed_fits"]:
        found.append(
            f"{failed:,} of the run's {counts['fits']:,} fits failed; there the last advice stood."
        )
    if shut := counts.get("held_shut_years"):
        found.append(
            f"Working from a quota of 0 kept the fishery closed in {shut:,} stock-years "
            f"({shut / (lanes * experiment['years']):.2%}) in which the rule would have opened it. "
            "Use `limits` in place of max_change, or give an index rule a previous_advice. "
            "`baranov show --cells` gives them as held_shut_years."
        )
    if missed := counts.get("off_aim_years"):
        found.append(
            f"The true F was over 25% from the F that the rule aimed at in {missed:,} stock-years "
            f"({missed / (lanes * experiment['years']):.2%}; off_aim_years in `baranov show "
            "--cells`). The rule sets its quota on the last estimate, which is out of date: "
            "project = true brings that forward to the year of the quota."
        )
    return found + _undefined(manifest) + _unlike_calendars(manifest)


def _undefined(manifest: Mapping[str, Any]) -> list[str]:
    replicates, cells = manifest["experiment"]["replicates"], math.prod(manifest["shape"])
    pooled = {metric["label"] for metric in manifest["metrics"] if metric.get("pooled")}
    whole = {k: n for k, n in manifest["undefined"].items() if k in pooled and not n % replicates}
    found = [
        f"{label} has no value in {n // replicates:,} of the run's {counted(cells, 'cell')}"
        + (": that year does not come." if is_year(_metric(manifest, label)) else ".")
        for label, n in whole.items()
    ]
    if rest := [f"{k} in {n:,}" for k, n in manifest["undefined"].items() if k not in whole]:
        lanes = f"{cells * replicates:,} replicates"
        found.append(f"Undefined, of the run's {lanes}, and left out: {', '.join(rest)}.")
    return found


def _metric(manifest: Mapping[str, Any], label: str) -> Any:
    return next(metric for metric in manifest["metrics"] if metric["label"] == label)


def _unlike_calendars(manifest: Mapping[str, Any]) -> list[str]:
    years = [metric["label"] for metric in manifest["metrics"] if is_year(metric)]
    if not years or len({first is None for first in first_years(manifest)}) < 2:
        return []
    return [
        f"{', '.join(years)} is a calendar year in some models and counts from 1 in others, so its "
        "average means nothing. Give every model a `first_year`."
    ]
