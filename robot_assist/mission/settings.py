"""The parameters of a mission."""

from robot_assist.scenario.scenario import Scenario

ALL_GROUPS = (Scenario,)
