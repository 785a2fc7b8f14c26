"""The indices that a Stock Synthesis run fitted, and how sure it is of its last year."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from baranov.formats import AssessedStock, AssessedSurvey, StatedUncertainty
from baranov_stockfile.readers.pooling import ratio
from baranov_stockfile.readers.synthesis_report import Report, Row
from baranov_stockfile.readers.synthesis_seasons import Seasons

_NUMBERS, _BIOMASS, _SPAWNERS = 0, 1, 30


def uncertainty(report: Report, year: int) -> StatedUncertainty | None:
    """An sd of 0 was not computed."""
    ssb, sd, *_ = (*report.values(f"S[SP]B_{year}"), 0.0, 0.0)
    if not (ssb > 0 and sd > 0):
        return None
    source = f"Stock Synthesis's sd of spawning biomass in {year}"
    return StatedUncertainty(source=source, spawning_biomass_cv=sd / ssb)


def _used(seasons: Seasons) -> dict[int, list[Row]]:
    """By fleet, its fitted observations in the season that has most of them."""
    found, years = (
        defaultdict(list),
        range(seasons.first_year, seasons.first_year + seasons.shape[1]),
    )
    if seasons.report.has("INDEX_2", "Obs"):
        for row in seasons.report.table("INDEX_2", "Obs", ragged=True):
            # Old releases write the fleet as 2_NAME.
            fleet = re.match(r"\d{1,4}", row.text("Fleet"))
            used = row.cells.get("Use", "1") == "1" and row.cells.get("Obs") is not None
            if fleet and used and row.whole("Yr") in years:
                found[int(fleet[0])].append(row)
    for rows in found.values():
        usual = Counter(row.whole("Seas") for row in rows).most_common(1)[0][0]
        rows[:] = [row for row in rows if row.whole("Seas") == usual <= seasons.shape[2]]
    return {fleet: rows for fleet, rows in found.items() if rows}


def _ignores_length(report: Report, fleet: int) -> bool:
    """Old releases print a survey's selectivity by age and by length, and not their product."""
    if not report.has("LEN_SELEX", "Factor"):
        return False
    rows = report.table("LEN_SELEX", "Factor", starts=[f"Lsel {fleet} "])
    return all(cell == "1" for r in rows for name, cell in r.cells.items() if name[0].isdigit())


def surveys(seasons: Seasons, stock: AssessedStock) -> Iterator[AssessedSurvey]:
    """Those of numbers, biomass or spawners. The report does not hold their ages."""
    report, young = seasons.report, stock.first_age
    for fleet, rows in _used(seasons).items():
        season, units = max(rows[0].whole("Seas") - 1, 0), report.survey_units.get(fleet)
        fish = seasons.numbers[:, :, season]
        selected, weights = (
            np.nan_to_num(seasons.lasting(report.factor(name, fleet))[:, :, season])
            for name in ("Asel2", "bodywt")
        )
        if not selected.any() and _ignores_length(report, fleet):
            selected = seasons.by_sex(report.factor("Asel", fleet))[:, :, season]
        if "Area" in rows[0].cells:
            selected *= (seasons.area_of_parts == rows[0].whole("Area"))[:, None, None]
        met = (fish * selected).sum(axis=0)
        selectivity = ratio(met, fish.sum(axis=0))[:, young:]
        weight = ratio((fish * selected * weights).sum(axis=0), met)[:, young:]
        if units == _SPAWNERS:
            selectivity, weight = np.ones_like(weight), stock.maturity * stock.spawning_weight
        if units not in (_NUMBERS, _BIOMASS, _SPAWNERS) or not selectivity.any():
            continue
        index, predicted = np.full((2, len(stock.years)), np.nan)
        for row in rows:
            year = row.whole("Yr") - stock.first_year
            index[year], predicted[year] = row.number("Obs", np.nan), row.number("Exp", np.nan)
        time = next((name for name in ("Time", "Yr.frac", "Yr.S") if name in rows[-1].cells), None)
        timing = 0.5 if time is None else rows[-1].number(time, 0.5) % 1
        yield AssessedSurvey(
            name=report.fleet_name(fleet),
            index=index,
            predicted=predicted,
            selectivity=selectivity,
            timing=stock.spawning_time or 0.0 if units == _SPAWNERS else timing,
            units="numbers" if units == _NUMBERS else "biomass",
            weight=weight if units != _NUMBERS and weight.any() else None,
        )
