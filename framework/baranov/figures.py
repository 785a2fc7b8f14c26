"""Turning a figure into the bytes of a picture, in fonts that have its letters."""

import io
import logging
import warnings
from contextlib import suppress
from functools import cache

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from baranov.authorship import PICTURE_MARK

_MARKED_IN = {"png": "Software", "svg": "Creator", "pdf": "Creator"}


@cache
def _fonts() -> list[font_manager.FontEntry]:
    """Upright fonts, the plainest first. matplotlib's own list lacks those installed lately."""
    manager = font_manager.fontManager
    for file in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, NotImplementedError):
            manager.addfont(file)
    # "Last Resort" has a box for every letter.
    usable = [f for f in manager.ttflist if f.style == "normal" and "Last Resort" not in f.name]
    return sorted(usable, key=lambda f: (f.weight != 400, "Sans" not in f.name, f.name, f.fname))


def _lacking(font_file: str, letters: set[str]) -> set[str]:
    try:
        font = FT2Font(font_file)
    except (OSError, RuntimeError):
        return letters
    return {letter for letter in letters if not font.get_char_index(ord(letter))}


def fit_fonts(figure: Figure) -> str:
    """Add fonts for letters that the usual one lacks. Return a warning if some are in no font."""
    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    letters = {c for text in texts for c in text.get_text() if c.isprintable() and not c.isascii()}
    unusual = _lacking(font_manager.findfont(font_manager.FontProperties()), letters)
    missing, families = unusual, []
    for font in _fonts() if missing else ():
        if missing and (left := _lacking(font.fname, missing)) != missing:
            missing = left
            families.append(font.name)
    for text in (text for text in texts if unusual.intersection(text.get_text())):
        text.set_fontweight("normal")  # The bold of these fonts may have fewer letters.
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
    if not missing:
        return ""
    return (
        f"No font on this computer has the letters {' '.join(sorted(missing)[:8])}, so the picture "
        "shows boxes for them. Install one that has, such as Noto Sans CJK for Japanese"
    )


def picture(figure: Figure, format: str, dpi: int) -> tuple[bytes, str]:
    """A PNG, SVG or PDF, and any warning about its letters, which is logged too.

    It is made in memory, since matplotlib does not recover from a failure to write a PDF.
    """
    lack, drawn = fit_fonts(figure), io.BytesIO()
    # The text of an SVG is drawn by whatever shows it.
    if lack and format != "svg":
        logging.getLogger("baranov").warning(lack)
    with warnings.catch_warnings(), matplotlib.rc_context({"svg.fonttype": "none"}):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(drawn, format=format, dpi=dpi, metadata={_MARKED_IN[format]: PICTURE_MARK})
    return drawn.getvalue(), lack
