"""Random numbers keyed by seed, stream name and replicate, and by nothing else.

Philox is a counter-based generator: the seed and name make its key, and the replicate and a part
number pick a stretch of its output that no other replicate or part can reach.
"""

import hashlib
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from baranov.arrays import Array, read_only

_MOST_BYTES = 32_000_000


@attrs.frozen
class Repeated(Sequence[int]):
    """The same replicates several times over, for models that lie side by side in one pass."""

    once: range
    times: int

    def __len__(self) -> int:
        return len(self.once) * self.times

    def __getitem__(self, place: Any) -> Any:
        return (list(self.once) * self.times)[place]

    def __iter__(self) -> Iterator[int]:
        return iter(list(self.once) * self.times)


def _generators(
    seed: int, stream: str, part: int, replicates: Sequence[int]
) -> Iterator[np.random.Generator]:
    """One generator, moved to the start of each replicate's stretch in turn."""
    digest = hashlib.sha256(f"{seed}:{stream}".encode()).digest()
    bits = np.random.Philox(key=np.frombuffer(digest[:16], dtype="<u8"))
    generator = np.random.Generator(bits)
    # The state is set twice as fast from lists as from arrays.
    counter, state = [0, 0, part % 2**64, 0], dict(bits.state)
    state["state"] = {"counter": counter, "key": bits.state["state"]["key"].tolist()}
    state["buffer"] = [0] * 4
    for replicate in replicates:
        counter[3] = replicate
        bits.state = state  # type: ignore[assignment]
        yield generator


def draw(
    seed: int,
    stream: str,
    part: int,
    replicates: Sequence[int],
    values: Callable[[np.random.Generator], Array],
) -> Array:
    """Call `values` with each replicate's own generator, and stack the results on a last axis."""
    if isinstance(replicates, Repeated):
        return np.tile(draw(seed, stream, part, replicates.once, values), replicates.times)
    rows = np.array([values(own) for own in _generators(seed, stream, part, replicates)])
    return np.ascontiguousarray(np.moveaxis(rows, 0, -1))


class Kept:
    """Deviates that other models may want too. The oldest go once they take up much memory."""

    def __init__(self) -> None:
        self._arrays: dict[Hashable, Array] = {}
        self._bytes = 0

    def get(self, key: Hashable, make: Callable[[], Array]) -> Array:
        if (found := self._arrays.get(key)) is None:
            found = self._arrays[key] = read_only(make())
            self._bytes += found.nbytes
            while self._bytes > _MOST_BYTES:
                self._bytes -= self._arrays.pop(next(iter(self._arrays))).nbytes
        return found


def normals(
    seed: int, stream: str, part: int, replicates: Sequence[int], count: int, kept: Kept
) -> Array:
    """As `draw` with `standard_normal(count)`, and read-only."""
    if isinstance(replicates, Repeated):
        once = normals(seed, stream, part, replicates.once, count, kept)
        return read_only(np.tile(once, replicates.times))

    def make() -> Array:
        rows = np.empty((len(replicates), count))
        for own, row in zip(_generators(seed, stream, part, replicates), rows, strict=True):
            own.standard_normal(out=row)
        return np.ascontiguousarray(rows.T)

    return kept.get((seed, stream, part, replicates, count), make)


def autocorrelate(innovations: Array, past_years: int, correlation: float | Array) -> Array:
    """Turn independent standard normals, laid out as `Run.normal` does, into a stationary AR(1).

    The series runs both ways from year 0, so a longer past or future changes no other year.
    """
    series = innovations.copy()
    fresh = np.sqrt(1 - correlation**2)
    for year in range(1, len(series) - past_years + 1):
        series[year] = correlation * series[year - 1] + fresh * series[year]
    for year in range(-1, -past_years, -1):
        series[year] = correlation * series[year + 1] + fresh * series[year]
    return series
