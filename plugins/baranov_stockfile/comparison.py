"""Our reference points, status and first forecast years, beside the assessment's own."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import attrs
import numpy as np

from baranov import Array, biology
from baranov.biology import AtAge, ReferencePoints
from baranov.console import short_number
from baranov.formats import AssessedStock
from baranov_stockfile import future, history, sexes
from baranov_stockfile.importing import Imported

MOST_GAP = 0.1
FORECAST_YEARS = 5


class Row(NamedTuple):
    quantity: str
    ours: float
    file: float
    of_forecast: bool = False

    @property
    def gap(self) -> float:
        return self.ours / self.file - 1


def _fished(imported: Imported) -> AtAge:
    at_age = imported.at_age
    return future.with_fleets(at_age, imported.usual_fleets) if imported.usual_fleets else at_age


def _pooled(at_age: AtAge, f: Array) -> tuple[Array, AtAge]:
    """The one fleet that does what all of them do in equilibrium at this F."""
    if at_age.fleets is None:
        return f, at_age
    total, together = at_age.fleets.fished(at_age, at_age.fleets.in_equilibrium(at_age, f).rates)
    return total, together.with_fleets(None)


@lru_cache(maxsize=64)
def points_of(imported: Imported) -> ReferencePoints:
    """Those that a run has: with any fleet at a fixed F, and an MSY of all the dead catch."""
    if not imported.usual_fleets:
        return imported.reference_points
    points = imported.points_for(fished := _fished(imported))
    f, at_age = _pooled(fished, points.f_msy)
    dead = biology.equilibrium(at_age, imported.productivity.recruitment, f).catch
    return attrs.evolve(points, msy=dead)


def _points(imported: Imported) -> Iterator[tuple[str, float, float | None]]:
    stock, ours = imported.assessed, points_of(imported)
    if (theirs := stock.stated.points) is None:
        return
    f, at_age = _pooled(_fished(imported), ours.f_msy)
    landed, msy = imported.future.landed, ours.msy
    if theirs.of_landings and landed is not None:
        at_age = attrs.evolve(at_age, catch_weight=at_age.catch_weight * landed)
        msy = biology.equilibrium(at_age, imported.productivity.recruitment, f).catch
    yield "ssb_unfished", ours.ssb_unfished[0], theirs.ssb_unfished
    yield "ssb_msy", ours.ssb_msy[0], theirs.ssb_msy
    yield (
        "msy of landings" if theirs.of_landings and landed is not None else "msy",
        msy[0],
        theirs.msy,
    )
    yield "f_msy", (f * at_age.selectivity).max(), theirs.f_msy
    if stock.numbers is not None:
        last, own = stock.spawning_biomass[-1], stock.stated.spawning_biomass
        their_last = last if own is None else own[-1]
        for name in ("ssb_msy", "ssb_unfished"):
            mine, other = getattr(ours, name)[0], getattr(theirs, name)
            if mine and other:
                yield f"ssb / {name} in {stock.years[-1]}", last / mine, their_last / other


@lru_cache(maxsize=64)
def _after_the_history(stock: AssessedStock, at_age: AtAge) -> tuple[Array, Array]:
    """The survivors of the last assessed year, and its F."""
    past = history.assessed_past(stock, 1, at_age)
    return biology.year_on(past.numbers[-1], past.at_age[-1], past.f[-1]).numbers, past.f[-1]


def _forecast(imported: Imported) -> Iterator[tuple[str, float, float | None]]:
    """With the catches of the file's forecast, and recruits on the curve."""
    stock, at_age = imported.assessed, imported.at_age
    if (theirs := stock.stated.forecast) is None or stock.numbers is None:
        return
    numbers, f = _after_the_history(stock, at_age)
    spawners, lag = list(stock.spawning_biomass), stock.recruitment_lag or 0
    expected = imported.productivity.recruitment.expected
    for ahead, catch in enumerate(theirs.catch[:FORECAST_YEARS]):
        now = biology.spawning_biomass(numbers, at_age, f)
        recruits = expected(np.array(spawners[-lag:][:1]) if lag else now)
        numbers = at_age.with_recruits(numbers, recruits)
        f = biology.f_for_catch(numbers, at_age, np.array([catch]), imported.reference.max_f)[0]
        spawners.append(biology.spawning_biomass(numbers, at_age, f)[0])
        year = stock.years[-1] + 1 + ahead
        yield f"ssb in {year}", spawners[-1], theirs.spawning_biomass[ahead]
        if theirs.recruits is not None and ahead < len(theirs.recruits):
            yield f"recruits in {year}", recruits[0], theirs.recruits[ahead]
        numbers = biology.year_on(numbers, at_age, f).numbers


@lru_cache(maxsize=64)
def rows(imported: Imported) -> list[Row]:
    """All that the file gives a value for."""
    return [
        Row(quantity, float(ours), float(theirs), source is _forecast)
        for source in (_points, _forecast)
        for quantity, ours, theirs in source(imported)
        if theirs is not None and 0 < theirs < np.inf
    ]


def _causes(imported: Imported, of_forecast: bool, changed: Sequence[str]) -> list[str]:
    stock, points = imported.assessed, imported.assessed.stated.points
    if changed:
        return [f"{', '.join(f'`{name}`' for name in changed)} is set"]
    if not imported.productivity.is_own:
        return ["our stock-recruit curve is fitted to the history, and is not the file's"]
    if of_forecast:
        return [
            "the file's forecast has recruits of its own, or its biology or mix of fleets changes "
            "from year to year, where ours has mean recruits and stays the same"
        ]
    found = list(points.causes if points else ())
    if imported.reference.msy and not imported.f_msy_is_peak:
        found.insert(0, f"our F_MSY is {imported.reference.in_words(False)}")
    if len(sexes.apart(stock)) < len(stock.sexes):
        found.append("the sexes are combined")
    return found or ["the file's points rest on the biology, selectivity or fleets of other years"]


def gaps(imported: Imported, changed: Sequence[str]) -> list[str]:
    """Warnings of what differs by over 10%. `changed` names the settings that could explain it."""
    found = []
    for of_forecast, what in ((False, "reference points differ"), (True, "forecast differs")):
        wide = [
            f"{row.quantity} is {short_number(row.ours)} against {short_number(row.file)} "
            f"({row.gap:+.0%})"
            for row in rows(imported)
            if row.of_forecast == of_forecast and abs(row.gap) > MOST_GAP
        ]
        if wide:
            found.append(
                f"Our {what} from the file's by over {MOST_GAP:.0%}: {'; '.join(wide)}. The likely "
                f"cause is that {', and '.join(_causes(imported, of_forecast, changed))}."
            )
    return found
