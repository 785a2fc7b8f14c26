"""A fit of WHAM, the Woods Hole Assessment Model."""

from collections.abc import Iterator

import attrs
import numpy as np

from baranov import Array
from baranov.formats import AssessedFleet, AssessedStock, AssessedSurvey, RObject, Stated
from baranov_stockfile.readers import tmb, wham_future
from baranov_stockfile.readers.pooling import catch_weight_of, counted, dying, ratio
from baranov_stockfile.readers.spawning import at_one_time
from baranov_stockfile.readers.wham_layout import Layout, has_stocks

_BY_WEIGHT = 1
_OWN_SHARE = 0.9
"""An index that counts less of this stock than this, beside others, is not its survey."""


def is_fit(found: RObject) -> bool:
    return bool(found["rep"]["NAA"] and found["rep"]["FAA"])


def stock_names(fit: RObject) -> list[str]:
    count = len(tmb.required(fit, "rep$NAA")) if has_stocks(fit) else 1
    return [""] if count == 1 else tmb.names_of(fit["input"]["stock_names"], count, "stock")


def _fishing(layout: Layout, numbers: Array, m: Array) -> Array:
    """F by `(fleet, year, age)`. With seasons or regions, it is the F that takes the same catch."""
    if layout.is_alone and layout.data["fleet_seasons"].numbers().all():
        return layout.fishing
    caught = tmb.required(layout.fit, "rep$pred_stock_CAA", 4)[:, layout.place, : layout.years]
    share, low, high = ratio(caught.sum(axis=0), numbers), np.zeros_like(m), np.full_like(m, 64.0)
    for _ in range(60):
        f = (low + high) / 2
        under = f * dying(f + m) < share
        low, high = np.where(under, f, low), np.where(under, high, f)
    return np.asarray(low * ratio(caught, caught.sum(axis=0)))


def _natural_mortality(layout: Layout, by_region: Array) -> Array:
    m, other = layout.by_region("MAA"), layout.fit["rep"]["L"].numbers()
    if layout.data["L_model"].numbers().any() and other.ndim == 2:
        m = m + other.T[:, : layout.years, None]
    return ratio((m * by_region).sum(axis=0), by_region.sum(axis=0), m.mean(axis=0))


def stock(fit: RObject, place: int) -> AssessedStock:
    layout = Layout(fit, place)
    by_region, years = layout.by_region("NAA"), layout.years
    numbers, m = by_region.sum(axis=0), _natural_mortality(layout, by_region)
    rates = _fishing(layout, numbers, m)
    names = tmb.names_of(fit["input"]["fleet_names"], len(rates), "fleet")
    pointers = layout.given("waa_pointer_fleets").ravel()
    fleets = [
        AssessedFleet(name=name, fishing_mortality=f, catch_weight=layout.weights(pointer))
        for name, f, pointer in zip(names, rates, pointers, strict=False)
        if f.any()
    ]
    if not fleets:
        raise ValueError("this stock is never fished, so there is no fishery to simulate")
    at_spawning = layout.setting("waa_pointer_ssb", 1)
    values = {
        "numbers": numbers,
        "fishing_mortality": rates.sum(axis=0),
        "natural_mortality": m,
        "maturity": layout.own(layout.given("mature", 2 + layout.is_new))[:years],
        "stock_weight": layout.weights(layout.setting("waa_pointer_jan1", at_spawning)),
        "spawning_weight": layout.weights(at_spawning),
        "catch_weight": catch_weight_of(fleets),
    }
    time = layout.series(layout.given("fracyr_SSB"))[:years, None]
    time = time + layout.time(layout.setting("spawn_seasons", 1))
    timed = at_one_time(values, time, time)
    if (spawners := fit["rep"]["NAA_spawn"].numbers()).ndim == 3:
        # Fish in another region do not spawn, and seasons move the fishing.
        even = numbers * np.exp(-time * (m + values["fishing_mortality"]))
        part = "spawning_weight" if len(by_region) > 1 else "season_correction"
        timed[part] = timed[part] * ratio(spawners[place, :years], even, 1.0)
    first = next(iter(fit["ages.lab"].texts()), "") or f"{fit['ages.lab'].number(1):g}"
    made = AssessedStock(
        first_year=int(tmb.required(fit, "years")[0]),
        first_age=int(first) if first.isdecimal() else 1,
        **timed,
        recruitment_lag=1,
        fleets=fleets,
        source=f"a WHAM fit with {counted(len(fleets), 'fleet')}",
    )
    return _with_statements(layout, made)


def _with_statements(layout: Layout, made: AssessedStock) -> AssessedStock:
    fit, recruitment = layout.fit, wham_future.recruitment(layout, made)
    first, last = np.sort(made.years[wham_future.averaged_years(layout)])[[0, -1]].tolist()
    survival, has_curve = wham_future.process_sds(layout)[1:], recruitment["curve"].kind != "mean"
    stated = Stated(
        spawning_biomass=layout.series(tmb.required(fit, "rep$SSB"))[: layout.years],
        future_years=(first, last),
        points=wham_future.points(layout, made, has_curve),
        survival_sd=float(np.median(survival)) if len(survival) else None,
        surveys=list(_surveys(layout, made)),
        uncertainty=wham_future.uncertainty(layout, made),
        **recruitment,
    )
    assumptions = [
        "WHAM states no units. We take thousands of fish and kg, and recruits that come from last "
        "year's spawners."
    ]
    if not layout.data["waa_pointer_jan1"]:
        assumptions.append("It has no weights for 1 January, so biomass uses those at spawning.")
    if not layout.is_alone:
        assumptions.append(
            "The stock's regions are summed, and each fleet's F is the one that takes its catch "
            "from this stock alone. WHAM's reference points share one F among stocks and regions, "
            "so ours are not compared with them."
        )
    warnings = tmb.convergence(fit)
    if not fit["opt"]:
        warnings.append("This WHAM model was never fitted: it holds starting or simulated values.")
    if last < made.years[-1] - 1:
        span = f"{first}-{last}" if first < last else first
        warnings.append(
            f"WHAM's reference points use the biology and selectivity of {span}, and not "
            "those of the last years."
        )
    if any(fit["parList"][f"Ecov_beta{x}"].numbers().any() for x in ("", "_R", "_M", "_q")):
        warnings.append("The fit has an effect of the environment, which is held at recent values.")
    return attrs.evolve(made, stated=stated, assumptions=assumptions, warnings=warnings)


def _surveys(layout: Layout, made: AssessedStock) -> Iterator[AssessedSurvey]:
    assert made.numbers is not None
    rep, years = layout.fit["rep"], layout.years
    if not (rep["pred_indices"] and rep["selAA"]):
        return
    index, used, blocks, times = (
        layout.given(name, 2)[:years]
        for name in ("agg_indices", "use_indices", "selblock_pointer_indices", "fracyr_indices")
    )
    count, curves = index.shape[1], [item.numbers() for _, item in rep["selAA"].items()]
    names = tmb.names_of(layout.fit["input"]["index_names"], count, "index")
    met, seasons = rep["NAA_index"].numbers(), layout.of_each("index_seasons", count)
    for place, name in enumerate(names):
        by_block = [curves[int(block) - 1] for block in blocks[:, place]]
        selectivity = np.array([c[year] if c.ndim == 2 else c for year, c in enumerate(by_block)])
        if not layout.is_alone and met.ndim == 4:
            selected = (met[:, place, :years] * selectivity).sum(axis=(1, 2))
            if selected[layout.place] < _OWN_SHARE * selected.sum():
                continue
        seen = used[:, place] == 1
        weight = layout.weights(layout.given("waa_pointer_indices").ravel()[place])
        by_weight = layout.given("units_indices").ravel()[place] == _BY_WEIGHT
        yield AssessedSurvey(
            name=name,
            index=np.where(seen, index[:, place], np.nan),
            predicted=rep["pred_indices"].numbers()[:years, place],
            selectivity=selectivity,
            timing=float(times[np.flatnonzero(seen).max(initial=0), place])
            + layout.time(seasons[place]),
            units="biomass" if by_weight else "numbers",
            weight=weight,
            ages=_survey_ages(layout, place, weight),
        )


def _survey_ages(layout: Layout, place: int, weight: Array) -> Array | None:
    shares, used = (layout.data[name].numbers() for name in ("index_paa", "use_index_paa"))
    if shares.ndim != 3 or used.ndim != 2:
        return None
    found = np.maximum(shares[place, : layout.years], 0)
    if layout.given("units_index_paa").ravel()[place] == _BY_WEIGHT:
        found = ratio(found, weight)
    return np.where(used[: layout.years, place, None] == 1, found, np.nan)
