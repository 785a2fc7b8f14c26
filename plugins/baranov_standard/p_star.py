"""The P* harvest control rule."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from baranov import (
    Advice,
    Array,
    Estimate,
    PeriodicRule,
    PerLane,
    Situation,
    biology,
    choice,
    custom,
    integer,
    number,
)


def _row(values: PerLane, lanes: int) -> Array:
    """As the kernel takes it. It checks no bounds, so what does not fit is refused here."""
    row = np.array(values, np.float64, ndmin=1)
    if row.shape not in ((1,), (lanes,)):
        raise ValueError(f"values of shape {row.shape} do not fit {lanes} lanes")
    return row


@attrs.frozen
class PStar(PeriodicRule):
    """An ABC below the overfishing limit (OFL), by a buffer that widens as the stock falls.

    The estimate is projected with mean recruitment through the `interval`. In each year the OFL is
    the catch at F_MSY, the policy gives P* from SSB / SSB_MSY at that F, and

    quota = ABC = OFL x exp(z(P*) x sqrt(ln(1 + cv^2)))

    with z the normal quantile. In years between the last data and the advice (`data_lag`), the
    quota is taken to be caught. So is a committed catch, in any year.
    """

    name: ClassVar[str] = "p-star"
    formerly: ClassVar[Sequence[str]] = ("midatlantic",)
    citation: ClassVar[str] = (
        "Wiedenmann (2019). Fine-tuning the ABC control rule for Mid-Atlantic fisheries. Report to "
        "the Mid-Atlantic Fishery Management Council."
    )
    cost: ClassVar[float] = 150.0

    interval: int | Array = integer(2, unit="years", ge=1, le=100, help="Years between assessments")
    policy: biology.Policy = custom(
        "mafmc-2020",
        read=biology.read_policy,
        allowed=f"{', '.join(biology.POLICIES)}, or points of [SSB / SSB_MSY, P*]",
        help="P* by stock status; points are joined by lines, and it is flat beyond them",
    )
    cv: float = number(1.0, ge=0, le=10, help="CV of the OFL")
    projection: str = choice(
        "ofl",
        options=("ofl", "abc"),
        help="Which catch the projection takes: the OFL (the paper) or the ABC (the council today)",
    )
    assumed_overage: float = number(
        0.0,
        unit="fraction",
        gt=-1,
        le=10,
        help='With projection = "abc", it takes ABC x (1 + this) instead',
    )

    def __attrs_post_init__(self) -> None:
        if self.assumed_overage and self.projection != "abc":
            raise ValueError('assumed_overage has no effect unless projection = "abc"')

    @property
    def needs(self) -> Sequence[str]:
        return ("estimated_stock", "estimated_reference_points", "quota")

    @property
    def provides(self) -> Sequence[str]:
        return ("quota", "abc", "ofl")

    def in_words(self) -> Sequence[str]:
        return [
            "The quota is the catch at F_MSY (the overfishing limit), less a buffer for an "
            f"uncertainty (CV) of {100 * self.cv:g}% in that limit.",
            biology.policy_in_words(self.policy),
        ]

    def advise(self, estimate: Estimate, situation: Situation) -> Advice:
        from baranov_standard.p_star_kernel import buffered

        points, taken = estimate.reference_points, 1 + self.assumed_overage
        named = isinstance(self.policy, str)
        policy = np.array(biology.POLICIES[str(self.policy)] if named else self.policy, np.float64)
        ssb_msy, cv = (_row(each, situation.run.lanes) for each in (points.ssb_msy, self.cv))
        years = int(np.max(self.interval))
        start = situation.bring_forward(estimate.stock, taken)
        ofl, abc = np.empty((2, years, situation.run.lanes))

        def fill(rows: slice, stock: biology.StockState) -> None:
            spawners, ofl[rows] = stock.outlook(points.f_msy, rows.stop - rows.start)
            buffered(
                policy,
                np.ascontiguousarray(spawners, np.float64),
                ssb_msy,
                ofl[rows],
                cv,
                abc[rows],
            )

        def f_of(year: int, stock: biology.StockState) -> Array:
            fill(slice(year, year + 1), stock)
            goes_on = self.projection == "abc" and year + 1 < years
            return stock.f_for(abc[year] * taken) if goes_on else points.f_msy

        if self.projection == "ofl" and situation.committed_catch(situation.year) is None:
            fill(slice(0, years), start)
        else:
            situation.project(start, years, f_of)

        abc = self.within_interval(abc)
        return Advice(quota=abc, abc=abc, ofl=self.within_interval(ofl))
