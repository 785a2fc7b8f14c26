"""A stock's assessed history, and the past that a model makes of it."""

from functools import cache
from pathlib import Path

import attrs
import numpy as np

from baranov import Array, biology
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
    def f(self) -> Array:
        """Fully selected F in each year, as a column."""
        return np.asarray(self.fishing_mortality.max(axis=1, keepdims=True))

    @property
    def recent_selectivity(self) -> Array:
        """Mean F at age over the recent years, over its highest value."""
        f = self.fishing_mortality[-RECENT_YEARS:].mean(axis=0)
        return np.asarray(f / f.max())

    def recent(self, natural_mortality: float, selectivity: Array, spawning_time: float) -> AtAge:
        """The recent years' mean weights and maturity, with these rates."""
        return AtAge(
            natural_mortality=np.full(len(selectivity), natural_mortality),
            selectivity=selectivity,
            maturity=self.maturity[-RECENT_YEARS:].mean(axis=0),
            stock_weight=self.stock_weight[-RECENT_YEARS:].mean(axis=0),
            catch_weight=self.catch_weight[-RECENT_YEARS:].mean(axis=0),
            spawning_time=spawning_time,
        )

    def assessed(self, spawning_time: float) -> Past:
        """The past just as it was assessed."""
        selectivity = self.fishing_mortality / self.f
        at_age = [
            AtAge(
                natural_mortality=self.natural_mortality[year],
                selectivity=selectivity[year],
                maturity=self.maturity[year],
                stock_weight=self.stock_weight[year],
                catch_weight=self.catch_weight[year],
                spawning_time=spawning_time,
            )
            for year in range(len(self.numbers))
        ]
        return Past(numbers=self.numbers[:, :, None], f=self.f, at_age=at_age)

    def replayed(self, means: AtAge) -> Past:
        """The assessed first year, recruits and F, run through the M and selectivity of `means`."""
        at_age = [
            year.with_rates(
                natural_mortality=means.natural_mortality, selectivity=means.selectivity
            )
            for year in self.assessed(means.spawning_time).at_age
        ]
        numbers = [self.numbers[0, :, None]]
        for year, recruits in enumerate(self.numbers[1:, 0]):
            survivors = biology.harvest(numbers[-1], at_age[year], self.f[year]).survivors
            numbers.append(biology.grow_older(survivors, recruits))
        return Past(numbers=np.stack(numbers), f=self.f, at_age=at_age)


@cache
def read_history(file: str, last_year: int) -> History:
    """One of the bundled histories, up to `last_year`."""
    rows = np.loadtxt(Path(__file__).parent / "data" / file, delimiter=",", skiprows=1)
    rows = rows[rows[:, 0] <= last_year]
    table = rows.reshape(-1, int(rows[:, 1].max()) + 1, rows.shape[1])
    columns = np.ascontiguousarray(np.moveaxis(table[:, :, 2:], 2, 0))
    columns.flags.writeable = False
    return History(*columns)
