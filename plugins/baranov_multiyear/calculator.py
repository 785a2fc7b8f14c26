"""The library behind `baranov abc`. Each function does what the command of its name does."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

import baranov
from baranov import Array, InputError, OperatingModel, biology
from baranov_multiyear import inputs
from baranov_multiyear.inputs import Numbers
from baranov_multiyear.mass_balance import MassBalance
from baranov_multiyear.planning import Planner, Projection, after_catch
from baranov_multiyear.today import current_state, out_of_reach

PAPER_STATUS = (0.25, 0.5, 0.75, *(percent / 100 for percent in range(85, 181, 5)), 2.0)
PAPER_GROWTH = (0.9, 1.0, 1.25, 1.46313, 1.75, 2.0)


@attrs.frozen(kw_only=True)
class Single:
    """One year's ABC."""

    p_star: float
    abc: float
    buffer: float
    """The share of the OFL that is held back: 1 - ABC / OFL."""


@attrs.frozen(kw_only=True)
class Schedule:
    """One way to set the ABCs. Years count from 1, and a year of 0 means never."""

    biomass: list[float]
    """Spawning biomass as the policy reads it, in each year and in the year after the last."""
    status: list[float]
    """`biomass` over B_MSY."""
    ofl: list[float]
    abc: list[float]
    p_star: list[float]
    """The policy's P* for varying ABCs; the realised P* for a constant."""
    mean_abc: float
    violations: int
    """The number of years with P* above 0.5."""
    violation_years: list[int]
    last_violation_year: int
    exhausted_year: int
    """The first year in which the stock cannot supply the ABC."""


@attrs.frozen(kw_only=True)
class Plan:
    """Three ways to set ABCs for the same years."""

    varying: Schedule
    average: Schedule
    optimal: Schedule
    catch_given_up: float
    """The average ABC minus the optimal one: what keeping P* to 0.5 costs each year."""
    share_given_up: float
    """`catch_given_up` over the average ABC."""
    bmsy: float
    fmsy: float
    recruits: float
    """Those that an age-structured projection adds each year, in thousands."""
    cv: list[float]
    risk_cv: list[float]
    policy: biology.Policy

    @property
    def schedules(self) -> dict[str, Schedule]:
        """The three, by name."""
        return {"varying": self.varying, "average": self.average, "optimal": self.optimal}


@attrs.frozen(kw_only=True)
class Cell:
    """How the average ABC fares for one status and growth."""

    b_over_bmsy: float
    growth: float
    violations: int
    last_violation_year: int
    share_given_up: float


def single(ofl: float, status: float, cv: float | str, policy: Any = "mafmc-2020") -> Single:
    """The ABC for an OFL, where `status` is B / B_MSY."""
    ofl, status = inputs.amount("ofl", ofl), inputs.amount("status", status)
    p_star = biology.p_star(inputs.read_policy(policy), round(status, 12))
    share = float(biology.abc_from_ofl(1.0, p_star, inputs.read_cv(cv)))
    return Single(p_star=float(p_star), abc=ofl * share, buffer=1 - share)


def plan(
    model: Any,
    *,
    cv: Numbers,
    years: int = 3,
    risk_cv: Numbers | None = None,
    policy: Any = "mafmc-2020",
    set: Mapping[str, Any] | None = None,
) -> Plan:
    """Varying, average and optimal ABCs for a model, or for a model's name and its `set` values.

    `cv` sets the ABCs, and `risk_cv` (by default the same) the realised P* of a constant. Each is
    one value, or one for each year. The plan starts after any catches that the model has committed.
    """
    years = inputs.read_years(years)
    cvs = inputs.read_cvs(cv, years)
    risk_cvs = cvs if risk_cv is None else inputs.read_cvs(risk_cv, years, "risk-cv")
    policy = inputs.read_policy(policy)
    if not isinstance(model, OperatingModel):
        model = baranov.create_model(model, set)
    elif set:
        raise InputError("`set` goes with a model's name; this model already has its values")
    stock, points = current_state(model)
    if not points.ssb_msy[0] > 0:
        raise InputError("this stock dies out at its F_MSY, so it has no B_MSY to set P* by")
    planner = Planner(stock=stock, points=points, policy=policy, cv=cvs, years=years)

    def constant(projection: Projection) -> Schedule:
        risk = biology.realised_p_star(projection.abc, projection.ofl, np.array(risk_cvs)[:, None])
        return _schedule(planner, projection, risk)

    allowed = np.array([planner.p_star(each) for each in planner.varying.stocks])
    average, optimal = constant(planner.average), constant(planner.optimal)
    given_up = average.abc[0] - optimal.abc[0]
    return Plan(
        varying=_schedule(planner, planner.varying, allowed),
        average=average,
        optimal=optimal,
        catch_given_up=given_up,
        share_given_up=given_up / average.abc[0] if given_up else 0.0,
        bmsy=float(points.ssb_msy[0]),
        fmsy=float(points.f_msy[0]),
        recruits=float(stock.mean_recruitment[0]),
        cv=cvs,
        risk_cv=risk_cvs,
        policy=policy,
    )


def _schedule(planner: Planner, projection: Projection, p_star: Array) -> Schedule:
    ofl, abc = projection.ofl[:, 0], projection.abc[:, 0]
    stocks = [*projection.stocks, after_catch(projection.stocks[-1], abc[-1])]
    violated = (np.flatnonzero(biology.exceeds(abc, ofl)) + 1).tolist()
    short = [year + 1 for year, catch in enumerate(abc) if out_of_reach(stocks[year], catch)]
    return Schedule(
        biomass=[float(planner.biomass(stock)[0]) for stock in stocks],
        status=[float(planner.status(stock)[0]) for stock in stocks],
        ofl=ofl.tolist(),
        abc=abc.tolist(),
        p_star=p_star[:, 0].tolist(),
        mean_abc=float(abc.mean()),
        violations=len(violated),
        violation_years=violated,
        last_violation_year=max(violated, default=0),
        exhausted_year=min(short, default=0),
    )


def grid(
    *,
    status: Numbers = PAPER_STATUS,
    growth: Numbers = PAPER_GROWTH,
    m: float = 0.2,
    fmsy: float = 0.422,
    cv: Numbers = 0.6,
    years: int = 3,
    risk_cv: Numbers | None = None,
    policy: Any = "mafmc-2020",
) -> list[Cell]:
    """A mass-balance plan for each starting status and growth. The defaults are the paper's."""
    growths, cells = inputs.amounts("growth", growth), []
    for start in inputs.amounts("status", status):
        for rate in growths:
            model = MassBalance(biomass=start, bmsy=1, m=m, fmsy=fmsy, growth=rate)
            made = plan(model, cv=cv, years=years, risk_cv=risk_cv, policy=policy)
            cells.append(
                Cell(
                    b_over_bmsy=start,
                    growth=rate,
                    violations=made.average.violations,
                    last_violation_year=made.average.last_violation_year,
                    share_given_up=made.share_given_up,
                )
            )
    return cells
