"""The `limits` that any rule's entry may put on its quota."""

from collections.abc import Mapping
from typing import Any

import attrs

from baranov.errors import InputError
from baranov.interfaces.late_parameters import late_value
from baranov.interfaces.parameters import flag, number

OVER_TRIGGER = "over_trigger"
"""The signal in which a rule with a trigger gives the stock's size over that trigger."""

STATUS_SIGNALS = ("estimated_stock", "estimated_reference_points")


@attrs.frozen
class Limits:
    """The keys of the table. One that is left out limits nothing."""

    max_increase: float | None = number(
        None, ge=0, help="Largest rise from last year's quota, as a fraction"
    )
    max_decrease: float | None = number(
        None, ge=0, le=1, help="Largest fall from last year's quota, as a fraction"
    )
    min_quota: float | None = number(None, ge=0, help="Least quota, in tonnes")
    max_quota: float | None = number(None, ge=0, help="Largest quota, in tonnes")
    reopen_at: float | None = number(
        None, gt=0, help="Largest first quota after a closure, in tonnes"
    )
    suspend_below: float | None = number(
        None, ge=0, help="Estimated SSB / SSB_MSY under which changes are free and banking stops"
    )
    suspend_below_trigger: bool | None = flag(None, help="The same, under the rule's own trigger")
    banking: float | None = number(
        None, ge=0, le=1, help="Fraction of the quota that is banked one year and borrowed the next"
    )

    def __attrs_post_init__(self) -> None:
        low, high = self.min_quota, self.max_quota
        if low is not None and high is not None and low > high:
            raise ValueError(f"min_quota ({low:g}) cannot be above max_quota ({high:g})")


def limits_of(rule: Any) -> Mapping[str, Any]:
    """The keys that were given, or none if the rule has its own use for the name."""
    given = getattr(rule, "limits", None)
    return (late_value(rule, "limits") or {}) if isinstance(given, dict) else {}


def needs_with_limits(component: Any) -> tuple[str, ...]:
    """What a component reads, and what the limits of a rule read on its behalf."""
    if component.kind == "rule" and "suspend_below" in limits_of(component):
        return tuple(dict.fromkeys([*component.needs, *STATUS_SIGNALS]))
    return tuple(component.needs)


def check_limits(rule: Any) -> None:
    """Refuse limits that this rule would not feel."""
    limits = limits_of(rule)
    if limits and ("quota" not in rule.provides or "target_f" in rule.provides):
        raise InputError(
            "limits apply to a quota, and this rule advises an F. `projected-f` turns an F into a "
            "quota"
        )
    if limits.get("suspend_below_trigger") and OVER_TRIGGER not in rule.provides:
        raise InputError("limits: suspend_below_trigger needs a rule with a trigger, like ices-msy")


def doubts_about_limits(rule: Any) -> list[str]:
    limits, doubts = limits_of(rule), []
    if limits.get("max_increase", 0) > 2:
        doubts.append("limits.max_increase is a fraction: 15% is 0.15")
    if not limits.keys() & {"max_increase", "max_decrease", "banking"}:
        doubts += [
            f"limits.{key} has no effect without max_increase, max_decrease or banking"
            for key in ("suspend_below", "suspend_below_trigger")
            if limits.get(key)
        ]
    return doubts
