"""Telling a fault of the machine, which another try may not meet, from a mistake in the code."""

from collections.abc import Iterator

from baranov.errors import RunError

_WRONG_NAMES = (FileNotFoundError, IsADirectoryError, NotADirectoryError)


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    """The error and those that led to it. Libraries often wrap an error in one of their own."""
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def machine_fault(error: BaseException) -> BaseException | None:
    """The cause of `error` that lies in the disk, the memory, the installation or Ctrl-C."""
    for link in _chain(error):
        if (
            isinstance(link, KeyboardInterrupt | MemoryError)
            or (isinstance(link, OSError) and not isinstance(link, _WRONG_NAMES))
            or (isinstance(link, RuntimeError) and "can't start new thread" in str(link))
        ):
            return link
    # One that was caught on the way is no cause: code often tries a package, and does without.
    return error if isinstance(error, ImportError) else None


def stop_for_machine_fault(error: Exception, description: str) -> None:
    """Raise what ends the run if the machine is at fault, so that it is not kept as a result."""
    fault = machine_fault(error)
    if isinstance(fault, KeyboardInterrupt | MemoryError):
        raise fault from None
    if fault is not None:
        cause = "" if str(fault) in description else f", after {type(fault).__name__}: {fault}"
        raise RunError(
            f"the run was stopped by a fault of the machine or the installation: {description}"
            f"{cause}. Mend the cause, and run the same command to go on"
        ) from error
