"""Guessing the Windows code page of text that is not Unicode. The bytes themselves do not say."""

import codecs
import re
from itertools import islice
from typing import NamedTuple

WESTERN = "cp1252"
NAMES = {
    WESTERN: "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp936": "Simplified Chinese",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
}
_LATIN = [WESTERN, "cp1250", "cp1254", "cp1257"]
_RELATIVES = {"gb18030": "cp936", "gbk": "cp936", "big5": "cp950", "big5hkscs": "cp950"}

# In no code page is one of these separators the second byte of a character.
_PHRASE = re.compile(rb"""[A-Za-z ]{0,20}+[\x80-\xff][^\r\n\t"',;=]*+""")
# Bytes of Windows-1252: its signs and punctuation, and up to three accented letters in a word.
_SIGNS = rb"[\x80\x85\x89\x91\x92\x95-\x97\x99\xa0\xa7\xa9\xab\xad\xae\xb0\xb4\xb5\xb7\xba\xbb\xd7]"
_SIGNS += rb"|[\x94\xa3\xa5\xaa\xb1-\xb3\xb9\xbc-\xbe](?![A-Za-z\xc0-\xff])"
_SIGNS += rb"|(?<![A-Za-z])[\x93\xa1\xbf]"
_LETTER = rb"[\x8a\x8c\x9a\x9c\x9e\xc0-\xff]"
_ACCENTS = rb"(?<=[A-Za-z])%b{1,3}|%b{1,3}(?=[A-Za-z])|%b" % ((_LETTER,) * 3)
_WESTERN_PIECE = re.compile(rb"%b|(?<!%b)(?:%b)(?!%b)" % (_SIGNS, _LETTER, _ACCENTS, _LETTER))
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{3}|(?:[\x80-\xff][\x40-\xff]){2}|^[\x80-\xff]{2}$")
_CONFIDENT = 0.04
"""The least that chardet gives a few words of prose. It gives a lone sign 0.01."""


class Guess(NamedTuple):
    code_page: str
    doubtful: str = ""
    """A phrase as it then reads, for the user to check. Empty for plainly Western text."""


def _is_western(phrase: bytes) -> bool:
    phrase = phrase.replace(b"\xa0", b" ")  # No-break spaces come in long runs.
    return _WESTERN_PIECE.sub(b"", phrase).isascii() and not re.search(rb"[\x80-\xff]{4}", phrase)


def guess(data: bytes) -> Guess:
    """Windows-1252 if the text makes sense in it, and otherwise the likeliest code page."""
    import chardet

    phrases = list(dict.fromkeys(found[0] for found in islice(_PHRASE.finditer(data), 500)))
    odd = [phrase for phrase in phrases if not _is_western(phrase)]
    # Left to itself, chardet takes a French "à" for a Russian word.
    candidates = list(NAMES) if any(map(_OTHER_SCRIPT.search, odd)) else _LATIN
    found = chardet.detect(b" ".join(phrases), include_encodings=candidates)
    likeliest = codecs.lookup(found["encoding"] or WESTERN).name
    likeliest = _RELATIVES.get(likeliest, likeliest)
    try:
        differs = likeliest in NAMES and data.decode(likeliest) != data.decode(WESTERN, "replace")
    except UnicodeDecodeError:
        differs = False
    if not odd and not (differs and found["confidence"] >= _CONFIDENT):
        return Guess(WESTERN)
    code_page = likeliest if odd and differs else WESTERN
    return Guess(code_page, (odd or phrases)[0].decode(code_page, "replace").strip()[:40])
