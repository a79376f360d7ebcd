"""The carrier's manoeuvres among sensors. Each is a generator that yields a command a cycle."""

import math
from collections.abc import Callable, Generator
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from robot_assist.field.points import Floats
from robot_assist.mission.finding.catalogue import Sighting
from robot_assist.mission.finding.findings import Findings
from robot_assist.mission.finding.seen import ENOUGH
from robot_assist.mission.finding.tracker import Tracker
from robot_assist.mission.finding.ways import Ways, gaps
from robot_assist.mission.geometry import STOP, Point, Pose, Velocity, clamp, wrap
from robot_assist.mission.handling.aim import Aim
from robot_assist.mission.leg import Leg
from robot_assist.mission.localisation.track import OdometryTrack
from robot_assist.mission.motion.follower import Follower
from robot_assist.mission.motion.response import Response
from robot_assist.mission.motion.steering import Steering
from robot_assist.scenario.controller_settings import ControllerSettings

Manoeuvre = Generator[Velocity, None, None]
_CHECK_PERIOD = 0.15
_FACING = 0.04
_MOST_FRAMES = 40
_NEAR_ENOUGH = 0.015


class Arrival(Enum):
    """How a drive ended."""

    THERE = auto()
    CALLED_OFF = auto()
    NO_WAY = auto()


class Pilot:
    """Drives, turns and looks. The executor sets `now`, `pose` and `room` before each cycle.

    Attributes:
        progress_time: When a manoeuvre last got any further.
        driver: What has made this cycle's command, unless the carrier only stands or turns.
        doubt: Why the carrier stands at its stop and may not act, or ''.

    """

    def __init__(
        self,
        settings: ControllerSettings,
        track: OdometryTrack,
        response: Response,
        tracker: Tracker,
        found: Findings,
        ways: Ways,
    ) -> None:
        self._settings, self._track, self._response = settings, track, response
        self._tracker, self._found, self._ways = tracker, found, ways
        self._forwards = replace(settings, forward_only=True)  # The detector looks ahead.
        self._close: list[Sighting] = []
        self._close_time = self.progress_time = -math.inf
        self._plan: Callable[[], Floats | None] = lambda: None
        self.driver: Follower | Leg | None = None
        self.now, self.pose, self.room, self.doubt = 0.0, Pose(), math.inf, ''

    @property
    def here(self) -> Point:
        """Where the carrier is."""
        return self.pose.x, self.pose.y

    def solids(self) -> Floats:
        """Return the places of the sensors that the carrier must not touch."""
        lying = self._found.catalogue.lying() if self._settings.sensor_size else []
        return np.array([self._tracker.place(each) for each in lying]).reshape(-1, 2)

    def guarded(self, command: Velocity) -> Velocity:
        """Slow a command so that the carrier can stop short of each sensor, whatever the path."""
        settings = self._settings
        if not (command.linear and settings.sensor_size):
            return command
        if not 0 <= self.now - self._close_time < _CHECK_PERIOD:
            known = self._found.catalogue.lying() + self._tracker.suspects()
            within = settings.contact_distance + 2 * self._stopping() + 0.5
            self._close = [each for each in known if math.dist(each.position, self.here) < within]
            self._close_time = self.now
        contact, pose, room = settings.contact_distance, self._ahead(), math.inf
        least = contact + min(0.02, (math.hypot(*settings.gripper) - contact) / 4)
        for sighting in self._close:
            ahead, aside = pose.to_local(self._tracker.place(sighting))
            ahead *= math.copysign(1, command.linear)
            if sighting.is_lying and ahead > 0 and abs(aside) < least:
                room = min(room, ahead - math.sqrt(least**2 - aside**2))
        return Velocity(clamp(command.linear, self._steering().speed(room)), command.angular)

    def drive(
        self, plan: Callable[[], Floats | None], is_wanted: Callable[[], bool]
    ) -> Generator[Velocity, None, Arrival]:
        """Follow the path that `plan` gives, and ask for another when something is in its way."""
        while (path := plan()) is not None:
            self._plan, obstacles = plan, self._ways.obstacles
            *corners, goal = ((x, y) for x, y in path[1:].tolist())
            if not corners and math.dist(self.here, goal) < _NEAR_ENOUGH:
                return Arrival.THERE
            follower = Follower(self._forwards, self._ahead(), corners, goal, slack=_NEAR_ENOUGH)
            allowed, best, checked = self._gaps(path), math.inf, -math.inf
            while (
                command := follower.steer(self._ahead(), self._steering(), self.room)
            ) is not None:
                self.driver = follower
                if follower.seconds_left < best - 0.1:
                    if best < math.inf:  # A new path is no progress in itself.
                        self.progress_time = self.now
                    best = follower.seconds_left
                if self.now - checked >= _CHECK_PERIOD - 1e-6:
                    checked, rest = self.now, path[follower.passed :]
                    if not is_wanted():
                        return Arrival.CALLED_OFF
                    if self._ways.obstacles is not obstacles or self._is_crowded(rest, allowed):
                        yield command
                        break
                    if command.linear and (unseen := self._unseen_ahead(rest[1:])):
                        yield from self.look(unseen)
                        break
                yield command
            else:
                return Arrival.THERE
        return Arrival.NO_WAY

    def has_way(self) -> bool:
        """Say whether the present drive would find a path, if it asked for one now."""
        return self._plan() is not None

    def face(self, place: Callable[[], Point], tool: Point = (1.0, 0.0)) -> Manoeuvre:
        """Turn on the spot until a place lies in the direction of a tool, and come to rest."""
        best = math.inf
        while math.dist(self.here, place()) > 0.05:
            x, y = self._ahead().to_local(place())
            error = wrap(math.atan2(y, x) - math.atan2(tool[1], tool[0]))
            if abs(error) < _FACING:
                break
            if abs(error) < best - 0.1:
                best, self.progress_time = abs(error), self.now
            yield self._steering().command(error, 0.0, 1)
        until = self.now + 5 * self._settings.response_time
        while self._track.is_moving and self.now < until:
            yield STOP

    def look(self, place: Point) -> Manoeuvre:
        """Face a place until the detector has seen enough of it."""
        yield from self.face(lambda: place)
        yield from self._watch(lambda: bool(self._found.seen.has(place)[0]), 2 * ENOUGH)
        self._found.seen.tick_off(place)

    def study(self, sighting: Sighting, deviation: float) -> Generator[Velocity, None, bool]:
        """Face a sighting until it is known to a standard deviation. Say whether it showed."""
        yield from self.face(lambda: self._tracker.place(sighting))
        hits, known = sighting.hits, self._found.catalogue.sightings

        def is_known() -> bool:
            is_gone = not sighting.is_lying or sighting.number not in known
            return is_gone or (sighting.hits > hits + 2 and sighting.track_variance <= deviation**2)

        yield from self._watch(is_known, _MOST_FRAMES)
        return sighting.is_lying and sighting.number in known and sighting.hits > hits + 2

    def close_in(self, aim: Aim) -> Manoeuvre:
        """Put the gripper on its aim from nearby."""
        if self._settings.sensor_size:  # Left to itself, a leg might back over the place.
            yield from self.face(lambda: aim.goal, aim.tool)
        leg = Leg(self._settings, self._track, self._response, (), aim)
        while (command := leg.advance(self.now, self.pose, self.room)) is not None:
            self.driver = leg
            self.progress_time, self.doubt = max(self.progress_time, leg.progress_time), leg.doubt
            yield command
        self.doubt = ''

    def _watch(self, is_over: Callable[[], bool], frames: int) -> Manoeuvre:
        """Stand until something is so, or for so many frames that were taken from here."""
        tracker, since = self._tracker, self._track.stamp
        last = tracker.frames + frames
        while not is_over() and tracker.frames < last:
            if tracker.stamp < since:
                last = tracker.frames + frames
            self.progress_time = max(self.progress_time, tracker.time)
            yield STOP

    def _gaps(self, path: Floats) -> dict[Sighting, float]:
        """Return how near a path comes to each solid sensor, up to the full clearance."""
        if not len(solids := self.solids()):
            return {}
        found = gaps(path, solids).clip(max=self._settings.contact_distance + self._ways.clearance)
        return dict(zip(self._found.catalogue.lying(), found.tolist(), strict=True))

    def _is_crowded(self, path: Floats, planned: dict[Sighting, float]) -> bool:
        full = self._settings.contact_distance + self._ways.clearance
        slack = self._ways.clearance / 5 + 0.002
        return any(gap < planned.get(each, full) - slack for each, gap in self._gaps(path).items())

    def _unseen_ahead(self, corners: Floats) -> Point | None:
        """Return a place that the disc is about to cover, if it may hide a solid sensor."""
        settings, site = self._settings, self._ways.site
        if not (settings.sensor_size and settings.detector_range):
            return None
        path = np.vstack([self.here, corners])
        along = np.append(0, np.cumsum(np.hypot(*np.diff(path, axis=0).T)))
        metres = self._stopping(abs(self._track.velocity.linear)) + 0.1
        centre = np.array([np.interp(metres, along, path[:, axis]) for axis in (0, 1)])
        angles = math.atan2(*(centre - path[0])[::-1]) + np.array([0, -0.6, 0.6, -1.2, 1.2])
        rim = centre + settings.contact_distance * np.column_stack([np.cos(angles), np.sin(angles)])
        rim = rim[~self._found.seen.has(rim, ENOUGH - 2)]
        if len(rim) and site is not None:
            rim = rim[site.sees(self.here, rim)]
        return (float(rim[0, 0]), float(rim[0, 1])) if len(rim) else None

    def _stopping(self, speed: float | None = None) -> float:
        """Return the metres that the carrier covers before it stands, by default from top speed."""
        speed = self._settings.max_speed if speed is None else speed
        braking = speed / (2 * self._settings.max_acceleration)
        return speed * (_CHECK_PERIOD + self._response.lag + braking)

    def _ahead(self) -> Pose:
        return self.pose.moved(self._response.in_flight(self.now))

    def _steering(self) -> Steering:
        return Steering(self._settings, self._response.lag)
