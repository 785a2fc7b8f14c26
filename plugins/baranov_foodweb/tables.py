"""Reading a web from its two tables, and refusing one that is not in balance."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np

from baranov import Array, InputError
from baranov.biology import exceeds
from baranov.formats import Table, read_table
from baranov_foodweb.web import DISCARDS, ROLES, Uncertainty, Web, balance, plain, suggestion

GULF_OF_MAINE = Path(__file__).parent / "gulf_of_maine"
HERRING = "Commercial small pelagics"

MOST_GROUPS = 500
DIET_ROUNDING = 0.001
"""How far from 1 a diet may sum. It is then scaled to 1."""

_PB, _QB = "production_per_biomass", "consumption_per_biomass"
_REQUIRED = ("group", "role", "biomass", _PB, _QB, "unassimilated", "landings", "discards")
_UNCERTAINTIES = {
    name: f"{name}_uncertainty" for name in ("biomass", "production", "consumption", "diet")
}
_PUBLISHED = "published_ecotrophic_efficiency"
_LARGEST = 1e15


def read_folder(folder: str | Path | None = None) -> Web:
    """The web of a folder's tables `groups` and `diets`; by default, the Gulf of Maine."""
    if folder is None:
        return _gulf_of_maine()
    folder = Path(folder).expanduser()
    try:
        files = sorted(folder.iterdir())
    except OSError:
        raise InputError(
            f"'{folder}' is not a folder that can be read. Name the one that holds groups.csv and "
            "diets.csv"
        ) from None

    def only(stem: str) -> Path:
        names = [f"{stem}.{suffix}" for suffix in ("csv", "tsv", "txt", "xlsx")]
        found = [file for file in files if file.name.lower() in names]
        if not found:
            raise InputError(f"'{folder}' has no {stem}.csv or {stem}.xlsx")
        if len(found) > 1:
            raise InputError(f"'{folder}' has {' and '.join(f.name for f in found)}. Keep one")
        return found[0]

    return read_web(only("groups"), only("diets"))


@cache
def _gulf_of_maine() -> Web:
    return read_folder(GULF_OF_MAINE)


def read_web(groups: str | Path, diets: str | Path) -> Web:
    """A balanced web from a table of groups and a table of diets."""
    table = read_table(
        groups,
        _REQUIRED,
        optional=(*_UNCERTAINTIES.values(), _PUBLISHED),
        aliases={"P/B": _PB, "Q/B": _QB},
    )
    names, roles = _names(table), _roles(table)
    living, eats = roles != "detritus", roles == "consumer"
    everyone = np.ones(len(names), bool)

    def column(name: str, has: Array, positive: bool = False, empty: float = np.nan) -> Array:
        """The values of the groups that have this one. The others' must be empty or 0."""
        values = table.numbers(name, minimum=0, maximum=_LARGEST, empty=empty)
        for row, value in enumerate(values):
            if has[row] and not (value > 0 if positive else value >= 0):
                wanted = "a number above 0" if positive else "a number"
                raise table.error(f"{names[row]} needs {wanted}", row, name)
            if not has[row] and value > 0:
                message = f"leave it empty for {names[row]}, whose role is {roles[row]}"
                raise table.error(message, row, name)
        return np.where(has, values, 0.0)

    web = Web(
        groups=tuple(names),
        roles=roles,
        biomass=column("biomass", everyone, positive=True),
        production_per_biomass=column(_PB, living, positive=True),
        consumption_per_biomass=column(_QB, eats, positive=True),
        unassimilated=column("unassimilated", eats),
        landings=column("landings", living, empty=0.0),
        discards=column("discards", living, empty=0.0),
        uncertainty=_uncertainty(table),
        published_efficiency=table.numbers(_PUBLISHED, empty=np.nan)
        if _PUBLISHED in table
        else np.full(len(names), np.nan),
        diets=_diets(read_table(diets, ("predator", "prey", "diet_share")), names, roles),
    )
    _check_balance(web, table.path)
    return web


def _names(table: Table) -> list[str]:
    if len(table) > MOST_GROUPS:
        raise table.error(f"there are more groups than the limit of {MOST_GROUPS}")
    names = table.text("group")
    seen: dict[str, int] = {}
    for row, name in enumerate(names):
        if (first := seen.setdefault(plain(name), row)) != row:
            raise table.error(f"{name} is also on line {table.lines[first]}", row)
    return names


def _roles(table: Table) -> Array:
    roles, pools = [role.lower() for role in table.text("role")], []
    for row, (name, role) in enumerate(zip(table.text("group"), roles, strict=True)):
        if role not in ROLES:
            raise table.error(f"'{role}' must be producer, consumer or detritus", row, "role")
        if role == "detritus" and plain(name) != DISCARDS:
            pools.append(name)
    if len(pools) > 1:
        raise InputError(
            f"'{table.path}': a web may have one detritus pool, and a second named Discards. "
            f"Merge or rename {', '.join(pools)}"
        )
    if "consumer" not in roles:
        raise InputError(f"'{table.path}': no group has the role consumer")
    return np.array(roles)


def _uncertainty(table: Table) -> Uncertainty:
    """All four columns or none, so that a misspelt one is not taken for certainty."""
    if not any(column in table for column in _UNCERTAINTIES.values()):
        return Uncertainty(**dict.fromkeys(_UNCERTAINTIES, np.zeros(len(table))))
    return Uncertainty(
        **{
            name: table.numbers(column, minimum=0, maximum=1, empty=0.0)
            for name, column in _UNCERTAINTIES.items()
        }
    )


def _diets(table: Table, names: list[str], roles: Array) -> Array:
    places = {plain(name): place for place, name in enumerate(names)}

    def groups(column: str) -> list[int]:
        given = table.text(column)
        for row, name in enumerate(given):
            if plain(name) not in places:
                message = f"'{name}' is not in the table of groups. {suggestion(name, names)}"
                raise table.error(message, row, column)
        return [places[plain(name)] for name in given]

    diets, shares = np.zeros((len(names), len(names))), table.numbers("diet_share", minimum=0)
    seen: dict[tuple[int, int], int] = {}
    for row, (predator, prey) in enumerate(zip(groups("predator"), groups("prey"), strict=True)):
        if (first := seen.setdefault((predator, prey), row)) != row:
            link = f"{names[predator]} eating {names[prey]}"
            raise table.error(f"{link} is also on line {table.lines[first]}", row)
        if shares[row] and roles[predator] != "consumer":
            raise table.error(f"{names[predator]} eats, but its role is {roles[predator]}", row)
        diets[predator, prey] = shares[row]

    totals = np.where(roles == "consumer", diets.sum(axis=1), 1.0)
    if (wrong := exceeds(abs(totals - 1), DIET_ROUNDING)).any():
        raise InputError(
            f"'{table.path}': each consumer's diet must sum to 1, within {DIET_ROUNDING}. "
            f"These do not: {_listed(names, totals, wrong)}"
        )
    return np.asarray(diets / totals[:, None])


def _check_balance(web: Web, path: Path) -> None:
    spent = web.growth_efficiency + web.unassimilated
    efficiency = balance(web).ecotrophic_efficiency
    faults = []
    if (wrong := exceeds(efficiency, 1)).any():
        faults.append(
            "Predation and catch exceed production, so that ecotrophic efficiency is above 1, for: "
            f"{_listed(web.groups, efficiency, wrong)}. Raise their biomass or production, or "
            "lower what is taken from them."
        )
    if (wrong := exceeds(spent, 1)).any():
        faults.append(
            "Production and unassimilated food exceed what is eaten, so that (P/B) / (Q/B) + "
            f"unassimilated is above 1, for: {_listed(web.groups, spent, wrong)}."
        )
    if faults:
        raise InputError(f"the web of '{path}' does not balance. {' '.join(faults)}")


def _listed(names: Iterable[str], values: Array, which: Array) -> str:
    rows = zip(names, values, which, strict=True)
    return ", ".join(f"{name} ({value:.7g})" for name, value, chosen in rows if chosen)
