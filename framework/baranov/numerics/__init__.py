"""Numerical tools that know nothing of fish."""
