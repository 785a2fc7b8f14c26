"""Constant ABCs over several years: a calculator and a rule (Rago 2021)."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import baranov


@baranov.hookimpl
def register_components() -> "Iterable[type[baranov.Component] | baranov.Preset]":
    from baranov_multiyear import mass_balance, rule

    return [mass_balance.MassBalance, rule.MultiYearAbc, rule.VIOLATIONS]


@baranov.hookimpl
def register_experiments() -> Iterable[Path]:
    return sorted((Path(__file__).parent / "experiments").glob("*.toml"))


@baranov.hookimpl
def register_commands() -> Mapping[str, Callable[..., Any]]:
    from baranov_multiyear.command import app

    return {"abc": app}
