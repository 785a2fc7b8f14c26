"""The biology of the central subpopulation of northern anchovy: the paper's Table App.1."""

from baranov import biology

AT_AGE = biology.AtAge(  # Ages 0 to 6+; weights in kg.
    natural_mortality=[0.8] * 7,
    selectivity=[0.161, 0.666, 0.993, 1.000, 0.668, 0.300, 0.000],
    maturity=[0, 0.55, 1, 1, 1, 1, 1],
    catch_weight=[0.0130, 0.0165, 0.0196, 0.0221, 0.0253, 0.0284, 0.0311],
    stock_weight=[0.0000, 0.0096, 0.0150, 0.0190, 0.0217, 0.0243, 0.0311],
)

UNFISHED = biology.per_recruit(AT_AGE, 0.0)
SPAWNERS_PER_RECRUIT = float(UNFISHED.spawning_biomass[0])
"""kg, unfished."""
