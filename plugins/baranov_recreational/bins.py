"""What the rules share that attach a standing set of measures to each bin."""

import re
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, TypeAlias

import attrs
import numpy as np

from baranov import Array, custom, number
from baranov_recreational.council import MeasuresRule
from baranov_recreational.measures import Measures, is_number, read_measures
from baranov_recreational.review import Review
from baranov_recreational.tables import Layout, Rows

ByBin: TypeAlias = dict[str, float | dict[str, float]]


def read_bin(value: Any) -> str:
    """A bin's name. A whole number will do for one."""
    if type(value) not in (str, int) or not str(value).strip():
        raise ValueError(f"must be a name or a whole number, not {value!r}")
    return str(value).strip().lower()


def _in_order(name: str) -> list[str | int]:
    return [int(part) if place % 2 else part for place, part in enumerate(re.split(r"(\d+)", name))]


def _read_by_bin(value: Any) -> ByBin:
    if not isinstance(value, Mapping):
        raise ValueError(f"write it by bin, as in {{ 1 = 1.0, 2 = 0.8 }}, not {value!r}")
    found: ByBin = {}
    for name, given in value.items():
        try:
            level = is_number(given) and given >= 0
            found[read_bin(name)] = float(given) if level else read_measures(given)
        except ValueError as error:
            either = "" if isinstance(given, Mapping) else "give a level of at least 0, or "
            raise ValueError(f"bin {name}: {either}{error}") from None
    return found


def by_bin(default: Mapping[str, float]) -> Any:
    """The parameter that holds each bin's measures."""
    return custom(
        default,
        read=_read_by_bin,
        allowed="for each bin, a level or { season, size_limit, bag_limit }",
        assumed=True,
        help="A level of 0.8 stands for the measures that would take 0.8 of what the model's usual "
        "measures take from a stock at SSB_MSY, less the management_buffer",
    )


@attrs.frozen
class BinRule(MeasuresRule):
    """A table puts the fishery in a bin, and the bin's measures come into force."""

    decides: ClassVar[str] = "measures_bin"
    layout: ClassVar[Layout]

    table: Rows = attrs.field(kw_only=True)
    measures: ByBin = attrs.field(kw_only=True)
    level_scale: float = number(1.0, ge=0, le=100, help="Multiplies the level of every bin")

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        for place, row in enumerate(self.table, 1):
            if row["bin"] not in self.measures:
                raise ValueError(
                    f"table: row {place} leads to bin {row['bin']}, which has no `measures`. "
                    f"Those are given for {', '.join(self.measures) or 'no bin'}"
                )
        levels = [given for given in self.measures.values() if not isinstance(given, dict)]
        if self.level_scale != 1 and not levels:
            raise ValueError("level_scale has no effect, since no bin's measures are a level")

    @property
    def bins(self) -> list[str]:
        """The bins in the order of their names. `measures_bin` counts them from 1."""
        return sorted(self.measures, key=_in_order)

    @property
    def assumptions(self) -> Sequence[str]:
        return (
            "The proposal attaches no measures to its bins. Ours are assumed, and they decide much "
            "of this rule's risk: try other values of level_scale.",
            *super().assumptions,
        )

    @abstractmethod
    def case(self, review: Review) -> dict[str, Array]:
        """The value of each of the table's conditions."""

    def reset(self, review: Review) -> tuple[Measures, Array]:
        bins, known = self.bins, review.known
        places = [bins.index(row["bin"]) for row in self.table]
        place = self.layout.look_up(self.table, places, **self.case(review))
        given = [self.measures[name] for name in bins]
        level = np.array([0.0 if isinstance(each, dict) else each for each in given])[place]
        level = level * self.level_scale * (1 - self.management_buffer)
        target = level * known.at_msy.harvest(known.usual)
        measures = known.at_msy.measures_for(target, known.ladder)
        for index, each in enumerate(given):
            if isinstance(each, dict):
                measures = Measures.of(each).where(place == index, measures)
        return measures, place + 1
