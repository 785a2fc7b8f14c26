"""Phrases from which the index rules describe themselves."""

from baranov_indexrules.base import CappedRule, ScalingRule, Years

NO_ASSESSMENT = "It needs a survey, and no assessment."


def last(years: int) -> str:
    return "the last year" if years == 1 else f"the last {years} years"


def reference(years: Years, usual: int) -> str:
    """The reference years, which are by default so many before the rule starts."""
    before = "the year" if usual == 1 else f"the {usual} years"
    return f"{years[0]} to {years[1]}" if years else f"{before} before the rule starts"


def ratio(recent: int, earlier: int) -> str:
    before = "the year before" if earlier == 1 else f"the {earlier} years before"
    return f"the survey index of {last(recent)} over that of {before}"


def scaled(rule: ScalingRule, catch_share: float = 1.0) -> str:
    """What the rule multiplies."""
    catch = f"the {'mean ' * (rule.catch_years > 1)}catch of {last(rule.catch_years)}"
    catch = catch if catch_share == 1 else f"{100 * catch_share:g}% of {catch}"
    if rule.scales == "catch-then-advice":
        return f"the last quota (at first, {catch})"
    return catch if rule.scales == "catch" else "the last quota"


def multiplied(factor: float) -> list[str]:
    return [f"The result is multiplied by {factor:g}."] * (factor != 1)


def cap(rule: CappedRule, subject: str = "That step") -> list[str]:
    fall, rise = 100 * rule.max_decrease, 100 * rule.max_increase
    return [f"{subject} is at most {fall:g}% down or {rise:g}% up."] * rule.capped
