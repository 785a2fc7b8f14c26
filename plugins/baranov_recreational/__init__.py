"""Binned control, and a two-sector fishery with five rules for recreational measures."""
