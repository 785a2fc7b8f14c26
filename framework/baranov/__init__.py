"""Baranov tests fishery harvest rules by closed-loop simulation.

The public names are listed in `__init__.pyi`, and each is imported when it is first used.
"""

import lazy_loader

from baranov.formats import readers as _readers

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def _offered_readers() -> "list[_readers.StockReader]":
    from baranov.catalog.catalog import current

    return current().readers


_readers.offered_readers = _offered_readers
