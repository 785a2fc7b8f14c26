"""Simulating chosen cells again, for values that a folder did not keep."""

import logging
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array
from baranov.catalog.catalog import Catalog
from baranov.engine.tasks import Cut, pass_lanes
from baranov.engine.work import Outcome, perform
from baranov.errors import InputError
from baranov.experiment import provenance
from baranov.experiment.design import Design, design
from baranov.results import manifest as manifests


def rebuild(manifest: dict[str, Any], catalog: Catalog) -> Design:
    """The design of stored results, if its components and files are still here."""
    failure = "these values were not kept, and the cells cannot be simulated again"
    try:
        rebuilt = design(manifest["experiment"], {}, catalog)
    except InputError as error:
        raise InputError(f"{failure} (a local plugin needs its --registry): {error}") from None
    now = {"files": rebuilt.builder.files.digests, "versions": provenance.versions(rebuilt)}
    if manifests.differences(manifest, now, ["files"]) or list(rebuilt.shape) != manifest["shape"]:
        raise InputError(f"{failure}: an input file or a component has changed since the run")
    if manifests.differences(manifest, now, ["versions"]):
        logging.getLogger("baranov").warning(
            "cells are simulated again with other versions of the code than made these results"
        )
    return rebuilt


def outcomes(
    made: Design, cells: Array, signals: Sequence[str], replicates: int
) -> Iterator[tuple[range, range, Outcome]]:
    """Run sorted `cells`, with every replicate's metrics, or with `signals` and no metrics."""
    scores = () if signals else made.readers.scores
    readers = attrs.evolve(made.readers, scores=scores, trajectories=signals)
    cut = Cut(attrs.evolve(made, readers=readers, keep_replicates=True))
    step = pass_lanes(made.size.years)
    breaks = (np.diff(cells) != 1) | (cells[1:] % made.shape[2] == 0) | (cells[1:] % 64 == 0)
    for start in range(0, replicates, step):
        some = range(start, min(start + step, replicates))
        for together in np.split(cells, np.flatnonzero(breaks) + 1):
            span = range(int(together[0]), int(together[-1]) + 1)
            yield span, some, perform(cut.task_for(span, some))
