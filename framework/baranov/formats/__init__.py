"""Readers of users' files, which take them as people really save them."""

from baranov.formats.layout import read_table
from baranov.formats.table import Table, column_key
from baranov.formats.text import read_bytes, read_text, read_toml

__all__ = ["Table", "column_key", "read_bytes", "read_table", "read_text", "read_toml"]
