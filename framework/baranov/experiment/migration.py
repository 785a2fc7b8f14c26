"""A stored experiment, with the defaults that it was run under written out."""

from collections.abc import Mapping
from typing import Any

from baranov.catalog.catalog import Catalog
from baranov.errors import InputError

_KINDS = {"metrics": "metric"}


def as_it_ran(
    experiment: Mapping[str, Any], results_format: int, catalog: Catalog
) -> dict[str, Any]:
    """Each component, however deeply it is nested, gets its `earlier_defaults`."""

    def filled(value: Any, kind: str | None = None) -> Any:
        if isinstance(value, list):
            return [filled(each, kind) for each in value]
        if not isinstance(value, Mapping):
            return value
        given = {key: filled(each) for key, each in value.items()}
        if not isinstance(name := given.get("use"), str):
            return given
        try:
            entry = catalog.find(name, kind)
        except InputError:  # Building the design says what is wrong, if anything is.
            return given
        earlier = entry.component.earlier_defaults(results_format, {**entry.preset, **given})
        return {key: each for key, each in earlier.items() if key not in entry.preset} | given

    with catalog.active():
        return {key: filled(value, _KINDS.get(key, key)) for key, value in experiment.items()}
