"""Random numbers keyed by seed, stream name and replicate, and by nothing else.

Philox is a counter-based generator: the seed and name make its key, and the replicate and a part
number pick a stretch of its output that no other replicate or part can reach.
"""

import hashlib
from collections.abc import Callable

import numpy as np

from baranov.arrays import Array


def draw(
    seed: int,
    stream: str,
    part: int,
    replicates: range,
    values: Callable[[np.random.Generator], Array],
) -> Array:
    """Call `values` with each replicate's own generator, and stack the results on a last axis."""
    digest = hashlib.sha256(f"{seed}:{stream}".encode()).digest()
    bits = np.random.Philox(key=np.frombuffer(digest[:16], dtype="<u8"))
    generator = np.random.Generator(bits)
    state = bits.state
    counter = state["state"]["counter"]
    counter[2] = part % 2**64
    columns = []
    for replicate in replicates:
        counter[3] = replicate
        bits.state = state
        columns.append(values(generator))
    return np.stack(columns, axis=-1)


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
