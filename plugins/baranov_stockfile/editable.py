"""Writing an imported stock as files that a user can change and run."""

from pathlib import Path
from typing import Any

import attrs
import numpy as np

from baranov import InputError
from baranov.console import write_csv
from baranov.formats import AssessedStock, read_bytes, read_text
from baranov_stockfile import first_evaluation, statement
from baranov_stockfile.model import StockFile
from baranov_stockfile.readers.table import COLUMNS

PLOT = "diagnostics.png"
STATEMENT = "statement.json"

_OPENINGS = (first_evaluation.OPENING, "# Two harvest rules on an imported stock")
"""How the experiment starts, and how that of the first release did."""


def _holds_an_import(folder: Path) -> bool:
    """Whether its experiment, however much edited, still starts as ours does."""
    try:
        return read_text(folder / "experiment.toml").startswith(_OPENINGS)
    except InputError:
        return False


def _says_more(model: StockFile) -> bool:
    """Whether the file has more to say than the table that is written of it."""
    stock = model.imported.assessed
    stated = attrs.asdict(stock.stated, recurse=False)
    del stated["youngest_plus_group"], stated["surveys"]
    own = any(value is not None for value in stated.values()) or stock.stated.surveys
    more = own or stock.fleets or stock.warnings or model.statement
    return stock.numbers is not None and bool(more)


def write(model: StockFile, folder: Path, overwrite: bool) -> list[Path]:
    """Write the stock and an experiment on it. Files that may hold edits are not replaced."""
    stock = model.imported.assessed
    data = folder / ("stock.csv" if stock.numbers is not None else f"stock{model.path.suffix}")
    experiment = folder / "experiment.toml"
    beside = [folder / STATEMENT] * _says_more(model)
    for file in (data, *beside, experiment, folder / PLOT):
        if file.resolve() in (model.path, model.statement):
            raise InputError(f"'{file}' is the file being imported. Choose another folder.")
        if file.exists() and not _holds_an_import(folder):
            raise InputError(
                f"'{file}' exists. Choose another folder: not even --overwrite replaces a file "
                "that is not from an earlier import."
            )
        if file.exists() and not overwrite:
            raise InputError(f"'{file}' exists. Choose another folder, or add --overwrite.")
    text = first_evaluation.text_of(model, _parameters(model, data))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / PLOT).unlink(missing_ok=True)
        if stock.numbers is None:
            data.write_bytes(read_bytes(model.path))
        else:
            _write_table(stock, data)
        for file in beside:
            file.write_text(statement.text_of(stock), encoding="utf-8")
        experiment.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write '{error.filename or folder}': {error.strerror}") from None
    return [data, *beside, experiment]


def _parameters(model: StockFile, data: Path) -> dict[str, Any]:
    """What the user set, and where the stock now is."""
    values = {
        field.name: getattr(model, field.name)
        for field in attrs.fields(StockFile)
        if field.init and getattr(model, field.name) != field.default
    }
    if model.imported.assessed.stated.plus_group is False:
        values.setdefault("plus_group", False)
    if model.past_f == model.imported.assessed.stated.past_f:
        values.pop("past_f", None)
    if _says_more(model):
        values["statement"] = STATEMENT
    values.pop("path")
    values.pop("stock_name", None)
    return {"path": data.name, **values}


def _write_table(stock: AssessedStock, file: Path) -> None:
    parts = stock.sexes or {"": stock}
    columns = {
        column: np.array([getattr(part, name) for part in parts.values()])
        for column, name in COLUMNS.items()
    }
    maturity = columns["maturity"]
    columns["fecundity"] = maturity * columns["spawning_weight_kg"]
    is_share = maturity.min() < 1 and maturity.max() <= 1
    for column in ("fecundity",) if is_share else ("maturity", "spawning_weight_kg"):
        del columns[column]
    if np.allclose(columns["season_correction"], 1, rtol=0, atol=1e-9):
        del columns["season_correction"]
    names = list(stock.sexes)
    rows = (
        [
            *(stock.years[year], stock.ages[age], *names[sex : sex + 1]),
            *(float(f"{values[sex, year, age]:.8g}") for values in columns.values()),
            *(stock.spawning_time, stock.recruitment_lag),
        ]
        for sex, year, age in np.ndindex(maturity.shape)
    )
    header = ["year", "age", *["sex"] * bool(names), *columns, "spawning_time", "recruitment_lag"]
    with file.open("w", encoding="utf-8", newline="") as stream:
        write_csv(stream, header, rows)
