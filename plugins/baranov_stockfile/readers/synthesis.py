"""The report of a Stock Synthesis run, from release 3.22 on."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from baranov import Array, InputError
from baranov.formats import AssessedStock, StockReader, read_stock, read_text
from baranov_stockfile.readers import synthesis_stated, synthesis_surveys
from baranov_stockfile.readers.pooling import POOLED, counted, values_of
from baranov_stockfile.readers.synthesis_brief import BriefSeasons, is_brief
from baranov_stockfile.readers.synthesis_pooling import changes_sex, pooled
from baranov_stockfile.readers.synthesis_report import Report
from baranov_stockfile.readers.synthesis_seasons import (
    BYCATCH,
    Seasons,
    time_series,
)

_VERSION = re.compile(r"^[# ]*(?:SS-)?V(\d\.\d\d)([.\d]*\d|[a-zA-Z]\b)?", re.MULTILINE)
_OLDEST = "3.22"
_SAME = 0.01
_MOST_IN_LAST_YEAR = 0.25


class StockSynthesis(StockReader):
    name: ClassVar[str] = "Stock Synthesis output (Report.sso)"

    def recognises(self, path: Path, start: str) -> bool:
        return bool(_VERSION.search(start[:300])) or path.suffix.lower() == ".sso"

    def read(self, path: Path) -> AssessedStock:
        text = read_text(path)
        version = _VERSION.search(text[:300])
        if version is None:
            raise ValueError("line 1: a Report.sso starts with its version, such as #V3.30")
        if version[1] < _OLDEST:
            raise ValueError(
                f"this is from Stock Synthesis {version[1]}, and only {_OLDEST} and later can be "
                "read. Run the model with a later release, or write its results as a table."
            )
        return _stock(Report(text, is_old=version[1] < "3.30"), version[1] + (version[2] or ""))


def earlier_lag(given: Mapping[str, Any]) -> dict[str, Any]:
    """The lag and years of recruits that Baranov's first release gave a report, if they differ.

    It overlooked an age of settlement above 0.
    """
    try:
        path = Path(given["path"])
        stock = read_stock(path)
    except (KeyError, TypeError, InputError):
        return {}
    if not (stock.source.startswith("Stock Synthesis") and stock.first_age):
        return {}
    report = Report(read_text(path))
    month = min(r.number("Settle_Month") for r in report.table("RECRUITMENT_DIST", "Settle_Month"))
    spawning_month = report.value("Spawn_month") or 1 + 12 * (stock.spawning_time or 0)
    lag = int(month - 1) // 12 + (spawning_month > month + 0.01)
    shift, years = lag - (stock.recruitment_lag or 0), stock.stated.recruitment_years
    return {"recruitment_lag": lag} | (
        {"recruitment_years": [year + shift for year in years]} if years else {}
    )


def _durations(report: Report) -> Array:
    """The seasons' lengths in years, after refusing what cannot be represented."""
    durations = np.array(report.values("Season_Durations"))
    if not len(durations) or durations.min() <= 0:
        raise ValueError(
            f"line {report.last_line}: the file ends with no DEFINITIONS of its seasons. It is cut "
            "off, or is not the Report.sso that a run writes."
        )
    if abs(durations.sum() - 1) > 0.01:
        raise ValueError(
            f"its time step is {12 * durations.sum():g} months, and seasons that are counted as "
            "years cannot be represented. Write its results by calendar year, as a table."
        )
    return durations


def _is_weight(seasons: Seasons) -> bool:
    """Whether fecundity is the weight of mature fish, as the values and the parameters show."""
    report, (season, fecundity, _) = seasons.report, seasons.spawning()
    older = np.s_[seasons.female, :, seasons.shape[3] // 2 :]
    eggs = (seasons.numbers[:, :, season] * fecundity)[older].sum()
    for_each_kg = eggs / (seasons.biomass[:, :, season][older].sum() + 1e-300)
    if report.value(r"Empirical_wt_at_age\(0,1\)") or report.value("Maturity") in (4, 5):
        return bool(0.4 < for_each_kg < 1.4)  # The file's own values replace the parameters.
    pairs = {("Eggs/kg_inter", "Eggs/kg_slope_wt"): (1, 0), ("Eggs_scalar", "Eggs_exp_wt"): (1, 1)}
    pairs["Eggs_intercept", "Eggs_slope_[Ww]t"] = (0, 1)
    return bool(0.1 < for_each_kg < 2) and any(
        tuple(report.parameter(rf"{label}_Fem\S*") for label in labels) == values
        for labels, values in pairs.items()
    )


def _last_year(stock: AssessedStock) -> AssessedStock:
    """As a stock with no history."""
    values: dict[str, Any] = {name: each[-1] for name, each in values_of(stock).items()}
    del values["numbers"]
    return AssessedStock(
        first_age=stock.first_age,
        **values,
        sexes={name: _last_year(sex) for name, sex in stock.sexes.items()},
        fleets=[
            attrs.evolve(
                fleet,
                fishing_mortality=fleet.fishing_mortality[-1],
                landed=None if fleet.landed is None else fleet.landed[-1],
                catch_weight=None if fleet.catch_weight is None else fleet.catch_weight[-1],
            )
            for fleet in stock.fleets
        ],
    )


def _future(past: Seasons) -> AssessedStock | None:
    """The last forecast year in which a directed fleet fishes, if its tables are whole."""
    report = past.report
    rows = time_series(report, "FORE")
    directed = [fleet for fleet in past.fleets if report.fleet_types.get(fleet) != BYCATCH]
    fished = [
        r.whole("Yr") for r in rows if any(r.number(f"dead(B):_{f}", 0) > 0 for f in directed)
    ]
    if not fished or isinstance(past, BriefSeasons):
        return None
    series = [row for row in (*past.series, *rows) if 0 <= max(fished) - row.whole("Yr") <= 1]
    try:
        stock = pooled(Seasons(report, past.durations, series))
        differences = stock.differences
        agrees = differences is not None and abs(differences[-1]) < 5 * _SAME
        return _last_year(stock) if agrees else None
    except ValueError:  # The history does not depend on it, and the assumptions say what is used.
        return None


def _held_to_own_series(stock: AssessedStock) -> AssessedStock:
    """Some reports' last spawning biomass does not follow from their own tables."""
    gaps = stock.differences
    if (
        gaps is None
        or (abs(gaps[:-1]) > _SAME).any()
        or not _SAME < abs(gaps[-1]) < _MOST_IN_LAST_YEAR
    ):
        return stock
    factor = np.append(np.ones(len(gaps) - 1), 1 / (1 + gaps[-1]))[:, None]

    def held(part: AssessedStock) -> AssessedStock:
        return attrs.evolve(part, season_correction=part.season_correction * factor)

    warning = (
        f"In {stock.years[-1]} alone, the file's numbers and fecundity at age differ by "
        f"{gaps[-1]:+.1%} from the spawning biomass that it reports. We keep the reported value, "
        "and go on from its numbers. Check that year with the assessment's author."
    )
    sexes = {name: held(sex) for name, sex in stock.sexes.items()}
    return attrs.evolve(held(stock), sexes=sexes, warnings=[warning])


def _seasons(report: Report) -> Seasons:
    durations, series = _durations(report), time_series(report, "TIME")
    if not series:
        raise ValueError(
            f"line {report.last_line}: the file ends with no assessed years in TIME_SERIES. "
            "Is it cut off?"
        )
    return (BriefSeasons if is_brief(report) else Seasons)(report, durations, series)


def _stock(report: Report, version: str) -> AssessedStock:
    seasons = _seasons(report)
    stock = _held_to_own_series(pooled(seasons))
    sexes, last = 1 if seasons.female.all() else 2, int(stock.years[-1])
    parts = [counted(len(seasons.fleets), "fleet"), counted(sexes, "sex", "sexes")]
    parts.append(counted(len(seasons.durations), "season"))
    summed = [counted(seasons.areas, "area")] * (seasons.areas > 1)
    summed += [f"{seasons.morphs} growth patterns, platoons or settlements"] * (
        seasons.morphs > sexes
    )
    causes = [f"its {part} are summed" for part in summed]
    causes += ["its seasons are combined into a year"] * (len(seasons.durations) > 1)
    assumptions = [
        f"Fleets, {'areas, ' * (seasons.areas > 1)}growth patterns and seasons are combined"
        f"{' within each sex' if stock.sexes else ''}. {POOLED}",
        "Catch is landings plus dead discards. Spawning biomass is the file's spawning output"
        f"{', of females alone' if stock.sexes else ''}. The year is the model's own.",
        *stock.assumptions,
    ]
    if isinstance(seasons, BriefSeasons):
        assumptions.append(
            "The report has no detailed tables, so each season's numbers and catch at age are "
            "rebuilt from its yearly numbers, its Fs and the biology of its last year."
        )
    warnings = [*stock.warnings, *synthesis_stated.doubts(report)]
    if seasons.areas > 1:
        warnings.append(
            f"The model's {seasons.areas} areas are summed into one, so local depletion, and a "
            "shift of fishing between areas, are not simulated."
        )
    if changes_sex(report):
        causes.append("its sexes are summed")
        warnings.append(
            "Its fish change sex. The sexes are summed, and the share of males at each age stays "
            "as it is in the forecast."
        )
    if not (in_tonnes := _is_weight(seasons)):
        warnings.append(
            "The file's fecundity is not weight, so spawning biomass is in its unit, not tonnes."
        )
    if (retro := report.value("Retro_year")) and retro < last:
        warnings.append(f"This is a retrospective run, which saw no data after {retro:g}.")
    try:
        surveys = tuple(synthesis_surveys.surveys(seasons, stock))
    except ValueError as error:
        surveys = ()
        assumptions.append(f"The file's surveys cannot be read ({error}), and are left out.")
    own, lag = seasons.spawning()[2], stock.recruitment_lag or 0
    stated = attrs.evolve(
        synthesis_stated.stated(report, own, lag, stock.first_age, causes),
        future=_future(seasons),
        future_years=(last, last),
        surveys=surveys,
        uncertainty=synthesis_surveys.uncertainty(report, last),
        spawning_unit=None if in_tonnes else "the file's unit",
    )
    return attrs.evolve(
        stock,
        stated=stated,
        source=f"Stock Synthesis {version} output with {', '.join(parts + summed)}",
        assumptions=assumptions,
        warnings=warnings,
    )
