"""The mean length of the catch, against the length expected when F equals M."""

from collections.abc import Sequence

import attrs
import numpy as np

from baranov import Array, PerLane, choice, number, set_in_vain
from baranov_indexrules.base import Evidence, IndexRule, Years, reference_years, span
from baranov_indexrules.series import Series, divide, total


def first_capture(numbers: Array, lengths: Array) -> Array:
    """L_c: the first class with at least half the modal count, in `(class, lane)` numbers."""
    mode = numbers.max(axis=0)
    return np.where(mode > 0, lengths[np.argmax(numbers >= mode / 2, axis=0)], np.nan)


def mean_length(numbers: Array, lengths: Array, lc: PerLane = 0.0) -> Array:
    """The mean over the classes from L_c up, of `(year, class, lane)` numbers; NaN if empty."""
    counted = (numbers * (lengths[:, None] >= lc)).swapaxes(0, 1)
    return divide(total(counted * lengths[:, None, None]), total(counted))


@attrs.frozen(slots=False)
class ReadsLengths(IndexRule):
    """A rule that uses f = mean length / L_F=M, with L_F=M = 0.75 L_c + 0.25 L_inf."""

    length_data: str = choice(
        "classes",
        options=("classes", "mean", "both"),
        help="The mean length: that of the catch's length classes from L_c up; catch_mean_length "
        "as reported; or the first, with the same relative error as the second",
    )
    length_lag: int = span(0, "The latest years of lengths that are not yet used", least=0)
    lc: float | None = number(
        None, gt=0, help="L_c, the length at first capture, if it is given and not worked out"
    )
    lc_years: Years = reference_years(
        "The years whose catches are pooled for L_c. By default the 5 before the first advice"
    )
    linf: float | None = number(None, gt=0, help="L_inf, if it is not the model's")
    reference_length: float | None = number(
        None, gt=0, help="L_F=M, if it is given and not worked out"
    )

    @property
    def _uses_lc(self) -> bool:
        return self.length_data != "mean" or self.reference_length is None

    @property
    def length_needs(self) -> Sequence[str]:
        classes = self.length_data != "mean" or (self._uses_lc and self.lc is None)
        known = classes or (self.reference_length is None and self.linf is None)
        return (
            *["catch_mean_length"] * (self.length_data != "classes"),
            *["catch_lengths"] * classes,
            *["known_lengths"] * known,
        )

    @property
    def assumptions(self) -> Sequence[str]:
        guess = "If the stock has no L_inf, we take its greatest mean length at age over 0.95."
        may_guess = "known_lengths" in self.needs and not (self.linf or self.reference_length)
        return (*super().assumptions, *[guess] * may_guess)

    @property
    def warnings(self) -> Sequence[str]:
        unread = ["lc"] * (not self._uses_lc) + ["linf"] * (self.reference_length is not None)
        unread += ["lc_years"] * (self.lc is not None or not self._uses_lc)
        return [
            *super().warnings,
            *set_in_vain(self, unread, "when the length that it sets is given"),
        ]

    def _lc(self, evidence: Evidence) -> Array:
        if self.lc is not None:
            return np.asarray(self.lc)
        data = evidence.situation.data

        def pooled(years: Years) -> Array:
            by_class = data["catch_lengths"].swapaxes(0, 1)
            caught, *classes = (
                Series.of(rows, data.last_year, self.length_lag)
                for rows in (total(by_class), *by_class)
            )
            numbers = [c.over(years) if years else c.ending(caught.latest, 5) for c in classes]
            pool = total(np.nan_to_num(numbers).swapaxes(0, 1))
            return first_capture(pool, data.latest("known_lengths").edges)

        return evidence.frozen("lc", self.lc_years, pooled)

    def mean_lengths(self, evidence: Evidence) -> Series:
        if self.length_data == "mean":
            return evidence.series("catch_mean_length", self.length_lag)
        data, lc = evidence.situation.data, self._lc(evidence)
        caught, known = data["catch_lengths"], data.latest("known_lengths")
        first = data.last_year - len(caught) + 1

        def read(start: int, stop: int) -> Array:
            years = caught[start - first : stop - first + 1]
            means = mean_length(years, known.edges, lc)
            if self.length_data == "classes":
                return means
            reported = evidence.series("catch_mean_length").years(start, stop)
            return np.asarray(means * reported / mean_length(years, known.edges + known.width / 2))

        return Series(read, first, data.last_year - self.length_lag, caught.shape[-1])

    def length_at_f_equal_m(self, evidence: Evidence) -> Array:
        if self.reference_length is not None:
            return np.asarray(self.reference_length)
        linf = self.linf
        if linf is None:
            known = evidence.situation.data.latest("known_lengths")
            linf = known.linf or float(known.at_age.max()) / 0.95
        return np.asarray(0.75 * self._lc(evidence) + 0.25 * linf)
