"""The results folder: writing it, reading it, and choosing rules from it."""
