"""The seasons of a Stock Synthesis report that was written without its detailed tables."""

import numpy as np

from baranov import Array
from baranov_stockfile.readers.pooling import dying
from baranov_stockfile.readers.synthesis_report import Report
from baranov_stockfile.readers.synthesis_seasons import Seasons, fishing_fleets

_NUMBERS, _BIOLOGY = "NUMBERS_AT_AGE_Annual_2", r"Biology_at_age\S*"


def is_brief(report: Report) -> bool:
    needed = report.has(_NUMBERS, "Bio_Pattern") and report.has(_BIOLOGY, "Wt_Beg")
    return needed and not report.has("NUMBERS_AT_AGE", "Beg/Mid")


class BriefSeasons(Seasons):
    """From numbers by year, each fleet's F by season, and the biology of the last year."""

    def _read(self) -> None:
        self._biology = self.report.table(_BIOLOGY, "Wt_Beg")
        self._age = "int_Age" if self._biology and "int_Age" in self._biology[0].cells else "Age"
        self._lay_out(
            self._biology, 1 + max((r.whole(self._age) for r in self._biology), default=0)
        )
        several = len(set(self.female)) < self.morphs or any(
            r.whole("Area") > 1 for r in self.series
        )
        if several or self.report.search(r"TIME_SERIES .*Pope") or self.shape[3] < 3:
            raise ValueError(
                "it was written without NUMBERS_AT_AGE, which a model of this kind needs. Ask for "
                "detailed output in starter.ss, and run it again."
            )
        lengths = self.durations[:, None]
        self.m = self._of_biology("M") * lengths
        rates = {
            fleet: self.totals(f"F:_{fleet}")[:, :, None] * lengths * self._selectivity(fleet)
            for fleet in fishing_fleets(self.report, self.series)
        }
        self.z = self.m + np.clip(np.sum(list(rates.values()), axis=0), 0.0, 50.0)

        self.numbers, alive = np.zeros(self.shape), self._yearly(_NUMBERS)
        alive[:, :, 0], recruits = 0.0, self.totals("Recruit_0") / self.morphs
        for season in range(self.shape[2]):
            alive[:, :, 0] += recruits[:, season]
            self.numbers[:, :, season] = alive
            alive = alive * np.exp(-self.z[:, :, season])
        weight = self._of_biology("Wt_Beg")
        self.biomass, met = self.numbers * weight, self.numbers * dying(self.z)
        self._add_catches(((fleet, met * f) for fleet, f in rates.items()), weight)

    def _of_biology(self, column: str) -> Array:
        values = np.zeros(self.shape)
        for row in self._biology:
            if not (1 <= row.whole("Seas") <= self.shape[2] and row.whole(self._age) >= 0):
                raise ValueError(f"line {row.line}: the model has no such age or season")
            part, season = self._parts[1, row.whole("Morph")], row.whole("Seas") - 1
            values[part, :, season, row.whole(self._age)] = max(row.number(column, 0.0), 0.0)
        return values

    def _yearly(self, keyword: str) -> Array:
        values = np.zeros((*self.shape[:2], self.shape[3]))
        for row in self.report.table(keyword, "Bio_Pattern"):
            if 0 <= (year := row.whole("Yr") - self.first_year) < self.shape[1]:
                values[self.female == (row.whole("Sex") == 1), year] = row.at_age(self.shape[3], 0)
        return values

    def _selectivity(self, fleet: int) -> Array:
        return np.asarray(self.by_sex(self.report.factor("Asel", fleet)) * self._by_length(fleet))

    def _by_length(self, fleet: int) -> Array:
        """Selectivity by length, averaged over each age's lengths in the middle of the season."""
        from scipy.special import ndtr

        values = np.ones(self.shape)
        mean, sd = (self._of_biology(name)[:, :1, :, :, None] for name in ("Len_Mid", "SD_Mid"))
        rows = self.report.table("LEN_SELEX", "Factor", starts=[f"Lsel {fleet} "])
        for row in sorted(rows, key=lambda row: row.whole("Yr")):
            bins = [name for name in row.cells if name[0].isdigit()]
            middles = np.array(bins, dtype=float)
            edges = np.concatenate([[-np.inf], (middles[1:] + middles[:-1]) / 2, [np.inf]])
            shares = np.diff(ndtr((edges - mean) / (sd + 1e-9)))
            year, sex = max(row.whole("Yr") - self.first_year, 0), row.whole("Sex") == 1
            own = self.female == sex
            values[own, year:] = shares[own] @ [row.number(name) for name in bins]
        return values

    def _catch_weight(self, fleet: int) -> Array:
        return self._of_biology(f"SelWt:_{fleet}")

    def _fecundity(self, season: int) -> Array:
        return self._of_biology("Mat*Fecund")[:, :, season]
