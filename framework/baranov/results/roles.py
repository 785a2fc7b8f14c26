"""Which of an experiment's metrics stand for yield, and which for risk to the stock."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from baranov.results.objectives import Objectives
from baranov.results.reading import StoredResults

_OF_CATCH = re.compile(r"catch|yield|landings|harvest")
_OF_STOCK = re.compile(r"biomass|\bssb|overfished")
_OF_FISHING = re.compile(r"\bf_msy|overfishing|\bofl\b")


def _reads(about: Mapping[str, Any]) -> str:
    """The signals that it reads. Format 1 did not keep them, and there its names must tell."""
    return " ".join(about.get("reads") or (about["title"], about["label"])).lower()


def is_yield(about: Mapping[str, Any]) -> bool:
    is_amount = about["better"] == "higher" and not about["unit"].startswith("share")
    return is_amount and bool(_OF_CATCH.search(_reads(about)))


def is_risk(about: Mapping[str, Any]) -> bool:
    is_chance = about["better"] == "lower" and about["unit"].startswith("share")
    return is_chance and any(kind.search(_reads(about)) for kind in (_OF_STOCK, _OF_FISHING))


def yield_and_risk(results: StoredResults, objectives: Objectives) -> list[str]:
    """The labels of all metrics, with the best for yield and then the best for risk in front.

    Those that objectives name come first, and then those of the longest term. A risk that no rule
    runs shows nothing. With no better risk, the size of the stock or any other aim stands in.
    """
    metrics, named = results.manifest["metrics"], objectives.labels
    risks = [about["label"] for about in metrics if is_risk(about)]
    means = np.nan_to_num(results._statistic("mean", risks)) if risks else np.zeros((1, 0))
    flat = {label for label, span in zip(risks, np.ptp(means, axis=0), strict=True) if span < 0.005}

    def as_yield(about: Mapping[str, Any]) -> tuple[Any, ...]:
        if not is_yield(about):
            return False, not is_risk(about)
        return True, about["label"] in named, about["window"][1]

    def as_risk(about: Mapping[str, Any]) -> tuple[Any, ...]:
        label, of_stock = about["label"], bool(_OF_STOCK.search(_reads(about)))
        if label in risks and label not in flat:
            overfished = "overfished" in about["title"].lower()
            return 3, label in named, of_stock, about["window"][1], overfished
        if about["better"] != "neither" and not is_yield(about):
            return 2, of_stock and label not in flat, label in risks
        return (1,)

    first = max(metrics, key=as_yield)
    second = max((about for about in metrics if about is not first), key=as_risk, default=first)
    return list(dict.fromkeys([first["label"], second["label"], *results.metrics]))
