"""Finding the table in a file: its header, its rows, and the titles and notes around them."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from difflib import get_close_matches
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from baranov.errors import InputError
from baranov.formats.grids import MOST_COLUMNS, MOST_ROWS_ABOVE, Cell, Grid, Row, read_grids
from baranov.formats.numerals import MISSING, readings
from baranov.formats.table import Table, as_text, column_key, place

_UNIT = re.compile(
    r"\b(years?|yrs?|y|units?|kg|g|grams?|kilo\w+|t|mt|tonnes?|tons?|lbs?|[cmk]m|thousands?"
    r"|millions?|proportions?|fraction|share|percent)\b|%|^\W*(x ?)?1?,?000\W?s",
    re.IGNORECASE,
)


class _Header(NamedTuple):
    score: tuple[int, ...]
    grid: Grid
    position: int


def read_table(
    path: str | Path,
    required: Collection[str] = (),
    *,
    optional: Collection[str] = (),
    aliases: Mapping[str, str] | None = None,
) -> Table:
    """Read a CSV, TSV or .xlsx table, as people really save them.

    The header is the row, and the sheet, with most of the `required` and `optional` names; with
    no names, it is the first row as wide as the table. `aliases` maps other headers to those
    names. Columns that were not named are kept. The limits are 20 MB (for a workbook, unpacked),
    2,000,000 cells, 2,000 columns and, if no names are `required`, 100 rows above the header. A row
    of units under the header is set aside: see `Table.unit`.
    """
    path = Path(path)
    needed = [column_key(name) for name in required]
    wanted = [*needed, *(column_key(name) for name in optional)]
    spellings = {_letters(name): name for name in wanted}
    spellings |= {_letters(other): column_key(name) for other, name in (aliases or {}).items()}

    def key(cell: Cell) -> str:
        return spellings.get(_letters(cell)) or column_key(cell)

    headers = [_header(grid, key, needed, wanted) for grid in read_grids(path) if grid.top]
    if not headers:
        raise InputError(f"'{path}' is empty")
    score, grid, position = max(headers, key=lambda header: header.score)
    if score[0] < len(needed):
        lower = (_lower_down(header.grid, key, needed, score[0]) for header in headers)
        headers = [_header(grid, key, needed, wanted) for grid in lower if grid] or headers
        score, grid, position = max(headers, key=lambda header: header.score)
    _make_room_for_row_names(grid, position)
    line, names = grid.top[position]
    keys = [key(cell) for cell in names[:MOST_COLUMNS]]
    if _width(names) > MOST_COLUMNS:
        raise InputError(f"'{path}' has more than the limit of {MOST_COLUMNS:,} columns")
    _check_header(place(path, grid, line), keys, needed, wanted)
    rivals = [h.grid.sheet for h in headers if h.grid.sheet and h.score[:2] == score[:2]]
    if len(rivals) > 1:
        sheets = " and ".join(f"'{sheet}'" for sheet in rivals)
        raise InputError(f"'{path}': the table could be on the sheets {sheets}. Keep or show one.")

    rows = _body(path, grid, position)
    if not rows:
        raise InputError(f"{place(path, grid, line)}: no rows follow the header. Is it cut off?")
    kept = [i for i in range(_width(names)) if keys[i] or any(row[i] != "" for _, row in rows)]
    header, *rows = [(at, [cells[i] for i in kept]) for at, cells in [(line, names), *rows]]
    units = rows.pop(0)[1] if len(rows) > 1 and _is_units(rows[0][1], rows[1][1]) else []
    return Table(path, grid, header, [keys[i] for i in kept], rows, units)


def _letters(name: Cell) -> str:
    return column_key(name).replace("_", "")


def _width(cells: list[Cell]) -> int:
    return max(i for i, cell in enumerate(cells, 1) if cell != "")


def _filled(cells: list[Cell]) -> int:
    return sum(cell != "" for cell in cells)


def _header(
    grid: Grid, key: Callable[[Cell], str], needed: list[str], wanted: list[str]
) -> _Header:
    """The likeliest header of one grid, with a score by which to choose among grids."""
    widths = sorted(_width(cells) for _, cells in grid.top)
    usual = widths[len(widths) // 2]
    best = _Header((), grid, 0)
    for position, (_, cells) in enumerate(grid.top):
        keys = {key(cell) for cell in cells[:MOST_COLUMNS]}
        counts = (len(keys.intersection(needed)), len(keys.intersection(wanted)))
        spans = _width(cells) >= usual and not as_text(cells[0]).startswith("#")
        alike = sum(len(other) == len(cells) for _, other in grid.top[position:])
        # Any title splits into words at spaces, so a split at spaces must earn its place.
        split = grid.separator != " " and len(cells) > 1
        spaced = grid.separator == " " and alike < len(grid.top) - position
        score = (*counts, spans, not spaced, alike * split, alike)
        if score[:4] > best.score[:4]:
            best = _Header(score, grid, position)
    return best


def _lower_down(
    grid: Grid, key: Callable[[Cell], str], needed: list[str], best: int
) -> Grid | None:
    """The grid from a header below its top rows, if one has more of the names than `best`."""
    least = max(best + 1, (len(needed) + 1) // 2)
    with suppress(InputError):  # Cut at the wrong separator, a file need not make sense.
        for row in grid.rest:
            words = [cell for cell in row[1] if isinstance(cell, str) and not cell[:1].isdigit()]
            if len(words) >= least and len({*map(key, words)}.intersection(needed)) >= least:
                return grid._replace(top=[row, *islice(grid.rest, MOST_ROWS_ABOVE - 1)])
    return None


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(readings(cell))


def _is_units(cells: list[Cell], below: list[Cell]) -> bool:
    """Whether a first row names units where the next has numbers, and has no value itself."""
    heads = [as_text(cell) for cell, under in zip(cells, below, strict=True) if _is_number(under)]
    words = [cell for cell in heads if cell.casefold() not in MISSING]
    values = [cell for cell in words if _is_number(cell) and not re.fullmatch(r"'?1?,?000", cell)]
    return not values and any(
        _UNIT.search(cell) and not re.match(r"\d+[.,]?\d* ", cell) for cell in words
    )


def _make_room_for_row_names(grid: Grid, position: int) -> None:
    """R's `write.table` numbers the rows, and gives that column no place in the header."""
    (_, names), *rows = grid.top[position:]
    numbered = all(
        len(row) == len(names) + 1 and row[0] == str(number) and row[-1] != ""
        for number, (_, row) in enumerate(rows, 1)
    )
    if numbered and grid.separator in (" ", "\t", ";") and min(len(names), len(rows)) > 1:
        names.insert(0, "")


def _check_header(where: str, keys: list[str], needed: list[str], wanted: list[str]) -> None:
    others = [key for key in keys if key and key not in wanted]
    if missing := [name for name in needed if name not in keys]:
        near = get_close_matches(missing[0], others, n=1)
        hint = f" Is '{near[0][:60]}' meant for '{missing[0]}'?" if near else ""
        raise InputError(
            f"{where}: the header has no column {', '.join(repr(name) for name in missing)}.{hint}"
            + (f" The table needs: {', '.join(needed)}." if missing != needed else "")
        )
    if not wanted and all(key.replace("_", "").isdigit() or not key for key in keys):
        raise InputError(f"{where}: the table needs a header that names its columns")
    for index, key in enumerate(keys):
        if key and key in keys[:index]:
            raise InputError(f"{where}: two columns are called '{key}'")


def _is_note(cells: list[Cell], after_gap: bool, width: int) -> bool:
    """Whether a row below the data is words about them, rather than data or a stump of data."""
    filled = [cell for cell in cells if cell != ""]
    if _is_number(filled[0]):
        return False
    first = as_text(filled[0])
    if re.match(r"\*|(notes?|sources?)\s*:", first, re.IGNORECASE):
        return True
    wordy = not any(map(_is_number, filled))
    sparse = len(filled) < width or width == 1
    return wordy and sparse and (after_gap or (len(filled) == 1 and len(first.split()) > 3))


def _body(path: Path, grid: Grid, position: int) -> list[Row]:
    previous, names = grid.top[position]
    width = _width(names)
    rows: list[Row] = []
    notes: list[int] = []
    for line, cells in chain(grid.top[position + 1 :], grid.rest):
        after_gap, previous = line > previous + 1, line
        if cells == names or re.match(r"#(?![A-Z/0]+[!?A]$)", as_text(cells[0])):
            continue
        if rows and _is_note(cells, (after_gap or bool(notes)) and line != grid.open_line, width):
            notes.append(line)
            continue
        if notes:
            raise InputError(
                f"{place(path, grid, notes[0])}: this line of words lies among the rows. "
                "Remove it, or start it with #."
            )
        if grid.sheet is None and (len(cells) < width or _width(cells) > len(names)):
            short = len(cells) < width
            raise InputError(
                f"{place(path, grid, line)}: the header has {width} cells, and this has "
                f"{len(cells)}. "
                + (
                    "Is the file cut off?"
                    if short
                    else "Is there a stray separator or decimal comma?"
                )
            )
        if _filled(cells[:width]):
            rows.append((line, cells[:width] + [""] * (width - len(cells))))
    return rows
