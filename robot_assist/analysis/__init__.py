"""Bags in; figures, plots and the report out."""

from robot_assist.analysis.analysis import Analysis, analyze

__all__ = ['Analysis', 'analyze']
