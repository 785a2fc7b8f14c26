"""The P* buffer, compiled."""

import math

from baranov.arrays import Array
from baranov.compiled import decay, inline, kernel
from baranov.numerics.vectors import WIDTH, Vector, any_of, filled, load, store, where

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
def _ratio(terms: tuple[tuple[float, ...], ...], x: Vector) -> Vector:
    above, below = terms[0][7] * x + terms[0][6], terms[1][7] * x + terms[1][6]
    for k in range(5, -1, -1):
        above, below = above * x + terms[0][k], below * x + terms[1][k]
    return above / below


@inline
def _in_tail(p: float) -> float:
    if not 0 < p < 1:
        return 1e6 if p == 1 else math.nan
    root = math.sqrt(-math.log(min(p, 1 - p)))
    z = _ratio(_NEAR, root - 1.6) if root <= 5 else _ratio(_FAR, root - 5)
    return math.copysign(z, p - 0.5)


@kernel
def buffered(ofl: Array, chance: Array, sigma: Array, abc: Array) -> None:
    """Fill `abc` with OFL x exp(z(P*) x sigma). Each input has one value, or one for each lane."""
    stop = len(abc)
    for lane in range(0, stop, WIDTH):
        p = load(chance, 0, lane, stop)
        q = p - 0.5
        z = q * _ratio(_CENTRE, 0.180625 - q * q)
        if any_of((abs(q) > 0.425) & (p > 0.0)):
            store(abc, 0, lane, stop, z)
            for i in range(lane, min(lane + WIDTH, stop)):
                own = chance[min(i, len(chance) - 1)]
                if abs(own - 0.5) > 0.425 and own > 0:
                    abc[i] = _in_tail(own)
            z = load(abc, 0, lane, stop)
        share = decay(max(-z * load(sigma, 0, lane, stop), -700.0))[0]
        store(abc, 0, lane, stop, where(p > 0.0, load(ofl, 0, lane, stop) * share, 0.0))


@kernel
def interpolate(statuses: Array, values: Array, given: Array, found: Array) -> None:
    """As `np.interp`, for a few points."""
    stop = len(found)
    for lane in range(0, stop, WIDTH):
        status = load(given, 0, lane, stop)
        value = where(status == status, filled(values[0]), status)
        for i in range(len(statuses) - 1):
            if statuses[i + 1] > statuses[i]:
                slope = (values[i + 1] - values[i]) / (statuses[i + 1] - statuses[i])
                value = where(
                    status >= statuses[i], slope * (status - statuses[i]) + values[i], value
                )
            value = where(status >= statuses[i + 1], values[i + 1], value)
        store(found, 0, lane, stop, value)
