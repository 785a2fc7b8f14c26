"""A results folder while a run writes it. Every file appears whole or not at all."""

import json
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock
import numpy as np

from baranov.engine.work import Outcome
from baranov.errors import InputError, RunError
from baranov.files import whole
from baranov.results import manifest as manifests
from baranov.results.manifest import MANIFEST, PARTS

TABLES = ("summary", "cells", "replicates", "trajectories")
_OWN_FILES = (*(f"{name}.parquet" for name in TABLES), "report.html")


class Folder:
    """A folder that this run has locked."""

    def __init__(self, path: Path, manifest: dict[str, Any]) -> None:
        self.path, self.manifest = path, manifest

    def save_manifest(self) -> None:
        with whole(self.path / MANIFEST) as partial:
            partial.write_text(json.dumps(self.manifest, indent=1), encoding="utf-8")

    def _part(self, index: int) -> Path:
        return self.path / PARTS / f"task-{index:07d}.npz"

    def save(self, index: int, outcome: Outcome) -> None:
        (self.path / PARTS).mkdir(exist_ok=True)
        with whole(self._part(index)) as partial, partial.open("wb") as file:
            np.savez(file, allow_pickle=False, **outcome)

    def has(self, index: int) -> bool:
        """Whether a task's file is there, and passes its checksums."""
        try:
            with zipfile.ZipFile(self._part(index)) as archive:
                return archive.testzip() is None and "errors.npy" in archive.namelist()
        except (OSError, EOFError, ValueError, NotImplementedError, zipfile.BadZipFile):
            return False

    def load(self, index: int, names: Sequence[str] = ()) -> Outcome:
        with np.load(self._part(index)) as archive:
            return {name: archive[name] for name in names or archive}

    def remove_parts(self) -> None:
        for file in (self.path / PARTS).glob("task-*.npz*"):
            file.unlink()
        with suppress(OSError):
            (self.path / PARTS).rmdir()

    def finish(self, facts: dict[str, Any]) -> None:
        self.manifest |= facts | {"complete": True}
        self.save_manifest()
        self.remove_parts()

    def _refuse_other_contents(self) -> None:
        remedy = "Choose another folder, or replace its results with --overwrite"
        if not (self.path / MANIFEST).exists():
            if found := [name for name in _OWN_FILES if (self.path / name).exists()]:
                raise InputError(f"'{self.path}' already has a {found[0]}. {remedy}")
            self.remove_parts()
            return
        try:
            old = manifests.read(self.path)
        except InputError as error:
            raise InputError(f"{error}. {remedy}") from None
        if changes := manifests.differences(old, self.manifest):
            more = [f"and {len(changes) - 8} more"] if len(changes) > 8 else []
            listed = "".join(f"\n  {line}" for line in changes[:8] + more)
            raise InputError(f"'{self.path}' holds another experiment. {remedy}.{listed}")
        tables = (self.path / f"{name}.parquet" for name in old.get("tables", ()))
        if old["complete"] and all(table.is_file() for table in tables):
            self.manifest = old

    def _is_this_run_unfinished(self) -> bool:
        with suppress(InputError):
            old = manifests.read(self.path)
            return not old["complete"] and not manifests.differences(old, self.manifest)
        return False

    def prepare(self, overwrite: bool) -> None:
        if overwrite and not self._is_this_run_unfinished():
            # The old manifest goes first, so that a crash cannot leave it vouching for new parts.
            for name in (MANIFEST, *_OWN_FILES):
                (self.path / name).unlink(missing_ok=True)
        self._refuse_other_contents()
        if self.manifest["complete"]:
            self.remove_parts()
        else:
            self.save_manifest()


@contextmanager
def claim(path: Path, manifest: dict[str, Any], overwrite: bool) -> Iterator[Folder]:
    """Lock a folder that is new, or that holds this very run."""
    lock = filelock.FileLock(path / ".lock", timeout=0)
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"another run is writing to '{path}'; wait for it, or stop it") from None
    except OSError as error:
        reason = "it is a file" if path.is_file() else error.strerror
        raise InputError(f"cannot use '{path}' as the results folder: {reason}") from None
    try:
        folder = Folder(path, manifest)
        folder.prepare(overwrite)
        yield folder
    except OSError as error:
        raise RunError(
            f"cannot write to '{path}': {error.strerror or error}. Finished work is kept: free "
            "some space or mend the cause, and run the same command to resume"
        ) from None
    finally:
        lock.release()
