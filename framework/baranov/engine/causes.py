"""Why a component failed, in one line."""

import traceback
from pathlib import Path

import numpy as np

_HINTS = {
    "truth value": ". Parameters are arrays over lanes: use np.where, not `if`",
    "read-only": ". That array is shared: write x = x * 2, not x *= 2",
}


def cause_of(error: Exception) -> str:
    """The error, and the last line of a component's code that led to it."""
    libraries = (Path(__file__).parents[1], Path(np.__file__).parent)
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not any(Path(frame.filename).is_relative_to(library) for library in libraries)
    ]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    hint = "".join(remedy for words, remedy in _HINTS.items() if words in str(error))
    return f"{type(error).__name__}: {error}{place}{hint}"
