"""Keeping freed memory for the next pass."""

import ctypes
import platform
from functools import cache

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


@cache
def keep_freed_memory() -> None:
    """Ask the GNU C library to keep up to 256 MB that has been freed. Elsewhere, do nothing.

    Each pass makes the same large arrays as the last. Handing them back to the system, which clears
    them again page by page, took a sixth of the herring study's time.
    """
    if platform.system() == "Linux" and hasattr(
        library := ctypes.CDLL(None), "gnu_get_libc_version"
    ):
        library.mallopt(_MMAP_THRESHOLD, 32 * 2**20)
        library.mallopt(_TRIM_THRESHOLD, 256 * 2**20)
