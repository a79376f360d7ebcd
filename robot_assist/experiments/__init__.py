"""Studies over many plans: comparisons, sweeps, and the paper's figures."""

from robot_assist.experiments.comparison import Comparison, compare
from robot_assist.experiments.reproduction import Reproduction, reproduce
from robot_assist.experiments.sweep_file import SweepRow
from robot_assist.experiments.sweeping import sweep

__all__ = ['Comparison', 'Reproduction', 'SweepRow', 'compare', 'reproduce', 'sweep']
