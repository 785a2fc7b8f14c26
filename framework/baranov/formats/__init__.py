"""Readers of users' files, which take them as people really save them."""

from baranov.formats.text import read_text, read_toml

__all__ = ["read_text", "read_toml"]
