"""The results folder: storing it, reading it, and choosing rules from it. Nothing here runs."""
