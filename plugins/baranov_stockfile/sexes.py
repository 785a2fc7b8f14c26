"""What is lost by making one stock of sexes that die at different rates."""

from collections.abc import Callable

import attrs
import numpy as np

from baranov import Array, PerLane, biology
from baranov.biology import Recruitment, ReferencePoints
from baranov.formats import AssessedStock
from baranov_stockfile import history
from baranov_stockfile.reference import HIGHEST_F, Reference


class Apart:
    """The sexes of a stock, each with its own survival, and its recent share of the recruits."""

    def __init__(self, stock: AssessedStock, years: int, plus_group: bool) -> None:
        sexes = list(stock.sexes.values())
        fished = stock.fishing_mortality.any(axis=1)
        peak = stock.fishing_mortality[fished][-years:].mean(axis=0).max()
        recruits = [sex.numbers[:, 0] for sex in sexes if sex.numbers is not None]
        recent = np.array(recruits)[:, np.any(recruits, axis=0)][:, -years:].sum(axis=1)
        self._shares = recent / recent.sum()
        usual = history.recent(stock, years, plus_group)
        self._at_age = [
            attrs.evolve(
                usual,
                **history.recent_biology(sex, years),
                selectivity=sex.fishing_mortality[fished][-years:].mean(axis=0) / peak,
            )
            for sex in sexes
        ]

    def per_recruit(self, f: PerLane) -> tuple[Array, Array]:
        """Spawning biomass and catch for each recruit of either sex."""
        each = [biology.per_recruit(at_age, f) for at_age in self._at_age]
        spawners = self._shares @ [sex.spawning_biomass for sex in each]
        return spawners, self._shares @ [sex.catch for sex in each]

    def spawning_biomass(self, recruitment: Recruitment, reference: Reference) -> list[float]:
        """In equilibrium with no fishing, and at F_MSY or what stands for it."""

        def catch(f: Array) -> Array:
            spawners, caught = self.per_recruit(f)
            return np.asarray(caught * recruitment.equilibrium(spawners))

        f = _highest(catch)
        if not (reference.msy and f < min(reference.max_f, 0.99 * HIGHEST_F)):
            wanted = reference.spr_target * self.per_recruit(0.0)[0]
            f = _highest(lambda f: -abs(self.per_recruit(f)[0] - wanted))
        spawners = self.per_recruit(np.append(0.0, f))[0]
        return list(spawners * recruitment.equilibrium(spawners))


def _highest(score: Callable[[Array], Array]) -> Array:
    """The F with the highest score, on ever finer grids."""
    grid = np.geomspace(1e-4, HIGHEST_F, 100)
    for _ in range(4):
        best = int(np.argmax(score(grid)))
        grid = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, 99)], 100)
    return grid[50:51]


def warning(combined: ReferencePoints, unfished: float, at_msy: float) -> list[str]:
    """Both sets of values, if the sexes apart would move either by over 5%."""
    ours = float(combined.ssb_unfished[0]), float(combined.ssb_msy[0])
    if np.allclose(ours, (unfished, at_msy), rtol=0.05, atol=0):
        return []
    return [
        "The sexes are fished unequally, and their recent mix is kept even with no fishing. That "
        f"gives an unfished spawning biomass of {ours[0]:,.0f} and an SSB_MSY of {ours[1]:,.0f}. "
        f"With each sex's own survival they would be {unfished:,.0f} and {at_msy:,.0f}."
    ]
