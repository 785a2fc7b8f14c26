"""The food web as a predator of the closed loop, and its metrics."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

import baranov
from baranov import Array, InputError, Run, RunError, Signals, flag, number, path, text
from baranov_foodweb import drawing
from baranov_foodweb.drawing import Assumptions, Member
from baranov_foodweb.dynamics import TOLERANCE, simulate
from baranov_foodweb.tables import HERRING, read_folder, read_web
from baranov_foodweb.web import Web, plain

# A drawn web may be near to cycling, which long steps would hide; a balanced one can take them.
_BALANCED_TOLERANCE = 1e-3
_MOST_RELATIVE_BIOMASS = 1e6
_MOST_DRAWS_A_REPLICATE = 2000


def signal_of(group: str) -> str:
    """The name of a group's signal, in the singular: Baleen whales give baleen_whale_production."""
    words = "_".join(re.findall(r"[^\W_]+", plain(group)))
    return re.sub(r"(?<![iosu])(?<![hisx]e)s$", "", words) + "_production"


@attrs.frozen
class FoodWeb(baranov.PredatorModel):
    """A whole food web, with whales and seals, in which one group follows the stock.

    The web is the Gulf of Maine's unless `groups` and `diets` give another. The group's biomass is
    its balanced value x (the stock's biomass / baseline), joined by straight lines between years.
    With y a group's biomass over its balanced value, predator j eats prey i at

    Q = Q* x V y_j / (V - 1 + y_j) x D y_i / (D - 1 + y_i)

    Each living group's signal is its production at the start of the year, over what it would be
    with the stock held at the baseline. The web does not act on the stock.
    """

    name: ClassVar[str] = "food-web"
    needs: ClassVar[Sequence[str]] = ("biomass",)

    baseline: float | None = number(
        None,
        unit="t",
        gt=0,
        assumed=True,
        help="Stock biomass at which the web is in balance; none is its biomass in year 1",
    )
    group: str = text(HERRING, help="The group that follows the stock")
    uncertain: bool = flag(
        False, help="Give each replicate its own drawn web, settled for 50 years"
    )
    vulnerability: float = drawing.vulnerability_field()
    handling: float = drawing.handling_field()
    groups: Path | None = path(None, help="Your own table of groups")
    diets: Path | None = path(None, help="Your own table of diets")
    # Read once and carried along, as a worker may not have the files.
    web: Web = attrs.field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if (self.groups is None) != (self.diets is None):
            raise ValueError("your own web needs both `groups` and `diets`")
        web = read_web(self.groups, self.diets) if self.groups and self.diets else read_folder()
        try:
            web.find(self.group)
        except InputError as error:
            raise ValueError(f"group: {error}") from None
        named: dict[str, str] = {}
        for group in web.living_groups:
            if (other := named.setdefault(signal := signal_of(group), group)) != group:
                raise ValueError(f"'{other}' and '{group}' both give '{signal}'. Rename one")
        object.__setattr__(self, "web", web)

    @property
    def cost(self) -> float:  # type: ignore[override]
        return (130_000.0 if self.uncertain else 20_000.0) * (len(self.web.groups) / 31) ** 2

    @property
    def provides(self) -> Sequence[str]:
        return [signal_of(group) for group in self.web.living_groups]

    @property
    def assumptions(self) -> Sequence[str]:
        return (
            f"The whole group '{self.group}' rises and falls in proportion to the stock, and the "
            "web does not act on the stock. The herring study did not link the two.",
        )

    def _members(self, run: Run) -> list[tuple[Member, Array]]:
        """Each replicate's web, with its production when the stock stays at the baseline."""
        assumptions = Assumptions(vulnerability=self.vulnerability, handling=self.handling)

        def with_usual(member: Member) -> tuple[Member, Array]:
            usual = self._production(member, np.ones(run.years))
            return member, np.maximum(usual, 1e-100 * member.rates.production)

        def first_kept(seed: int) -> Member:
            for draw in range(_MOST_DRAWS_A_REPLICATE):
                if member := drawing.settle(drawing.draw_rates(self.web, assumptions, seed, draw)):
                    return member
            raise RunError(f"none of {draw + 1:,} drawn webs persists; set uncertain = false")

        if not self.uncertain:
            return [with_usual(assumptions.balanced(self.web))] * len(run.replicates)
        seeds = run.draw("food-web", lambda rng: rng.integers(2**63))
        return [with_usual(first_kept(seed)) for seed in seeds.tolist()]

    def _production(self, member: Member, relative: Array) -> Array:
        group, years = self.web.find(self.group), np.arange(len(relative), dtype=np.float64)
        forcing = group, relative * member.start[group]
        tolerance = TOLERANCE if self.uncertain else _BALANCED_TOLERANCE
        trajectory = simulate(member.rates, years, member.start, forcing, tolerance=tolerance)
        if trajectory is None:
            raise RunError("the food web grew without bound")
        return trajectory.production

    def respond(self, signals: Signals, wanted: Mapping[str, int], run: Run) -> Mapping[str, Array]:
        biomass = signals["biomass"]
        baseline = biomass[0] if self.baseline is None else self.baseline
        with np.errstate(over="ignore"):
            relative = np.clip(biomass / np.maximum(baseline, 1e-300), 0, _MOST_RELATIVE_BIOMASS)
        places = dict(zip(self.provides, np.flatnonzero(self.web.living), strict=True))
        read = [places[name] for name in wanted]
        members = run.once(("food-web", self), lambda: self._members(run))
        series = np.empty((len(read), run.years, run.lanes))
        for lane in range(run.lanes):
            member, usual = members[lane % len(members)]
            production = self._production(member, relative[:, lane])
            series[..., lane] = (production[:, read] / usual[:, read]).T
        return dict(zip(wanted, series, strict=True))


def metrics() -> list[baranov.Preset]:
    """One for each living group of the Gulf of Maine, from the top of the web down."""
    web = read_folder()
    return [
        baranov.Preset(
            kind="metric",
            name=signal_of(group),
            of="median",
            summary=f"Production of {group.lower()}",
            parameters={"signal": signal_of(group), "unit": "x baseline", "better": "higher"},
        )
        for group in reversed(web.living_groups)
    ]
