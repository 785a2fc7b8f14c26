"""A results folder while a run writes it.

Tasks and new tables wait in `parts/`. Results that were there before stay whole until the new ones
are ready, and then the two change places.
"""

import errno
import logging
import sys
import tempfile
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, Literal

import filelock
import numpy as np

from baranov import files
from baranov.arrays import Array
from baranov.authorship import head, is_foreign
from baranov.errors import InputError
from baranov.results import manifest as manifests
from baranov.results.manifest import MANIFEST, PARTS

PLOTS = (
    "tradeoff",
    "fan",
    "kobe",
    "rules",
    "quartiles",
    "box",
    "differences",
    "histogram",
    "lines",
)
REPORT = "report.html"

_COLUMNS = {
    "summary": {"model", "assessment", "rule", "metric", "mean", "q05"},
    "cells": {"cell", "model", "assessment", "rule", "error"},
    "replicates": {"cell", "metric", "replicate", "value"},
    "trajectories": {"cell", "replicate", "year"},
    "draws": {"replicate", "parameter", "value"},
    "shapes": {"cell", "ssb_over_ssb_msy", "f_over_f_msy"},
    "yearly": {"cell", "signal", "year", "replicate_1"},
    "past": {"model", "signal", "year", "replicate_1"},
}
"""Some columns of each table, by which it is known for Baranov's."""
_ONLY_IN_EXCERPT = ("shapes", "yearly", "past")
_TABLES = [
    *(f"{name}.parquet" for name in _COLUMNS if name not in _ONLY_IN_EXCERPT),
    *(f"excerpt/{name}.parquet" for name in ("replicates", "trajectories", *_ONLY_IN_EXCERPT)),
]
_DRAWN = [REPORT, *(f"{kind}.png" for kind in PLOTS)]

State = Literal["new", "unfinished", "complete"]


def _is_our_table(file: Path, expected: bool) -> bool:
    """A damaged one counts as ours only where a manifest of ours expects it."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with file.open("rb") as opened:
            schema = pq.read_schema(opened)
    except PermissionError:
        return expected
    except (OSError, pa.ArrowException):
        return expected and file.is_file()
    return _COLUMNS[file.stem] <= set(schema.names)


class Folder:
    """A folder that this run has locked."""

    def __init__(self, path: Path, manifest: dict[str, Any]) -> None:
        self.path, self.manifest = path, manifest
        self.staging = path / PARTS / "new"
        """Where the new results are put together."""
        self._next_manifest = path / PARTS / "next-manifest.json"
        """Stands for an unfinished run, as long as the manifest is that of older results."""

    def _part(self, index: int) -> Path:
        return self.path / PARTS / f"task-{index:07d}.npz"

    def _parts(self) -> list[Path]:
        return list((self.path / PARTS).glob(f"task-{'[0-9]' * 7}*.npz*"))

    def saved_bytes(self) -> int:
        return sum(file.stat().st_size for file in self._parts())

    def save(self, index: int, outcome: Mapping[str, Array]) -> None:
        (self.path / PARTS).mkdir(exist_ok=True)
        with files.whole(self._part(index)) as partial, partial.open("wb") as file:
            np.savez(file, allow_pickle=False, **outcome)

    def has(self, index: int) -> bool:
        """Whether a task's file is there, and passes its checksums."""
        try:
            with zipfile.ZipFile(self._part(index)) as archive:
                return archive.testzip() is None and "errors.npy" in archive.namelist()
        except (OSError, EOFError, ValueError, NotImplementedError, zipfile.BadZipFile):
            return False

    def load(self, index: int, names: Sequence[str] = ()) -> dict[str, Array]:
        with files.patiently(lambda: np.load(self._part(index))) as archive:
            return {name: archive[name] for name in names or archive}

    def _old_manifest(self) -> dict[str, Any]:
        with suppress(InputError):
            return manifests.read(self.path)
        return {}

    def _refuse_foreign_files(self) -> None:
        manifest, old = self.path / MANIFEST, self._old_manifest()
        ours = bool(old) or (manifest.is_file() and manifests.is_ours(head(manifest)))
        listed = [f"{name}.parquet" for name in manifests.tables(old)] or _TABLES
        foreign = [
            name
            for name in _TABLES
            if (file := self.path / name).exists()
            and not _is_our_table(file, ours and name in listed)
        ]
        if not ours:
            foreign += [name for name in (MANIFEST, REPORT) if is_foreign(self.path / name)]
        if foreign:
            raise InputError(
                f"'{self.path}' has files that Baranov did not write, and will not replace: "
                f"{', '.join(foreign)}. Choose another folder"
            )

    def state(self, overwrite: bool) -> State:
        """How far this very run has got here. A folder that holds anything else is refused."""
        self._refuse_foreign_files()
        if overwrite:
            return "new"
        with suppress(InputError):
            if not manifests.differences(manifests.load(self._next_manifest), self.manifest):
                return "unfinished"
        remedy = "Choose another folder, or replace its results with --overwrite"
        if not (self.path / MANIFEST).exists():
            if found := [name for name in (*_TABLES, REPORT) if (self.path / name).exists()]:
                raise InputError(f"'{self.path}' already has a {found[0]}. {remedy}")
            return "new"
        try:
            old = manifests.read(self.path)
        except InputError as error:
            raise InputError(f"{error}. {remedy}") from None
        if changes := manifests.differences(old, self.manifest):
            more = [f"and {len(changes) - 8} more"] if len(changes) > 8 else []
            listed = "".join(f"\n  {line}" for line in changes[:8] + more)
            raise InputError(f"'{self.path}' holds another experiment. {remedy}.{listed}")
        if not old["complete"]:
            return "unfinished"
        tables = (self.path / f"{name}.parquet" for name in manifests.tables(old))
        return "complete" if all(table.is_file() for table in tables) else "new"

    def restate(self) -> bool:
        """Give finished results this run's title and objectives. True if they had others."""
        old = manifests.read(self.path)
        if changed := (new := manifests.restated(old, self.manifest)) != old:
            manifests.save(self.path / MANIFEST, new)
        return changed

    def _old_files(self) -> list[str]:
        """What new results must move out of their way."""
        names = [MANIFEST] if self._old_manifest().get("complete") else []
        return [name for name in (*_TABLES, *names) if (self.path / name).exists()]

    def start_afresh(self) -> None:
        """Remove every saved task, and only then let a manifest vouch for those to come."""
        old = self._old_files()
        for name in old:
            # This changes nothing, and shows before a long run that a file could not be replaced.
            files.move(self.path / name, self.path / name)
        for file in (self._next_manifest, *self._parts()):
            files.remove(file)
        file = self._next_manifest if MANIFEST in old else self.path / MANIFEST
        manifests.save(file, self.manifest)

    def publish(self, manifest: dict[str, Any]) -> None:
        """Put the staged results in place of any old ones."""
        manifests.save(self.staging / MANIFEST, manifest)
        drawn = []
        for name in _DRAWN:
            with suppress(OSError):
                drawn += [] if is_foreign(self.path / name) else [self.path / name]
        aside = self.path / PARTS / "old"
        new = [*(f"{name}.parquet" for name in manifests.tables(manifest)), MANIFEST]
        files.move_together(
            [(self.path / name, aside / name) for name in self._old_files()]
            + [(self.staging / name, self.path / name) for name in new]
        )
        files.tidy(drawn)
        for file in filter(Path.exists, drawn):
            logging.getLogger("baranov").warning(
                f"'{file}' could not be removed, and is of the results that were here before"
            )
        files.tidy([self._next_manifest])
        self.tidy()

    def tidy(self) -> None:
        """Clear away what finished results do not need, unless a later run is under way."""
        if self._next_manifest.exists():
            return
        holders = (self.staging, self.path / PARTS / "old")
        names = [f"{name}*" for name in (*_TABLES, MANIFEST)]
        files.tidy([*self._parts(), *(f for h in holders for name in names for f in h.glob(name))])
        for folder in (
            *(h / "excerpt" for h in (*holders, self.path)),
            *holders,
            self.path / PARTS,
        ):
            with suppress(OSError):
                folder.rmdir()


def _has_locks(folder: Path) -> bool:
    """Some network file systems have none."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno == errno.EWOULDBLOCK
    return True


@contextmanager
def claim(path: Path, manifest: dict[str, Any]) -> Iterator[Folder]:
    """Make and lock the folder. One that was made in vain is removed again."""
    lock, is_new = path / ".lock", False
    with ExitStack() as stack:
        try:
            is_new = not path.exists()
            path.mkdir(parents=True, exist_ok=True)
            if lock.exists() and lock.stat().st_size:  # Someone else's, which locking would empty.
                lock = path / ".baranov.lock"
            if _has_locks(path):
                stack.enter_context(filelock.FileLock(lock, timeout=0))
            else:
                logging.getLogger("baranov").warning(
                    f"the file system of '{path}' has no locks, so see that no other run uses it"
                )
        except filelock.Timeout:
            raise InputError(
                f"another run is writing to '{path}'; wait for it, or stop it"
            ) from None
        except OSError as error:
            reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"cannot use '{path}' as the results folder: {reason}") from None
        try:
            yield Folder(path, manifest)
        finally:
            with suppress(OSError):
                stack.close()
                if is_new and not (path / MANIFEST).exists():
                    lock.unlink(missing_ok=True)
                    path.rmdir()
