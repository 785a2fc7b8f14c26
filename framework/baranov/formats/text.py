"""Text and TOML files, in whatever encoding they were saved."""

import codecs
import logging
import re
import tomllib
from pathlib import Path
from typing import Any, BinaryIO

from baranov.errors import InputError
from baranov.formats import code_pages

MOST_BYTES = 200_000_000
MOST_TOML_BYTES = 2_000_000
MOST_NESTING = 20

_PIECE_BYTES = 65_536
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TEXT_OR_COMMENT = r"""["]{3}[\s\S]*?"{3}|'{3}[\s\S]*?'{3}|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'|#.*"""
_WIDE_SPACES = "\u00a0\u2009\u202f\u3000"


def _read_up_to(file: BinaryIO, size: int) -> bytes:
    """In pieces, as `read` first claims all that it is asked for, which Windows must then find."""
    pieces = []
    while size and (piece := file.read(min(size, _PIECE_BYTES))):
        pieces.append(piece)
        size -= len(piece)
    return b"".join(pieces)


def read_bytes(path: Path, most_bytes: int = MOST_BYTES) -> bytes:
    """The file's contents, or an InputError that says why they cannot be had."""
    try:
        if path.is_dir():
            raise InputError(f"'{path}' is a folder, not a file")
        with path.open("rb") as file:
            data = _read_up_to(file, most_bytes + 1) if path.stat().st_size <= most_bytes else None
    except FileNotFoundError:
        raise InputError(f"there is no file '{path}'") from None
    except OSError as error:
        raise InputError(f"cannot read '{path}': {error.strerror}") from None
    if data is None or len(data) > most_bytes:
        raise InputError(f"'{path}' is larger than the limit of {most_bytes / 1e6:g} MB")
    return data


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        return code_pages.WESTERN
    return "utf-8"


def _code_page(data: bytes, path: Path) -> str:
    code_page, doubtful = code_pages.guess(data)
    if doubtful:
        logging.getLogger("baranov").warning(
            f"'{path}' is not UTF-8, so its encoding was guessed to be Windows code page "
            f"{code_page[2:]} ({code_pages.NAMES[code_page]}). If '{doubtful}' is not what you "
            "wrote, save the file as UTF-8"
        )
    return code_page


def read_text(path: Path, most_bytes: int = MOST_BYTES) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or a Windows code page. Lines end in a newline alone.

    A code page has to be guessed, and a warning says so unless the text is plainly Windows-1252.
    A wrong guess may change letters in names, but never a number.
    """
    return decode(read_bytes(path, most_bytes), path)


def decode(data: bytes, path: Path) -> str:
    """The text of the file `path`, whose contents are `data`."""
    encoding = _encoding(data)
    if encoding == code_pages.WESTERN and 0 not in data:
        encoding = _code_page(data, path)
    try:
        text = data.decode(encoding, "replace" if encoding == code_pages.WESTERN else "strict")
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(f"'{path}', line {line}: the text is damaged or cut off") from None
    if "\0" in text:
        raise InputError(f"'{path}' is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").removesuffix("\x1a")


def opening(data: bytes) -> str:
    """The start of a file as text, whatever the file is."""
    head = data[:40_000]
    return head.decode(_encoding(head), "replace").replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file with its keys in lower case."""
    text = _plain_spaces(read_text(path, MOST_TOML_BYTES))
    try:
        _check_before_parsing(text)
        document: dict[str, Any] = lower_keys(tomllib.loads(text))
    except RecursionError:
        raise InputError(f"'{path}' nests more than {MOST_NESTING} levels deep") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"'{path}' is not valid TOML: {error}{_hint(text, str(error))}") from None
    except ValueError as error:
        raise InputError(f"'{path}': {error}") from None
    return document


def _plain_spaces(text: str) -> str:
    """Text pasted from a web page or a document has no-break spaces, which TOML refuses."""
    return re.sub(f"({_TEXT_OR_COMMENT})|[{_WIDE_SPACES}]", lambda found: found[1] or " ", text)


def _check_before_parsing(text: str) -> None:
    """Refuse what `tomllib` would misread, or take minutes over."""
    code = re.sub(_TEXT_OR_COMMENT, lambda found: "x" + "\n" * found[0].count("\n"), text)
    if re.search(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{MOST_NESTING + 1}}}", code):
        raise RecursionError
    for found in re.finditer(r"\[\s*+((?:-?\d++(?:,\d++)?+,\s++)++-?\d++(?:,\d++)?+)\s*+\]", code):
        if re.search(r"\d,\d", found[1]):
            line = code.count("\n", 0, found.start()) + 1
            raise InputError(
                f"line {line}: the list [{found[1][:60]}] may have decimal commas. Write numbers "
                "with a decimal point, and a space after every comma between them."
            )


def _hint(text: str, error: str) -> str:
    place = re.search(r"at line (\d+)", error)
    lines = text.rstrip().split("\n")
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip()[:120]
    remedies = {
        "[\u201c\u201d\u2018\u2019]": "Use straight quotes",
        r'"[^"]*\\': "Write a Windows path with / or between single quotes",
        r"\d\s*;\s*-?\d": "Separate numbers by commas, and write them with a decimal point",
        r"=\s*-?\d+,\d": "Write numbers with a decimal point and no thousands separator",
        r"=\s*-?\.\d": "Write a 0 before the decimal point",
        r"=\s*(True|TRUE|False|FALSE)\b": "Write true and false in lower case",
        r"=\s*[A-Za-z]": "Put text between quotes",
    }
    remedy = next((f". {words}." for form, words in remedies.items() if re.search(form, line)), "")
    return f". Line {number} is: {line}{remedy}"


def lower_keys(value: Any, depth: int = 0) -> Any:
    """A copy of nested tables and lists, with keys trimmed and in lower case."""
    if depth > MOST_NESTING:
        raise InputError(f"tables and lists nest more than {MOST_NESTING} levels deep")
    if isinstance(value, list):
        return [lower_keys(item, depth + 1) for item in value]
    if not isinstance(value, dict):
        return value
    lowered = {}
    for key, item in value.items():
        word = str(key).strip().lower()
        if word in lowered:
            raise InputError(f"the key '{word}' is given twice")
        lowered[word] = lower_keys(item, depth + 1)
    return lowered
