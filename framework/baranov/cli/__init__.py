"""The `baranov` command. Each subcommand has a file, and imports what is heavy when it runs."""

from baranov.cli.app import main

__all__ = ["main"]
