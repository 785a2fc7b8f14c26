"""The report of a Stock Synthesis 3.30 run."""

import re
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from baranov import Array
from baranov.formats import AssessedStock, Stated, StockReader, read_text
from baranov_stockfile.readers.pooling import POOLED, Totals, counted, pool
from baranov_stockfile.readers.report import Report
from baranov_stockfile.readers.seasons import Seasons, Settlement, several_areas

_VERSION = re.compile(r"^[# ]*(?:SS-)?V(\d\.\d\d)([.\d]*\d)?", re.MULTILINE)


class StockSynthesis(StockReader):
    name: ClassVar[str] = "Stock Synthesis 3.30 output (Report.sso)"

    def recognises(self, path: Path, start: str) -> bool:
        return bool(_VERSION.search(start[:300])) or path.suffix.lower() == ".sso"

    def read(self, path: Path) -> AssessedStock:
        text = read_text(path)
        version = _VERSION.search(text[:300])
        if version is None:
            raise ValueError("line 1: a Report.sso starts with its version, such as #V3.30")
        if version[1] != "3.30":
            raise ValueError(f"this is from Stock Synthesis {version[1]}; only 3.30 can be read")
        return _stock(Report(text), version[1] + (version[2] or ""))


def _parameter(report: Report, label: str) -> float | None:
    return report.value(rf"\d+ {label}")


def _durations(report: Report) -> Array:
    """The seasons' lengths in years, after refusing what cannot be represented."""
    if (areas := report.value("N_areas") or 1) > 1:
        raise ValueError(several_areas(areas))
    if report.search(r"\d+ Herm_"):
        raise ValueError("its fish change sex, and hermaphroditism cannot be represented")
    durations = np.array(report.values("Season_Durations"))
    if not len(durations) or durations.min() <= 0:
        raise ValueError(
            f"line {report.last_line}: the file ends with no DEFINITIONS of its seasons. It is cut "
            "off, or is not the Report.sso that a run writes."
        )
    if abs(durations.sum() - 1) > 0.01:
        raise ValueError(
            f"its time step is {12 * durations.sum():g} months, and seasons that are counted as "
            "years cannot be represented"
        )
    return durations


def _spawning(seasons: Seasons, season: int, output: Array, own: Array) -> tuple[float, Array, str]:
    """The time of spawning within its season, each morph's spawning output, and a note.

    Two settings are not always printed: that time (before release 3.30.12), and whether a one-sex
    model counts only its share of females. Each takes the value that gives the file's own series.
    """
    from scipy.optimize import minimize_scalar

    def at(delay: float) -> Array:
        rates = seasons.z[:, :, season] / seasons.durations[season]
        return np.asarray(output * np.exp(-rates * delay))

    def misfit(delay: float, share: float) -> float:
        return float(
            np.abs((share * at(delay).sum(axis=(0, 2)) + 1e-30) / (abs(own) + 1e-30) - 1).max()
        )

    report = seasons.report
    stated = report.value(r"Spawn_timing_in_season|spawntiming as frac\. of year")
    if stated is not None and not 0 <= stated <= 1:
        raise ValueError(f"its time of spawning, {stated:g}, is not within a year")
    females = _parameter(report, "FracFemale_GP_1") if seasons.female.all() else None
    trials = []
    for share in (1.0, females or 1.0):
        trials.append((stated or 0.0, share))
        if stated is None:
            best = minimize_scalar(misfit, bounds=(0, 1), args=(share,), options={"xatol": 1e-7})
            trials.append((round(float(best.x), 4), share))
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


def _stated(report: Report, own: Array, lag: int) -> Stated:
    main = []
    if report.has("SPAWN_RECRUIT", "pred_recr"):
        rows = report.table("SPAWN_RECRUIT", "pred_recr", ragged=True)
        main = [row.whole("Yr") + lag for row in rows if row.cells.get("era") == "Main"]
    steepness = _parameter(report, "SR_BH_(?:flat_)?steep")
    return Stated(
        spawning_biomass=own,
        recruitment="beverton-holt",
        steepness=steepness if steepness and 0.2 < steepness < 0.985 else None,
        recruitment_sd=_parameter(report, "SR_sigmaR"),
        recruitment_years=(min(main), max(main)) if main else None,
        recruits_unfished=report.value("Recr_[Uu]nfished"),
        ssb_unfished=report.value("SSB_[Uu]nfished"),
    )


def _is_biomass(report: Report) -> bool:
    """Whether fecundity is weight, as far as the parameters show."""
    if report.value(r"Empirical_wt_at_age\(0,1\)"):
        return True
    pairs = {("Eggs/kg_inter", "Eggs/kg_slope_wt"): (1, 0), ("Eggs_scalar", "Eggs_exp_wt"): (1, 1)}
    pairs["Eggs_intercept", "Eggs_slope_[Ww]t"] = (0, 1)
    return any(
        tuple(_parameter(report, rf"{label}_Fem\S*") for label in labels) == values
        for labels, values in pairs.items()
    )


def _stock(report: Report, version: str) -> AssessedStock:
    seasons = Seasons(report, _durations(report))
    settlements = seasons.settlements()
    first_age, month = settlements[0].age, min(event.month for event in settlements)
    if any(event.age != first_age for event in settlements):
        raise ValueError("its recruits settle at several ages, which cannot be represented")
    season, fecundity, own = seasons.spawning()
    start = float(seasons.durations[:season].sum())

    def spawning(lag: int) -> tuple[float, Array, str]:
        output = seasons.numbers[:, :, season] * fecundity
        if lag == 0:
            output[:, :, first_age] = 0.0  # They are printed, but are not yet there to spawn.
        delay, by_age, note = _spawning(seasons, season, output, own)
        return min(start + min(delay, seasons.durations[season]), 1.0), by_age, note

    # Recruits that settle in an earlier month than spawning do so in the next year.
    lag = int(month - 1) // 12
    spawning_month = report.value("Spawn_month") or 1 + 12 * spawning(lag)[0]
    lag += spawning_month > month + 0.01
    time, by_age, note = spawning(lag)

    sexes = 1 if seasons.female.all() else 2
    parts = [counted(seasons.fleets, "fleet"), counted(sexes, "sex", "sexes")]
    parts.append(counted(len(seasons.durations), "season"))
    if len(seasons.morphs) > sexes:
        parts.append(f"{len(seasons.morphs)} growth patterns, platoons or settlements")
    assumptions = [
        "Fleets, growth patterns and seasons are combined"
        f"{' within each sex' if sexes == 2 else ''}. {POOLED}",
        "Catch is landings plus dead discards. Spawning biomass is the file's spawning output"
        f"{', of females alone' if sexes == 2 else ''}. The year is the model's own, and its "
        "forecast years are not used.",
        note,
    ]
    warnings = []
    if not _is_biomass(report):
        warnings.append(
            "The file's fecundity is not weight, so spawning biomass is in its unit, not tonnes."
        )
    if (retro := report.value("Retro_year")) and retro < seasons.first_year + len(own) - 1:
        warnings.append(f"This is a retrospective run, which saw no data after {retro:g}.")
    totals = partial(_totals, seasons, settlements, by_age, time)

    def stock_of(morphs: Array, **more: Any) -> AssessedStock:
        return AssessedStock(
            first_year=seasons.first_year,
            first_age=first_age,
            **pool(totals(morphs), time),
            spawning_time=float(time),
            **more,
        )

    by_sex = {"female": seasons.female, "male": ~seasons.female} if sexes == 2 else {}
    return stock_of(
        np.ones_like(seasons.female),
        sexes={name: stock_of(morphs) for name, morphs in by_sex.items()},
        recruitment_lag=lag,
        stated=_stated(report, own, lag),
        source=f"Stock Synthesis {version} output with {', '.join(parts)}",
        assumptions=[sentence for sentence in assumptions if sentence],
        warnings=warnings,
    )
