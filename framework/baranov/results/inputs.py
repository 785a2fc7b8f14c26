"""How a results folder speaks of input files: by digest, and by paths that move with it."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from baranov.catalog.digests import has_digest


def _parts(path: str) -> tuple[str, ...]:
    """Of a path that may have been written on another system."""
    return PurePosixPath(path.replace("\\", "/")).parts


def file_name(path: str) -> str:
    return _parts(path)[-1]


def short_names(files: Iterable[str]) -> dict[str, str]:
    """For each file, as little of the end of its path as tells it from the others."""
    parts = {file: _parts(file) for file in files}
    names: dict[str, str] = {}
    for length in range(max(map(len, parts.values()), default=0), 0, -1):
        tails = {file: "/".join(own[-length:]) for file, own in parts.items()}
        sharing: dict[str, list[str]] = {}
        for file, tail in tails.items():
            sharing.setdefault(tail, []).append(file)
        names |= {owners[0]: tail for tail, owners in sharing.items() if len(owners) == 1}
    return {file: names.get(file, file_name(file)) for file in parts}


def shortener(files: Iterable[str]) -> Callable[[str], str]:
    """A function that puts short names in place of these paths, in any text."""
    names = short_names(files)
    if not names:
        return str
    paths = re.compile("|".join(map(re.escape, sorted(names, key=len, reverse=True))))
    return lambda text: paths.sub(lambda match: names[match[0]], text)


def renamed(value: Any, paths: Mapping[str, str], other_text: Callable[[str], str] = str) -> Any:
    """A manifest, or a part of one, with new names for the paths in it."""
    if isinstance(value, dict):
        return {paths.get(k, k): renamed(item, paths, other_text) for k, item in value.items()}
    if isinstance(value, list):
        return [renamed(item, paths, other_text) for item in value]
    return paths.get(value) or other_text(value) if isinstance(value, str) else value


def relative_paths(files: Iterable[str], folder: Path) -> dict[str, str]:
    """The way from the folder to each file. It starts with a dot, unlike a label of that name."""
    ways = {}
    for file, name in short_names(files).items():
        way = name  # Windows has no way from one drive to another.
        with suppress(ValueError):
            way = Path(os.path.relpath(file, folder.resolve())).as_posix()
        ways[file] = way if way.startswith("../") else f"./{way}"
    return ways


def _places(stored: str, folder: Path) -> Iterator[Path]:
    parts = [part for part in _parts(stored) if part not in ("..", "/") and ":" not in part[1:2]]
    for base in (folder, *folder.parents[:2], Path.cwd()):
        yield from (base.joinpath(*parts[start:]) for start in range(len(parts)))


def found(files: Mapping[str, str], folder: Path) -> dict[str, str]:
    """Where each input file is now: where the manifest says, or else nearby with its digest."""
    folder, places = folder.resolve(), {}
    for stored, digest in files.items():
        said = folder / stored
        same = (p for p in (said, *_places(stored, folder)) if has_digest(p, digest))
        places[stored] = os.path.normpath(next(same, said))
    return places
