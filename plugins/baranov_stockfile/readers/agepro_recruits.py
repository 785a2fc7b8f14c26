"""The recruitment models of AGEPRO's section [RECRUIT], by the numbers that its manual gives."""

from typing import Any

import numpy as np

from baranov import Array
from baranov.formats import StatedCurve
from baranov_stockfile.readers.agepro_sections import Section

_MARKOV, _PER_SPAWNER, _TWO_STAGES_PER_SPAWNER, _BY_YEAR = 1, 2, 4, 9
_RESAMPLED, _INTERPOLATED, _TWO_STAGES, _FIXED, _HINGED = 3, 14, 15, 20, 21
_BEVERTON_HOLT, _RICKER, _LOGNORMAL, _PREDICTED = (5, 10), (6, 11), (8, 13), (16, 17, 18, 19)
_PARAMETERS = {5: 3, 6: 3, 7: 4, 8: 2, 10: 5, 11: 5, 12: 6, 13: 4}
_AUTOCORRELATED = (10, 11, 13)
_QUANTILES = (np.arange(1000) + 0.5) / 1000


def _data(section: Section, model: int, years: int) -> tuple[Array, float]:
    """A model's parameters or recruits, and any spawning biomass under which they are lower."""
    if model in _PARAMETERS:
        return section.take(_PARAMETERS[model]), 0.0
    [count] = section.take(1)
    if model in (_TWO_STAGES, _TWO_STAGES_PER_SPAWNER):
        [upper], each = section.take(1), 1 if model == _TWO_STAGES else 2
        section.take(each * count)
        return section.take(each * upper), float(section.take(1)[0])
    if model == _MARKOV:
        [levels] = section.take(1)
        count += levels + count * levels
    elif model in _PREDICTED:
        count = 2 + count * (1 + years)
    values = section.take(count * {_PER_SPAWNER: 2, _BY_YEAR: years}.get(model, 1))
    return values, float(section.take(1)[0]) if model == _HINGED else 0.0


def recruitment(section: Section, models: int, years: int) -> tuple[dict[str, Any], list[str]]:
    """The last year's likeliest model, by Stated's names, and warnings of what is not followed."""
    to_fish, to_tonnes = section.row(2)
    if min(to_fish, to_tonnes) <= 0:
        raise ValueError("the scales of recruits and of spawning biomass must be above 0")
    kinds, chances = section.row(models).astype(int).tolist(), section.rows(years, models)
    chosen = int(chances[-1].argmax())
    values, cutoff = [_data(section, kind, years) for kind in kinds[: chosen + 1]][-1]
    kind, scale, warnings = kinds[chosen], to_fish / 1000, []
    if (chances[:, chosen] < 0.999).any():
        warnings.append(
            f"The file mixes recruitment models. We use only number {chosen + 1} (AGEPRO's model "
            f"{kind}), the likeliest in its last year."
        )
    if kind in (*_BEVERTON_HOLT, *_RICKER, *_LOGNORMAL):
        return _parametric(kind, values, scale, to_tonnes), warnings
    if kind not in (_RESAMPLED, _INTERPOLATED, _TWO_STAGES, _FIXED, _HINGED):
        raise ValueError(
            f"AGEPRO's recruitment model {kind} cannot be simulated. Save the file with one of the "
            "models 3, 5, 6, 8, 10, 11, 13, 14, 15, 20 and 21"
        )
    if not (len(values) and values.min() >= 0 and values.any()):
        raise ValueError("[RECRUIT] needs recruits that are not negative, and not all 0")
    if kind == _TWO_STAGES:
        warnings.append(
            f"Under a spawning biomass of {cutoff * to_tonnes:,.6g} t, AGEPRO draws from a second "
            "set of recruits. Here those of the upper set fall in a straight line to zero."
        )
    if kind == _FIXED:
        warnings.append(
            "The file fixes each year's recruits. Here they are drawn from those values."
        )
    sample = values if kind in (_RESAMPLED, _FIXED) else np.quantile(values, _QUANTILES)
    drawn = {"recruits_to_draw": sample * scale, "recruitment_breakpoint": cutoff * to_tonnes}
    return {"recruitment": "resampled", **drawn}, warnings


def _parametric(kind: int, values: Array, scale: float, to_tonnes: float) -> dict[str, Any]:
    """R = a S / (b + S), R = a S exp(-b S) or R = exp(a), times an error with a median of 1."""
    a, b, *rest = values.tolist()
    rho, last = values[-2:].tolist() if kind in _AUTOCORRELATED else (0.0, 0.0)
    sd = b if kind in _LOGNORMAL else np.sqrt(rest[0])
    if not (abs(rho) < 1 and sd >= 0 and (kind in _LOGNORMAL or min(a, b) > 0)):
        raise ValueError(f"the parameters of its recruitment model {kind} are out of range")
    given: dict[str, Any] = {"kind": "mean", "recruits": float(np.exp(a) * scale)}
    if kind in _BEVERTON_HOLT:
        given = {
            "kind": "beverton-holt",
            "a": a * scale / (b * to_tonnes),
            "b": 1 / (b * to_tonnes),
        }
    elif kind in _RICKER:
        given = {"kind": "ricker", "a": a * scale / to_tonnes, "b": b / to_tonnes}
    return {
        "curve": StatedCurve(**given, last_deviation=float(np.exp(last))),
        "recruitment_sd": float(sd),
        "recruitment_autocorrelation": rho,
        "bias_correction": False,
    }
