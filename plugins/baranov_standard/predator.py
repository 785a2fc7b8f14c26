"""A predator whose recruitment, survival or growth follows its prey."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from baranov import (
    ActingPredator,
    Array,
    Meal,
    PerLane,
    Prey,
    Run,
    Signals,
    choice,
    flag,
    integer,
    number,
    set_in_vain,
    text,
)
from baranov.population import WithSignals

_SIGNALS = ("abundance", "biomass", "recruitment", "weight", "productivity", "reference")
_RATION_EFFECTS = ("ration_on_recruitment", "ration_on_survival", "ration_on_growth")
_OFF = np.empty(0)


class _Herd(NamedTuple):
    """The predator at the start of a year, in arrays that are changed in place."""

    abundance: Array
    biomass: Array
    recruits: Array
    """`(delay + 1, lane)`: year y's are in row (y - 1) modulo the number of rows."""
    luck: Array


@attrs.frozen
class DelayDifference(ActingPredator):
    """A delay-difference population that follows its prey, and with `acts` eats it.

    S(y) = (1 - v(y)) (1 - exploitation)
    N(y + 1) = S(y) N(y) + R(y + 1)
    B(y + 1) = S(y) (a(y) N(y) + growth_slope B(y)) + a(y) R(y + 1)
    R(y + delay) = alpha P(y) / (beta + P(y)) x m(y), with spawners P = stock x (1 - exploitation)

    The stock is N or B, as `measure` says. The exploited equilibrium's R fills the first years.

    Recruitment: m = g x / (g - 1 + x), with g = recruitment_link, x = prey biomass / prey_threshold
    Survival: v = mortality x exp(-mortality_link x prey numbers / unfished prey numbers)
    Growth: a = growth_intercept x (0.9 + 0.2 / (1 + exp((1 - growth_link) 100 (w - T) / T))),
    with w the prey's selected mean weight from age 3, and T = prey_weight

    With `acts`, it causes predation_share of the prey's M in year 1. Later, with x the biomass of
    the prey that it eats over that of year 1, d = 1 - other_food, and n = 2 for type III or else 1,

    predation mortality = that of year 1 x stock(y) / stock(1) x x^(n - 1) / D
    D = 1 + satiation d (x^n - 1), or 1 for type I

    Its ration is d x (tonnes eaten for each unit of stock, over their starting value) + other_food
    / D. The young, v and a are multiplied by ration^ration_on_recruitment,
    ration^-ration_on_survival and ration^ration_on_growth. PREFIX_consumption is the tonnes that it
    takes from the prey, which are 0 unless it acts.
    """

    name: ClassVar[str] = "delay-difference"
    citation: ClassVar[str] = (
        "Deroba, Gaichas and Lee (2017). Technical details of the Atlantic herring management "
        "strategy evaluation. For the New England Fishery Management Council."
    )

    prefix: str = text("predator", help="Its signals are PREFIX_abundance, and so on")
    measure: str = choice(
        "weight", options=("weight", "numbers"), help="What spawners are counted in"
    )
    unfished_stock: float = number(unit="t or numbers", gt=0, help="Unfished spawning stock")
    steepness: float = number(gt=0.2, le=1, help="Beverton-Holt steepness")
    mortality: float = number(unit="share a year", gt=0, lt=1, help="Natural deaths")
    exploitation: float = number(0.0, unit="share a year", ge=0, lt=1, help="Deaths from fishing")
    growth_intercept: float = number(unit="t", gt=0, help="Ford-Walford intercept")
    growth_slope: float = number(0.0, ge=0, le=1, help="Ford-Walford slope")
    initial_abundance: float = number(gt=0, help="Numbers in year 1")
    initial_biomass: float = number(unit="t", gt=0, help="Biomass in year 1")
    delay: int = integer(1, unit="years", ge=1, le=100, help="Age at recruitment")
    recruitment_link: float = number(1.0, ge=1, help="Effect of prey on recruitment; 1 is none")
    prey_threshold: float = number(
        400_000.0, unit="t", gt=0, help="Prey biomass that leaves recruitment unchanged"
    )
    mortality_link: float = number(0.0, ge=0, le=1, help="Effect of prey on survival; 0 is none")
    growth_link: float = number(1.0, ge=1, le=8, help="Effect of prey weight on growth; 1 is none")
    prey_weight: float = number(0.15, unit="kg", gt=0, help="Prey weight that gives usual growth")
    young_survival: float = number(
        1.0, gt=0, le=1, help="Share of young that recruit; productivity counts young per adult"
    )
    reference_stock: float | None = number(
        None, unit="t or numbers", gt=0, help="The stock that status is relative to"
    )
    recruitment_sd: float = number(0.0, ge=0, le=3, help="Log sd of a yearly error in its young")
    acts: bool = flag(False, help="Whether it eats the stock, or only follows it")
    functional_response: str = choice(
        "II",
        options=("I", "II", "III"),
        help="I: it eats in proportion to the prey. II: it becomes sated. III: as II, and it "
        "turns to other food when the prey is scarce",
    )
    other_food: float = number(
        0.8, ge=0, le=1, help="The share of other food in its diet in year 1"
    )
    satiation: float = number(
        0.5, ge=0, lt=1, help="What it eats in year 1, as a share of the most that it could"
    )
    ration_on_recruitment: float = number(
        0.0, ge=0, le=5, help="Percent more young for 1% more food"
    )
    ration_on_survival: float = number(
        0.0, ge=0, le=5, help="Percent fewer natural deaths for 1% more food"
    )
    ration_on_growth: float = number(
        0.0, ge=0, le=5, help="Percent more growth_intercept for 1% more food"
    )

    def __attrs_post_init__(self) -> None:
        if self._equilibrium()[2] <= 0:
            raise ValueError(f"at exploitation {self.exploitation:g} this predator would die out")

    @property
    def warnings(self) -> Sequence[str]:
        links = {"prey_threshold": "recruitment_link", "prey_weight": "growth_link"}
        unlinked = (pair for pair in links.items() if getattr(self, pair[1]) == 1)
        found = [w for name, link in unlinked for w in set_in_vain(self, [name], f"as {link} is 1")]
        if not self.steps_yearly:
            feeding = ["functional_response", "other_food", "satiation", "prey_ages"]
            found += set_in_vain(self, feeding, "as it does not act")
        elif self.functional_response == "I":
            found += set_in_vain(self, ["satiation"], "whose functional response is of type I")
        return found

    @property
    def assumptions(self) -> Sequence[str]:
        if not self.acts:
            return ()
        return (
            "No study gives the defaults of predation_share, functional_response, other_food and "
            "satiation: they are our assumptions.",
            *super().assumptions,
        )

    def in_words(self) -> Sequence[str]:
        links = {
            "has more young when the stock is larger": self.recruitment_link > 1,
            "survives better when the stock has more fish": self.mortality_link > 0,
            "grows faster when the fish are heavier": self.growth_link > 1,
            "does better the more of the stock it finds to eat": self._lives_on_ration,
        }
        said = " and ".join(words for words, holds in links.items() if holds)
        words = [f"The predator {said or 'does not depend on the stock'}."]
        if self.recruitment_sd:
            words.append("The number of its young also varies by chance.")
        if not self.acts:
            return [*words, "What it eats does not change the stock."]
        ages = dict.fromkeys(f"{age:g}" for age in self.prey_ages or ())
        response = {
            "I": "Each predator eats in proportion to the stock.",
            "II": "Each predator eats a larger share of a smaller stock.",
            "III": "The predator turns to other food when the stock is small.",
        }
        return [
            *words,
            f"At the start it causes {100 * self.predation_share:.3g}% of the stock's natural "
            f"mortality{' at age ' * bool(ages)}{' to '.join(ages)}, and later more or less as it "
            "thrives or declines.",
            response[self.functional_response],
            f"Assessments are {'' if self.known else 'not '}told of this.",
        ]

    @property
    def cost(self) -> float:  # type: ignore[override]
        return 40.0 if self.steps_yearly else 8.0

    @property
    def _lives_on_ration(self) -> bool:
        return any(getattr(self, name) for name in _RATION_EFFECTS)

    @property
    def steps_yearly(self) -> bool:
        return self.acts or self._lives_on_ration

    @property
    def needs(self) -> Sequence[str]:
        return (
            *["biomass"] * (self.recruitment_link > 1),
            *["abundance", "abundance_unfished"] * (self.mortality_link > 0),
            *["selected_mean_weight"] * (self.growth_link > 1),
        )

    @property
    def provides(self) -> Sequence[str]:
        names = _SIGNALS if self.reference_stock else _SIGNALS[:-1]
        return [*(f"{self.prefix}_{name}" for name in names), *self.later_signals]

    @property
    def later_signals(self) -> Sequence[str]:
        return (f"{self.prefix}_consumption",)

    def _recruits_per_stock(self, survival: float) -> float:
        if self.measure == "numbers":
            return 1 - survival
        return (1 - survival) * (1 - self.growth_slope * survival) / self.growth_intercept

    def _equilibrium(self) -> tuple[float, float, float, float]:
        """Beverton-Holt alpha and beta, and the recruits and mean weight under exploitation."""
        h, survival = self.steepness, (1 - self.mortality) * (1 - self.exploitation)
        unfished_recruits = self.unfished_stock * self._recruits_per_stock(1 - self.mortality)
        alpha = 4 * h * unfished_recruits / (5 * h - 1)
        beta = self.unfished_stock * (1 - h) / (5 * h - 1)
        recruits = alpha - self._recruits_per_stock(survival) * beta / (1 - self.exploitation)
        return alpha, beta, recruits, self.growth_intercept / (1 - self.growth_slope * survival)

    def respond(self, signals: Signals, wanted: Mapping[str, int], run: Run) -> Mapping[str, Array]:
        from baranov_standard.predator_kernel import project

        def prey(name: str) -> Array:
            series = np.ascontiguousarray(signals[name]) if name in signals else np.empty((0, 0))
            return np.broadcast_to(series, series.shape)  # Read-only, for one compiled version.

        alpha, beta, recruits, mean_weight = self._equilibrium()
        numbers, factor = prey("abundance"), np.full(run.years, self.mortality_link)
        if self.mortality_link:
            unfished = signals["abundance_unfished"]
            if unfished.strides[1]:
                numbers = np.broadcast_to(numbers / unfished, numbers.shape)
            else:
                factor /= unfished[:, 0]
        kept = np.empty((4, run.years - min(wanted.values()) + 1, run.lanes))
        project(
            kept,
            run.years,
            self.delay,
            self.measure == "weight",
            (self.initial_abundance, self.initial_biomass, recruits),
            (alpha, beta, self.mortality, self.exploitation),
            (self.growth_intercept, self.growth_slope),
            (prey("biomass"), self.recruitment_link, self.prey_threshold),
            (numbers, factor),
            (prey("selected_mean_weight"), self.growth_link, self.prey_weight),
            self._luck(run),
        )

        adults, biomass, recruitment, young = kept
        series = {"abundance": adults, "biomass": biomass, "recruitment": recruitment}
        if f"{self.prefix}_weight" in wanted:
            series["weight"] = _per_adult(biomass, adults, mean_weight)
        if f"{self.prefix}_productivity" in wanted:
            series["productivity"] = _per_adult(young, adults, self.young_survival)
        if self.reference_stock:
            series["reference"] = np.full((run.years, 1), self.reference_stock)
        series["consumption"] = np.zeros((run.years, 1))
        return {f"{self.prefix}_{name}": values for name, values in series.items()}

    def _luck(self, run: Run) -> Array:
        """The error in the young of each year from 1, `(year, lane)`; empty if there is none."""
        if not self.recruitment_sd:
            return np.empty((0, 0))
        errors = run.lognormal(f"young of {self.prefix}", self.recruitment_sd)[1 : run.years + 1]
        return np.tile(errors, run.settings)

    def start(self, run: Run) -> _Herd:
        return _Herd(
            abundance=np.full(run.lanes, self.initial_abundance),
            biomass=np.full(run.lanes, self.initial_biomass),
            recruits=np.full((self.delay + 1, run.lanes), self._equilibrium()[2]),
            luck=self._luck(run),
        )

    def _stock(self, herd: _Herd) -> Array:
        return herd.biomass if self.measure == "weight" else herd.abundance

    def _handling(self, prey: Prey) -> PerLane:
        """D, the time that a unit of search takes, over that of year 1."""
        if self.functional_response == "I":
            return 1.0
        busy = self.satiation * (1 - self.other_food)
        met = prey.relative**2 if self.functional_response == "III" else prey.relative
        return np.asarray(busy * met + (1 - busy))

    def pressure(self, state: _Herd, prey: Prey) -> PerLane:
        pressure = self._stock(state) / self._handling(prey)
        return np.asarray(
            pressure * prey.relative if self.functional_response == "III" else pressure
        )

    def _factors(self, herd: _Herd, meal: Meal) -> tuple[Array, Array, Array]:
        """On the young, the natural deaths and the growth intercept."""
        on_young = on_deaths = on_gain = _OFF
        if self._lives_on_ration:
            first = self.initial_biomass if self.measure == "weight" else self.initial_abundance
            each = meal.relative * first / (self._stock(herd) + 1e-300)
            ration = (1 - self.other_food) * each + self.other_food / self._handling(meal.prey)
            ration += 1e-30
            powers = (self.ration_on_recruitment, -self.ration_on_survival, self.ration_on_growth)
            on_young, on_deaths, on_gain = (ration**power if power else _OFF for power in powers)
        if herd.luck.size:
            luck = herd.luck[meal.prey.year - 1]
            on_young = on_young * luck if on_young.size else luck
        return on_young, on_deaths, on_gain

    def step(self, state: _Herd, meal: Meal, signals: Signals) -> Mapping[str, PerLane]:
        from baranov_standard.predator_kernel import advance

        def prey(name: str) -> Array:
            values = (
                np.ascontiguousarray(signals.latest(name)) if name in signals else _OFF
            ).view()
            values.flags.writeable = False  # For one compiled version.
            return values

        alpha, beta, _, mean_weight = self._equilibrium()
        year, rows = meal.prey.year - 1, self.delay + 1
        adults, biomass, relief = state.abundance.copy(), state.biomass.copy(), _OFF
        if self.mortality_link:
            unfished = signals.latest("abundance_unfished")
            relief = self.mortality_link / unfished * signals.latest("abundance")
        young = state.recruits[(year + self.delay) % rows]
        advance(
            state.abundance,
            state.biomass,
            young,
            state.recruits[(year + 1) % rows],
            self.measure == "weight",
            (alpha, beta, self.mortality, self.exploitation),
            (self.growth_intercept, self.growth_slope),
            (prey("biomass"), self.recruitment_link, self.prey_threshold),
            relief,
            (prey("selected_mean_weight"), self.growth_link, self.prey_weight),
            self._factors(state, meal),
        )
        values = {
            "abundance": adults,
            "biomass": biomass,
            "recruitment": state.recruits[year % rows],
            "weight": lambda: _per_adult(biomass, adults, mean_weight),
            "productivity": lambda: _per_adult(young, adults, self.young_survival),
            "reference": self.reference_stock or 0.0,
            "consumption": lambda: meal.eaten,
        }
        return WithSignals({}, {f"{self.prefix}_{name}": value for name, value in values.items()})


def _per_adult(total: Array, adults: Array, scale: float) -> Array:
    divisor = adults * scale
    divisor += 1e-300
    return np.asarray(np.divide(total, divisor, out=divisor))
