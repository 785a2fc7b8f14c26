"""The input file of AGEPRO, the Age Structured Projection Model, with its bootstrapped numbers."""

import re
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath
from typing import ClassVar

import numpy as np

from baranov import Array
from baranov.formats import (
    AssessedFleet,
    AssessedStock,
    Stated,
    StatedUncertainty,
    StockReader,
    read_text,
)
from baranov_stockfile.readers.agepro_recruits import recruitment
from baranov_stockfile.readers.agepro_sections import Sections, numbers_in
from baranov_stockfile.readers.pooling import catch_weight_of, counted, ratio
from baranov_stockfile.readers.spawning import at_one_time

MOST_BYTES = 20_000_000
MOST_COUNT = 1000
_VERSION = re.compile(r"\W*AGEPRO VERSION *(\d+)", re.IGNORECASE)
_WEIGHTS = ("STOCK_WEIGHT", "SSB_WEIGHT", "MEAN_WEIGHT", "CATCH_WEIGHT", "DISC_WEIGHT")
_BY_FLEET = ("CATCH_WEIGHT", "DISC_WEIGHT", "FISHERY", "DISCARD")


class Agepro(StockReader):
    name: ClassVar[str] = "AGEPRO's input (.INP, with its .BSN)"

    def recognises(self, path: Path, start: str) -> bool:
        return bool(_VERSION.match(start)) or path.suffix.lower() == ".bsn"

    def companions(self, path: Path) -> Sequence[Path]:
        """The bootstraps, which are looked for beside the input since its own path may be stale."""
        section = Sections(read_text(path, MOST_BYTES)).get("BOOTSTRAP")
        named = [line.strip().strip('"') for _, line in section.lines][1:2] if section else []
        beside = {file.name.lower(): file for file in path.parent.iterdir()}
        names = (*(PureWindowsPath(name).name for name in named), f"{path.stem}.bsn")
        return [beside[name.lower()] for name in names if name.lower() in beside][:1]

    def read(self, path: Path) -> AssessedStock:
        text = read_text(path, MOST_BYTES)
        if not (version := _VERSION.match(text)):
            raise ValueError("this holds only bootstrapped numbers. Give the .INP file beside it")
        if int(version[1]) < 4:
            raise ValueError("it is from before version 4 of AGEPRO. Convert it in AGEPRO first")
        sections = Sections(text)
        projection = _Projection(sections)
        if not (found := self.companions(path)):
            raise ValueError(
                f"its file of bootstrapped numbers is not beside it. Copy that to '{path.stem}.BSN'"
            )
        return projection.stock(projection.bootstraps(found[0]))


class _Projection:
    def __init__(self, sections: Sections) -> None:
        self.sections, self.changing = sections, list[str]()
        general = [int(value) for value in sections["GENERAL"].row(8)]
        self.first_year, last_year, self.first_age, last_age = general[:4]
        self.fleets, self.models, self.has_discards = general[5:]
        self.years, self.ages = last_year - self.first_year + 1, last_age - self.first_age + 1
        counts = (self.years, self.ages - 1, self.fleets, self.models)
        if not all(0 < count <= MOST_COUNT for count in counts):
            raise ValueError("[GENERAL] gives impossible years, ages, fleets or recruitment models")

    def bootstraps(self, file: Path) -> Array:
        """Thousands by `(draw, age)`, with any retrospective adjustment."""
        draws, to_fish = self.sections["BOOTSTRAP"].row(2)
        lines = enumerate(read_text(file, MOST_BYTES).split("\n"), 1)
        rows = [numbers_in(line, f"line {n} of '{file.name}'") for n, line in lines if line.strip()]
        rows = rows[: int(draws)]
        if not 0 < draws <= len(rows) or any(len(row) != self.ages for row in rows):
            raise ValueError(
                f"'{file.name}' should have {draws:,.0f} rows of {self.ages} ages. Check that it "
                "belongs to this projection"
            )
        if np.min(rows) < 0 or not np.any(rows) or to_fish <= 0:
            raise ValueError(f"the numbers in '{file.name}' are negative, or all 0")
        retro = self.sections.get("RETROADJUST")
        return np.asarray(np.array(rows) * to_fish / 1000 * (retro.row(self.ages) if retro else 1))

    def _at_age(self, name: str, weights: Sequence[Array] = ()) -> Array:
        """A section's mean over the years, by `(fleet, age)`. A flag may point to other weights."""
        section, fleets = self.sections[name], self.fleets if name in _BY_FLEET else 1
        source = int(numbers_in(section.lines[0][1], f"[{name}]")[0]) if section.lines else 0
        if 0 < -source <= len(weights):
            return np.broadcast_to(weights[-source - 1], (fleets, self.ages))
        if source:
            raise ValueError(f"[{name}] takes its values from another file. Enter them in AGEPRO")
        years = self.years if section.row(2)[1] else 1
        values = section.rows(fleets * years, self.ages).reshape(fleets, years, -1)
        if np.ptp(values, axis=1).any():
            self.changing.append(f"[{name}]")
        return np.asarray(values.mean(axis=1))

    def _fishing(self, numbers: Array, weight: Array) -> Array:
        """F by `(fleet, age)`: the mean of the years with an F, or else near the quotas' F."""
        selectivity, section = self._at_age("FISHERY"), self.sections["HARVEST"]
        selectivity = ratio(selectivity, selectivity.max(axis=1, keepdims=True))
        by_f, harvest = section.row(self.years) == 0, section.rows(self.fleets, self.years)
        if harvest[:, by_f].any():
            return np.asarray(selectivity * harvest[:, by_f].mean(axis=1, keepdims=True))
        rates = ratio(harvest.mean(axis=1), (selectivity * weight) @ numbers).clip(1e-6, 2)
        return np.asarray(selectivity * rates[:, None])

    def stock(self, draws: Array) -> AssessedStock:
        weights, first = list[Array](), draws.mean(axis=0)
        for name in _WEIGHTS[: 5 if self.has_discards else 4]:
            weights.append(self._at_age(name, weights))
        discarded = self._at_age("DISCARD") if self.has_discards else np.zeros(1)
        kept = weights[3] * (1 - discarded)
        caught = kept + weights[-1] * discarded
        f, m = self._fishing(first, caught), self._at_age("NATMORT")
        fleets = [
            AssessedFleet(name=f"fleet_{n}", fishing_mortality=own, catch_weight=w, landed=landed)
            for n, (own, w, landed) in enumerate(
                zip(f, caught, ratio(kept, caught, 1.0), strict=True), 1
            )
        ]
        values = {
            "numbers": _year_before(first, f.sum(axis=0) + m[0])[None],
            "fishing_mortality": f.sum(axis=0, keepdims=True),
            "natural_mortality": m,
            "maturity": self._at_age("MATURITY"),
            "stock_weight": weights[0],
            "spawning_weight": weights[1],
            "catch_weight": catch_weight_of(fleets),
        }
        timing = self.sections["BIOLOGICAL"]
        of_f, of_m = timing.rows(2, self.years if timing.row(1)[0] else 1).mean(axis=1)
        stated, warnings = recruitment(self.sections["RECRUIT"], self.models, self.years)
        if self.changing:
            warnings.append(f"{', '.join(self.changing)} change by year, and we use their means.")
        samples = np.maximum(ratio(draws, first, 1.0), 1e-6)
        source = f"AGEPRO's {counted(len(draws), 'bootstrap')}"
        return AssessedStock(
            first_year=self.first_year - 1,
            first_age=self.first_age,
            **at_one_time(values, of_f, of_m),
            recruitment_lag=1 if self.first_age else None,
            fleets=fleets,
            stated=Stated(
                next_numbers=first,
                uncertainty=StatedUncertainty(source=source, samples=samples),
                **stated,
            ),
            source=f"AGEPRO's input with {counted(self.fleets, 'fleet')}",
            assumptions=[
                f"The numbers of {self.first_year} are the mean of the bootstraps"
                + ", times [RETROADJUST]" * ("RETROADJUST" in self.sections)
                + f". The file has no history, so {self.first_year - 1} is worked back from them "
                "at the projection's mean F.",
                "The rule sets the catch, and not [HARVEST]. Weights, M, maturity and selectivity "
                "stay at their means, without AGEPRO's random errors.",
            ],
            warnings=warnings,
        )


def _year_before(numbers: Array, z: Array) -> Array:
    """The numbers whose survivors these are. The last two ages keep their proportions."""
    oldest = numbers[-1] * ratio(numbers[-2:], numbers[-2:].sum())
    return np.asarray(np.concatenate([numbers[1:-1], oldest]) * np.exp(z))
