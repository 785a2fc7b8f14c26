"""The food web as a predator of the closed loop, and its metrics."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

import baranov
from baranov import Array, InputError, Meal, Prey, Run, RunError, Signals, flag, number, path, text
from baranov_foodweb import drawing
from baranov_foodweb.drawing import Assumptions, Member
from baranov_foodweb.dynamics import TOLERANCE, simulate
from baranov_foodweb.stepping import Webs, predation_share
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
class FoodWeb(baranov.ActingPredator):
    """A whole food web, with whales and seals, in which one group follows the stock.

    The web is the Gulf of Maine's unless `groups` and `diets` give another. The group's biomass is
    its balanced value x (the stock's biomass / baseline), joined by straight lines between years.
    With y a group's biomass over its balanced value, predator j eats prey i at

    Q = Q* x V y_j / (V - 1 + y_j) x D y_i / (D - 1 + y_i)

    Each living group's signal is its production at the start of the year, over what it would be
    with the stock held at the baseline.

    With `acts`, predation_share of the stock's M goes, year by year, as the sum of Q over the
    group's predators, divided by the group's biomass.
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
    acts: bool = flag(False, help="Whether the web's predators eat the stock, or only follow it")
    predation_share: float = number(
        None,
        ge=0,
        le=1,
        help="With `acts`, the share of the stock's M that the web causes in year 1; none is the "
        "share of the group's natural deaths that are eaten in the balanced web",
    )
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
        if self.predation_share is None:
            object.__setattr__(self, "predation_share", predation_share(web, web.find(self.group)))

    @property
    def steps_yearly(self) -> bool:
        return self.acts

    @property
    def _tolerance(self) -> float:
        return TOLERANCE if self.uncertain else _BALANCED_TOLERANCE

    @property
    def cost(self) -> float:  # type: ignore[override]
        solving = (130_000.0 if self.uncertain else 20_000.0) * (len(self.web.groups) / 31) ** 2
        return solving + 25_000.0 * self.acts

    @property
    def warnings(self) -> Sequence[str]:
        return [] if self.acts else baranov.set_in_vain(self, ["prey_ages"], "as it does not act")

    @property
    def provides(self) -> Sequence[str]:
        return [signal_of(group) for group in self.web.living_groups]

    @property
    def assumptions(self) -> Sequence[str]:
        effect = "web does not act on the stock"
        if self.acts:
            effect = (
                f"web's predation on it drives {self.predation_share:.0%} of the stock's natural "
                "mortality"
            )
        return (
            f"The whole group '{self.group}' rises and falls in proportion to the stock, and the "
            f"{effect}. The herring study did not link the two.",
            *super().assumptions,
        )

    def in_words(self) -> Sequence[str]:
        words = [
            f"In a food web of {len(self.web.living_groups)} groups, the group '{self.group}' "
            "rises and falls with the stock, and the others respond."
        ]
        words += ["Each simulated future has its own uncertain web."] * self.uncertain
        if not self.acts:
            return [*words, "What they eat does not change the stock."]
        return [
            *words,
            f"At the start its predators cause {self.predation_share:.0%} of the stock's natural "
            "mortality, and later more or less as they thrive or decline.",
            f"Assessments are {'' if self.known else 'not '}told of this.",
        ]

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
        trajectory = simulate(member.rates, years, member.start, forcing, tolerance=self._tolerance)
        if trajectory is None:
            raise RunError("the food web grew without bound")
        return trajectory.production

    def respond(self, signals: Signals, wanted: Mapping[str, int], run: Run) -> Mapping[str, Array]:
        biomass = signals["biomass"]
        relative = _relative(biomass, biomass[0] if self.baseline is None else self.baseline)
        places = dict(zip(self.provides, np.flatnonzero(self.web.living), strict=True))
        read = [places[name] for name in wanted]
        members = run.once(("food-web", self), lambda: self._members(run))
        series = np.empty((len(read), run.years, run.lanes))
        for lane in range(run.lanes):
            member, usual = members[lane % len(members)]
            production = self._production(member, relative[:, lane])
            series[..., lane] = (production[:, read] / usual[:, read]).T
        return dict(zip(wanted, series, strict=True))

    def start(self, run: Run) -> "_State":
        members, usual = zip(*run.once(("food-web", self), lambda: self._members(run)), strict=True)
        webs = Webs(members * run.settings, self.web.find(self.group), self._tolerance)
        return _State(webs, np.stack(usual, axis=-1), run, self.baseline)

    def pressure(self, state: "_State", prey: Prey) -> Array:
        if state.baseline is None:
            state.baseline = prey.stock_biomass
        state.webs.move_to(_relative(prey.stock_biomass, state.baseline), at_once=prey.year == 1)
        return state.webs.predation()

    def step(self, state: "_State", meal: Meal, signals: Signals) -> Mapping[str, Array]:
        usual = state.run.spread(state.usual_production[meal.prey.year - 1][self.web.living])
        return dict(zip(self.provides, state.webs.production[self.web.living] / usual, strict=True))


@attrs.define
class _State:
    webs: Webs
    usual_production: Array
    """`(year, group, replicate)`, with the stock held at the baseline."""
    run: Run
    baseline: float | Array | None


def _relative(biomass: Array, baseline: float | Array) -> Array:
    with np.errstate(over="ignore"):
        return np.asarray(
            np.clip(biomass / np.maximum(baseline, 1e-300), 0, _MOST_RELATIVE_BIOMASS)
        )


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
