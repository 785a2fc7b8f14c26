"""What commands share, plugins' own included: output formats, pictures and a progress bar.

Results go to standard output and everything else to standard error. A command reports a user's
mistake by raising `baranov.InputError`.
"""

import csv
import enum
import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TextIO

import typer

from baranov.errors import InputError
from baranov.files import refuse_foreign, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from rich.console import Console

COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000", "#999999")
"""Okabe and Ito's, which colour-blind readers can tell apart. Grey replaces their faint yellow."""

__all__ = [
    "COLOURS",
    "Format",
    "FormatOption",
    "SetOption",
    "check_picture",
    "note",
    "print_json",
    "print_rows",
    "progress",
    "save_figure",
    "settings",
    "short_number",
    "write_csv",
]


class Format(enum.StrEnum):
    """The forms of output."""

    table = "table"
    """For people to read."""
    csv = "csv"
    """For spreadsheets."""
    json = "json"
    """For programs."""


FormatOption = Annotated[
    Format, typer.Option("--format", case_sensitive=False, help="The form of the output.")
]
"""The annotation that gives a command the option --format."""

SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a value: rule.max_f=0.8. Sweep it: rule.max_f=0.4,0.8 or 0.1:1:0.1.",
    ),
]
"""The annotation that gives a command the option --set. Pass its value to `settings`."""


def settings(changes: list[str] | None) -> dict[str, Any]:
    """The values of --set, in the form that the library's functions take."""
    from baranov.experiment.overrides import parse_settings

    return dict(parse_settings(changes or []))


def terminal(stderr: bool = False) -> "Console":
    """A console on which users' text is never read as markup."""
    from rich.console import Console

    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = max(console.width, 120)
    return console


def note(message: str) -> None:
    """Tell the user something that is not a result."""
    print(message, file=sys.stderr, flush=True)


class Year(float):
    """A number that a table writes as 2031 or 2031.5, and not as 2,031."""


def short_number(value: float) -> str:
    """Two or three significant figures, or all the whole digits; a dash if undefined."""
    if math.isnan(value):
        return "-"
    if isinstance(value, Year):
        return f"{round(value, 1):g}"
    if abs(value) >= 999.5:
        return f"{value:,.0f}"
    if 0.00095 <= abs(value) < 0.1:
        return f"{value:.3f}" if abs(value) >= 0.0095 else f"{value:.4f}"
    return "0" if value == 0 else f"{value:#.3g}".rstrip(".")


def _plain(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(value: Any) -> None:
    """Print JSON, with null for undefined numbers."""
    print(json.dumps(_plain(value), indent=2, default=str))


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula.
        risky = value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))
        return f"'{value}" if risky else value
    return "" if value is None or value != value else value


def write_csv(file: TextIO, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write CSV in which text stays text in a spreadsheet, and undefined numbers are empty."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows(map(_cell, row) for row in rows)


def print_rows(
    columns: Sequence[str],
    rows: Iterable[Sequence[Any]],
    format: Format = Format.table,
    title: str = "",
) -> None:
    """Print a table, CSV, or a JSON list with one record for each row."""
    if format is Format.csv:
        write_csv(sys.stdout, columns, rows)
    elif format is Format.json:
        sys.stdout.write("[")
        for index, row in enumerate(rows):
            record = json.dumps(_plain(dict(zip(columns, row, strict=True))), default=str)
            sys.stdout.write(f"{',' if index else ''}\n{record}")
        sys.stdout.write("\n]\n")
    else:
        _print_table(columns, [_plain(row) for row in rows], title)


def _print_table(columns: Sequence[str], rows: list[list[Any]], title: str) -> None:
    from rich import box
    from rich.table import Table

    texts = [
        [short_number(v) if isinstance(v, float) else "" if v is None else str(v) for v in row]
        for row in rows
    ]
    console = terminal()
    # Windows's shells read a pipe in their own code page, which garbles any line that is not ASCII.
    lines = box.ASCII if sys.platform == "win32" and not console.is_terminal else box.SIMPLE_HEAD
    table = Table(box=lines, show_edge=False, pad_edge=False, collapse_padding=True)
    needed = 0
    for index, name in enumerate(columns):
        numeric = all(row[index] is None or isinstance(row[index], int | float) for row in rows)
        cells = [row[index] for row in texts]
        whole = cells if index == 0 and max(map(len, cells), default=0) <= 32 else []
        words = [*name.split(), *whole, *(word for cell in cells for word in cell.split())]
        least = min(max(map(len, words), default=0), 60)
        table.add_column(
            name, justify="right" if numeric else "left", overflow="fold", min_width=least
        )
        needed += least + 2
    for row in texts:
        table.add_row(*row)
    # A line that runs over is easier to read than words broken in the middle.
    console.width = max(console.width, needed)
    if title:
        console.print(title, style="bold")
    console.print(table, crop=False)


def check_picture(file: Path) -> None:
    """Refuse a picture's name before the work of drawing it."""
    if file.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"cannot draw to '{file}': the name must end in .png, .svg or .pdf")
    refuse_foreign(file)


def save_figure(figure: "Figure", file: Path) -> None:
    """Save a matplotlib figure as PNG, SVG or PDF, by the file's name."""
    from baranov.figures import picture

    check_picture(file)
    with replacing(file) as partial:
        partial.write_bytes(picture(figure, file.suffix.lower()[1:], dpi=150)[0])


@contextmanager
def progress(description: str, total: float, done: float = 0) -> Iterator[Callable[[float], None]]:
    """Show a bar with the time left, and yield the function that advances it.

    Where standard error is a log and not a terminal, write a line every half minute instead.
    """
    from datetime import timedelta
    from time import monotonic

    from rich import progress as bars

    console = terminal(stderr=True)
    bar = bars.Progress(
        bars.TextColumn(description, markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(),
        bars.TextColumn("left"),
        console=console,
        transient=True,
        disable=not console.is_terminal,
        speed_estimate_period=120,
    )
    task = bar.add_task(description, total=total, completed=done)  # type: ignore[arg-type]
    logged = monotonic()

    def advance(amount: float) -> None:
        nonlocal logged
        bar.advance(task, amount)
        if not console.is_terminal and monotonic() - logged > 30:
            logged, state = monotonic(), bar.tasks[0]
            left = f", {timedelta(seconds=state.time_remaining)} left" if state.speed else ""  # type: ignore[arg-type]
            note(f"{description}: {state.percentage:.0f}%{left}")

    if console.is_terminal:
        with bar:
            yield advance
    else:
        yield advance
