"""Constant ABCs over several years: a calculator and a rule."""
