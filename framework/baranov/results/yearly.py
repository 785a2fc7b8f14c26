"""Signals by year, summed up over the replicates: what the report draws of the past and future."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.numerics.rounding import exceeds, falls_below
from baranov.results import statistics
from baranov.results.reading import DRAWN_REPLICATES, StoredResults

SPREAD = ("q05", "q25", "median", "q75", "q95")
SINGLES = ("replicate_1", "replicate_2", "replicate_3")
STATISTICS = ("mean", *SPREAD, *SINGLES)
SIGNALS = ("spawning_biomass", "biomass", "catch", "quota", "f", "ssb_msy", "f_msy")
KOBE = ("kobe_green", "kobe_edge", "kobe_yellow", "kobe_orange", "kobe_red")
"""Each is 1 in the replicates that lie there. The edge is that of the green: exactly at MSY."""

_OF_FLEET = re.compile(
    r"(?!(?:observed|quota|landed|scaled|target|reported)_)"
    r"(?P<fleet>.+?)_(?P<part>catch|landings|harvest|(?:dead_)?discards)"
)
_MOST_VALUES = 8_000_000


@attrs.frozen(eq=False)
class Yearly:
    """For some cells, or for the past of one model."""

    rows: Array
    """The cells in order, or the model's place."""
    replicates: int
    values: Mapping[str, Array]
    """By signal, `(row, statistic, year)`."""


def of_fleets(signals: Iterable[str]) -> list[str]:
    """Those that may be parts of the catch. A fleet's catch already has its landings in it."""
    found = [match for name in signals if (match := _OF_FLEET.fullmatch(name))]
    whole = {match["fleet"] for match in found if match["part"] == "catch"}
    return [m[0] for m in found if m["part"] == "catch" or m["fleet"] not in whole]


def drawn_signals(signals: Sequence[str]) -> list[str]:
    both = "spawning_biomass" in signals
    usual = [name for name in SIGNALS if name in signals and not (both and name == "biomass")]
    return usual + of_fleets(signals)


def _status(series: Mapping[str, Array]) -> dict[str, Array]:
    if not series.keys() >= {"spawning_biomass", "ssb_msy", "f", "f_msy"}:
        return {}
    ssb, target, f, limit = (series[n] for n in ("spawning_biomass", "ssb_msy", "f", "f_msy"))
    low, over = falls_below(ssb, target), exceeds(f, limit)
    green, unknown = (
        exceeds(ssb, target) & falls_below(f, limit),
        np.isnan(ssb + target + f + limit),
    )
    places = (green, ~(green | low | over), low & ~over, over & ~low, low & over)
    found = {name: np.where(unknown, np.nan, at) for name, at in zip(KOBE, places, strict=True)}
    with np.errstate(divide="ignore", invalid="ignore"):
        return found | {"ssb_over_ssb_msy": ssb / target, "f_over_f_msy": f / limit}


def _summed_up(values: Array) -> Array:
    values = np.where(np.isfinite(values), values, np.nan).swapaxes(1, 2)
    places = [statistics.STATISTICS.index(name) for name in ("mean", *SPREAD)]
    singles = np.full((*values.shape[:2], len(SINGLES)), np.nan)
    singles[..., : values.shape[2]] = values[..., : len(SINGLES)]
    return np.concatenate([statistics.summarise(values)[..., places], singles], -1).swapaxes(1, 2)


def summed_up(rows: Array, series: Mapping[str, Array]) -> Yearly:
    """From signals as `(row, replicate, year)`."""
    values = {name: _summed_up(own) for name, own in {**series, **_status(series)}.items()}
    return Yearly(rows, next(iter(series.values())).shape[1], values)


def joined(parts: Sequence[Yearly], rows: Array) -> Yearly:
    """Sorted rows that none of the parts has, such as cells that failed, are NaN."""
    values = {n: np.full((len(rows), *v.shape[1:]), np.nan) for n, v in parts[0].values.items()}
    for part in parts:
        wanted = np.isin(part.rows, rows)
        for name, own in part.values.items():
            values[name][np.searchsorted(rows, part.rows[wanted])] = own[wanted]
    return Yearly(rows, parts[0].replicates, values)


def table_rows(yearly: Yearly, key: str, first_year: int) -> Iterator[dict[str, Any]]:
    """For a Parquet table, in which `key` names the column of the rows."""
    from baranov.results.tables import numbers

    for name, values in yearly.values.items():
        row, year = np.indices(values[:, 0].shape, np.int32).reshape(2, -1)
        yield {
            key: yearly.rows.astype(np.int32)[row],
            "signal": [name] * len(row),
            "year": year + first_year,
            "replicates": np.full(len(row), yearly.replicates, np.int32),
        } | {statistic: numbers(values[:, i]) for i, statistic in enumerate(STATISTICS)}


def _from_table(table: Any, key: str) -> Yearly:
    row, year = table[key].to_numpy(), table["year"].to_numpy()
    rows, year, signals = np.unique(row), year - year.min(), np.array(table["signal"].to_pylist())
    stored, values = np.stack([table[name].to_numpy() for name in STATISTICS], axis=-1), {}
    for name in dict.fromkeys(signals.tolist()):
        own, values[name] = (
            signals == name,
            np.full((len(rows), year.max() + 1, len(STATISTICS)), np.nan),
        )
        values[name][np.searchsorted(rows, row[own]), year[own]] = stored[own]
    by_statistic = {name: own.swapaxes(1, 2) for name, own in values.items()}
    return Yearly(rows, table["replicates"][0].as_py(), by_statistic)


def stored_pasts(results: StoredResults) -> dict[int, Yearly]:
    """By the model's place. Each ends in year 0."""
    import pyarrow.compute as pc

    if "past" not in results._excerpt["tables"]:
        return {}
    table = results._read("excerpt/past")
    places = np.unique(table["model"].to_numpy()).tolist()
    return {at: _from_table(table.filter(pc.equal(table["model"], at)), "model") for at in places}


def held(results: StoredResults, cells: Array) -> Array:
    """True for each cell that the folder can give, and for one that failed."""
    if "yearly" in results._excerpt["tables"]:
        kept = results._read("excerpt/yearly", columns=["cell"])["cell"].to_numpy()
    elif "trajectories" in results.manifest["tables"]:
        kept = cells
    else:
        kept = results._excerpt["cells"] if "trajectories" in results._excerpt["tables"] else []
    return np.asarray(np.isin(cells, kept) | results._failed[cells])


def from_trajectories(results: StoredResults, cells: Array, signals: Sequence[str]) -> Yearly:
    """For sorted cells. Trajectories that were not kept are simulated again."""
    experiment, parts = results.manifest["experiment"], []
    count = experiment["replicates"]
    if "trajectories" not in results.manifest["tables"]:
        count = min(count, DRAWN_REPLICATES)
    step = max(_MOST_VALUES // (len(signals) * count * experiment["years"]), 1)
    for some in np.split(cells, range(step, len(cells), step)):
        series = results._stored_series(some, signals, count)
        series = results._missing_series(some, signals, count) if series is None else series
        parts.append(summed_up(some, dict(zip(signals, series, strict=True))))
    return joined(parts, cells)


def stored(results: StoredResults, cells: Array) -> Yearly | None:
    """For sorted cells that are `held`. None if no signal that is drawn was kept."""
    if "yearly" in results._excerpt["tables"]:
        return joined([_from_table(results._read("excerpt/yearly"), "cell")], cells)
    signals = drawn_signals(results.manifest["experiment"]["signals"])
    if signals and results._holder("trajectories", cells):
        return from_trajectories(results, cells, signals)
    return None
