"""What SAM and WHAM have in common, as models written with Template Model Builder."""

import numpy as np

from baranov import Array
from baranov.formats import RObject, StatedUncertainty

MOST_GRADIENT = 0.01
MOST_LOG_SD = 3.0
"""An estimate with a larger sd was not determined, and its sd means nothing."""


def required(owner: RObject, path: str, *ranks: int) -> Array:
    """The numbers at a path such as "rep$SSB", with one of these numbers of axes."""
    for name in path.split("$"):
        owner = owner[name]
    values = owner.numbers()
    if not values.size or (ranks and values.ndim not in ranks):
        raise ValueError(
            f"the fit has no usable {path}. Save it whole, as the fitting function returned it"
        )
    return values


def reported(fit: RObject, name: str, part: str = "value", names: str = "value") -> Array:
    """The cells of a vector in `sdrep` that have this name in another."""
    values = fit["sdrep"][part].numbers().ravel()
    labels = np.array(fit["sdrep"][names].slot("names").texts())
    return values[labels == name] if len(labels) == len(values) > 0 else np.empty(0)


def convergence(fit: RObject) -> list[str]:
    """A warning, if there is any sign that the fit did not converge."""
    gradient = fit["final_gradient"] or fit["sdrep"]["gradient.fixed"]
    largest = np.abs(gradient.numbers()).max(initial=0)
    error = " ".join(" ".join(fit["err"].texts()).split())[:120]
    signs = {
        "its optimiser reports failure": fit["opt"]["convergence"].number(0) != 0,
        f"its largest gradient is {largest:,.5g}": not largest <= MOST_GRADIENT,
        "its Hessian is not positive definite": fit["sdrep"]["pdHess"].number() == 0,
        f'it records the error "{error}"': bool(error),
    }
    found = "; ".join(sign for sign, shown in signs.items() if shown)
    return [f"The fit did not converge: {found}. Its estimates may be wrong."] if found else []


def names_of(listed: RObject, count: int, noun: str) -> list[str]:
    names = listed.texts()
    return names if len(names) == count else [f"{noun}_{n}" for n in range(1, count + 1)]


def of_last_spawners(log_sds: Array, program: str, year: int) -> StatedUncertainty | None:
    """The uncertainty that the last of the sds of log spawning biomass gives."""
    if not (len(log_sds) and 0 < log_sds[-1] < MOST_LOG_SD):
        return None
    return StatedUncertainty(
        source=f"{program}'s sd of log spawning biomass in {year}, which is {log_sds[-1]:.3f}",
        spawning_biomass_cv=float(np.sqrt(np.expm1(log_sds[-1] ** 2))),
    )
