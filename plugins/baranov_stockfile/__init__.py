"""Operating models from users' own files: assessments, tables and life histories."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING

import baranov

if TYPE_CHECKING:
    from baranov.formats import StockReader


@baranov.hookimpl
def register_components() -> "Iterable[type[baranov.Component]]":
    from baranov_stockfile.model import StockFile

    return [StockFile]


@baranov.hookimpl
def register_readers() -> "Iterable[StockReader]":
    from baranov_stockfile.readers import agepro, asap, r_data, synthesis, table, values

    # The last to recognise a file reads it, so the least particular comes first.
    return [
        table.StockTable(),
        values.ValuesAtAge(),
        asap.Asap(),
        synthesis.StockSynthesis(),
        agepro.Agepro(),
        r_data.RData(),
    ]


@baranov.hookimpl
def register_commands() -> Mapping[str, Callable[..., None]]:
    from baranov_stockfile.command import import_stock

    return {"import": import_stock}
