"""Numbers, metrics and lists as people write them. numbers.js has the same rules for numbers."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from baranov.results.naming import first_years, is_year, span
from baranov.results.ranking import is_at
from baranov.results.reading import StoredResults

_WINDOW = re.compile(r"(, )?window = \[\d+, \d+\](?(1)|(, )?)")
_LARGE = ((1e15, "quadrillion"), (1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
_MOST_NAMED = 6
_MOST_EXTRA_DIGITS = 4
_SPAWNING = "the unit of spawning biomass"
_SIGNALS = {
    "spawning_biomass": ("Spawning biomass", _SPAWNING),
    "ssb_msy": ("SSB_MSY", _SPAWNING),
    "ssb_unfished": ("Unfished spawning biomass", _SPAWNING),
    "dynamic_ssb_unfished": ("Spawning biomass with no fishing", _SPAWNING),
    "biomass": ("Biomass", "t"),
    "recruits": ("Recruits", "thousands"),
    "f": ("Fishing mortality", "per year"),
    "f_msy": ("F_MSY", "per year"),
    **{name: (name.capitalize(), "t") for name in ("catch", "quota", "landings", "discards")},
    **{name: (name.upper(), "t") for name in ("msy", "abc", "ofl")},
}


def _fixed(value: float, decimals: int) -> str:
    """Halves round up, even those that are stored a little low."""
    scale = 10.0**decimals
    return f"{math.floor(value * scale * (1 + 2e-7) + 0.5) / scale:,.{max(decimals, 0)}f}"


def _percent(size: float, extra: int) -> str:
    if size in (0, 100):
        return f"{size:.0f}%"
    if not extra and (size < 0.05 or 99.95 <= size < 100):
        return "<0.1%" if size < 1 else ">99.9%"
    return f"{_fixed(size, extra + (size < 9.95 or 99.5 <= size < 100))}%"


def _amount(size: float, extra: int) -> str:
    if size < 1e-4:
        return "<0.0001" if size else "0"
    for scale, word in _LARGE:
        if size >= 0.9995 * scale:
            return f"{_amount(size / scale, extra)} {word}"
    return _fixed(size, extra + (2 if size >= 1 else 1) - math.floor(math.log10(size * 1.0005)))


def number(value: float, form: str = "amount", extra: int = 0) -> str:
    """In the `form` of an amount, a ratio, a percent or a year, with any `extra` digits."""
    if not math.isfinite(value):
        return "\N{EN DASH}"
    if form == "year":
        return f"{round(value, 1):g}"
    size = abs(value)
    if form == "percent":
        text = _percent(100 * size, extra)
    elif form == "ratio" and 0 < size < 9.995:
        text = _fixed(size, 2 + extra) if size >= 0.005 or extra else "<0.01"
    else:
        text = _amount(size, extra)
    if value >= 0:
        return text
    return f">\N{MINUS SIGN}{text[1:]}" if text[0] == "<" else f"\N{MINUS SIGN}{text.lstrip('>')}"


def quoted(name: str) -> str:
    return f"\N{LEFT DOUBLE QUOTATION MARK}{name}\N{RIGHT DOUBLE QUOTATION MARK}"


def listed(items: Sequence[str], count: int = 0) -> str:
    """Such as "a, b and c". Of many, or of a larger `count`, only the first are named."""
    count, items = max(count, len(items)), list(items)
    if count > _MOST_NAMED:
        items = [*items[: _MOST_NAMED // 2], f"{count - _MOST_NAMED // 2:,} others"]
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def years_text(manifest: Mapping[str, Any], window: Sequence[int]) -> str:
    """Such as "2031 to 2040", or "years 1 to 10" if the models share no calendar."""
    first, *others = set(first_years(manifest))
    one = window[0] == window[1]
    word = "" if first and not others else "year " if one else "years "
    return word + span(manifest, window[: 2 - one], " to ")


def signal_words(manifest: Mapping[str, Any], signal: str) -> tuple[str, str]:
    """Its plain name and its unit or, if it is no common one, its own name alone."""
    name, unit = _SIGNALS.get(signal, (signal, ""))
    return name, manifest.get("spawning_unit", "t") if unit == _SPAWNING else unit


def _title(about: Mapping[str, Any]) -> str:
    return _WINDOW.sub("", about["title"]).removesuffix(" ()")


@attrs.frozen
class Measure:
    """A metric, as people read of it. Two that would read alike get their labels too."""

    label: str
    title: str
    years: str
    unit: str
    better: str
    form: str
    is_of_whole_run: bool
    is_pooled: bool

    @classmethod
    def of(cls, manifest: Mapping[str, Any], about: Mapping[str, Any]) -> "Measure":
        title, unit = _title(about), about["unit"]
        twins = [
            m for m in manifest["metrics"] if (_title(m), m["window"]) == (title, about["window"])
        ]
        title += f" ({about['label']})" * (len(twins) > 1)
        if unit.startswith(("share", "fraction")):
            form = "percent"
        else:
            form = "year" if is_year(about) else "ratio" if unit == "ratio" else "amount"
        years = years_text(manifest, about["window"])
        whole = about["window"] == [1, manifest["experiment"]["years"]]
        pooled = about.get("pooled", False)
        return cls(about["label"], title, years, unit, about["better"], form, whole, pooled)

    @property
    def in_sentence(self) -> str:
        """Its title in quotes, with its years unless they are the whole run."""
        return quoted(self.title) + f" for {self.years}" * (not self.is_of_whole_run)

    def _with_unit(self, text: str) -> str:
        return f"{text}\N{NO-BREAK SPACE}{self.unit}".strip() if self.form == "amount" else text

    def text(self, value: float, limit: float = math.nan) -> str:
        """With its unit, and with enough digits to show on which side of any `limit` it lies."""
        if is_at(value, limit):
            return self.exactly(limit)
        for extra in range(_MOST_EXTRA_DIGITS + 1):
            text = number(value, self.form, extra)
            if text != number(limit, self.form, extra):
                break
        return self._with_unit(text) if math.isfinite(value) else number(value)

    def exactly(self, value: float) -> str:
        """A number that the user gave."""
        if self.form == "percent":
            return f"{100 * value:.10g}%"
        return self._with_unit(f"{value:.10g}" if self.form == "year" else f"{value:,.15g}")


def measures(results: StoredResults, labels: Sequence[str]) -> list[Measure]:
    return [Measure.of(results.manifest, results._about(label)) for label in labels]
