"""R's own files, and the choice among the assessments in one."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from baranov.formats import AssessedStock, RObject, StockReader, is_r_data, read_r
from baranov_stockfile.readers import flstock, sam, wham

MOST_LISTED = 40
_FROM_NUMPY = re.compile("broadcast|reshape|inhomogeneous|zip\\(\\)|cannot convert|zero-size")
_UNREAD = "Reading stopped at a mass of R code, so any stock saved after that is not seen."


class RData(StockReader):
    name: ClassVar[str] = "WHAM fits, SAM fits and FLStocks (.rds, .RData)"

    def recognises(self, path: Path, start: str) -> bool:
        return is_r_data(path)

    def read(self, path: Path) -> AssessedStock:
        return self.read_named(path, "")

    def read_named(self, path: Path, stock_name: str) -> AssessedStock:
        contents, whole = read_r(path, _is_assessment)
        stocks = _stocks(contents)
        name = _chosen(list(stocks), stock_name)
        try:
            with np.errstate(all="ignore"):
                stock = stocks[name]()
        except (IndexError, OverflowError, ValueError) as error:
            if isinstance(error, ValueError) and not _FROM_NUMPY.search(str(error)):
                raise
            raise ValueError(
                "the parts of its assessment do not fit together. Save the fit again, unchanged"
            ) from None
        source = stock.source + f" ({name})" * (len(stocks) > 1)
        unread = [_UNREAD] * (not whole)
        return attrs.evolve(stock, source=source, assumptions=[*stock.assumptions, *unread])


def _is_assessment(found: RObject) -> bool:
    return flstock.is_stock(found) or sam.is_fit(found) or wham.is_fit(found)


def _stocks(contents: RObject) -> dict[str, Callable[[], AssessedStock]]:
    """What reads each stock, by its path in the file."""
    stocks = dict[str, Callable[[], AssessedStock]]()
    for path, found in contents.search(_is_assessment):
        if wham.is_fit(found):
            names = wham.stock_names(found)
            inside = {name: partial(wham.stock, found, place) for place, name in enumerate(names)}
        else:
            inside = {"": partial(sam.stock if sam.is_fit(found) else flstock.stock, found)}
        for own, read in inside.items():
            name = "/".join(filter(None, (path, own))) or "1"
            stocks[f"{name}_{len(stocks) + 1}" if name in stocks else name] = read
    if not stocks:
        names = [name[:40] for name, _ in contents.items() if name][:8]
        held = f" It holds {', '.join(names)}." if names else ""
        raise ValueError(
            f"this R file has no WHAM fit, SAM fit or FLStock.{held} Save the fitted model itself "
            "with saveRDS, or write its values at age as a table"
        )
    return stocks


def _chosen(names: list[str], asked: str) -> str:
    """The stock with this path, or the only one whose path ends so."""
    wanted = asked.strip().lower()
    for matches in (
        names if not wanted else [name for name in names if name == asked],
        [name for name in names if name.lower() == wanted],
        [name for name in names if name.lower().endswith(f"/{wanted}")],
    ):
        if len(matches) == 1:
            return matches[0]
    listed = ", ".join(names[:MOST_LISTED]) + ", ..." * (len(names) > MOST_LISTED)
    fault = (
        f"'{asked}' is not the name of one of its stocks" if wanted else "it holds several stocks"
    )
    raise ValueError(
        f"{fault}: {listed}. Choose one with --stock, or with stock_name in an experiment"
    )
