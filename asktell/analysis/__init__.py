"""Comparing algorithms, plots and reports."""
