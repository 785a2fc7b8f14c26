"""Numbers as spreadsheets write them, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable

MISSING = frozenset(["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", ".", "-", "\u2013"])

_FORMS = {
    decimal: re.compile(
        rf"[+-]?(?=[{decimal}]?\d)"
        rf"(?:\d*|[1-9]\d{{0,2}}(?:(?:[{group}]\d{{3}})+|(?:[ ']\d{{3}})+))"
        rf"(?:[{decimal}]\d*)?(?:[eE][+-]?\d{{1,3}})?(?: ?%)?",
        re.ASCII,
    )
    for decimal, group in (".,", ",.")
}
_LOOKALIKES = str.maketrans("\u2212\u00a0\u202f\u2009\u2019", "-   '")
_LONGEST = 60


def readings(text: str) -> dict[str, float]:
    """What the text is worth under each decimal mark that makes a finite number of it."""
    text = text.translate(_LOOKALIKES).removeprefix("'")
    found = {}
    for mark, form in _FORMS.items():
        if len(text) <= _LONGEST and form.fullmatch(text):
            plain = re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", ".")
            value = float(plain) / 100 if text.endswith("%") else float(plain)
            if math.isfinite(value):
                found[mark] = value
    return found


def marks_shown(cells: Iterable[object]) -> set[str]:
    """The decimal marks that some cell proves: `0,5` proves a comma, and `1,234` nothing."""
    marks: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and len(found := readings(cell)) == 1:
            marks.update(found)
    return marks
