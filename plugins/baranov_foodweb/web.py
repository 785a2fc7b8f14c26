"""A food web in one year, and its mass balance (Ecopath)."""

import unicodedata
from difflib import get_close_matches

import attrs
import numpy as np

from baranov import Array, InputError

ROLES = ("producer", "consumer", "detritus")
DISCARDS = "discards"
"""The name of the detritus pool that takes discards, if the web has such a pool."""


@attrs.frozen(kw_only=True, eq=False)
class Uncertainty:
    """Each group's pedigree, from 0 (known) to 1 (a guess)."""

    biomass: Array
    production: Array
    consumption: Array
    diet: Array


@attrs.frozen(kw_only=True, eq=False)
class Web:
    """Arrays are by group, in t/km² and per year. Rates that a role does not have are 0."""

    groups: tuple[str, ...]
    roles: Array
    biomass: Array
    production_per_biomass: Array
    consumption_per_biomass: Array
    unassimilated: Array
    landings: Array
    discards: Array
    diets: Array
    """`(predator, prey)`. A consumer's row sums to 1."""
    uncertainty: Uncertainty
    published_efficiency: Array
    """NaN where none was given. It is shown, and never used."""

    @property
    def living(self) -> Array:
        return np.asarray(self.roles != "detritus")

    @property
    def living_groups(self) -> list[str]:
        return [name for name, lives in zip(self.groups, self.living, strict=True) if lives]

    @property
    def growth_efficiency(self) -> Array:
        """A consumer's (P/B) / (Q/B)."""
        eaten = self.consumption_per_biomass
        return np.asarray(self.production_per_biomass / np.where(eaten > 0, eaten, np.inf))

    @property
    def pools(self) -> tuple[int, int]:
        """The pools that take deaths with unassimilated food, and discards. -1 stands for none."""
        pools = np.flatnonzero(~self.living).tolist()
        general = next((i for i in pools if plain(self.groups[i]) != DISCARDS), -1)
        return general, next((i for i in pools if i != general), general)

    def find(self, name: str) -> int:
        """The place of a living group, named in any letter case."""
        places = {plain(self.groups[i]): i for i in np.flatnonzero(self.living).tolist()}
        if plain(name) not in places:
            raise InputError(
                f"the web has no living group '{name}'. {suggestion(name, self.living_groups)}"
            )
        return places[plain(name)]


def plain(name: str) -> str:
    """A name without regard to letter case or spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def suggestion(name: str, groups: list[str]) -> str:
    """The nearest of the groups or, failing that, all of them."""
    known = {plain(group): group for group in groups}
    if nearest := get_close_matches(plain(name), known, n=1, cutoff=0.7):
        return f"Did you mean '{known[nearest[0]]}'?"
    return f"Choose from: {', '.join(groups)}"


@attrs.frozen(kw_only=True, eq=False)
class Balance:
    """Where each group's production goes, in t/km² a year. A pool's production is its inflow."""

    eaten: Array
    """`(predator, prey)`"""
    production: Array
    predation: Array
    catch: Array

    @property
    def ecotrophic_efficiency(self) -> Array:
        """(predation + landings + discards) / production"""
        used = self.predation + self.catch
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(used > 0, used / self.production, 0.0)

    @property
    def surplus(self) -> Array:
        """A living group's other deaths, or a pool's export. It is 0 where there is a deficit."""
        return np.asarray(np.maximum(self.production - self.predation - self.catch, 0.0))


def balance(web: Web) -> Balance:
    """Account for every group's production."""
    consumption = web.biomass * web.consumption_per_biomass
    eaten = consumption[:, None] * web.diets
    flows = Balance(
        eaten=eaten,
        production=web.biomass * web.production_per_biomass,
        predation=eaten.sum(axis=0),
        catch=web.landings + web.discards,
    )
    waste = flows.surplus.sum() + (consumption * web.unassimilated).sum()
    for pool, inflow in zip(web.pools, (waste, web.discards.sum()), strict=True):
        if pool >= 0:
            flows.production[pool] += inflow
    return flows
