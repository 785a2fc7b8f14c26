"""The errors that Baranov raises on purpose, and the wording they share."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A mistake in what the user gave. Its message names the cause and the remedy."""


class RunError(RuntimeError):
    """A run that was correctly described, and could not be finished."""


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Word an unknown name, with the nearest known one or, failing that, all of them."""
    names = sorted(known)
    nearest = get_close_matches(str(name).lower(), names, n=1)
    if nearest:
        return f"unknown {what} '{name}'. Did you mean '{nearest[0]}'?"
    return f"unknown {what} '{name}'. " + (
        f"Choose from: {', '.join(names)}." if names else "There are none."
    )
