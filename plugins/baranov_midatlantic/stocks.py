"""The parameters of the three stocks: Table 3 of Wiedenmann (2019)."""

import attrs

from baranov.population import Variation
from baranov_midatlantic.history import History, read_history

CATCHABILITY = 5e-5
SURVEY_MIDPOINT, SURVEY_WIDTH = 0.5, 1.0


@attrs.frozen(kw_only=True, eq=False)
class Species:
    """One column of the table. Its ages count from 1, where the histories count from 0."""

    file: str
    last_year: int
    spawning_time: float
    """From the stock's assessment; with it, the table's unfished spawning biomass fits."""
    natural_mortality: float
    steepness: float
    recruits_unfished: float
    ssb_unfished: float
    recruitment_variation: Variation
    mortality_variation: Variation = Variation(sd=0.1, autocorrelation=0.3)
    dome: tuple[float, float, float]
    """The age of full selection, and the widths below and above it."""
    selectivity_variation: Variation
    catch_sd: float
    survey_sd: float
    catchability_sd: float
    sample_size: int
    spr_target: float | None
    """None where the proxy for F_MSY is two thirds of M."""
    condition: float | None = None
    """100 x grams / cm^3, which gives length from weight. It is our assumption."""

    @property
    def history(self) -> History:
        """The assessed years."""
        return read_history(self.file, self.last_year)


SUMMER_FLOUNDER = Species(
    file="summer_flounder.csv",
    last_year=2017,
    spawning_time=0.83,
    natural_mortality=0.25,
    steepness=0.9,
    recruits_unfished=48_000,
    ssb_unfished=150_000,
    recruitment_variation=Variation(sd=0.5, autocorrelation=0.44),
    dome=(5.0, 1.73, 5.44),
    selectivity_variation=Variation(sd=0.15, autocorrelation=0.2),
    catch_sd=0.2,
    survey_sd=0.29,
    catchability_sd=0.05,
    sample_size=100,
    spr_target=0.35,
    condition=1.0,
)
SCUP = Species(
    file="scup.csv",
    last_year=2014,
    spawning_time=0.417,
    natural_mortality=0.2,
    steepness=0.92,
    recruits_unfished=134_111,
    ssb_unfished=320_732,
    recruitment_variation=Variation(sd=0.5, autocorrelation=0.6),
    dome=(4.0, 3.67, 2.09),
    selectivity_variation=Variation(sd=0.1, autocorrelation=0.2),
    catch_sd=0.2,
    survey_sd=0.63,
    catchability_sd=0.05,
    sample_size=50,
    spr_target=0.4,
    condition=1.6,
)
BUTTERFISH = Species(
    file="butterfish.csv",
    last_year=2016,
    spawning_time=0.5,
    natural_mortality=1.22,
    steepness=0.85,
    recruits_unfished=7_877_266,
    ssb_unfished=93_747,
    recruitment_variation=Variation(sd=0.5, autocorrelation=0.44),
    dome=(3.0, 1.5, 20.0),
    selectivity_variation=Variation(sd=0.01, autocorrelation=0.3),
    catch_sd=0.29,
    survey_sd=0.47,
    catchability_sd=0.01,
    sample_size=50,
    spr_target=None,
)
