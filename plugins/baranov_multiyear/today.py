"""A model's stock as it stands, ready to be planned for."""

import attrs
import numpy as np

from baranov import InputError, OperatingModel, Run, biology
from baranov.population import AgeStructuredModel, Population
from baranov_multiyear.mass_balance import MassBalance
from baranov_multiyear.planning import after_catch


def current_state(model: OperatingModel) -> tuple[biology.StockState, biology.ReferencePoints]:
    """The stock at the start of the first year whose catch is open, and its reference points."""
    if isinstance(model, MassBalance):
        return _after_commitments(model, model.pool()), model.reference_points()
    if "true_stock" not in model.provides:
        raise InputError(f"the model '{model.name}' has no stock that can be projected")
    if isinstance(changes := getattr(model, "changes", ()), tuple) and changes:
        raise InputError(
            "changes cannot apply: a plan holds the stock's biology as it is, and takes each ABC "
            "in full. Remove them, or try them in `baranov run` with the rule multi-year-abc"
        )
    (stock, points), (other, other_points) = (_first_year(model, replicate) for replicate in (0, 1))
    if not (
        np.array_equal(stock.numbers, other.numbers)
        and np.array_equal(points.ssb_msy, other_points.ssb_msy)
    ):
        raise InputError(
            f"the model '{model.name}' has no one current state to plan from: each replicate "
            f"starts from another. Try: baranov run --model {model.name} --rule multi-year-abc"
        )
    return _after_commitments(model, stock), points


def _first_year(
    model: OperatingModel, replicate: int
) -> tuple[biology.StockState, biology.ReferencePoints]:
    run = Run(
        years=1, seed=1, replicates=range(replicate, replicate + 1), past_years=model.past_years
    )
    # The model's own year 1 would hold a random recruitment, which a plan must not know.
    simulation = model.start(run)
    last: biology.StockState = simulation.past(0)["true_stock"]
    if not isinstance(model, AgeStructuredModel):
        return last.next_year(), model.reference_points(run)
    described = model.stock_as_set(run)
    past = described.past
    if described.at_age.female_share is not None:  # `true_stock` is the sum of the sexes.
        last = biology.StockState(
            numbers=past.numbers[-1],
            at_age=past.at_age[-1],
            f=past.f[-1],
            mean_recruitment=last.mean_recruitment,
        )
    stock = last.next_year()
    numbers = stock.numbers if past.first_numbers is None else past.first_numbers
    moved = past.first_numbers is not None and model.stock(run).past.first_numbers is None
    if moved and model.start_factor != 1:  # Its first numbers then hold those random recruits.
        unmoved, _ = _first_year(attrs.evolve(model, start_factor=1.0), replicate)
        numbers = unmoved.numbers * model.start_factor
    # F_MSY belongs to the mean selectivity and weights, and not to those of the last year.
    at_age = described.changes.get(1, described.at_age)
    if isinstance(simulation, Population):
        at_age = simulation.means_as_told(1)
    return attrs.evolve(stock, numbers=numbers, at_age=at_age), model.reference_points(run)


def _after_commitments(model: OperatingModel, stock: biology.StockState) -> biology.StockState:
    for year, catch in enumerate(model.committed_catch, 1):
        if out_of_reach(stock, catch):
            raise InputError(f"the stock cannot supply year {year}'s committed catch of {catch:g}")
        stock = after_catch(stock, catch)
    return stock


def out_of_reach(stock: biology.StockState, catch: float) -> bool:
    """Whether a stock of one lane is too small to give this catch."""
    return bool(biology.falls_below(stock.catch_at(stock.f_for(catch))[0], catch))
