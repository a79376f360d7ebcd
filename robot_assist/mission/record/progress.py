"""The mission's account of every sensor. It is a fold over events, live and on resuming alike."""

from collections.abc import Iterable

import numpy as np

from robot_assist.field.points import Floats, describe_point, planar
from robot_assist.mission.geometry import Point
from robot_assist.mission.record.journal import Event, replay
from robot_assist.planning.document.plan_file import route_from_steps
from robot_assist.planning.plan import Action, Plan


class Progress:
    """What has been done of a plan.

    Attributes:
        ground: Where each sensor should lie. NaN if it is on the tray or was not found.
        unsettled: A pick or drop was asked for, and its outcome is not on record.
        last_missing: A sensor that was not there, if the rest has yet to be replanned.
        doubted: Sensors on targets that a pick nearby may have taken in place of its own.
        misplaced: Sensors that the carrier itself believes it has set down out of tolerance.
        obstacles: Points at which the scanner has found what the map lacks.
        cut_off: The empty targets that were given up for an obstacle, each with the cause.
        is_reopened: Those are to be tried again, and the rest has yet to be replanned.
        handled: How many picks and drops are over.
        open_seconds: For how long earlier parts of the run have waited on an unsettled request.
        last_seen: The latest event that says where the carrier was.

    """

    def __init__(self, plan: Plan, events: Iterable[Event] = ()) -> None:
        self.plan, self.route = plan, plan.routes[0]
        self.step = self.handled = 0
        self.ground = plan.sensors.copy()
        self.tray: list[int] = []
        self.empty_targets: list[int] = []
        self.unsettled = self.is_counted = self.is_reopened = False
        self.obstacles: Floats = np.empty((0, 2))
        self.cut_off: dict[int, str] = {}
        self.last_missing: int | None = None
        self.doubted: set[int] = set()
        self.misplaced: set[int] = set()
        self._written_off: dict[int, tuple[Floats, bool]] = {}
        self.distance = self.open_seconds = self._time = 0.0
        self.last_seen: Event | None = None
        replay(events, self.apply)

    def apply(self, event: Event) -> None:
        """Enter an event."""
        self.distance = event.get('distance', self.distance)
        if 'odometry' in event:
            self.last_seen = event
        kind = event['event']
        if kind != 'started':  # The clock may have been another before it.
            self.open_seconds += max(0.0, event['time'] - self._time)
        self._time = event['time']
        if kind == 'handling':
            self.unsettled, self.is_counted, self.open_seconds = True, event['counted'], 0.0
        elif kind == 'restored':
            self._restore()
        elif kind in ('picked', 'dropped', 'missing', 'retry'):
            self._enter_outcome(kind, event)
        elif kind == 'arrived' and self.action == Action.MOVE:
            self.step += 1
        elif kind == 'replanned':
            self._enter_route(event)

    def _enter_route(self, event: Event) -> None:
        start = np.array(event['position'][: self.plan.dim])
        self.route = route_from_steps(event['steps'], self.route.capacity, start, like=self.route)
        self.obstacles = np.array(event.get('obstacles', self.obstacles), float).reshape(-1, 2)
        if 'cause' in event:
            lost = set(event['empty_targets']) - set(self.empty_targets)
            self.cut_off |= dict.fromkeys(sorted(lost), event['cause'])
        self.step, self.empty_targets = 0, event['empty_targets']
        self.last_missing, self.is_reopened = None, False

    def _enter_outcome(self, kind: str, event: Event) -> None:
        self.unsettled = False
        if kind == 'retry':
            return
        sensor = event['sensor']
        if (event['step'], sensor) != (self.step, self.sensor):
            raise ValueError(event)
        if kind == 'missing':
            self._written_off[sensor] = self.ground[sensor].copy(), sensor in self.doubted
        self.misplaced.discard(sensor)
        if event.get('misplaced'):
            self.misplaced.add(sensor)
        self.ground[sensor] = self.route.positions[self.step] if kind == 'dropped' else np.nan
        self.doubted.discard(sensor)
        if kind == 'picked':
            self.tray.append(sensor)
            self.doubted.update(event.get('doubted', ()))
        elif kind == 'dropped':
            self.tray.remove(sensor)
        else:
            self.last_missing = sensor
        self.step, self.handled = self.step + 1, self.handled + 1

    def _restore(self) -> None:
        """Put the sensors that were not found back on the list, to be looked for again.

        Once all else is done, what was cut off is tried again too: the door may be open by now.
        """
        if self.cut_off and self.is_done:
            self.cut_off, self.obstacles, self.is_reopened = {}, self.obstacles[:0], True
        for sensor, (place, was_doubted) in self._written_off.items():
            self.ground[sensor], self.last_missing = place, sensor
            if was_doubted:
                self.doubted.add(sensor)
        self._written_off, self.empty_targets = {}, sorted(self.cut_off)

    def shortfall(self) -> str:
        """Name the targets that a finished route has not filled, or return ''."""
        plan, causes = self.plan, []
        why = {each: self.cut_off.get(each, 'sensors were missing') for each in self.empty_targets}
        for cause in dict.fromkeys(why.values()):
            names = name_targets(plan, (target for target in why if why[target] == cause))
            causes.append(f'{cause}, so these targets stay empty: {names}')
        if self.misplaced:
            places = self.ground[sorted(self.misplaced)]
            nearest = [int(np.linalg.norm(plan.targets - at, axis=1).argmin()) for at in places]
            names = name_targets(plan, nearest)
            causes.append(f'the carrier moved or was relocalised during the drops at: {names}')
        return '; and '.join(causes)

    def way_to_stop(self) -> tuple[list[Point], Action, Point]:
        """Return the `move` steps before the next stop, and that stop's action and place."""
        route, stop = self.route, self.step
        while route.actions[stop] == Action.MOVE and stop < len(route) - 1:
            stop += 1
        *corners, goal = ((x, y) for x, y in planar(route.positions[self.step : stop + 1]).tolist())
        return corners, Action(route.actions[stop]), goal

    @property
    def is_done(self) -> bool:
        """Whether no step is left."""
        return self.step >= len(self.route)

    @property
    def needs_route(self) -> bool:
        """Whether a new route is due: for a missing sensor, another try, or sensors in doubt."""
        is_outdated = self.last_missing is not None or self.is_reopened
        return is_outdated or (self.is_done and bool(self.doubted))

    @property
    def action(self) -> Action:
        """The current step's action."""
        return Action(self.route.actions[self.step])

    @property
    def sensor(self) -> int:
        """The current step's sensor."""
        return int(self.route.sensors[self.step])

    @property
    def goal(self) -> Point:
        """The current step's place on the ground."""
        x, y = planar(self.route.positions[self.step]).tolist()
        return x, y


def name_targets(plan: Plan, targets: Iterable[int]) -> str:
    """List targets as their user knows them: by name or number, and by place."""
    return '; '.join(
        f'{plan.target_ids[target] if plan.target_ids else target} at '
        f'{describe_point(plan.targets[target])}'
        for target in targets
    )
