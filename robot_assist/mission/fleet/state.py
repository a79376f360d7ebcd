"""The coordinator's account of the fleet. It is a fold over events, live and on resuming alike."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from robot_assist.field.points import SAME_PLACE, Floats
from robot_assist.mission.record.journal import Event, replay
from robot_assist.planning.document.plan_file import route_from_steps, steps_to_document
from robot_assist.planning.plan import Action, Plan, Route
from robot_assist.planning.traffic.schedule import Course, Schedule, Wait


@dataclass(eq=False)
class Assignment:
    """A carrier's latest route, of which it holds the stretch from `passed` to `granted`.

    Attributes:
        earlier_metres: How much of its earlier routes it drove.

    """

    route: Route
    round: int = 0
    step: int = 0
    passed: float = 0.0
    granted: float = 0.0
    earlier_metres: float = 0.0
    course: Course = field(init=False)

    def __post_init__(self) -> None:
        self.course = Course(self.route)

    def to_document(self) -> dict[str, Any]:
        """Return the route as plain data."""
        return {'start': self.route.start.tolist(), 'steps': steps_to_document(self.route)}


class FleetState:
    """Where every sensor is, and what each carrier has been given.

    Attributes:
        ground: Where each sensor lies. NaN if it is on a tray or was not found.
        missing: Where the sensors that were not found should have been.
        doubted: Sensors on targets that a pick nearby may have taken in place of its own.
        obstacles: Points at which the carriers' scanners have found what the map lacks.
        is_outdated: Whether something has happened that the schedule does not allow for.

    """

    def __init__(self, plan: Plan, recheck_radius: float, events: Iterable[Event]) -> None:
        """`plan` is on the plane, with an empty route for each carrier."""
        self._plan, self._recheck_radius = plan, recheck_radius
        self._targets = KDTree(plan.targets)
        self.assignments = [Assignment(route) for route in plan.routes]
        self.trays: list[list[int]] = [[] for _ in plan.routes]
        self.ground = plan.sensors.copy()
        self.missing: dict[int, Floats] = {}
        self.doubted: set[int] = set()
        self.schedule, self.round = Schedule({}, {}), 0
        self.obstacles: Floats = np.empty((0, 2))
        self._forgotten_at = math.inf  # How many targets were empty at the last forgetting.
        self.is_outdated = self._has_ended = False
        replay(events, self.apply)

    def apply(self, event: Event) -> None:
        """Enter an event."""
        kind = event['event']
        if kind == 'scheduled':
            self._begin_round(event['carriers'])
        elif kind == 'granted':
            for each, stretch in zip(self.assignments, event['stretches'], strict=True):
                each.passed, each.granted = stretch
        elif kind == 'stepped':
            self._step(event['carrier'], event['step'], event['is_missing_sensor'])
        elif kind == 'obstructed':
            self.obstacles = np.array(event['obstacles'], float).reshape(-1, 2)
            self.is_outdated = True
            if not event['obstacles']:
                self._forgotten_at = len(self.empty_targets())
        elif kind == 'finished':
            self._has_ended = bool(event['empty_targets']) and event['status'] == 'failed'
        elif kind == 'started' and self._has_ended:  # What was not found is looked for again.
            for sensor, place in self.missing.items():
                self.ground[sensor] = place
            self.missing, self.is_outdated, self._has_ended = {}, True, False
            self.obstacles, self._forgotten_at = self.obstacles[:0], math.inf

    def empty_targets(self) -> list[int]:
        """Return the targets on which no sensor has been set down."""
        lying = self.ground[np.isfinite(self.ground[:, 0])]
        nearby = KDTree(lying).query_ball_point(self._plan.targets, SAME_PLACE, p=np.inf)
        taken: set[int] = set()
        empty = []
        for target, found in enumerate(nearby):
            if free := set(found) - taken:
                taken.add(min(free))
            else:
                empty.append(target)
        return empty

    def is_worth_another_look(self) -> bool:
        """Say whether obstacles may be what keeps targets empty, unless the last look was vain."""
        return bool(len(self.obstacles)) and 0 < len(self.empty_targets()) < self._forgotten_at

    def targets_under(self, sensors: Iterable[int]) -> dict[int, int]:
        """Return the target that each of these sensors lies on, for those that lie on one."""
        lying = [sensor for sensor in sorted(sensors) if np.isfinite(self.ground[sensor, 0])]
        gaps, targets = self._targets.query(self.ground[lying], p=np.inf)
        rows = zip(lying, gaps.tolist(), targets.tolist(), strict=True)
        return {sensor: target for sensor, gap, target in rows if gap <= SAME_PLACE}

    def _begin_round(self, carriers: list[dict[str, Any]]) -> None:
        self.round, self.is_outdated = self.round + 1, False
        routes, waits = {}, {}
        for entry in carriers:
            carrier = entry['carrier']
            old = self.assignments[carrier]
            route = route_from_steps(entry['steps'], old.route.capacity, entry['start'], old.route)
            driven = old.earlier_metres + entry['left_at']
            self.assignments[carrier] = Assignment(route, self.round, earlier_metres=driven)
            routes[carrier], waits[carrier] = route, [Wait(*wait) for wait in entry['waits']]
        self.schedule = Schedule(routes, waits)

    def _step(self, carrier: int, done: int, is_missing_sensor: bool) -> None:
        assignment, tray = self.assignments[carrier], self.trays[carrier]
        route = assignment.route
        for step in range(assignment.step, done):
            action, sensor = route.actions[step], int(route.sensors[step])
            if action == Action.DROP:
                tray.remove(sensor)
                self.ground[sensor] = route.positions[step]
            elif action == Action.PICK:
                self.ground[sensor] = np.nan
                if is_missing_sensor and step == done - 1:
                    self.missing[sensor], self.is_outdated = route.positions[step], True
                else:
                    tray.append(sensor)
                    self._doubt_neighbours(sensor, route.positions[step])
                self.doubted.discard(sensor)
        assignment.step = done

    def _doubt_neighbours(self, sensor: int, place: Floats) -> None:
        # A recheck puts none in doubt, or two close targets would be checked in turn for ever.
        if self._recheck_radius and sensor not in self.doubted:
            near = np.hypot(*(self.ground - place).T) <= self._recheck_radius
            self.doubted.update(self.targets_under(np.flatnonzero(near).tolist()))
