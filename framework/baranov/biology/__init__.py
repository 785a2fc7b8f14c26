"""Pure mathematics of fish stocks, on arrays whose last axis is the lane."""

from baranov.biology.at_age import AtAge
from baranov.biology.catch import (
    Harvest,
    YearOn,
    catch_at,
    f_for_catch,
    harvest,
    spawning_biomass,
    sum_over_ages,
    year_on,
)
from baranov.biology.equilibria import (
    HIGHEST_F,
    PerRecruit,
    ReferencePoints,
    equilibrium,
    per_recruit,
    reference_points,
)
from baranov.biology.fleets import Fleets
from baranov.biology.pool import BiomassPool
from baranov.biology.projection import StockState, grow_older, project
from baranov.biology.pstar import (
    POLICIES,
    Policy,
    abc_from_ofl,
    p_star,
    policy_in_words,
    read_policy,
    realised_p_star,
)
from baranov.biology.recruitment import (
    BevertonHolt,
    HockeyStick,
    Recruitment,
    Resampled,
    Ricker,
    RickerPower,
    Shepherd,
    SurvivalBased,
)
from baranov.biology.selectivity import dome, logistic
from baranov.biology.target_f import f_at_crash, f_at_depletion, f_at_msy, f_at_spr
from baranov.numerics.roots import crossing
from baranov.numerics.rounding import exceeds, falls_below

__all__ = [
    "HIGHEST_F",
    "POLICIES",
    "AtAge",
    "BevertonHolt",
    "BiomassPool",
    "Fleets",
    "Harvest",
    "HockeyStick",
    "PerRecruit",
    "Policy",
    "Recruitment",
    "ReferencePoints",
    "Resampled",
    "Ricker",
    "RickerPower",
    "Shepherd",
    "StockState",
    "SurvivalBased",
    "YearOn",
    "abc_from_ofl",
    "catch_at",
    "crossing",
    "dome",
    "equilibrium",
    "exceeds",
    "f_at_crash",
    "f_at_depletion",
    "f_at_msy",
    "f_at_spr",
    "f_for_catch",
    "falls_below",
    "grow_older",
    "harvest",
    "logistic",
    "p_star",
    "per_recruit",
    "policy_in_words",
    "project",
    "read_policy",
    "realised_p_star",
    "reference_points",
    "spawning_biomass",
    "sum_over_ages",
    "year_on",
]
