"""Readers of stock files, and the choice among them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from baranov.errors import InputError

if TYPE_CHECKING:
    from baranov.formats.stock import AssessedStock

MOST_DIFFERENCE = 0.01
_MOST_KEPT = 16
_kept: "dict[tuple[object, ...], AssessedStock]" = {}
_by_path: "ContextVar[dict[tuple[object, ...], AssessedStock]]" = ContextVar("by_path")
_beside: ContextVar[list[Path]] = ContextVar("beside")


class StockReader(ABC):
    """One kind of stock file. Plugins give instances through the hook `register_readers`."""

    name: ClassVar[str]
    """What messages call the format."""

    @abstractmethod
    def recognises(self, path: Path, start: str) -> bool:
        """Whether this is its kind of file, given about the first 20,000 characters."""

    @abstractmethod
    def read(self, path: Path) -> "AssessedStock":
        """Read the file, or raise ValueError to say what is wrong or cannot be represented."""

    def read_named(self, path: Path, stock_name: str) -> "AssessedStock":
        """Read one stock of several. In a format that allows them, `read` refuses with a list."""
        raise ValueError(f"it holds one stock, so leave out the name '{stock_name}'")

    def companions(self, path: Path) -> Sequence[Path]:
        """Any other files that are read with this one."""
        return ()


offered_readers: Callable[[], Sequence[StockReader]] = tuple
"""Gives the readers that plugins offer. The package sets it, since plugins are found elsewhere."""


@contextmanager
def each_stock_once() -> Iterator[list[Path]]:
    """Within this, a file that stays the same is opened once, however many models read it.

    It yields a list, which gathers the files that readers open beside those that they were given.
    """
    tokens = _by_path.set({}), _beside.set([])
    try:
        yield _beside.get()
    finally:
        _by_path.reset(tokens[0])
        _beside.reset(tokens[1])


def read_stock(path: str | Path, stock_name: str | None = None) -> "AssessedStock":
    """Read a stock file with the last of the plugins' readers that recognises it.

    So an installed plugin's reader goes before the bundled ones. Contents that were read lately
    are not parsed again. `stock_name` chooses among the stocks of a file that holds several.
    """
    path, known = Path(path), _by_path.get({})
    try:
        found = path.stat()
    except OSError:
        return _by_contents(path, stock_name)
    key = path, stock_name, found.st_mtime_ns, found.st_size
    if key not in known:
        known[key] = _by_contents(path, stock_name)
    return known[key]


def _by_contents(path: Path, stock_name: str | None) -> "AssessedStock":
    # Not at the top, because `import baranov` loads this module.
    import hashlib

    from baranov.formats.text import opening, read_bytes

    data, readers = read_bytes(path), offered_readers()
    start = opening(data)
    reader = next((r for r in reversed(readers) if r.recognises(path, start)), None)
    if reader is None:
        known = "; ".join(reader.name for reader in readers)
        raise InputError(
            f"'{path}' is {'not a kind of stock file that can be read' if data else 'empty'}. "
            f"There are readers for: {known or 'nothing, since no plugin gives one'}."
        )
    _beside.get([]).extend(companions := reader.companions(path))
    contents = (data, *map(read_bytes, companions))
    key = type(reader), stock_name, *(hashlib.sha256(each).digest() for each in contents)
    if key not in _kept:
        if len(_kept) >= _MOST_KEPT:
            del _kept[next(iter(_kept))]
        _kept[key] = _read(reader, path, stock_name)
    return _kept[key]


def _read(reader: StockReader, path: Path, stock_name: str | None) -> "AssessedStock":
    try:
        stock = reader.read(path) if stock_name is None else reader.read_named(path, stock_name)
        differences = stock.differences
    except ValueError as error:
        if str(path) in str(error):
            raise InputError(str(error)) from None
        joint = "," if str(error).startswith("line ") else ":"
        raise InputError(f"'{path}'{joint} {error}") from None
    if differences is not None and not (abs(differences) <= MOST_DIFFERENCE).all():
        worst = abs(differences).argmax()
        raise InputError(
            f"'{path}': the spawning biomass from its values at age differs from its own by "
            f"{differences[worst]:+.1%} in {stock.years[worst]}. The file is damaged, or defines "
            "spawning biomass in a way that cannot be represented. Write its results as a table by "
            "year and age instead."
        )
    return stock
