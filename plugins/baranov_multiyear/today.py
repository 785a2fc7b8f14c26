"""A model's stock as it stands, ready to be planned for."""

import attrs
import numpy as np

from baranov import InputError, OperatingModel, Run, biology
from baranov.population import AgeStructuredModel
from baranov_multiyear.mass_balance import MassBalance
from baranov_multiyear.planning import after_catch


def current_state(model: OperatingModel) -> tuple[biology.StockState, biology.ReferencePoints]:
    """The stock at the start of the first year whose catch is open, and its reference points."""
    if isinstance(model, MassBalance):
        return _after_commitments(model, model.pool()), model.reference_points()
    if "true_stock" not in model.provides:
        raise InputError(f"the model '{model.name}' has no stock that can be projected")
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
    last: biology.StockState = model.start(run).past(0)["true_stock"]
    if not isinstance(model, AgeStructuredModel):
        return last.next_year(), model.reference_points(run)
    described = model.stock_as_set(run)
    stock = last.next_year()
    known = described.past.first_numbers
    stock = attrs.evolve(
        stock,
        numbers=stock.numbers if known is None else known,
        # F_MSY belongs to the mean selectivity and weights, and not to those of the last year.
        at_age=described.changes.get(1, described.at_age),
    )
    return stock, model.reference_points(run)


def _after_commitments(model: OperatingModel, stock: biology.StockState) -> biology.StockState:
    for year, catch in enumerate(model.committed_catch, 1):
        if out_of_reach(stock, catch):
            raise InputError(f"the stock cannot supply year {year}'s committed catch of {catch:g}")
        stock = after_catch(stock, catch)
    return stock


def out_of_reach(stock: biology.StockState, catch: float) -> bool:
    """Whether a stock of one lane is too small to give this catch."""
    return bool(stock.catch_at(stock.f_for(catch))[0] < catch * (1 - 1e-7))
