"""The fleets that an experiment describes: what each kills and lands, and how they fish a year."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from baranov.arrays import Array, PerLane
from baranov.biology import AtAge, Fleets, harvest, sum_over_ages
from baranov.errors import InputError
from baranov.interfaces.parameters import number, text
from baranov.interfaces.run import Run
from baranov.population.curves import Frame, curve_field

if TYPE_CHECKING:
    from baranov.population.year import Year

KINDS = ("catch", "landings", "discards", "f", "shortfall")
"""A fleet's signals are NAME_ and each of these."""
WILLING = "worth taking"
"""Among the advice: the share of its part that a market lets each fleet take, `(fleet, lane)`."""


@attrs.frozen(kw_only=True)
class Fleet:
    """One fleet."""

    name: str = text(help="Its name, which starts its signals, such as NAME_landings")
    share: float | None = number(
        None,
        ge=0,
        le=1,
        help="Its share of the quota; one fleet may leave it out, and get the rest",
    )
    f: float | None = number(
        None, ge=0, le=10, help="A fixed F outside the quota, in place of a share"
    )
    selectivity: Any = curve_field("What it catches; by default the stock's selectivity")
    minimum_length: float | None = number(None, unit="cm", ge=0, help="Shorter fish are discarded")
    maximum_length: float | None = number(None, unit="cm", gt=0, help="Longer fish are discarded")
    retention: Any = curve_field("The share of the other fish that is kept: one number, or a curve")
    discard_mortality: float = number(1.0, ge=0, le=1, help="The share of discarded fish that die")
    uptake: float = number(1.0, ge=0, le=100, help="Its catch, relative to its part of the quota")
    implementation_sd: float | None = number(
        None,
        ge=0,
        le=3,
        help="Log sd of its F about its aim; by default the stock's error, or none for a fixed F",
    )

    def __attrs_post_init__(self) -> None:
        if self.f is not None and (self.share is not None or self.uptake != 1):
            raise InputError(
                "a fleet with a fixed `f` is outside the quota, so it has no share or uptake"
            )
        if not isinstance(self.retention, Mapping | None) and np.max(self.retention) > 1:
            raise InputError(
                "retention is the share that is kept, from 0 to 1. For a slot, give "
                "minimum_length and maximum_length"
            )
        if (self.minimum_length or 0) >= (self.maximum_length or np.inf):
            raise InputError("minimum_length must be below maximum_length")

    def fates(
        self, frame: Frame, least: float = -np.inf, most: float = np.inf
    ) -> tuple[Array, Array]:
        """By age, the mortality and the landed part of it, for the fish between two lengths.

        They are for each unit of F, and of the stock's selectivity if it has none of its own.
        """
        selected, selected_by_length = frame.parts(self.selectivity, "selectivity")
        kept, kept_by_length = frame.parts(self.retention, "retention")
        for name in ("minimum_length", "maximum_length"):
            if getattr(self, name) is not None:
                frame.needing_lengths(name)
        caught, landed = selected, selected * kept
        if frame.lengths is not None:
            met, keep = (curve or np.ones_like for curve in (selected_by_length, kept_by_length))
            legal = (
                max(least, self.minimum_length or -np.inf),
                min(most, self.maximum_length or np.inf),
            )
            caught = caught * frame.lengths._mean(met, least, most)
            landed = landed * frame.lengths._mean(lambda cm: met(cm) * keep(cm), *legal)
        return landed + self.discard_mortality * np.maximum(caught - landed, 0.0), landed


def shares_of(fleets: Sequence[Fleet]) -> tuple[float, ...]:
    """Each one's share of the quota, which must sum to 1."""
    given = sum(fleet.share or 0.0 for fleet in fleets)
    open_ended = [fleet.name for fleet in fleets if fleet.share is None and fleet.f is None]
    if len(open_ended) > 1:
        raise InputError(
            f"{' and '.join(open_ended)} have no `share` or `f`. Only one may take the rest"
        )
    if given > 1 + 1e-6 or (not open_ended and given < 1 - 1e-6):
        listed = ", ".join(f"{f.name} {f.share:g}" for f in fleets if f.share is not None)
        raise InputError(
            f"the shares sum to {given:g} ({listed or 'no fleet has one'}), and not to 1. Change "
            "them, or leave one fleet's share out to give it the rest"
        )
    rest = max(1 - given, 0.0) if open_ended else 0.0
    return tuple(
        (rest if f.name in open_ended else f.share or 0.0) / (given + rest) for f in fleets
    )


@attrs.frozen(eq=False)
class Fishery:
    """The fleets of a stock, laid over its ages."""

    fleets: Sequence[Fleet]
    fates: Sequence[tuple[Array, Array]]
    shares: tuple[float, ...]
    on_landings: bool

    def counted_of(self, past: Mapping[str, Array], year: int) -> float:
        """The share of a past year's catch that the quota would have counted, by `fleet_shares`."""
        fixed = {fleet.name.lower() for fleet in self.fleets if fleet.f is not None}
        outside = (
            own[year - 1, 0] if name.lower() in fixed else own[year - 1, 1] * self.on_landings
            for name, own in past.items()
        )
        return max(1 - float(sum(outside)), 0.0)

    def onto(self, at_age: AtAge, on_selectivity: PerLane) -> AtAge:
        """These values with the fleets. `on_selectivity` is a change that they already show."""
        scales = [
            at_age.selectivity if f.selectivity is None else on_selectivity for f in self.fleets
        ]
        killed, landed = (
            np.stack(np.broadcast_arrays(*(own * by for own, by in zip(part, scales, strict=True))))
            for part in zip(*self.fates, strict=True)
        )
        fixed = np.array([[fleet.f or 0.0] for fleet in self.fleets])
        return at_age.with_fleets(
            Fleets(
                killed=killed,
                landed=landed,
                shares=self.shares,
                fixed=fixed,
                on_landings=self.on_landings,
            )
        )

    def errors(self, run: Run, usual: Array | None) -> Array | None:
        """Multipliers of F, `(year, fleet, replicate)`. Those with no sd of their own share one."""
        own = [
            (usual if fleet.f is None else None)
            if fleet.implementation_sd is None
            else run.lognormal(f"implementation of {fleet.name}", fleet.implementation_sd)
            for fleet in self.fleets
        ]
        shape = next((each.shape for each in own if each is not None), None)
        if shape is None:
            return None
        return np.stack([np.ones(shape) if each is None else each for each in own], axis=1)

    def fish(
        self,
        numbers: Array,
        at_age: AtAge,
        advice: Mapping[str, Array],
        error: Array | None,
        max_f: float,
    ) -> tuple[Array, AtAge, Array, Array | None]:
        """Allocate the quota, solve the fleets together, and add errors. Returns a `Fishing`."""
        fleets, quota = at_age.fleets, advice.get("quota")
        assert fleets is not None
        if quota is None:
            quota = fleets.at_f(numbers, at_age, advice["target_f"]).quota
        quotas = fleets.split(quota)
        if "committed" not in advice:
            quotas *= np.array([[fleet.uptake] for fleet in self.fleets])
        if WILLING in advice:
            quotas = quotas * advice[WILLING]
        rates, _, short = fleets.for_quotas(numbers, at_age, quotas, max_f)
        if error is not None and "committed" not in advice:
            rates, short = _under_ceiling(numbers, at_age, fleets, rates * error, short, max_f)
        f, fished = fleets.fished(at_age, rates, short)
        # As with one fleet, under advice of an F the catch stands for the quota, if it can.
        in_full = all(fleet.uptake == 1 for fleet in self.fleets)
        return f, fished, np.asarray(sum(short)), advice.get("quota") if in_full else quota

    def readers(self) -> dict[str, Callable[["Year"], Array]]:
        return {
            f"{fleet.name}_{kind}": partial(_signal, place, kind)
            for place, fleet in enumerate(self.fleets)
            for kind in KINDS
        }

    def in_words(self) -> str:
        parts = [
            f"{fleet.name} has "
            + (f"{share:.4g} of the quota" if fleet.f is None else f"a fixed F of {fleet.f:g}")
            for fleet, share in zip(self.fleets, self.shares, strict=True)
        ]
        counts = "landings" if self.on_landings else "landings and dead discards"
        return f"From year 1, {', '.join(parts)}. The quota counts {counts}."


def _under_ceiling(
    numbers: Array, at_age: AtAge, fleets: Fleets, rates: Array, short: Array, max_f: float
) -> tuple[Array, Array]:
    """Cut the Fs of the fleets with a share alike, if errors have taken the sum above `max_f`."""
    total = np.asarray(sum(rates))
    if total.max() <= max_f:
        return rates, short
    sharing = np.array(fleets.shares)[:, None] > 0
    adjustable = np.maximum(sum(rates * sharing), 1e-300)
    allowed = rates * np.where(sharing, np.clip(1 - (total - max_f) / adjustable, 0, 1), 1.0)
    counted = fleets.landed if fleets.on_landings else fleets.killed

    def catches(each: Array) -> Array:
        f, fished = fleets.fished(at_age, each)
        weight = harvest(numbers, fished, f).mean_numbers * at_age.catch_weight
        return np.asarray([sum_over_ages(weight, own) for own in counted] * each)

    return allowed, short + np.maximum(catches(rates) - catches(allowed), 0.0) * sharing


def _signal(place: int, kind: str, year: "Year") -> Array:
    """The past is the stock's own, so there no fleet has caught anything."""
    fleets = year.at_age.fleets
    if fleets is None or fleets.rates is None:
        return np.zeros(1)
    if kind == "f":
        return np.asarray(fleets.rates[place])
    if kind == "shortfall":
        return np.zeros(1) if fleets.shortfalls is None else np.asarray(fleets.shortfalls[place])
    killed, landed = fleets.killed[place], fleets.landed[place]
    mortality = {"catch": killed, "landings": landed, "discards": killed - landed}[kind]
    weight = mortality * year.at_age.catch_weight
    return np.asarray(sum_over_ages(year.harvest.mean_numbers, weight) * fleets.rates[place])


def total(kind: str, year: "Year") -> Array:
    """The "landings" or the dead "discards" of all fleets, or what is "counted" in the quota."""
    fleets = year.at_age.fleets
    if fleets is None or fleets.rates is None:
        whole = np.zeros(1) if kind == "discards" else year.catch
        return whole * year.counted_in_past if kind == "counted" and year.year < 1 else whole
    places = [place for place, share in enumerate(fleets.shares) if share or kind != "counted"]
    kind = ("landings" if fleets.on_landings else "catch") if kind == "counted" else kind
    return np.asarray(sum(_signal(place, kind, year) for place in places))
