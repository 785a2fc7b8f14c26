"""Telling the reports, pictures and exports that Baranov wrote from a user's own files."""

import re
import zipfile
from pathlib import Path

PICTURE_MARK = "Drawn by Baranov"
"""In the metadata of every picture."""

_HEAD_BYTES = 20_000
_REPORT = re.compile(
    rb'<meta name="generator" content="Baranov">'
    rb'|<link rel="icon" href="data:,">.*Each point is a rule, placed by',  # The first release's.
    re.S,
)
_CSV_HEADER = re.compile(
    rb"\xef\xbb\xbf(cell,model,assessment,rule,.*,error"
    rb"|(model|assessment|rule|predator|economics)\b.*,metric,"
    rb"(mean,se,.*,n|mean|se|min|median|max|n|q\d\d))\n"
)
_SHEETS = (
    [b"results"],
    [b"results", b"summary", b"decision table", b"yearly values", b"definitions"],
)
_UNMARKED_RESULTS = re.compile(rb'\{\s*"format_version": 1,\s*"complete"')


def head(file: Path) -> bytes:
    """The start of a file, which is enough to know its kind."""
    with file.open("rb") as opened:
        return opened.read(_HEAD_BYTES)


def _is_our_workbook(file: Path) -> bool:
    """A spreadsheet program that saves it again puts its own name in place of openpyxl's."""
    try:
        with zipfile.ZipFile(file) as book:
            sheets = re.findall(rb'<sheet [^>]*?name="([^"]*)"', book.read("xl/workbook.xml"))
            about = book.read("docProps/core.xml")
    except (KeyError, zipfile.BadZipFile):
        return False
    return sheets in _SHEETS and b">openpyxl<" in about and b"lastModifiedBy" not in about


def _is_our_picture(file: Path, start: bytes) -> bool:
    # A PDF has its metadata at the end.
    data = file.read_bytes() if start.startswith(b"%PDF") else start
    if PICTURE_MARK.encode() in data:
        return True
    # Pictures that were drawn into a folder of format 1 have only matplotlib's mark.
    manifest = file.with_name("manifest.json")
    in_old_results = manifest.is_file() and _UNMARKED_RESULTS.match(head(manifest))
    return bool(in_old_results) and b"Matplotlib v" in data


def is_foreign(file: Path) -> bool:
    """Whether something is there that Baranov did not write. An empty file holds nothing."""
    if not file.is_file():
        return file.exists()
    start = head(file)
    if start.startswith(b"PK"):
        return not _is_our_workbook(file)
    if start.startswith((b"\x89PNG", b"%PDF", b"<?xml")):
        return not _is_our_picture(file, start)
    if start.startswith(b"<!DOCTYPE html>"):
        return not _REPORT.search(start)
    return bool(start) and not _CSV_HEADER.match(start)
