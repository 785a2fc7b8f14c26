"""Plots, and the HTML page. They work on any results, whatever plugins made them."""
