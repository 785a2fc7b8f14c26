"""The age-structured stock that operating models build on."""

from baranov.population.description import Past, Sampling, Stock, Variation
from baranov.population.model import AgeStructuredModel
from baranov.population.sampling import KnownBiology
from baranov.population.simulation import Fishing, Population

__all__ = [
    "AgeStructuredModel",
    "Fishing",
    "KnownBiology",
    "Past",
    "Population",
    "Sampling",
    "Stock",
    "Variation",
]
