"""A statistical catch-at-age assessment, for any stock whose catch and survey are aged."""

from collections.abc import Iterable

import baranov


@baranov.hookimpl
def register_components() -> "Iterable[type[baranov.Component] | baranov.Preset]":
    from baranov_catchatage.assessment import CatchAtAge

    return [CatchAtAge]
