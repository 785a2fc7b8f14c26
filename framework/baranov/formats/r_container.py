"""The files of R's `save` and `saveRDS`, read without R. Code is passed over, and never run.

The format is that of "R Internals", section 1.8, in versions 2 and 3.
"""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from baranov.formats.r_objects import NULL, RObject
from baranov.formats.text import read_bytes

MOST_EXPANDED = 800_000_000
MOST_ITEMS = 3_000_000
MOST_NESTING = 300
MOST_CODE_AFTER = 300_000
"""Items of code to pass over in search of more, once something that is wanted has been read."""

_PACKINGS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_ZSTD = b"\x28\xb5\x2f\xfd"
_HEADERS = (b"RDX2\nX\n", b"RDX3\nX\n", b"X\n\0\0\0")
_OTHER_HEADERS = (
    b"RDA2",
    b"RDA3",
    b"RDB2",
    b"RDB3",
    b"RDX1",
    b"A\n2\n",
    b"A\n3\n",
    b"B\n\2",
    b"B\n\3",
)
_SAVE_AGAIN = 'In R, save the assessment alone with saveRDS(fit, "fit.rds")'
_DAMAGED = f"this R file is damaged or cut off. {_SAVE_AGAIN}, or copy the file again"
_UNPACKING_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError)

_SYMBOL, _ENVIRONMENT, _TEXT, _TEXTS, _BYTECODE, _POINTER, _WEAK, _S4 = 1, 4, 9, 16, 21, 22, 23, 25
_PAIRS, _ALTREP, _NULL, _REFERENCE = 2, 238, 254, 255
_CELLS, _LISTS, _PRIMITIVES, _NAMESPACES = {2, 3, 5, 6, 17}, {19, 20}, {7, 8}, {247, 248, 249}
_EMPTY = {241, 242, 250, 251, 252, 253, 254}
_NUMBERS = {
    kind: np.dtype(code)
    for kind, code in {10: ">i4", 13: ">i4", 14: ">f8", 15: ">c16", 24: "u1"}.items()
}
_CELL_SEEN, _CELL_TO_REMEMBER, _CELLS_WITH_ATTRIBUTES = 243, 244, {239, 240}
_CODE_CELLS = {2, 6, _CELL_SEEN, _CELL_TO_REMEMBER, *_CELLS_WITH_ATTRIBUTES}
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN_1 = 1 << 9, 1 << 10, 1 << 14


def _unpacked(data: bytes) -> io.BufferedReader:
    unpack = next((how for mark, how in _PACKINGS.items() if data.startswith(mark)), None)
    source: Any = io.BytesIO(data)
    return io.BufferedReader(unpack(source) if unpack else source, 1 << 16)


def is_r_data(path: Path) -> bool:
    """Whether a file is R's, by its contents or else by its name."""
    if path.suffix.lower() in (".rds", ".rda", ".rdata"):
        return True
    try:
        # bzip2 gives nothing before the end of its first block, of up to 900 kB.
        with path.open("rb") as file, _unpacked(file.read(1_000_000)) as stream:
            return stream.read1(8).startswith(_HEADERS)
    except _UNPACKING_ERRORS:
        return False


def read_r(path: Path, wanted: Callable[[RObject], bool] = lambda _: False) -> tuple[RObject, bool]:
    """What an .rds file holds, or a named list of the objects in an .RData; and whether it is all.

    An object can drag along a whole session's code. Once one that is `wanted` has been read, the
    reading stops if it meets much of that. A ValueError says why a file cannot be read.
    """
    data = read_bytes(path)
    if data.startswith(_ZSTD):
        raise ValueError(f"it is compressed with zstd, which cannot be read. {_SAVE_AGAIN}")
    try:
        parser = _Parser(_unpacked(data), wanted)
        return parser.whole(), not parser.stopped
    except _UNPACKING_ERRORS:
        raise ValueError(_DAMAGED) from None


def _beyond(limit: str) -> ValueError:
    return ValueError(f"this R file is damaged, or {limit}. {_SAVE_AGAIN}")


def _named(pairs: list[tuple[str, RObject]], attributes: dict[str, RObject]) -> RObject:
    names = RObject([name for name, _ in pairs])
    return RObject([item for _, item in pairs], {**attributes, "names": names})


class _Parser:
    def __init__(self, stream: io.BufferedReader, wanted: Callable[[RObject], bool]) -> None:
        self._read, self._wanted = stream.read, wanted
        self._bytes_left, self._items_left = MOST_EXPANDED, MOST_ITEMS
        self._references: list[RObject] = []
        self._code_left: int | None = None
        self._in_code = 0
        self.stopped = False
        """Whether it has read enough. The objects that are open then close as they are."""

    def whole(self) -> RObject:
        start = self._read(2)
        start += self._read(5) if start == b"RD" else b""
        if start not in (*_HEADERS, b"X\n"):
            if (start + self._read(2)).startswith(_OTHER_HEADERS):
                raise ValueError(f"it is not in R's usual binary format. {_SAVE_AGAIN}")
            raise ValueError(f"it is not a file that R's save or saveRDS wrote. {_SAVE_AGAIN}")
        version, _, _ = self._integer(), self._integer(), self._integer()
        if version not in (2, 3):
            raise _beyond(f"has version {version} of R's format, and not 2 or 3")
        if version == 3:
            self._take(self._integer())
        found = self._item(0)
        if not self.stopped:
            self._read(1)  # At the end of the stream, its checksum is verified.
        return found

    def _spend(self, size: int) -> None:
        self._bytes_left -= size
        if size < 0:
            raise ValueError(_DAMAGED)
        if self._bytes_left < 0:
            limit = f"expands to more than the limit of {MOST_EXPANDED // 10**6} MB"
            raise ValueError(f"{_beyond(limit)}, if need be without its peels and sdrep$cov")

    def _take(self, size: int) -> bytes:
        self._spend(size)
        if len(data := self._read(size)) < size:
            raise ValueError(_DAMAGED)
        return data

    def _integer(self) -> int:
        if len(data := self._read(4)) < 4:
            raise ValueError(_DAMAGED)
        return int.from_bytes(data, signed=True)

    def _length(self) -> int:
        length = self._integer()
        return (self._integer() << 32) + (self._integer() & 0xFFFFFFFF) if length == -1 else length

    def _count(self, items: int, depth: int = 0) -> range:
        """Charge for items before they are read, so that a false count is refused at once."""
        self._items_left -= items
        if items < 0:
            raise ValueError(_DAMAGED)
        if self._items_left < 0:
            raise _beyond(f"holds more than the limit of {MOST_ITEMS:,} objects")
        if depth > MOST_NESTING:
            raise _beyond(f"nests objects deeper than the limit of {MOST_NESTING}")
        if self._in_code and self._code_left is not None:
            self._code_left -= items
        return range(items)

    def _text(self, flags: int) -> str:
        if flags & 0xFF != _TEXT:
            raise ValueError(_DAMAGED)
        if (length := self._integer()) == -1:
            return "NA"
        return self._take(length).decode("latin-1" if flags & _LATIN_1 else "utf-8", "replace")

    def _texts(self, length: int) -> list[str]:
        return [self._text(self._integer()) for _ in self._count(length)]

    def _remembered(self, found: RObject) -> RObject:
        self._references.append(found)
        return found

    def _item(self, depth: int, flags: int | None = None) -> RObject:
        if self.stopped:
            return NULL
        flags = self._integer() if flags is None else flags
        kind, depth, values = flags & 0xFF, depth + 1, list[Any]()
        if kind in _EMPTY:
            return NULL
        if kind == _REFERENCE:
            if not 0 < (place := flags >> 8 or self._integer()) <= len(self._references):
                raise ValueError(_DAMAGED)
            return self._references[place - 1]
        if kind in _CELLS:
            return self._cells(flags, depth)
        if kind in _NUMBERS:
            stored = _NUMBERS[kind]
            numbers = np.frombuffer(self._take(self._length() * stored.itemsize), stored)
            found = RObject(() if stored.kind == "c" else numbers)
        elif kind == _TEXTS:
            found = RObject(self._texts(self._length()))
        elif kind in _LISTS:
            for _ in self._count(self._length(), depth):
                values.append(self._item(depth))
            found = RObject(values)
        elif kind == _SYMBOL:
            return self._remembered(RObject([self._text(self._integer())]))
        elif kind == _ENVIRONMENT:
            return self._environment(depth)
        elif kind == _ALTREP:
            return self._compact(depth)
        else:
            found = self._opaque(flags, depth)
        if flags & _HAS_ATTRIBUTES:
            self._count(1, depth)
            found.attributes = dict(self._item(depth).items())
            if self._code_left is None and not self._in_code and self._wanted(found):
                self._code_left = MOST_CODE_AFTER
        return found

    def _cells(self, flags: int, depth: int) -> RObject:
        """A pairlist as a named list. Calls, functions and promises are read alike, and dropped."""
        is_code, pairs, attributes = flags & 0xFF != _PAIRS, [], dict[str, RObject]()
        self._in_code += is_code
        while flags & 0xFF in _CELLS:
            self._count(1, depth)
            if flags & _HAS_ATTRIBUTES:
                attributes = dict(self._item(depth).items()) | attributes
            tag = self._item(depth).texts() if flags & _HAS_TAG else []
            pairs.append((tag[0] if tag else "", self._item(depth)))
            self.stopped |= self._code_left is not None and self._code_left < 0 < self._in_code
            flags = _NULL if self.stopped else self._integer()
        if flags != _NULL:
            pairs.append(("", self._item(depth, flags)))
        self._in_code -= is_code
        return NULL if is_code else _named(pairs, attributes)

    def _environment(self, depth: int) -> RObject:
        found = self._remembered(RObject(is_environment=True))
        self._count(4, depth)
        self._integer()
        self._in_code += 1
        self._item(depth)
        pairs, table = self._item(depth).items(), self._item(depth)
        self._item(depth)
        self._in_code -= 1
        self._count(len(buckets := table.items()))
        for _, bucket in buckets:
            self._count(len(inside := bucket.items()))
            pairs += inside
        named = _named(pairs, {})
        found.values, found.attributes = named.values, named.attributes
        return found

    def _compact(self, depth: int) -> RObject:
        """A vector that R keeps in a short form, such as 1:10."""
        self._count(3, depth)
        described, state, attributes = self._item(depth), self._item(depth), self._item(depth)
        kind = "".join(name for _, item in described.items()[:1] for name in item.texts())
        first, values = next((item for _, item in state.items()), NULL), list[Any]()
        found = RObject(first.values if kind.startswith("wrap_") else values)
        if kind in ("compact_intseq", "compact_realseq"):
            sequence = state.numbers().ravel()
            if len(sequence) != 3 or not (np.abs(sequence) < 1e18).all():
                raise ValueError(_DAMAGED)
            self._spend(8 * int(sequence[0]))
            found.values = np.arange(int(sequence[0]), dtype=np.float64)
            found.values *= sequence[2]
            found.values += sequence[1]
        elif kind == "deferred_string" and isinstance(first.values, np.ndarray):
            self._count(len(first.values))
            values += (f"{x:.15g}".replace("nan", "NA") for x in first.numbers().ravel(order="F"))
        found.attributes = dict(attributes.items())
        return found

    def _opaque(self, flags: int, depth: int) -> RObject:
        """Pass over something that holds no data but its attributes."""
        kind, found = flags & 0xFF, RObject()
        self._count(1, depth)
        if kind == _BYTECODE:
            self._integer()
            self._bytecode(depth + 1)
        elif kind in _NAMESPACES:
            self._integer()
            self._texts(self._integer())
            self._remembered(found)
        elif kind == _POINTER:
            self._remembered(found)
            self._item(depth)
            self._item(depth)
        elif kind == _WEAK:
            self._remembered(found)
        elif kind in _PRIMITIVES:
            self._take(self._integer())
        elif kind != _S4:
            self._text(flags)
        return found

    def _code_integer(self) -> int:
        return 0 if self.stopped else self._integer()

    def _bytecode(self, depth: int) -> None:
        self._item(depth)
        for _ in self._count(self._code_integer(), depth):
            if (kind := self._code_integer()) == _BYTECODE:
                self._bytecode(depth + 1)
            else:
                self._code_cells(kind, depth + 1)

    def _code_cells(self, kind: int, depth: int) -> None:
        while kind in _CODE_CELLS:
            self._count(1, depth)
            if kind == _CELL_SEEN:
                self._integer()
                return
            if kind == _CELL_TO_REMEMBER:
                _, kind = self._integer(), self._integer()
            if kind in _CELLS_WITH_ATTRIBUTES:
                self._item(depth)
            self._item(depth)
            self._code_cells(self._code_integer(), depth + 1)
            kind = self._code_integer()
        self._item(depth)
