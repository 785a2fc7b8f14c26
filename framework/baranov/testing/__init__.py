"""The contract that every component keeps. Strategies for hypothesis are in `.strategies`."""

from baranov.testing.contract import ContractError, Finding, check_component, check_plugin

__all__ = ["ContractError", "Finding", "check_component", "check_plugin"]
