"""The age-structured stock that operating models build on."""

from baranov.population.index_parameter import index_signals, survey_names
from baranov.population.lengths import KnownLengths, Lengths
from baranov.population.model import AgeStructuredModel, FisheryOnStock, SampledModel
from baranov.population.past import Past
from baranov.population.sampling import KnownBiology
from baranov.population.simulation import Fishing, Population
from baranov.population.start import OwnUncertainty
from baranov.population.stock import Sampling, Stock, Variation
from baranov.population.survey import KnownSurvey, OwnSurvey
from baranov.population.year import WithSignals

__all__ = [
    "AgeStructuredModel",
    "FisheryOnStock",
    "Fishing",
    "KnownBiology",
    "KnownLengths",
    "KnownSurvey",
    "Lengths",
    "OwnSurvey",
    "OwnUncertainty",
    "Past",
    "Population",
    "SampledModel",
    "Sampling",
    "Stock",
    "Variation",
    "WithSignals",
    "index_signals",
    "survey_names",
]
