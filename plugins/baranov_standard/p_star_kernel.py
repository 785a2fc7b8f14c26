"""`biology.p_star` and `biology.abc_from_ofl` in one compiled step, for a closed loop."""

import math
from typing import Any

from baranov import Array
from baranov.compiled import decay, inline, kernel, logarithm, vectors

# The normal quantile as ratios of polynomials, right to 1e-16, lowest power first. The coefficients
# are those of Wichura (1988), algorithm AS 241, Applied Statistics 37: 477-484.
_CENTRE = (
    (
        3.3871328727963665,
        133.14166789178438,
        1971.5909503065513,
        13731.69376550946,
        45921.95393154987,
        67265.7709270087,
        33430.57558358813,
        2509.0809287301227,
    ),
    (
        1.0,
        42.31333070160091,
        687.1870074920579,
        5394.196021424751,
        21213.794301586597,
        39307.89580009271,
        28729.085735721943,
        5226.495278852854,
    ),
)
_NEAR = (
    (
        1.4234371107496835,
        4.630337846156546,
        5.769497221460691,
        3.6478483247632045,
        1.2704582524523684,
        0.2417807251774506,
        0.022723844989269184,
        0.0007745450142783414,
    ),
    (
        1.0,
        2.053191626637759,
        1.6763848301838038,
        0.6897673349851,
        0.14810397642748008,
        0.015198666563616457,
        0.0005475938084995345,
        1.0507500716444169e-09,
    ),
)
_FAR = (
    (
        6.657904643501103,
        5.463784911164114,
        1.7848265399172913,
        0.29656057182850487,
        0.026532189526576124,
        0.0012426609473880784,
        2.7115555687434876e-05,
        2.0103343992922881e-07,
    ),
    (
        1.0,
        0.599832206555888,
        0.1369298809227358,
        0.014875361290850615,
        0.0007868691311456133,
        1.8463183175100548e-05,
        1.421511758316446e-07,
        2.0442631033899397e-15,
    ),
)


@inline
def _ratio(terms: tuple[tuple[float, ...], ...], x: Any) -> Any:
    above, below = terms[0][7] * x + terms[0][6], terms[1][7] * x + terms[1][6]
    for k in range(5, -1, -1):
        above, below = above * x + terms[0][k], below * x + terms[1][k]
    return above / below


@inline
def _quantile(p: Any) -> Any:
    """z, for a P* above 0 and up to a half."""
    q = p - 0.5
    z, in_tail = q * _ratio(_CENTRE, 0.180625 - q * q), (q < -0.425) & (p > 0.0)
    if vectors.any_of(in_tail):
        root = math.sqrt(-logarithm(max(p, 1e-300)))
        z = vectors.where(in_tail, -_ratio(_NEAR, root - 1.6), z)
        if vectors.any_of(in_tail & (root > 5.0)):
            z = vectors.where(root > 5.0, -_ratio(_FAR, root - 5.0), z)
    return z


@inline
def _sigma(cv: Any) -> Any:
    """sqrt(ln(1 + cv^2)). The ratio undoes the rounding of the sum, which a small CV would feel."""
    square = cv * cv
    kept = (1.0 + square) - 1.0
    return math.sqrt(vectors.where(kept > 0.0, logarithm(1.0 + kept) * square / kept, square))


@kernel
def buffered(
    points: Array, spawners: Array, ssb_msy: Array, ofl: Array, cv: Array, abc: Array
) -> None:
    """Fill `abc`, `(year, lane)`. `points` has a row of SSB / SSB_MSY and P* for each point."""
    stop = abc.shape[1]
    for lane in range(0, stop, vectors.WIDTH):
        sigma = _sigma(vectors.load(cv, 0, lane, stop))
        target = max(vectors.load(ssb_msy, 0, lane, stop), 1e-100)
        for year in range(len(abc)):
            status = vectors.load(spawners, year, lane, stop) / target
            p = vectors.where(status == status, points[0, 1], status)
            for i in range(1, len(points)):
                start, end = points[i - 1, 0], points[i, 0]
                if end > start:
                    slope = (points[i, 1] - points[i - 1, 1]) / (end - start)
                    p = vectors.where(
                        status >= start, slope * (status - start) + points[i - 1, 1], p
                    )
                p = vectors.where(status >= end, points[i, 1], p)
            allowed = vectors.load(ofl, year, lane, stop) * decay(-_quantile(p) * sigma)[0]
            vectors.store(abc, year, lane, stop, vectors.where(p > 0.0, allowed, 0.0))
