"""Plugins: their hooks, how they are found, and the components that they give."""
