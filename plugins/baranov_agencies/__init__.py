"""The harvest rules that agencies apply to an assessment, and a fixed catch."""

from collections.abc import Iterable

import baranov


@baranov.hookimpl
def register_components() -> "Iterable[type[baranov.Component] | baranov.Preset]":
    from baranov_agencies.fixed_catch import FixedCatch

    return [FixedCatch]
