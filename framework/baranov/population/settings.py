"""What an experiment can say of any age-structured stock, whichever model describes it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from baranov.arrays import Array
from baranov.interfaces.late_parameters import is_parameter, late
from baranov.interfaces.model import OperatingModel
from baranov.interfaces.parameters import choice, custom, flag, number, parameter_of
from baranov.interfaces.tables import table, tables
from baranov.population.change import Change
from baranov.population.draws import Draws, draws_field, read_columns
from baranov.population.fleet import Fleet
from baranov.population.lengths import Lengths
from baranov.population.sexes import MaleFactors
from baranov.population.simulated_past import Points, read_points
from baranov.population.start import REFISHED_YEARS
from baranov.population.survey import Survey


@attrs.frozen
class StockSettings(OperatingModel):
    """The general parameters. Left out, each changes nothing."""

    changes: tuple[dict[str, Any], ...] = late(
        tables(
            Change, help="Changes in the stock, the fishery or the data, in some years or for good"
        )
    )
    status_against: str = late(
        choice(
            "current",
            options=("current", "initial"),
            help="Whether status is measured against reference points that follow lasting changes, "
            "or against those of year 0",
        )
    )
    keep_steepness: bool = late(
        flag(
            False,
            help="Whether the stock-recruit curve moves so as to keep its steepness and unfished "
            "recruits when `changes` alter M, weight or maturity",
        )
    )
    collapse_below: float = late(
        number(
            0.0,
            unit="x SSB0",
            ge=0,
            lt=1,
            help="A stock whose spawning biomass falls below this is lost for good",
        )
    )
    draws: Path | dict[str, Any] | None = late(draws_field())
    start_factor: float = late(
        number(
            1.0,
            gt=0,
            le=100,
            help="Multiplies year 1's numbers; 1 / (1 + rho) undoes Mohn's rho",
        )
    )
    start_cv: float = late(
        number(0.0, ge=0, le=3, help="CV of one lognormal error in the numbers of year 1")
    )
    start_from: str = late(
        choice(
            "estimate",
            options=("estimate", "file"),
            help="Whether every replicate starts from the assessed numbers, or each from its own "
            "draw of the uncertainty in the assessment's file",
        )
    )
    start_status: float | None = late(
        number(
            None,
            unit="x SSB_MSY",
            ge=0.001,
            le=100,
            help="Spawning biomass in year 1, if it is fished at F_MSY. none: the stock's own",
        )
    )
    start_by: str = late(
        choice(
            "scaling",
            options=("scaling", "fishing"),
            help="How start_status is reached: by scaling all numbers, past ones too, or by "
            f"another F in the last {REFISHED_YEARS} years. A fit can see only the second",
        )
    )
    survival_sd: float = late(
        number(0.0, ge=0, le=3, help="Log sd of an error in each year's survivors at each age")
    )
    past_f: Points | None = late(
        custom(
            None,
            read=read_points,
            allowed='points of [year, F / F_MSY] or [year, F / F_crash, "f_crash"]',
            help="The fishing of a simulated past, which ends in year 0. Each replicate then has "
            "its own past recruits",
        )
    )
    past_start: str = late(
        choice(
            "unfished",
            options=("unfished", "equilibrium"),
            help="The stock before the first point of past_f: unfished, or settled at that F",
        )
    )
    past_shape: str = late(
        choice(
            "straight",
            options=("straight", "geometric"),
            help="Between the points of past_f, F changes by the same amount each year, or by the "
            "same factor",
        )
    )

    fleets: tuple[dict[str, Any], ...] | str = late(
        tables(
            Fleet,
            help="The fleets that fish from year 1. Left out, there is one, which discards nothing",
            words=["file"],
        )
    )
    quota_on: str = late(
        choice(
            "catch",
            options=("catch", "landings"),
            help="Whether the quota counts the fleets' dead discards too",
        )
    )
    surveys: tuple[dict[str, Any], ...] | str = late(
        tables(
            Survey,
            words=["file"],
            help="Surveys, in place of the model's own. The first also serves as survey_index",
        )
    )
    lengths: dict[str, Any] | None = late(
        table(Lengths, help="Length at age, and how the catch is measured")
    )
    data_errors: str = late(
        choice(
            "mean-1",
            options=("mean-1", "median-1"),
            help="Whether the lognormal errors of catches, indices and mean lengths have a mean of "
            "1, or a median of 1, which is to have no bias correction",
        )
    )
    female_share: float | None = late(
        number(
            None,
            gt=0,
            lt=1,
            help="Of the recruits, in a stock of two sexes. none: the stock's own, or half",
        )
    )
    male_factors: dict[str, Any] | None = late(
        table(
            MaleFactors,
            help="Gives the stock two sexes, whose males differ from year 1 by these factors",
        )
    )

    _baranov_draws: Draws | None = attrs.field(init=False, default=None, eq=False, repr=False)
    _baranov_on_arrays: bool | None = attrs.field(init=False, default=None, eq=False, repr=False)
    _baranov_drawn: frozenset[str] = attrs.field(
        init=False, default=frozenset(), eq=False, repr=False
    )

    @property
    def drawn_parameters(self) -> frozenset[str]:
        """Those that hold a draw. Each is then a number, or an array over the run's replicates."""
        return self._baranov_drawn

    def limits_of_draws(self) -> dict[str, tuple[float, float]]:
        """The least and most of each parameter that can be drawn."""
        kind = type(self)
        fields = (f for f in attrs.fields(kind) if f.init and is_parameter(kind, f.name))
        described = {field.name: parameter_of(field) for field in fields}
        return {name: p.limits for name, p in described.items() if p.form == "number"}

    def columns_of_draws(self, path: Path) -> Mapping[str, Array]:
        """Read a table of draws, by parameter."""
        return read_columns(path, self.limits_of_draws())
