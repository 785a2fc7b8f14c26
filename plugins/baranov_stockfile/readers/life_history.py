"""Values at age from growth, and from curves by length. Each is taken at the mean length."""

import math

import numpy as np

from baranov import Array, biology
from baranov_stockfile.gaps import Said
from baranov_stockfile.readers.keys import Keys

USUAL_LW_A, USUAL_LW_B = 0.01, 3.0
USUAL_L95 = 1.1
"""Times L50."""
_SURVIVING = 0.01
_OLDEST = 100
_LIGHTEST_IN_GRAMS = 3e-4
"""Of weight / length ^ 3. An eel has about 1e-3 in grams, and a sunfish under 1e-4 in kg."""
_LONGEST_CM = 450


def last_age(keys: Keys, said: Said) -> int:
    """For a stock that grows, and gives no last age."""
    m = keys.natural_mortality[0]
    years = math.ceil(min(-math.log(_SURVIVING) / max(m, 1e-9), _OLDEST))
    said.assumptions.append(
        f"`max_age` is not given, so ages go on until {_SURVIVING:.0%} of unfished recruits are "
        f"left, or for {_OLDEST} years."
    )
    return keys.first_age + years


def lengths(keys: Keys, ages: Array, said: Said) -> Array | None:
    """L = Linf (1 - exp(-k (age - t0))) on 1 January, unless lengths at age are given."""
    if keys.length_cm is not None:
        return np.broadcast_to(keys.length_cm, len(ages))
    if (keys.linf, keys.k, keys.t0) == (None, None, None):
        return None
    if keys.linf is None or keys.k is None:
        raise ValueError("von Bertalanffy growth needs both linf and k")
    if keys.t0 is None:
        said.assumptions.append("`t0` is not given, so we assume 0.")
    if (keys.t0 or 0) >= ages[-1]:
        raise ValueError(f"t0 must be below the last age, {ages[-1]}")
    if keys.linf > _LONGEST_CM:
        said.warnings.append(f"`linf` is {keys.linf:g} cm. If that is mm, give all lengths in cm.")
    said.assumptions.append(
        "What is given by length is taken at each age's mean length on 1 January."
    )
    return np.asarray(-keys.linf * np.expm1(-keys.k * np.maximum(ages - (keys.t0 or 0), 0)))


def weights(keys: Keys, length: Array, said: Said) -> Array:
    """W = a L ^ b, in kg."""
    if keys.lw_a is None and keys.lw_b is not None:
        raise ValueError("lw_b needs lw_a too")
    a, b = keys.lw_a or USUAL_LW_A, keys.lw_b or USUAL_LW_B
    longest = max(float(length.max()), 1e-9)
    unit = keys.lw_unit or ("g" if a * longest ** (b - 3) > _LIGHTEST_IN_GRAMS else "kg")
    unit = "g" if keys.lw_a is None else unit
    weight = a * length**b / (1000 if unit == "g" else 1)
    whose = "We assume that weight" if keys.lw_b is None else "Weight"
    said.assumptions.append(
        f"{whose} in {unit} is {a:g} x length ^ {b:g}, so a fish of {longest:.3g} cm weighs "
        f"{weight.max():.3g} kg."
    )
    return np.asarray(weight)


def ogive(keys: Keys, name: str, length: Array | None, said: Said) -> Array | None:
    """The maturity or selectivity that is 50% at L50 and 95% at L95, if those are given."""
    l50, l95 = getattr(keys, f"{name}_l50"), getattr(keys, f"{name}_l95")
    if l50 is l95 is None:
        return None
    if length is None:
        raise ValueError(f"{name} by length needs growth: give linf and k, or length_cm")
    if l50 is None or (l95 or l50) < l50:
        raise ValueError(f"{name}_l95 needs a {name}_l50 that is no longer than it")
    if l95 is None:
        l95 = USUAL_L95 * l50
        said.assumptions.append(
            f"`{name}_l95` is not given, so we assume {USUAL_L95:g} times the L50: {l95:.3g} cm."
        )
    if l50 > length.max():
        said.warnings.append(
            f"`{name}_l50` is {l50:g} cm, and the oldest fish reach only {length.max():.3g}. Check "
            "the units, and `max_age`."
        )
    return biology.logistic(length, l50, max(l95 - l50, 1e-9) / math.log(19))
