"""Which biology, selectivity and fleets of an assessed stock go on from year 1."""

import re
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import attrs
import numpy as np

from baranov import Array, biology
from baranov.biology import AtAge
from baranov.formats import AssessedFleet, AssessedStock
from baranov_stockfile import history, sexes
from baranov_stockfile.readers.pooling import dying, ratio, values_of

USUAL_YEARS = 5
_LEAST_SHARE = 1e-6


class FutureFleet(NamedTuple):
    """Its arrays have a row for each age of each sex."""

    name: str
    f: Array
    landed: Array
    fixed: bool


@attrs.frozen(eq=False)
class Future:
    at_age: AtAge
    combined: AtAge
    """The same with any sexes in their recent mix."""
    fleets: tuple[FutureFleet, ...]
    origin: str
    """Words for where the values come from."""

    @cached_property
    def landed(self) -> Array | None:
        """The share of the dead catch that is landed, as a column; None if all of it is."""
        if not any((fleet.landed < 1 - 1e-6).any() for fleet in self.fleets):
            return None
        landed = np.sum([fleet.f * fleet.landed for fleet in self.fleets], axis=0)
        return ratio(landed, np.sum([fleet.f for fleet in self.fleets], axis=0), 1.0)[:, None]


def _until(stock: AssessedStock, last: int) -> AssessedStock:
    kept = slice(last - stock.first_year + 1)

    def cut(fleet: AssessedFleet) -> AssessedFleet:
        arrays = attrs.asdict(fleet, filter=lambda _, value: isinstance(value, np.ndarray))
        return attrs.evolve(fleet, **{name: values[kept] for name, values in arrays.items()})

    values: dict[str, Any] = {name: each[kept] for name, each in values_of(stock).items()}
    return attrs.evolve(stock, **values, sexes={}, fleets=[cut(fleet) for fleet in stock.fleets])


def _fleets(parts: Sequence[AssessedStock], years: int) -> tuple[FutureFleet, ...]:
    fished = np.flatnonzero(sexes.rows(parts, "fishing_mortality").any(axis=1))[-years:]
    found = []
    for each in zip(*(part.fleets for part in parts), strict=False):
        f = np.hstack([fleet.fishing_mortality for fleet in each])[fished]
        landed = np.hstack(
            [one.fishing_mortality * (1.0 if one.landed is None else one.landed) for one in each]
        )[fished]
        if f.any():
            share = np.minimum(ratio(landed.sum(axis=0), f.sum(axis=0), 1.0), 1.0)
            found.append(FutureFleet(each[0].name, f.mean(axis=0), share, each[0].fixed))
    return tuple(found)


def _fishing_after_spawning(stock: AssessedStock, time: float) -> float:
    """How much less of its last year's F comes before spawning than if F were spread evenly."""
    f = stock.fishing_mortality[-1]
    alive = np.exp(-np.cumsum(stock.natural_mortality[-1] + f))
    spawners = alive * stock.maturity[-1] * stock.spawning_weight[-1]
    spared = spawners @ np.log(np.maximum(stock.season_correction[-1], 1e-9))
    shift = spared / (spawners @ f + 1e-30)
    return float(np.clip(shift, time - 1, time)) if abs(shift) > 0.02 else 0.0


def _spawning_earlier(part: AssessedStock, time: float, shift: float) -> AssessedStock:
    """The same spawners in a year with no fishing, counted `shift` of the year earlier."""
    weight = part.spawning_weight * np.exp(-shift * part.natural_mortality)
    return attrs.evolve(part, spawning_time=time - shift, spawning_weight=weight)


def future_of(stock: AssessedStock, years: int | None, own: bool, plus_group: bool) -> Future:
    """The means of the last `years`; or, if those are not given, the file's `own` choice."""
    parts, whole, stated = sexes.apart(stock), stock, stock.stated
    own, years, last = own and years is None, years or USUAL_YEARS, int(stock.years[-1])
    share = sexes.female_share(stock, years)
    if own and (ahead := stated.future) is not None and ahead.fishing_mortality.any():
        names = [name for part in parts for name, sex in stock.sexes.items() if sex is part]
        whole, origin = ahead, "those of the assessment's own forecast"
        parts = [ahead.sexes.get(name, ahead) for name in names] if len(parts) == 2 else [ahead]
    else:
        own = own and stated.future_years is not None
        if own and stated.future_years is not None:
            first, last = np.clip(stated.future_years, stock.first_year, last).tolist()
            years = max(last - first + 1, 1)
            parts, whole = [_until(part, last) for part in parts], _until(stock, last)
        first = max(last - years + 1, stock.first_year)
        origin = f"the means of {first}-{last}" if first < last else f"those of {last}"
    if own:
        time = stock.spawning_time or 0.0
        shift = _fishing_after_spawning(whole, time)
        whole, *parts = (_spawning_earlier(part, time, shift) for part in (whole, *parts))
    at_age = history.recent(parts, years, plus_group, share)
    combined = at_age if share is None else history.recent([whole], years, plus_group)
    return Future(at_age, combined, _fleets(parts, years), origin)


def _names(fleets: Sequence[FutureFleet]) -> list[str]:
    """Words that can start a signal's name."""
    names = [re.sub(r"\W+", "_", fleet.name).strip("_").lower() for fleet in fleets]
    plain = {"", "catch", "landings", "discards", "f", "quota", "biomass", "reported", "observed"}
    return [
        f"fleet_{place}" if name in plain or name.isdigit() or names.count(name) > 1 else name
        for place, name in enumerate(names, 1)
    ]


def fleet_tables(future: Future, f: float) -> tuple[dict[str, Any], ...]:
    """The file's fleets, as the parameter `fleets` would list them.

    Shares are those of the equilibrium catch at `f`. The Fs of the fleets with a share add up to
    the F of the age that they fish most, as in the history.
    """
    directed = [fleet for fleet in future.fleets if not fleet.fixed]
    if not directed:
        return ()
    at_age = future.at_age
    z = at_age.natural_mortality + f * at_age.selectivity
    weight = biology.per_recruit(at_age, f).numbers * at_age.catch_weight * -np.expm1(-z) / z
    catches = {id(fleet): float(fleet.f @ weight[:, 0]) for fleet in directed}
    least = _LEAST_SHARE * sum(catches.values())
    total = sum(catch for catch in catches.values() if catch > least)
    scale = sum(fleet.f.max() for fleet in directed) / np.max(sum(fleet.f for fleet in directed))
    tables = []
    for name, fleet in zip(_names(future.fleets), future.fleets, strict=True):
        table: dict[str, Any] = {"name": name}
        if fleet.fixed:
            table["f"] = min(float(fleet.f.max()), 10.0)
        elif catches[id(fleet)] > least:
            table["share"] = catches[id(fleet)] / total
        else:
            continue
        table["selectivity"] = tuple(fleet.f / fleet.f.max() * (1.0 if fleet.fixed else scale))
        if (fleet.landed < 1 - 1e-6).any():
            table["retention"] = tuple(fleet.landed)
        tables.append(table)
    return tuple(tables)


@lru_cache(maxsize=16)
def past_shares(stock: AssessedStock, future: Future) -> dict[str, Array]:
    """`Past.fleet_shares` for every assessed year, under the names that `fleet_tables` gives."""
    names = dict(zip((fleet.name for fleet in future.fleets), _names(future.fleets), strict=True))
    found: dict[str, Array] = {}
    for part in sexes.apart(stock):
        alive = part.numbers * dying(part.natural_mortality + part.fishing_mortality)
        for fleet in part.fleets:
            weight = part.catch_weight if fleet.catch_weight is None else fleet.catch_weight
            dead = alive * fleet.fishing_mortality * weight
            discarded = dead * (0.0 if fleet.landed is None else 1 - fleet.landed)
            name = names.get(fleet.name, fleet.name)
            found[name] = found.get(name, 0.0) + np.stack([dead, discarded], -1).sum(axis=1)
    total = sum(own[:, :1] for own in found.values())
    return {name: own / np.maximum(total, 1e-300) for name, own in found.items()}


def with_fleets(at_age: AtAge, tables: Sequence[dict[str, Any]]) -> AtAge:
    killed = np.array([table["selectivity"] for table in tables])[:, :, None]
    fixed = np.array([[table.get("f", 0.0)] for table in tables])
    shares = tuple(table.get("share", 0.0) for table in tables)
    return at_age.with_fleets(
        biology.Fleets(killed=killed, landed=killed, shares=shares, fixed=fixed)
    )
