"""Where the carriers stand while a new round is planned, and what else stands on the floor."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.spatial import KDTree

from robot_assist.mission.fleet.roll_call import RollCall
from robot_assist.mission.fleet.state import FleetState
from robot_assist.planning.traffic.segments import Point

Echoes = list[list[float]]
_PITCH = 0.1
"""Metres between the places that stand for a silent carrier, which may be anywhere in its grant."""


def places_of(carrier: int, state: FleetState, roll: RollCall) -> list[Point]:
    """Return all the places where a carrier that is at rest, or has stopped, may be."""
    own, report = state.assignments[carrier], roll.reports.get(carrier)
    last = own.granted if carrier in roll.stopped else own.passed
    marks = np.linspace(own.passed, last, 1 + math.ceil((last - own.passed) / _PITCH))
    places = [own.course.point_at(at) for at in marks]
    return [*places, (report.stray[0], report.stray[1])] if report and report.stray else places


def obstacles_in(
    views: Mapping[int, Echoes], state: FleetState, roll: RollCall, radius: float
) -> Echoes:
    """Return the echoes that some carriers report, less those within a radius of another."""
    found, fleet = [], range(len(state.assignments))
    for carrier, view in views.items():
        others = [at for other in fleet if other != carrier for at in places_of(other, state, roll)]
        echoes = np.array(view, float).reshape(-1, 2)
        found += echoes[KDTree(others).query(echoes)[0] > radius].tolist()
    return found
