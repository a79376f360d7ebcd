"""Bags in; figures, plots and the report out."""
