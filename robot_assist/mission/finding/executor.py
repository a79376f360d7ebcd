"""The executor for a carrier that has a detector, or solid sensors to keep clear of."""

import math
from collections import deque
from collections.abc import Callable, Generator

import numpy as np

from robot_assist.field.points import Floats
from robot_assist.mission.executor import Executor
from robot_assist.mission.finding.agenda import Agenda, NewRoute
from robot_assist.mission.finding.findings import Findings
from robot_assist.mission.finding.pilot import Manoeuvre, Pilot
from robot_assist.mission.finding.tracker import Tracker
from robot_assist.mission.finding.view import Detections, View
from robot_assist.mission.finding.visits import Visits
from robot_assist.mission.finding.ways import Ways
from robot_assist.mission.geometry import STOP, Point, Pose, Velocity
from robot_assist.mission.handling.payload import Payload
from robot_assist.mission.localisation.localiser import Localiser
from robot_assist.mission.motion.follower import Follower
from robot_assist.mission.motion.safety import Safety
from robot_assist.mission.record.event_log import EventLog
from robot_assist.planning.obstacles import thinned
from robot_assist.scenario.controller_settings import ControllerSettings


class FindingExecutor(Executor):
    """Runs an `Agenda`, a cycle at a time. The log's progress must be `Findings`."""

    def __init__(
        self,
        settings: ControllerSettings,
        log: EventLog,
        localiser: Localiser,
        payload: Payload,
        background: bool,
        inbox: deque[Detections],
    ) -> None:
        super().__init__(settings, log, localiser, payload, background)
        found, self._inbox = log.progress, inbox
        assert isinstance(found, Findings)
        site, carrier = found.plan.site, found.plan.carrier
        clearance = settings.clearance_for(settings.drop_tolerance)
        if site is not None and carrier is not None:
            clearance = carrier.wall_distance - settings.robot_radius
        self._ways = ways = Ways(settings, site, clearance, Safety(settings, localiser).is_inside)
        body = settings.robot_radius if settings.sensor_size else 0.0
        self._tracker = tracker = Tracker(View.of(settings, site), body, localiser, log, found)
        self._pilot = pilot = Pilot(settings, localiser.track, self.response, tracker, found, ways)
        parts = tracker, pilot, ways, Visits(settings, localiser, log, found, tracker, pilot, ways)
        self._work = Agenda(settings, log, found, parts, self._handle, self._work_out).work()
        self._began = math.inf

    def advance(self, now: float, pose: Pose, room: float) -> Velocity:
        """Return the command that the agenda wants."""
        pilot, self._began = self._pilot, min(self._began, now)
        self._tracker.update(now, pose, self._inbox)
        self.obstruction = self.handler.obstruction
        if self._progress.unsettled or self.obstruction:
            return STOP
        silence = now - max(self._tracker.time, self._began)
        if self._settings.detector_range and silence > self._settings.detector_timeout:
            self.obstruction = 'the detections are stale, or stamped by another clock than odom'
            return STOP
        pilot.now, pilot.pose, pilot.room = now, pose, room
        pilot.driver, self._ways.obstacles = None, self._progress.obstacles
        command = pilot.guarded(next(self._work))
        self.progress_time = max(self.progress_time, pilot.progress_time)
        self.obstruction = pilot.doubt
        return command

    @property
    def leg(self) -> Follower | None:
        """What drives the pilot's present path. The last approach to a stop has no way round."""
        return self._pilot.driver if isinstance(self._pilot.driver, Follower) else None

    def avoid(self, echoes: Floats, *, must: bool) -> None:
        """Keep clear of some points from now on, if that leaves a way to the stop or it `must`."""
        ways, known = self._ways, self._ways.obstacles
        assert ways.site is not None
        ways.obstacles = thinned(np.vstack([echoes, known]), ways.site)
        if must or self._pilot.has_way():
            self._log.record('obstructed', obstacles=ways.obstacles.tolist())
        ways.obstacles = known

    def way(self, pose: Pose) -> list[Point]:
        """Return the polyline that the pilot is driving."""
        return self._pilot.driver.way(pose) if self._pilot.driver else []

    def _handle(self) -> Manoeuvre:
        pilot = self._pilot
        pilot.doubt = self._payload.disagreement(len(self._progress.tray))
        if pilot.doubt:  # The carrier may be moved meanwhile, so it aims again afterwards.
            while pilot.doubt:
                yield STOP
                pilot.doubt = self._payload.disagreement(len(self._progress.tray))
            return
        self.progress_time = pilot.now
        self.handler.request(pilot.now)
        yield STOP

    def _work_out(self, job: Callable[[], NewRoute]) -> Generator[Velocity, None, NewRoute]:
        future = self._set_going(job)
        while not future.done():
            self.progress_time = self._pilot.now
            yield STOP
        return future.result()
