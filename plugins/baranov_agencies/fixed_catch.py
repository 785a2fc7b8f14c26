"""A quota that is written down beforehand."""

from collections.abc import Sequence
from typing import ClassVar

import attrs

from baranov import Advice, Estimate, Rule, Situation, number


@attrs.frozen
class FixedCatch(Rule):
    """A quota in tonnes, or a list of them by year, whatever the stock does.

    A list starts in the first simulated year, and its last value holds from then on.
    """

    name: ClassVar[str] = "fixed-catch"

    catch: float | tuple[float, ...] = number(unit="t", ge=0, by_year=True, help="The quota")

    @property
    def needs(self) -> Sequence[str]:
        return ()

    def in_words(self) -> Sequence[str]:
        *first, last = self.catch if isinstance(self.catch, tuple) else [self.catch]
        steps = "".join(f"{catch:,.10g} t, " for catch in first)
        quota = f"{steps}and from then on {last:,.10g} t" if first else f"{last:,.10g} t"
        return [f"The yearly quota is {quota}, whatever the stock does.", "It needs no data."]

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        if isinstance(self.catch, tuple):
            return Advice(quota=self.catch[min(situation.year, len(self.catch)) - 1])
        return Advice(quota=self.catch)
