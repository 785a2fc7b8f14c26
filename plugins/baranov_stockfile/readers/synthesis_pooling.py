"""From the parts and seasons of a Stock Synthesis model to one stock with one step a year."""

from functools import partial
from typing import Any

import numpy as np

from baranov import Array
from baranov.formats import AssessedFleet, AssessedStock, Stated
from baranov_stockfile.readers.pooling import Totals, pool, ratio
from baranov_stockfile.readers.synthesis_report import Report
from baranov_stockfile.readers.synthesis_seasons import (
    BYCATCH,
    Seasons,
    Settlement,
)
from baranov_stockfile.searches import lowest_point


def _spawning(seasons: Seasons, season: int, output: Array, own: Array) -> tuple[float, Array, str]:
    """The time of spawning within its season, each part's spawning output, and a note.

    Two settings are not always printed: that time (before release 3.30.12), and whether a one-sex
    model counts only its share of females. Each takes the value that gives the file's own series.
    """

    def at(delay: float) -> Array:
        rates = seasons.z[:, :, season] / seasons.durations[season]
        return np.asarray(output * np.exp(-rates * delay))

    def misfit(delay: float, share: float) -> float:
        return float(
            np.abs((share * at(delay).sum(axis=(0, 2)) + 1e-30) / (abs(own) + 1e-30) - 1).max()
        )

    report = seasons.report
    stated = (
        0.0
        if report.is_old
        else report.value(r"Spawn_timing_in_season|spawntiming as frac\. of year")
    )
    if stated is not None and not 0 <= stated <= 1:
        raise ValueError(f"its time of spawning, {stated:g}, is not within a year")
    females = report.parameter("FracFemale_GP_1") if seasons.female.all() else None
    trials = []
    for share in (1.0, females or (0.5 if report.is_old else 1.0)):
        trials.append((stated or 0.0, share))
        if stated is None:
            best = lowest_point(partial(misfit, share=share), 0, 1, 1e-7)
            trials.append((round(best, 4), share))
    delay, share = min(trials, key=lambda trial: max(misfit(*trial), 2e-5))
    note = "The file gives no time of spawning, so it is inferred from its spawning biomass."
    return delay, share * at(delay), note if stated is None else ""


def _totals(
    seasons: Seasons, settlements: list[Settlement], spawning: Array, time: float, morphs: Array
) -> Totals:
    """The sums over the morphs that are true in `morphs`."""
    numbers, m = seasons.numbers[:, :, 0].copy(), seasons.m.sum(axis=2)
    unfished = numbers * np.exp(-m)
    for morph, (age, season, delay, _) in enumerate(settlements):
        # Recruits are counted when they settle. The report runs them back to the season's start.
        entering, deaths = seasons.numbers[morph, :, season, age], seasons.m[morph, :, season:, age]
        elapsed = np.clip(delay / seasons.durations[season], 0, 1)
        numbers[morph, :, age] = entering * np.exp(-deaths[:, 0] * elapsed)
        unfished[morph, :, age] = entering * np.exp(-deaths.sum(axis=1))
    survivors = seasons.numbers[:, :, -1] * np.exp(-seasons.z[:, :, -1])
    starts = np.cumsum(seasons.durations) - seasons.durations
    passed = np.clip((time - starts) / seasons.durations, 0, 1)[:, None]
    parts = Totals(
        numbers=numbers,
        survivors=survivors,
        biomass=seasons.biomass[:, :, 0],
        catch=seasons.catch.sum(axis=2),
        spawning_biomass=spawning,
        unfished_survivors=unfished,
        unfished_spawning_biomass=spawning * np.exp(((seasons.z - seasons.m) * passed).sum(axis=2)),
    )
    return Totals(*(part[morphs].sum(axis=0)[:, settlements[0].age :] for part in parts))


def changes_sex(report: Report) -> bool:
    return bool(report.search(r"\d+ Herm_"))


def _with_males(seasons: Seasons, season: int, output: Array, own: Array, youngest: int) -> Array:
    """Where fish change sex, a share of the males' biomass may count. It is not printed."""
    males = seasons.biomass[:, :, season] * ~seasons.female[:, None, None]
    males[:, :, :youngest] = 0.0
    share = (own.sum() - output.sum()) / (males.sum() + 1e-300)
    return output + males * min(share, 1.0) if share > 1e-3 else output


def _fleets(seasons: Seasons, sexes: list[int], f: Array) -> list[AssessedFleet]:
    """The F of these sexes, shared among the fleets as the numbers that they kill are."""
    catches = {
        fleet: [values[sexes].sum(axis=0)[:, -f.shape[1] :] for values in catch]
        for fleet, catch in seasons.fleets.items()
    }
    killed = np.sum([numbers for numbers, *_ in catches.values()], axis=0)
    return [
        AssessedFleet(
            name=seasons.report.fleet_name(fleet),
            fishing_mortality=f * ratio(numbers, killed),
            landed=ratio(landed, tonnes, 1.0),
            catch_weight=ratio(tonnes, numbers),
            fixed=seasons.report.fleet_types.get(fleet) == BYCATCH,
        )
        for fleet, (numbers, tonnes, landed) in catches.items()
    ]


def pooled(seasons: Seasons) -> AssessedStock:
    """The stock of these years, with the file's own spawning biomass."""
    report, settlements = seasons.report, seasons.settlements()
    first_age, month = settlements[0].age, min(event.month for event in settlements)
    if any(event.age != first_age for event in settlements):
        raise ValueError(
            "its recruits settle at several ages, which cannot be represented. Write its results "
            "as a table, from the oldest of those ages."
        )
    season, fecundity, own = seasons.spawning()
    start = float(seasons.durations[:season].sum())

    def spawning(lag: int) -> tuple[float, Array, str]:
        output = seasons.numbers[:, :, season] * fecundity
        if lag == 0:
            output[:, :, first_age] = 0.0  # They are printed, but are not yet there to spawn.
        if changes_sex(report):
            output = _with_males(seasons, season, output, own, first_age + (lag == 0))
        delay, by_age, note = _spawning(seasons, season, output, own)
        return min(start + min(delay, seasons.durations[season]), 1.0), by_age, note

    # Recruits that settle in an earlier month than spawning do so in the next year.
    later = int(month - 1) // 12
    spawning_month = report.value("Spawn_month") or 1 + 12 * spawning(later + first_age)[0]
    lag = max(first_age, int(spawning_month > month + 0.01)) + later
    time, by_age, note = spawning(lag)
    totals = partial(_totals, seasons, settlements, by_age, time)

    def stock_of(which: list[int], **more: Any) -> AssessedStock:
        values = pool(totals(np.isin(~seasons.female, which)), time)
        return AssessedStock(
            first_year=seasons.first_year,
            first_age=first_age,
            **values,
            spawning_time=float(time),
            fleets=_fleets(seasons, which, values["fishing_mortality"]),
            **more,
        )

    apart = not (seasons.female.all() or changes_sex(report))
    return stock_of(
        [0, 1],
        sexes={"female": stock_of([0]), "male": stock_of([1])} if apart else {},
        recruitment_lag=lag,
        stated=Stated(spawning_biomass=own),
        assumptions=[note] if note else [],
    )
