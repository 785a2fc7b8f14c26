"""Where the formats meet: what is done to a stock from any reader before a model is made of it."""

from functools import lru_cache

import attrs
import numpy as np

from baranov.formats import AssessedStock
from baranov_stockfile import gaps, plus_group, sexes
from baranov_stockfile.readers.pooling import one_sex, values_of


@lru_cache(maxsize=64)
def prepared(stock: AssessedStock, spawning_time: float | None, lag: int | None) -> AssessedStock:
    """The stock with its gaps filled, one plus group, and a spawning time and recruitment lag.

    Those two are the user's, the file's, or ours. Each sex is mended by itself, and they are
    combined last, since how they combine depends on when they spawn.
    """
    if lag == 0 and stock.recruitment_lag:
        stock = _without_first_spawners(stock)
    parts = {f" ({name})": sex for name, sex in stock.sexes.items()} or {"": stock}
    age = min(plus_group.youngest(part) for part in (stock, *parts.values()))
    mended = [
        plus_group.collapsed(_spawning_at(gaps.filled(part, label), spawning_time), age)
        for label, part in parts.items()
    ]
    whole = mended[0]
    if stock.sexes:
        time = whole.spawning_time or 0.0
        if stock.numbers is None:
            together = sexes.averaged(mended, stock.stated.female_share)
        else:
            together = one_sex([values_of(sex) for sex in mended], time)
        whole = attrs.evolve(
            plus_group.collapsed(attrs.evolve(stock, sexes={}), age),
            **together,
            spawning_time=time,
            sexes=dict(zip(stock.sexes, mended, strict=True)),
        )
    assumptions = [*stock.assumptions, *(text for part in mended for text in part.assumptions)]
    warnings = [*stock.warnings, *(text for part in mended for text in part.warnings)]
    recruits_spawn = (whole.maturity * whole.spawning_weight)[:, 0].any()
    if lag is None and (lag := stock.recruitment_lag) is None:
        lag = stock.first_age
        if lag == 0 and recruits_spawn:
            lag = 1
            assumptions.append(
                "Some fish spawn at age 0, so recruits come from last year's spawners."
            )
    if lag == 0 and recruits_spawn:
        raise ValueError("recruitment_lag cannot be 0, since some fish spawn at the first age")
    return attrs.evolve(
        whole,
        recruitment_lag=lag,
        assumptions=list(dict.fromkeys(assumptions)),
        warnings=list(dict.fromkeys(warnings + plus_group.collapse_warning(stock, age))),
    )


def _without_first_spawners(stock: AssessedStock) -> AssessedStock:
    """Recruits cannot come from their own spawning, so under 1% of it is left out for them."""

    def left_out(part: AssessedStock) -> AssessedStock:
        return attrs.evolve(part, spawning_weight=part.spawning_weight * (part.ages > part.ages[0]))

    rest = left_out(stock)
    same = np.array_equal(rest.spawning_biomass, stock.spawning_biomass)
    if same or (rest.spawning_biomass < 0.99 * stock.spawning_biomass).any():
        return stock
    note = "With a recruitment_lag of 0, the little that the first age spawns is left out."
    return attrs.evolve(
        rest,
        sexes={name: left_out(sex) for name, sex in stock.sexes.items()},
        stated=attrs.evolve(stock.stated, future=None),
        assumptions=[*stock.assumptions, note],
    )


def _spawning_at(stock: AssessedStock, time: float | None) -> AssessedStock:
    notes, correction, own = list(stock.assumptions), stock.season_correction, stock.spawning_time
    if time is None and (time := own) is None:
        time = 0.0
        notes.append("Spawning is on 1 January, since `spawning_time` is not given.")
    if own is not None and abs(time - own) > 1e-3 and not np.allclose(correction, 1, atol=1e-3):
        correction = np.ones_like(correction)
        notes.append(
            "The file shows how much fishing came before its own time of spawning only. For the "
            "`spawning_time` that is set, past F is spread evenly through the year."
        )
    return attrs.evolve(stock, spawning_time=time, season_correction=correction, assumptions=notes)
