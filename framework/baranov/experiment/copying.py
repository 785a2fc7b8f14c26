"""A copy of an experiment's file, with the tables that it names, in a folder of the user's."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from baranov.errors import InputError
from baranov.files import at_home, tidy
from baranov.formats.text import read_text, read_toml


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(item)


def tables_of(experiment: Path) -> list[str]:
    """The files that it names by a relative path, as they are written."""
    relative = (text for text in _texts(read_toml(experiment)) if not Path(text).anchor)
    # Unlike Path.is_file, this is also false for a text that is too long to be a name.
    found = (text for text in relative if os.path.isfile(experiment.parent / text))  # noqa: PTH113
    return list(dict.fromkeys(found))


def _contents(experiment: Path) -> dict[Path, bytes]:
    """By path within the copy. A table from outside the experiment's folder is moved into it."""
    text, tables = read_text(experiment), {}
    for written in tables_of(experiment):
        place = Path(*("tables" if part == ".." else part for part in Path(written).parts))
        if place != Path(written):
            for quote in "\"'":
                text = text.replace(quote + written + quote, quote + place.as_posix() + quote)
        tables[place] = (experiment.parent / written).read_bytes()
    return {Path(experiment.name): text.encode("utf-8")} | tables


def write_copy(experiment: Path, folder: Path) -> list[Path]:
    """Write all of it or nothing, and replace no file. The experiment is first in the list."""
    files = {at_home(folder) / place: data for place, data in _contents(experiment).items()}
    written: list[Path] = []
    try:
        new = {f: data for f, data in files.items() if not (f.is_file() and f.read_bytes() == data)}
        if taken := [file.name for file in new if file.exists()]:
            raise InputError(
                f"'{folder}' already has {', '.join(taken)}, and nothing is replaced. "
                "Name another folder"
            )
        for file, data in new.items():
            file.parent.mkdir(parents=True, exist_ok=True)
            with file.open("xb") as opened:
                written.append(file)
                opened.write(data)
    except OSError as error:
        tidy(written)
        why = "it is a file" if at_home(folder).is_file() else error.strerror
        raise InputError(f"cannot write in the folder '{folder}': {why}") from None
    return list(files)
