"""A stock's assessed history, and the past that a model makes of it."""

from functools import cache
from pathlib import Path

import attrs
import numpy as np

from baranov import Array, PerLane
from baranov.biology import AtAge
from baranov.population import Past

RECENT_YEARS = 5


@attrs.frozen(eq=False)
class History:
    """An assessment's estimates and inputs, each `(year, age)`."""

    numbers: Array
    fishing_mortality: Array
    natural_mortality: Array
    maturity: Array
    stock_weight: Array
    catch_weight: Array

    @property
    def recent_selectivity(self) -> Array:
        """Mean F at age over the recent years, over its highest value."""
        f = self.fishing_mortality[-RECENT_YEARS:].mean(axis=0)
        return np.asarray(f / f.max())

    def recent(self, natural_mortality: PerLane, selectivity: Array, spawning_time: float) -> AtAge:
        """The recent years' mean weights and maturity, with these rates."""
        return AtAge(
            natural_mortality=np.ones((len(selectivity), 1)) * natural_mortality,
            selectivity=selectivity,
            maturity=self.maturity[-RECENT_YEARS:].mean(axis=0),
            stock_weight=self.stock_weight[-RECENT_YEARS:].mean(axis=0),
            catch_weight=self.catch_weight[-RECENT_YEARS:].mean(axis=0),
            spawning_time=spawning_time,
        )

    def assessed(self, usual: AtAge) -> Past:
        """The past just as it was assessed."""
        by_year = attrs.asdict(self, recurse=False)
        return Past.assessed(
            by_year.pop("numbers"), by_year.pop("fishing_mortality"), usual, **by_year
        )

    def replayed(self, means: AtAge) -> Past:
        """The assessed first year, recruits and F, run through the M and selectivity of `means`."""
        past, rates = self.assessed(means), ("natural_mortality", "selectivity")
        own = {name: getattr(means, name) for name in rates}
        return past.replayed(at_age=[year.with_rates(**own) for year in past.at_age])


@cache
def read_history(file: str, last_year: int) -> History:
    """One of the bundled histories, up to `last_year`."""
    rows = np.loadtxt(Path(__file__).parent / "data" / file, delimiter=",", skiprows=1)
    rows = rows[rows[:, 0] <= last_year]
    table = rows.reshape(-1, int(rows[:, 1].max()) + 1, rows.shape[1])
    columns = np.ascontiguousarray(np.moveaxis(table[:, :, 2:], 2, 0))
    columns.flags.writeable = False
    return History(*columns)
